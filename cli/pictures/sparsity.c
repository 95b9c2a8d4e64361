/* Draws where the Jacobian is not zero, which shows the bands and blocks that decide the cost of
 * its factorisation. */
#include "engine/sampling/sparsity.h"
#include "cli/pictures/plots.h"

enum {
    MOST_NAMED = 24,      /* the names of more unknowns would overlap, so they are numbered */
    MOST_LEVEL_NAMES = 8, /* more fit along the x axis only if they are turned upright */
    MOST_SEPARATED = 100, /* more cells are drawn with no gaps, which would be under a pixel */
    MOST_CELLS = 400      /* along a side; beyond it a cell stands for a block of entries */
};

/* Half the side of a cell that is drawn with a gap around it. */
static const double SEPARATED_HALF_SIDE = 0.42;

static void name_rows_and_columns(Figure *figure, const Sparsity *pattern)
{
    for (int k = 0; k < (pattern->is_ode ? 2 : 1); k++) {
        text_put(&figure->script, k ? "set ytics noenhanced ("
                                  : pattern->n > MOST_LEVEL_NAMES
                                      ? "set xtics noenhanced rotate by 90 right ("
                                      : "set xtics noenhanced (");
        for (int i = 0; i < pattern->n; i++) {
            const char *name = format(figure->arena, k ? "%s'" : "%s", pattern->unknowns[i]);
            text_printf(&figure->script, "%s %d%s", figure_quote(figure, name), i + 1,
                        i < pattern->n - 1 ? ", " : ")\n");
        }
    }
}

int plot_sparsity(Arena *arena, const Arguments *arguments, stiffc_model *model)
{
    Sparsity pattern;
    const stiffc_status status = find_sparsity(model, &pattern);
    if (status != STIFFC_OK)
        return status;
    Figure figure = figure_new(arena, arguments->lettering, 5, 5.2);
    int n = pattern.n, block = 1 + (n - 1) / MOST_CELLS;
    bool *drawn = NEW(arena, bool, MOST_CELLS *MOST_CELLS);
    double half = (n <= MOST_SEPARATED ? SEPARATED_HALF_SIDE : 0.5) * block,
           middle = (block + 1) / 2.0;
    text_put(&figure.script, "$entries << END\n0 0 0 0\n");
    for (int i = 0; i < n; i++) {
        for (int e = pattern.start[i]; e < pattern.start[i + 1]; e++) {
            int row = i / block, column = pattern.columns[e] / block;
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
        name_rows_and_columns(&figure, &pattern);
    }
    figure_title(&figure, format(arena, "Jacobian: %d by %d, %d not zero", n, n, pattern.start[n]));
    text_printf(&figure.script,
                "set yrange [%d.5:0.5]\nset size ratio -1\nunset grid\n"
                "plot $entries with boxxyerror fs solid noborder lc rgb '#0072b2' notitle\n",
                n);
    return figure_draw(&figure, destinations_of(arguments));
}
