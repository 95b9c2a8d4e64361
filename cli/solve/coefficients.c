/* --coefficients FILE: the wavelet coefficients, by phase, level and position. */
#include "cli/job.h"
#include "cli/output/csv.h"
#include "cli/pictures/plots.h"

#include <stdlib.h>

enum {
    LEADING_COLUMNS = 5 /* phase, start, end, level and position */
};

/* Haar collocation expands each unknown's highest derivative, and the splines every column. */
static Ints expanded_entries(const Job *job, const char **headings)
{
    const System *system = &job->program.system;
    const Problem *problem = job->program.problem;
    bool is_haar = job->settings.solver.method == SC_HAAR;
    Ints entries = {0};
    for (int i = 0; i < system->columns; i++) {
        Slot slot = system->slots[i];
        if (is_haar && slot.order + 1 < unknown_columns(&problem->unknowns.items[slot.unknown]))
            continue;
        headings[entries.count] =
            derivative_name(problem, slot.unknown, slot.order + (is_haar && !slot.is_highest));
        PUSH(job->arena, entries, i);
    }
    return entries;
}

/* Level -1 is the coarsest part: the mean, or the splines of V_0. */
static bool write_phase(Csv *table, Trace *trace, sc_solver *s, Ints entries, long phase,
                        long count)
{
    double *all = must_have(
        malloc(((size_t)count + 1) * (size_t)(entries.count + LEADING_COLUMNS) * sizeof *all));
    double *row = all + count * entries.count;
    for (int k = 0; k < entries.count; k++)
        sc_wavelet_coefficients(s, entries.items[k], all + k * count);
    bool written = true;
    long size = s->coarsest, position = 0, level = -1;
    for (long index = 0; index < count && written; index++, position++) {
        if (position == size) {
            size = level++ >= 0 ? 2 * size : s->method == SC_SPLINE ? size - 3 : 1;
            position = 0;
        }
        const double leading[] = {s->phase_start, s->phase_end, (double)level, (double)position};
        memcpy(row, leading, sizeof leading);
        for (int k = 0; k < entries.count; k++)
            row[LEADING_COLUMNS - 1 + k] = all[k * count + index];
        if (trace) {
            double part = ((double)position + 0.5) / (double)size;
            row[LEADING_COLUMNS - 2] = (double)level;
            trace_add(trace, s->phase_start + part * (s->phase_end - s->phase_start),
                      row + LEADING_COLUMNS - 2);
        } else {
            written = csv_write_row(table, (double)phase, row);
        }
    }
    free(all);
    return written;
}

int write_coefficients(Job *job, const sc_model *model, const char *path)
{
    const char **headings = NEW(job->arena, const char *, LEADING_COLUMNS + model->columns);
    static const char *const leading[LEADING_COLUMNS] = {"phase", "start", "end", "level",
                                                         "position"};
    memcpy(headings, leading, sizeof leading);
    Ints entries = expanded_entries(job, headings + LEADING_COLUMNS);
    Csv table = {0};
    Trace sizes = trace_new(job->arena, headings + LEADING_COLUMNS - 2, 2 + entries.count);
    Trace *trace = is_picture(path) ? &sizes : NULL;
    if (!trace && !csv_open(job->arena, &table, path, headings, LEADING_COLUMNS + entries.count))
        return EXIT_BAD_MODEL;

    sc_solver *s = job_new_solver(job, model, &job->settings.solver);
    s->wavelets.recording = 1;
    long phases = 0;
    bool written = true;
    int status = sc_start(s);
    while (status == SC_OK && written && s->t != s->t_end) {
        double before = s->t;
        status = sc_step(s);
        long count = status == SC_OK && s->t != before ? sc_wavelet_coefficients(s, 0, NULL) : 0;
        if (count)
            written = write_phase(&table, trace, s, entries, ++phases, count);
    }
    if (status == SC_NEEDS_MEMORY || !phases) {
        report_error(&job->diagnostics, (Span){0}, "there are no wavelet coefficients: %s",
                     status > SC_STOPPED
                         ? sc_message(status)
                         : "they need a whole phase, of 2, 4, 8, ... cells; give --level");
        output_discard(&table.file);
        return EXIT_BAD_MODEL;
    }
    if (trace)
        return plot_coefficients(trace, path);
    return output_close(&table.file) && output_commit(&table.file) ? EXIT_DONE : EXIT_BAD_MODEL;
}
