/* stiffc steady: prints the steady state or the cycle that the solution reaches as one row, and a
 * summary of its stability on standard error. */
#include "cli/output/csv.h"
#include "cli/solve/solve.h"
#include "engine/columns.h"

#include <math.h>

enum {
    MOST_EIGENVALUES_SHOWN = 6
};

typedef struct Row {
    VECTOR(const char *) headings;
    Reals values;
} Row;

static void add_cell(Arena *arena, Row *row, const char *heading, double value)
{
    PUSH(arena, row->headings, heading);
    PUSH(arena, row->values, value);
}

static Row make_row(const Invocation *invocation, const stiffc_attractor *found, Ints printed)
{
    Arena *arena = invocation->arena;
    Row row = {0};
    if (found->period > 0) {
        add_cell(arena, &row, "period", found->period);
        add_cell(arena, &row, "stable", found->stable);
    }
    for (int k = 0; k < printed.count; k++) {
        const int column = printed.items[k];
        const char *name = stiffc_column_name(invocation->model, column);
        if (found->period > 0) {
            add_cell(arena, &row, format(arena, "min(%s)", name), found->low[column]);
            add_cell(arena, &row, format(arena, "max(%s)", name), found->high[column]);
        } else {
            add_cell(arena, &row, name, found->values[column]);
        }
    }
    if (found->period == 0)
        add_cell(arena, &row, "stable", found->stable);
    return row;
}

/* A null path is standard output. False after a message. */
static bool write_row(Arena *arena, const char *path, Row row)
{
    CsvWriter table;
    if (!csv_open(arena, &table, path, row.headings.items, row.headings.count))
        return false;
    csv_write_row(&table, row.values.items[0], row.values.items + 1);
    return output_close(&table.file) && output_commit(&table.file);
}

static const char *stability_in_words(const stiffc_attractor *found)
{
    const double *first = found->eigenvalues;
    if (found->period > 0)
        return found->stable ? "stable" : "not attracting";
    if (found->eigenvalue_count && first[0] > 0)
        return "unstable; the solution stays there only because nothing disturbs it";
    if (found->eigenvalue_count && first[0] == 0)
        return "neutral in some direction, so a disturbance may not die out";
    return "stable";
}

static void print_summary(const stiffc_attractor *found)
{
    fprintf(stderr, "stability: %s\n", stability_in_words(found));
    if (found->eigenvalue_count)
        fprintf(stderr, "%s:", found->period > 0 ? "multipliers" : "leading eigenvalues");
    const int shown = (int)fmin(found->eigenvalue_count, MOST_EIGENVALUES_SHOWN);
    for (int k = 0; k < shown; k++) {
        const double *value = &found->eigenvalues[2 * k];

        /* Multipliers come from differences, which give about five decimals. */
        const double unit = found->period > 0 ? 1e-5 : 0;
        const double re = unit > 0 ? round(value[0] / unit) * unit + 0.0 : value[0];
        fprintf(stderr, fabs(value[1]) > unit ? " %.6g%+.6gi" : " %.6g", re, value[1]);
        fputc(k + 1 < shown ? ',' : '\n', stderr);
    }
    if (found->law_count)
        fprintf(stderr, "conservation laws: %d\n", found->law_count);
}

static int settle(const Invocation *invocation, stiffc_run *run, Ints printed)
{
    const Arguments *arguments = invocation->arguments;
    const stiffc_attractor *found = NULL;
    const stiffc_report *report = NULL;
    const stiffc_status status = stiffc_settle(run, &found);
    run_stop_compiler(run);
    if (status == STIFFC_SOLVER_FAILED)
        stiffc_get_report(run, &report);
    if (status != STIFFC_OK)
        return status;
    const Row row = make_row(invocation, found, printed);
    bool written = arguments->outputs.count || write_row(invocation->arena, NULL, row);
    for (int i = 0; i < arguments->outputs.count; i++)
        if (is_table(arguments->outputs.items[i]))
            written &= write_row(invocation->arena, arguments->outputs.items[i], row);
    print_summary(found);
    return written ? EXIT_DONE : EXIT_BAD_MODEL;
}

int command_steady(const Invocation *invocation)
{
    return export_and_run(invocation, settle);
}
