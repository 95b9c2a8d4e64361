/* stiffc compare: a table of the errors and the work of several methods, or a picture of them. */
#include "engine/analysis/compare.h"
#include "cli/command.h"
#include "cli/pictures/plots.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

enum {
    MOST_SHOWN_APART =
        4 /* unknowns with columns of their own; more would make the table too wide */
};

typedef VECTOR(const char *) Cells;

/* The first row has the headings, which the cells of the second bring with them. */
typedef struct Grid {
    Arena *arena;
    VECTOR(Cells) rows;
} Grid;

static void add_cell(Grid *grid, const char *heading, const char *text)
{
    if (grid->rows.count == 2)
        PUSH(grid->arena, grid->rows.items[0], heading);
    PUSH(grid->arena, grid->rows.items[grid->rows.count - 1], text);
}

static void add_number(Grid *grid, const char *heading, const char *pattern, double value,
                       bool is_known)
{
    add_cell(grid, heading, is_known ? format(grid->arena, pattern, value) : "");
}

/* With a null name it is the worst of all the columns. */
static void add_error(Grid *grid, const char *measure, const char *name, double error,
                      bool is_known)
{
    add_number(grid, name ? format(grid->arena, "%s(%s)", measure, name) : measure, "%.6e", error,
               is_known);
}

static void add_errors(Grid *grid, const stiffc_model *model, const Trials *trials,
                       const Trial *trial)
{
    const int count = trials->columns.count,
              apart = count > 1 && count <= MOST_SHOWN_APART ? count : 0;
    const bool solved = trial->is_solved, at_midpoints = solved && trial->has_midpoint_errors;
    add_error(grid, "MAXE", NULL, trial->worst.largest, solved);
    add_error(grid, "AVE", NULL, trial->worst.mean, solved);
    add_number(grid, "observed order", "%.2f", trial->observed_order,
               solved && isfinite(trial->observed_order));
    for (int k = 0; k < apart; k++) {
        const char *name = stiffc_column_name(model, trials->columns.items[k]);
        add_error(grid, "MAXE", name, trial->of_column[k].largest, solved);
        add_error(grid, "AVE", name, trial->of_column[k].mean, solved);
    }
    for (int k = 0; k <= apart && trials->has_wavelets; k++) {
        const char *name = k < apart ? stiffc_column_name(model, trials->columns.items[k]) : NULL;
        const ErrorMeasures *errors = k < apart ? &trial->of_column[k] : &trial->worst;
        add_error(grid, "delta", name, errors->delta, at_midpoints);
        add_error(grid, "sigma", name, errors->sigma, at_midpoints);
    }
}

static void add_row(Grid *grid, const stiffc_model *model, const Trials *trials, const Trial *trial)
{
    const bool solved = trial->is_solved;
    PUSH(grid->arena, grid->rows, (Cells){0});
    add_cell(grid, "method", trial->method);
    add_number(grid, "order", "%.0f", trial->order, trial->order > 0);
    add_number(grid, "rtol", "%g", trial->rtol, !trial->fixed_steps);
    add_number(grid, "steps", "%.0f", (double)(solved ? trial->steps : trial->fixed_steps),
               solved || trial->fixed_steps);
    add_errors(grid, model, trials, trial);
    add_number(grid, "evaluations", "%.0f", (double)trial->evaluations, solved);
    add_number(grid, "factorisations", "%.0f", (double)trial->factorisations, solved);
    add_number(grid, "ms", "%.4f", 1e3 * trial->seconds, solved);
    add_cell(grid, "status",
             solved ? "ok"
                    : format(grid->arena, "%s at %s = %.6g",
                             trial->reference_failed ? "the reference failed" : "failed",
                             stiffc_time_name(model), trial->t));
}

/* With a space for the separator, the columns are aligned. */
static void print_grid(const Grid *grid, FILE *stream, char separator)
{
    const Cells *rows = grid->rows.items;
    int *widths = NEW(grid->arena, int, rows[0].count);
    for (int i = 0; i < grid->rows.count && separator == ' '; i++)
        for (int j = 0; j < rows[0].count - 1; j++)
            widths[j] = (int)fmax(widths[j], (double)strlen(rows[i].items[j]) + 1);
    for (int i = 0; i < grid->rows.count; i++)
        for (int j = 0; j < rows[0].count; j++)
            fprintf(stream, "%-*s%c", widths[j], rows[i].items[j],
                    j == rows[0].count - 1 ? '\n' : separator);
}

static bool write_tables(const Invocation *invocation, const Trials *trials)
{
    const Arguments *arguments = invocation->arguments;
    Grid grid = {.arena = invocation->arena};
    PUSH(grid.arena, grid.rows, (Cells){0});
    for (int i = 0; i < trials->list.count; i++)
        add_row(&grid, invocation->model, trials, &trials->list.items[i]);
    if (!arguments->outputs.count && !arguments->plot)
        print_grid(&grid, stdout, isatty(STDOUT_FILENO) ? ' ' : ',');
    for (int i = 0; i < arguments->outputs.count; i++) {
        const char *path = arguments->outputs.items[i];
        if (is_picture(path))
            continue;
        OutputFile file;
        if (!output_open(grid.arena, &file, path))
            return false;
        print_grid(&grid, file.stream, has_extension(path, ".tsv") ? '\t' : ',');
        if (!output_close(&file) || !output_commit(&file))
            return false;
    }
    return true;
}

/* Only a positive error and a positive time have a place on logarithmic axes. */
static int draw(const Invocation *invocation, const Trials *trials)
{
    VECTOR(Effort) efforts = {0};
    for (int i = 0; i < trials->list.count; i++) {
        const Trial *trial = &trials->list.items[i];
        const double error = trial->worst.largest;
        if (trial->is_solved && error > 0 && isfinite(error) && trial->seconds > 0)
            PUSH(invocation->arena, efforts, (Effort){trial->label, error, 1e3 * trial->seconds});
    }
    return plot_precision(invocation->arena, invocation->arguments, efforts.items, efforts.count);
}

int command_compare(const Invocation *invocation)
{
    Trials trials = {0};
    stiffc_status status = load_model(invocation);
    if (status == STIFFC_OK)
        status = compare_methods(invocation->model, invocation->arguments->lists, &trials);
    if (status != STIFFC_OK)
        return status;
    if (!write_tables(invocation, &trials))
        return EXIT_BAD_MODEL;
    return wants_picture(invocation->arguments) ? draw(invocation, &trials) : EXIT_DONE;
}
