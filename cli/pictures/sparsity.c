/* Where the Jacobian is not zero. */
#include "cli/pictures/plots.h"

enum {
    MOST_NAMED = 24,
    MOST_CELLS = 400 /* along a side; beyond it a cell stands for a block of entries */
};

static void name_rows_and_columns(Figure *figure, const Job *job)
{
    const System *system = &job->program.system;
    for (int k = 0; k < (system->is_ode ? 2 : 1); k++) {
        text_put(&figure->script, k               ? "set ytics noenhanced ("
                                  : system->n > 8 ? "set xtics noenhanced rotate by 90 right ("
                                                  : "set xtics noenhanced (");
        for (int i = 0; i < system->n; i++) {
            const char *name = format(job->arena, k ? "%s'" : "%s",
                                      slot_name(job->program.problem, system->slots[i]));
            text_printf(&figure->script, "%s %d%s", figure_quote(figure, name), i + 1,
                        i < system->n - 1 ? ", " : ")\n");
        }
    }
}

int plot_sparsity(const Job *job, const Sparse *jacobian)
{
    Figure figure = figure_new(job->arena, 5, 5.2);
    int n = job->program.system.n, block = 1 + (n - 1) / MOST_CELLS;
    bool *drawn = NEW(job->arena, bool, MOST_CELLS *MOST_CELLS);
    double half = (n <= 100 ? 0.42 : 0.5) * block, middle = (block + 1) / 2.0;
    text_put(&figure.script, "$entries << END\n0 0 0 0\n");
    for (int i = 0; i < n; i++) {
        for (int e = jacobian->start[i]; e < jacobian->start[i + 1]; e++) {
            int row = i / block, column = jacobian->columns.items[e] / block;
            if (!drawn[row * MOST_CELLS + column])
                figure_point(&figure,
                             (double[]){column * block + middle, row * block + middle, half, half},
                             4);
            drawn[row * MOST_CELLS + column] = true;
        }
    }
    text_put(&figure.script, "END\n");
    figure_axis(&figure, "x", "unknown", (Extent){0.5, n + 0.5, true}, false);
    figure_axis(&figure, "y", "equation", (Extent){0.5, n + 0.5, true}, false);
    if (n <= MOST_NAMED) {
        text_put(&figure.script, "set ytics 1\n");
        name_rows_and_columns(&figure, job);
    }
    text_printf(&figure.script,
                "set yrange [%d.5:0.5]\nset size ratio -1\nunset grid\n"
                "set title 'Jacobian: %d by %d, %d not zero'\n"
                "plot $entries with boxxyerror fs solid noborder lc rgb '#0072b2' notitle\n",
                n, n, n, jacobian->values.count);
    return figure_draw(&figure, destinations_of(job->arguments));
}
