/* Makes a run, starts it and moves it. Whenever the solver returns, the run attends to what the
 * runtime cannot: it samples the stability of a fixed grid, reports poles, moves to faster code,
 * and polls the caller. */
#include "engine/run/run.h"

#include "engine/methods.h"
#include "engine/options/values.h"
#include "engine/report/warnings.h"
#include "engine/run/following.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* Steps times unknowns between two polls. Much less, and reading the clock would slow a small
     * model; much more, and an interrupt would be noticed late. */
    WORK_BETWEEN_POLLS = 2000,

    /* The digits shown of a pole's time. A fixed grid locates it less well. */
    POLE_DIGITS = 12,
    POLE_DIGITS_ON_GRID = 8
};

static void record_message(void *context, const Message *message)
{
    stiffc_run *run = context;
    Course *course = &run->course;
    stiffc_message *record = NEW(&run->course_memory, stiffc_message, 1);
    *record = public_message(message);
    if (course->last_message)
        course->last_message->next = record;
    else
        course->first_message = record;
    course->last_message = record;
    if (run->job->sink)
        run->job->sink(run->job->sink_context, record);
}

/* A run's messages continue the model's, so none is repeated and the limit on their number holds
 * for both together. */
void run_clear_course(stiffc_run *run)
{
    const Diagnostics *earlier = &run->job->diagnostics;
    solvers_release(&run->course_solvers);
    arena_free(&run->course_memory);
    run->course = (Course){.diagnostics = {.arena = &run->course_memory,
                                           .sink = record_message,
                                           .context = run,
                                           .file = earlier->file,
                                           .warnings = earlier->warnings,
                                           .earlier = &earlier->reported}};
}

static stiffc_status set_up(Job *job, stiffc_run **made)
{
    if (!job->is_compiled)
        return job->failure ? job->failure : refuse_call(job, "the model has not been compiled");
    stiffc_run *run = *made = must_have(calloc(1, sizeof *run));
    run->job = job;
    run->memory.is_lasting = run->course_memory.is_lasting = true;
    run->solvers.arena = &run->memory;
    run->course_solvers.arena = &run->course_memory;

    Cleanup held;
    job_lock(job, &held);
    const Tier *tier = &job->tier;
    const sc_model *model = run->model = tier->model;
    run->calls = tier->calls;
    run->code = tier->origin ? tier->origin : "libtcc";
    run->level = tier->level;
    run_clear_course(run);
    job_unlock(job, &held);

    run->solver = solvers_add(&run->solvers, job->program.problem, model, &job->settings.solver);
    return STIFFC_OK;
}

static stiffc_status set_up_guarded(Job *job, stiffc_run **made)
{
    RETURN_GUARDED(job, set_up(job, made));
}

stiffc_status stiffc_new_run(stiffc_model *model, stiffc_run **run)
{
    *run = NULL;
    stiffc_status status = set_up_guarded(model, run);
    if (status != STIFFC_OK) {
        stiffc_free_run(*run);
        *run = NULL;
    }
    return status;
}

void stiffc_free_run(stiffc_run *run)
{
    if (!run)
        return;
    solvers_release(&run->course_solvers);
    solvers_release(&run->solvers);
    arena_free(&run->course_memory);
    arena_free(&run->memory);
    free(run);
}

/* The parameter that stiffc_vary made of the name, or -1. */
static int find_varied(const Job *job, const char *name)
{
    for (int k = 0; k < job->model.tunables.count; k++) {
        const Tunable *tunable = &job->model.tunables.items[k];
        if (!tunable->is_shift && (!strcmp(tunable->name, name) || !strcmp(tunable->heading, name)))
            return tunable->parameter;
    }
    return -1;
}

static void warn_of_formulas(Job *job)
{
    Cleanup held;
    job_lock(job, &held);
    const Problem *problem = job->program.problem;
    for (int i = 0; i < problem->parameters.count; i++) {
        Parameter parameter = problem->parameters.items[i];
        if (parameter.has_formula)
            report_warning(&job->diagnostics, parameter.span,
                           "'%s' keeps the value %g when a run changes the parameters in its "
                           "formula; declare those with stiffc_vary to make it follow them",
                           parameter.name, parameter.value);
    }
    job_unlock(job, &held);
}

