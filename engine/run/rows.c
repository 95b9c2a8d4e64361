/* stiffc_solve: takes a run from its start to its end, and hands over the rows that the settings
 * ask for. They are evenly spaced, listed, the last alone, or one for each step. */
#include "engine/run/decimal.h"
#include "engine/run/following.h"
#include "engine/run/run.h"
#include "engine/sampling/curve.h"

#include <string.h>

/* As a share of t. A row that misses the end of the transient only by rounding is kept. */
static const double TRANSIENT_SLACK = 1e-12;

typedef struct Rows {
    stiffc_run *run;
    const Settings *settings;
    stiffc_row_handler *handler;
    void *context;
    int columns;
    long count;
    long asked_by_events; /* the solver's count of those, when it was last seen */
    double last_t, *last_values;
    bool has_warned_of_nan;
} Rows;

static void warn_of_nan(Rows *rows)
{
    Job *job = rows->run->job;
    const sc_solver *s = rows->run->solver;
    for (int i = s->model->columns; i < rows->columns && !rows->has_warned_of_nan; i++) {
        if (!isnan(s->y[i]) || !column_is_followed(s->model, i))
            continue;
        rows->has_warned_of_nan = true;
        Cleanup held;
        job_lock(job, &held);
        report_warning(&rows->run->course.diagnostics, output_span(&job->program, i),
                       "%s is not a number at %s = %.10g", stiffc_column_name(job, i),
                       stiffc_time_name(job), s->t);
        job_unlock(job, &held);
    }
}

/* The row is the point that the solver last showed. */
static void hand_over_row(Rows *rows)
{
    stiffc_run *run = rows->run;
    const sc_solver *s = run->solver;
    run->wants_pause |= rows->handler && rows->handler(rows->context, s->t, s->y);
    memcpy(rows->last_values, s->y, (size_t)rows->columns * sizeof *s->y);
    warn_of_nan(rows);
    if (run->course.errors.columns.count)
        accuracy_add(&run->course.errors, s);
    rows->last_t = s->t;
    rows->count++;
}

/* Backward, XPPAUT compares the absolute values of the two times. */
static bool is_transient(const Rows *rows, double t)
{
    const double until = rows->settings->transient, slack = TRANSIENT_SLACK * fabs(t);
    if (until == 0)
        return false;
    return rows->run->solver->direction > 0 ? t + slack < until : fabs(t) + slack < fabs(until);
}

/* Whether an event has asked for a row, with out_put, since the last call. */
static bool event_asked_for_row(Rows *rows)
{
    const long before = rows->asked_by_events;
    rows->asked_by_events = rows->run->solver->events.rows_asked;
    return rows->asked_by_events > before;
}

/* Hands over the row for time t, or for the time at which an event stops the run. Among spaced
 * rows, those that events ask for on the way are handed over too. */
static int solve_to_row(Rows *rows, double t)
{
    int status;
    do {
        status = run_advance(rows->run, t);
        if (event_asked_for_row(rows) && status == SC_PAUSED && rows->settings->rows == ROWS_SPACED)
            hand_over_row(rows);
    } while (status == SC_PAUSED && !rows->run->wants_pause);
    if (status == SC_OK || status == SC_STOPPED)
        hand_over_row(rows);
    return status;
}

static int solve_to_spaced_rows(Rows *rows)
{
    const sc_solver *s = rows->run->solver;
    const double dt = rows->settings->dt;
    const DecimalGrid grid = decimal_grid(s->t0, dt);
    for (long k = 0;; k++) {
        double t = decimal_point(grid, (double)k);
        bool is_last = (s->t_end - t) / dt < (k ? NEGLIGIBLE_SHARE_OF_DT : DBL_MIN);
        if (!is_last && is_transient(rows, t))
            continue;
        int status = solve_to_row(rows, is_last ? s->t_end : t);
        if (is_last || status != SC_OK)
            return status;
        if (rows->run->wants_pause)
            return SC_PAUSED;
    }
}

static int solve_to_listed_rows(Rows *rows)
{
    const Reals times = rows->settings->at;
    int status = SC_OK;
    for (int i = 0; i < times.count && status == SC_OK; i++)
        status = rows->run->wants_pause ? SC_PAUSED : solve_to_row(rows, times.items[i]);
    return status;
}

/* A row after each step that shows in t, and another if an event then changes the values. */
static int solve_by_steps(Rows *rows)
{
    stiffc_run *run = rows->run;
    sc_solver *s = run->solver;
    const long every = rows->settings->every;
    int status = SC_OK;
    if (!is_transient(rows, s->t) || s->t == s->t_end)
        hand_over_row(rows);
    while (status == SC_OK && (s->t != s->t_end || sc_crossing_is_due(s))) {
        if (run->wants_pause)
            return SC_PAUSED;
        const bool is_crossing = sc_crossing_is_due(s);
        const double start = s->t;
        status = run_step(run);
        if (status == SC_OK && run->curve.add && rows->count && every == 1)
            sample_step(s, run->calls, start, run->curve);
        bool changed = memcmp(rows->last_values, s->y, (size_t)rows->columns * sizeof *s->y) != 0;
        bool wanted = event_asked_for_row(rows) || status == SC_STOPPED || s->t == s->t_end ||
                      (s->stats.steps % every == 0 && !is_transient(rows, s->t));
        if (status <= SC_STOPPED && wanted &&
            (!rows->count || s->t != rows->last_t || (is_crossing && changed)))
            hand_over_row(rows);
    }
    return status;
}

static int solve(stiffc_run *run, stiffc_row_handler *handler, void *context)
{
    Job *job = run->job;
    const long asked_before = run->solver->events.rows_asked;
    const int status = run_start(run);
    if (status != SC_OK)
        return status;
    if (job->request.exact_errors)
        run->course.errors = accuracy_new(job, &run->course_memory, NULL);
    Rows rows = {.run = run,
                 .settings = &job->settings,
                 .handler = handler,
                 .context = context,
                 .columns = stiffc_column_count(job),
                 .asked_by_events = asked_before,
                 .last_values = NEW(&run->course_memory, double, stiffc_column_count(job))};
    switch (job->settings.rows) {
    case ROWS_SPACED:
        return solve_to_spaced_rows(&rows);
    case ROWS_LISTED:
        return solve_to_listed_rows(&rows);
    case ROWS_FINAL:
        return solve_to_row(&rows, run->solver->t_end);
    default:
        return solve_by_steps(&rows);
    }
}

stiffc_status stiffc_solve(stiffc_run *run, stiffc_row_handler *handler, void *context)
{
    RETURN_GUARDED_RUN(run, run_end_call(run, solve(run, handler, context)));
}

void run_trace_curve(stiffc_run *run, PointSink sink)
{
    run->curve = sink;
}
