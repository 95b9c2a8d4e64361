/* Driving the solver from one row to the next. */
#include "cli/solve/run.h"
#include "engine/decimal.h"
#include "engine/methods.h"
#include "engine/sampling/curve.h"

#include <signal.h>

/* An interrupt is noticed after about this many steps of one unknown. */
enum {
    WORK_BETWEEN_POLLS = 2000
};

static volatile sig_atomic_t interrupted;

static void note_interrupt(int signal_number)
{
    (void)signal_number;
    interrupted = 1;
}

void catch_interrupts(void)
{
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

/* What has to be seen to whenever the solver returns. Passes its status through. */
static int attend(Run *run, int status)
{
    const sc_solver *s = run->solver;
    monitor_sample(&run->monitor, s);
    if (s->stats.steps >= run->next_look) {
        double seconds = seconds_now() - run->started;
        run->next_look = s->stats.steps + 1 + WORK_BETWEEN_POLLS / s->model->n;
        tier_look(&run->tier, s, seconds);
        progress_show(&run->progress, seconds, (s->t - s->t0) / (s->t_end - s->t0), "t", s->t);
    }
    for (; run->poles_reported < s->stats.poles; run->poles_reported++) {
        progress_clear(&run->progress);
        long slot = run->poles_reported % SC_POLES_KEPT;
        fprintf(stderr, "%s: note: %s has a pole at t = %.*g\n", run->job->diagnostics.file,
                column_name(&run->job->program, s->pole_variable[slot]), s->fixed_steps ? 8 : 12,
                s->pole_t[slot]);
    }
    return status;
}

static void write_row(Run *run)
{
    const sc_solver *s = run->solver;
    for (int k = 0; k < run->printed.count; k++)
        run->printed_row[k] = s->y[run->printed.items[k]];
    for (int i = 0; i < run->tables.count; i++)
        run->write_failed |= !csv_write_row(&run->tables.items[i], s->t, run->printed_row);
    sketch_add(&run->sketch, s->t, s->y);
    memcpy(run->last_row, s->y, (size_t)run->columns * sizeof *s->y);
    for (int i = s->model->columns; i < run->columns && !run->warned_of_nan; i++) {
        run->warned_of_nan = isnan(s->y[i]);
        if (run->warned_of_nan)
            report_warning(&run->job->diagnostics,
                           run->job->program.problem->aux.items[i - s->model->columns].span,
                           "%s is not a number at t = %.10g", column_name(&run->job->program, i),
                           s->t);
    }
    if (run->job->arguments->stats)
        accuracy_add(&run->errors, s);
    run->last_t = s->t;
    run->rows++;
}

static bool should_go_on(const Run *run, int status)
{
    return (status == SC_OK || status == SC_PAUSED) && !interrupted && !run->write_failed;
}

/* Backward, XPPAUT compares the sizes of the two times. */
static bool is_transient(const Run *run, double t)
{
    const Settings *settings = &run->job->settings;
    if (settings->transient == 0 || settings->rows > ROWS_SPACED)
        return false;
    double slack = 1e-12 * fabs(t);
    return run->solver->direction > 0 ? t + slack < settings->transient
                                      : fabs(t) + slack < fabs(settings->transient);
}

/* Writes the row that an event has asked for with out_put, unless that for time t is at hand. */
static int advance_to(Run *run, double t)
{
    const sc_solver *s = run->solver;
    int status = attend(run, run->tier.advance(run->solver, t));
    if (s->rows_asked > run->rows_asked && status == SC_PAUSED &&
        run->job->settings.rows == ROWS_SPACED)
        write_row(run);
    run->rows_asked = s->rows_asked;
    return status;
}

/* Writes the row for time t, or for the time at which an event stops the run. */
static int write_row_at(Run *run, double t)
{
    int status = advance_to(run, t);
    while (status == SC_PAUSED && !interrupted)
        status = advance_to(run, t);
    if (status == SC_OK || status == SC_STOPPED)
        write_row(run);
    return status;
}

static int write_spaced_rows(Run *run)
{
    const sc_solver *s = run->solver;
    double dt = run->job->settings.dt;
    DecimalGrid grid = decimal_grid(s->t0, dt);
    for (long k = 0;; k++) {
        double t = decimal_point(grid, (double)k);
        bool is_last = (s->t_end - t) / dt < (k ? 1e-6 : DBL_MIN);
        if (!is_last && is_transient(run, t))
            continue;
        int status = write_row_at(run, is_last ? s->t_end : t);
        if (is_last || !should_go_on(run, status))
            return is_last || status != SC_OK ? status : SC_PAUSED;
    }
}

static int write_listed_rows(Run *run)
{
    Reals times = run->job->settings.at;
    int status = SC_OK;
    for (int i = 0; i < times.count && status == SC_OK; i++)
        status = should_go_on(run, status) ? write_row_at(run, times.items[i]) : SC_PAUSED;
    return status;
}

/* A row after each step that shows in t, and another if an event then changes the values. */
static int write_step_rows(Run *run)
{
    sc_solver *s = run->solver;
    int status = SC_OK;
    if (!is_transient(run, s->t) || s->t == s->t_end)
        write_row(run);
    while (status == SC_OK && (s->t != s->t_end || s->crossing_due)) {
        if (!should_go_on(run, status))
            return SC_PAUSED;
        bool crossing = s->crossing_due;
        double start = s->t;
        status = attend(run, run->tier.step(s));
        if (status == SC_OK && run->rows && run->job->settings.every == 1 && run->sketch.wanted)
            sample_step(s, (SolverCalls){run->tier.advance, run->tier.step}, start,
                        sketch_sink(&run->sketch));
        bool changed = memcmp(run->last_row, s->y, (size_t)run->columns * sizeof *s->y) != 0;
        bool wanted = status == SC_STOPPED || s->t == s->t_end || s->rows_asked > run->rows_asked ||
                      (s->stats.steps % run->job->settings.every == 0 && !is_transient(run, s->t));
        run->rows_asked = s->rows_asked;
        if (status <= SC_STOPPED && wanted &&
            (!run->rows || s->t != run->last_t || (crossing && changed)))
            write_row(run);
    }
    return status;
}

/* The solver returns often enough for all that has to be seen to between its steps. */
static long steps_per_call(const Run *run)
{
    const Problem *problem = run->job->program.problem;
    for (int e = 0; e < problem->events.count; e++)
        if (problem->events.items[e].adds_row)
            return 1;
    if (methods[run->solver->method].needs_smooth) /* so that no pole goes unreported */
        return 1;
    return run->monitor.active ? run->monitor.interval
                               : 1 + WORK_BETWEEN_POLLS / run->solver->model->n;
}

int write_rows(Run *run)
{
    run->solver->step_limit = steps_per_call(run);
    switch (run->job->settings.rows) {
    case ROWS_SPACED:
        return write_spaced_rows(run);
    case ROWS_LISTED:
        return write_listed_rows(run);
    case ROWS_FINAL:
        return write_row_at(run, run->solver->t_end);
    default:
        return write_step_rows(run);
    }
}