static stiffc_status refuse_name(stiffc_run *run, const char *name)
{
    Suggestion nearest = {.wanted = name};
    for (int i = 0; i < stiffc_parameter_count(run->job); i++)
        suggestion_consider(&nearest, stiffc_parameter_name(run->job, i));
    return refuse_call(run->job, "the model has no parameter '%s'%s", name,
                       stiffc_find_column(run->job, name) >= 0
                           ? "; an initial value must be declared with stiffc_vary"
                           : suggestion_text(&run->course_memory, &nearest, ""));
}

static stiffc_status set_parameter(stiffc_run *run, const char *name, double value)
{
    Job *job = run->job;
    const int varied = find_varied(job, name);
    int parameter = varied;
    for (int i = 0; i < job->settable.count && parameter < 0; i++)
        if (!strcmp(stiffc_parameter_name(job, i), name))
            parameter = job->settable.items[i];
    if (parameter < 0)
        return refuse_name(run, name);
    if (isnan(value))
        return refuse_call(job, "the value of '%s' is not a number", name);
    if (varied < 0 && !run->has_checked_formulas) {
        run->has_checked_formulas = true;
        warn_of_formulas(job);
    }
    run->solver->p[parameter] = value;
    return STIFFC_OK;
}

stiffc_status stiffc_set_parameter(stiffc_run *run, const char *name, double value)
{
    RETURN_GUARDED_RUN(run, set_parameter(run, name, value));
}

void stiffc_set_poll(stiffc_run *run, stiffc_poll *poll, void *context)
{
    if (!run)
        return;
    run->poll = poll;
    run->poll_context = context;
}

static void count_seconds(stiffc_run *run)
{
    const double now = seconds_now();
    run->course.seconds += now - run->clock;
    run->seconds_unreported += now - run->clock;
    run->clock = now;
}

static void take_faster_code(stiffc_run *run)
{
    sc_solver *s = run->solver;
    Tier *tier = &run->job->tier;
    count_seconds(run);
    Cleanup held;
    job_lock(run->job, &held);
    tier_update(tier, run->seconds_unreported);
    run->seconds_unreported = 0;
    run->has_final_code = tier->is_settled;
    if (run->level != tier->level) {
        run->level = tier->level;
        run->model = tier->model;
        run_follow_choice(run);
        run->code = format(&run->memory, "%s, then %s after %ld steps", run->code, tier->origin,
                           s->stats.steps);
    }
    job_unlock(run->job, &held);
}

static void report_poles(stiffc_run *run)
{
    const sc_solver *s = run->solver;
    Course *course = &run->course;
    Cleanup held;
    job_lock(run->job, &held);
    for (; course->poles_reported < s->stats.poles; course->poles_reported++) {
        long slot = course->poles_reported % SC_POLES_KEPT;
        report_remark(
            &course->diagnostics, "%s has a pole at %s = %.*g",
            name_of_entry(&run->course_memory, &run->job->program, s, s->pole_variable[slot]),
            stiffc_time_name(run->job), s->fixed_steps ? POLE_DIGITS_ON_GRID : POLE_DIGITS,
            s->pole_t[slot]);
    }
    job_unlock(run->job, &held);
}

static long steps_between_polls(const sc_solver *s)
{
    return 1 + WORK_BETWEEN_POLLS / s->model->n;
}

/* Passes the solver's status through. */
static int attend(stiffc_run *run, int status)
{
    const sc_solver *s = run->solver;
    Course *course = &run->course;
    monitor_sample(&course->monitor, s);
    /* The count of steps falls when an earlier time makes the solver begin again. */
    const long left = course->next_poll - s->stats.steps;
    if (left <= 0 || left > steps_between_polls(s)) {
        course->next_poll = s->stats.steps + steps_between_polls(s);
        if (!run->has_final_code)
            take_faster_code(run);
        run->wants_pause |= run->poll && run->poll(run->poll_context, s->t);
    }
    if (course->poles_reported < s->stats.poles)
        report_poles(run);
    return status;
}

/* The solver must return often enough for all that attend and the rows have to see. */
static long steps_per_call(const stiffc_run *run)
{
    const Problem *problem = run->job->program.problem;
    for (int e = 0; e < problem->events.count; e++)
        if (problem->events.items[e].adds_row)
            return 1;
    if (sc_has_trait(run->job->settings.solver.method, SC_QUOTIENT)) /* no pole may go unreported */
        return 1;
    const StabilityMonitor *monitor = &run->course.monitor;
    return monitor->active ? monitor->interval : steps_between_polls(run->solver);
}

static void begin_call(stiffc_run *run)
{
    run->wants_pause = false;
    run->clock = seconds_now();
}

stiffc_status run_end_call(stiffc_run *run, int solver_status)
{
    count_seconds(run);
    return run->course.status = solver_status == SC_OK        ? STIFFC_OK
                                : solver_status == SC_STOPPED ? STIFFC_STOPPED
                                : solver_status == SC_PAUSED  ? STIFFC_PAUSED
                                                              : STIFFC_SOLVER_FAILED;
}

static int attend_to_search(void *context)
{
    stiffc_run *run = context;
    attend(run, SC_OK);
    return run->wants_pause;
}

void run_begin_course(stiffc_run *run)
{
    Job *job = run->job;
    sc_solver *s = run->solver;
    Course *course = &run->course;
    begin_call(run);
    Cleanup held;
    job_lock(job, &held);
    run_clear_course(run);
    job_unlock(job, &held);
    course->is_started = true;
    course->first_parameters = memcpy(NEW(&run->course_memory, double, s->model->parameters), s->p,
                                      (size_t)s->model->parameters * sizeof *s->p);
    s->search.poll = attend_to_search;
    s->search.context = run;
}

int run_start(stiffc_run *run)
{
    Job *job = run->job;
    sc_solver *s = run->solver;
    Course *course = &run->course;
    Cleanup held;
    run_begin_course(run);
    s->step_limit = 0; /* a start may solve the model, to choose a level of wavelets */
    const int status = run->calls.start(s);
    if (status != SC_OK)
        return status;
    job_lock(job, &held);
    explain_warning(job, s, SC_CHANGED_START, "", &course->diagnostics);
    job_unlock(job, &held);
    monitor_begin(&course->monitor, &run->course_memory, &job->settings.solver, s);
    s->step_limit = steps_per_call(run);
    return SC_OK;
}

int run_advance(stiffc_run *run, double t)
{
    return attend(run, run->calls.advance(run->solver, t));
}

int run_step(stiffc_run *run)
{
    return attend(run, run->calls.step(run->solver));
}

stiffc_status stiffc_start(stiffc_run *run)
{
    RETURN_GUARDED_RUN(run, run_end_call(run, run_start(run)));
}

static stiffc_status refuse_before_start(stiffc_run *run)
{
    return refuse_call(run->job, "the run has not been started");
}

static stiffc_status advance(stiffc_run *run, double t)
{
    if (!run->course.is_started)
        return refuse_before_start(run);
    if (!isfinite(t))
        return refuse_call(run->job, "the time to advance to must be a finite number");
    begin_call(run);
    int status = run_advance(run, t);
    while (status == SC_PAUSED && !run->wants_pause)
        status = run_advance(run, t);
    return run_end_call(run, status);
}

stiffc_status stiffc_advance(stiffc_run *run, double t)
{
    RETURN_GUARDED_RUN(run, advance(run, t));
}

static stiffc_status step(stiffc_run *run)
{
    if (!run->course.is_started)
        return refuse_before_start(run);
    begin_call(run);
    const int status = run_step(run);
    return run_end_call(run, status == SC_OK && run->wants_pause ? SC_PAUSED : status);
}

stiffc_status stiffc_step(stiffc_run *run)
{
    RETURN_GUARDED_RUN(run, step(run));
}

int stiffc_is_finished(const stiffc_run *run)
{
    if (!run || run->job->out_of_memory)
        return true;
    const sc_solver *s = run->solver;
    const Course *course = &run->course;
    const double time_left = s->t_end < s->t0 ? s->t - s->t_end : s->t_end - s->t;
    return course->status == STIFFC_STOPPED || course->status == STIFFC_SOLVER_FAILED ||
           (course->is_started && (time_left < 0 || (time_left == 0 && !sc_crossing_is_due(s))));
}

double stiffc_time(const stiffc_run *run)
{
    return run && run->course.is_started ? run->solver->t : NAN;
}

const double *stiffc_values(const stiffc_run *run)
{
    return run ? run->solver->y : NULL;
}

void run_stop_compiler(stiffc_run *run)
{
    tier_finish(&run->job->tier);
}

bool run_passed_poles(const stiffc_run *run)
{
    return run->solver->stats.poles > 0;
}
