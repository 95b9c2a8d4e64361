/* Runs the solver through each experiment of a fit. A search asks for many points at which the
 * model is absurd, so an experiment is given up once it has taken a set number of steps. */
#include "engine/fit/simulator.h"

#include "engine/report/explain.h"
#include "engine/report/warnings.h"
#include "engine/run/following.h"
#include "runtime/steady/steady.h"

#include <string.h>

enum {
    WORK_BETWEEN_POLLS = 20000, /* steps times unknowns */
    TURNS_OF_OSCILLATION = 100  /* after which a solution is taken to have no steady state */
};

/* A sensitivity far smaller than its own unknown can hardly move the fit, and to follow it to its
 * own relative accuracy may mean following rounding error. So it has this share of that unknown's
 * tolerance too. */
static const double SENSITIVITY_SLACK = 1e-2;

/* Telling the tier takes a lock, so it waits for this many seconds of solving. */
static const double TIER_SECONDS = 1e-3;

static void release_solvers(void *solvers)
{
    solvers_release(solvers);
}

/* All the tiers give the same bits, so it does not matter when a thread moves to the next. */
static void take_fastest_code(Simulator *simulator)
{
    Job *job = simulator->fit->job;
    Cleanup held;
    job_lock(job, &held);
    tier_update(&job->tier, simulator->seconds);
    simulator->seconds = 0;
    simulator->code = job->tier.model;
    simulator->code_calls = job->tier.calls;
    simulator->has_final_code = job->tier.is_settled;
    job_unlock(job, &held);
}

static bool must_give_up(const Simulator *simulator)
{
    return (simulator->step_limit && simulator->solver->stats.steps > simulator->step_limit) ||
           fit_should_stop(simulator->fit);
}

static int poll_search(void *simulator)
{
    return must_give_up(simulator);
}

void simulator_begin(Simulator *simulator, Fit *fit, Arena *arena)
{
    Job *job = fit->job;
    *simulator = (Simulator){
        .fit = fit, .arena = arena, .solvers = {.arena = arena}, .rtol = job->settings.solver.rtol};
    cleanup_push(&simulator->cleanup, release_solvers, &simulator->solvers);
    take_fastest_code(simulator);
    simulator->solver = solvers_add(&simulator->solvers, job->program.problem, simulator->code,
                                    &job->settings.solver);
    simulator->solver->sensitivity.slack = SENSITIVITY_SLACK;
    simulator->solver->search.poll = poll_search;
    simulator->solver->search.context = simulator;
    simulator->no_places = ints_filled(arena, simulator->code->declared_count, -1);
    simulator->stored = NEW(arena, double, fit->stored);
    simulator->nearby = NEW(arena, double, fit->estimates.count);
    for (int side = 0; side < 2 && fit->takes_differences; side++)
        simulator->spare[side] = NEW(arena, double, fit->stored);
}

void simulator_end(Simulator *simulator)
{
    cleanup_pop(&simulator->cleanup);
    solvers_release(&simulator->solvers);
}

static void set_parameters(Simulator *simulator, const Experiment *experiment, const double *values)
{
    const Fit *fit = simulator->fit;
    const Problem *problem = fit->job->program.problem;
    double *p = simulator->solver->p;
    for (int i = 0; i < problem->parameters.count; i++)
        p[i] = problem->parameters.items[i].value;
    for (int k = 0; k < fit->inputs.count; k++) {
        const Input *input = &fit->inputs.items[k];
        const Value value = experiment->values[k];
        p[input->parameter] = value.kind == VALUE_ESTIMATE   ? values[value.index]
                              : value.kind == VALUE_CONSTANT ? value.number
                                                             : input->own_value;
        if (input->choice >= 0)
            p[input->choice] = value.kind != VALUE_OWN;
    }

    /* The solver scales a sensitivity by its parameter, so a spare one needs a value too. */
    for (int k = 0; k < simulator->code->declared_count; k++)
        if (experiment->sums[k] >= 0)
            p[simulator->code->declared[k]] =
                values[experiment->estimates.items[experiment->sums[k]]];
}

/* A solver that was compiled together with the model follows all the sensitivities. */
static void prepare_run(Simulator *simulator, const Experiment *experiment, const double *values,
                        const int *places, const double *stored)
{
    const Fit *fit = simulator->fit;
    const sc_settings *settings = &fit->job->settings.solver;
    sc_solver *s = simulator->solver;
    simulator->cut = cut_to_places(simulator->code, places);
    simulator->calls =
        simulator->cut.n < simulator->code->n ? general_calls : simulator->code_calls;
    s->model = &simulator->cut;
    s->rtol = simulator->rtol;
    s->atol = settings->atol * (s->rtol / settings->rtol);
    s->atol = fmin(s->atol,
                   fit->job->settings.default_atol ? s->rtol * fit->finest_datum : settings->atol);
    s->t_end = settings->t_end;
    s->step_limit = 0;
    s->search.has_point = 0;
    set_parameters(simulator, experiment, values);
    if (experiment->before >= 0) {
        const Experiment *preparation = &fit->experiments.items[experiment->before];
        take_steady_state(s, experiment, preparation, stored + preparation->offset);
    }
}

static void store_readout(const sc_solver *s, const Experiment *experiment, int r, double *stored)
{
    const sc_model *model = s->model;
    const double *column = s->y + experiment->readouts.items[r].column;
    stored += experiment->offset + r * width_of(experiment);
    memset(stored, 0, (size_t)width_of(experiment) * sizeof *stored);
    stored[0] = *column;
    for (int k = 0; k < model->declared_count && model->sensitivities; k++)
        if (experiment->sums[k] >= 0)
            stored[1 + experiment->sums[k]] += column[(k + 1L) * (model->columns + model->outputs)];
}

static void count_steps(Simulator *simulator)
{
    const long steps = simulator->solver->stats.steps;
    simulator->steps = steps > simulator->steps ? steps : simulator->steps;
}

static bool follow_course(Simulator *simulator, const Experiment *experiment, int count,
                          double *stored)
{
    sc_solver *s = simulator->solver;
    const Readout *readouts = experiment->readouts.items;
    if (!s->fixed_steps && !s->model->boundary_conditions && !sc_has_trait(s->method, SC_WAVELET) &&
        readouts[count - 1].t > s->t0)
        s->t_end = readouts[count - 1].t;
    int status = s->search.has_point ? sc_begin(s) : simulator->calls.start(s);
    s->step_limit = 1 + WORK_BETWEEN_POLLS / s->model->n;
    for (int r = 0; r < count && status == SC_OK; r++) {
        if (r == 0 || readouts[r].t != readouts[r - 1].t)
            do
                status = simulator->calls.advance(s, readouts[r].t);
            while (status == SC_PAUSED && !must_give_up(simulator));
        if (status == SC_OK)
            store_readout(s, experiment, r, stored);
    }
    count_steps(simulator);
    s->status = status;
    return status == SC_OK;
}

/* A fit chooses its own tolerances, so the search is kept from starting again with tighter ones. */
static int judge_rest(sc_solver *s)
{
    s->search.is_tight = 1;
    return sc_judge_rest(s);
}

static bool settle(Simulator *simulator, const Experiment *experiment, int first, double *stored)
{
    sc_solver *s = simulator->solver;
    const int status = sc_seek(s, judge_rest, TURNS_OF_OSCILLATION, 0);
    count_steps(simulator);
    if (status != SC_OK)
        return false;
    for (int r = first; r < experiment->readouts.count; r++)
        store_readout(s, experiment, r, stored);
    if (experiment->is_preparation)
        store_steady_state(s, experiment, stored + experiment->offset);
    return true;
}

static void give_warnings(Simulator *simulator, const Experiment *experiment)
{
    Fit *fit = simulator->fit;
    const unsigned fresh = simulator->solver->warnings & ~fit->warned & ~(1U << SC_CHANGED_START);
    const char *opening = fit->experiments.count > 1
                              ? format(fit->arena, "in the experiment %s, ", experiment->name)
                              : "";
    fit->warned |= fresh;
    for (int kind = 0; kind < SC_WARNING_KINDS; kind++)
        if (fresh >> kind & 1)
            explain_warning(fit->job, simulator->solver, kind, opening, &fit->diagnostics);
}

static bool run_experiment(Simulator *simulator, const Experiment *experiment, const double *values,
                           const int *places, double *stored)
{
    int finite = 0;
    while (finite < experiment->readouts.count && isfinite(experiment->readouts.items[finite].t))
        finite++;
    if (finite) {
        prepare_run(simulator, experiment, values, places, stored);
        if (!follow_course(simulator, experiment, finite, stored))
            return false;
        if (simulator->gives_warnings)
            give_warnings(simulator, experiment);
    }
    if (finite == experiment->readouts.count && !experiment->is_preparation)
        return true;
    prepare_run(simulator, experiment, values, places, stored);
    return settle(simulator, experiment, finite, stored);
}

bool simulate_readouts(Simulator *simulator, const Experiment *experiment, const double *values,
                       double *stored)
{
    const Fit *fit = simulator->fit;
    const int *places = sc_has_trait(simulator->solver->method, SC_USES_SERIES)
                            ? experiment->places
                            : simulator->no_places;
    return (experiment->before < 0 ||
            run_experiment(simulator, &fit->experiments.items[experiment->before], values, places,
                           stored)) &&
           run_experiment(simulator, experiment, values, places, stored);
}

static bool run_experiments(Simulator *simulator, const double *values, double *stored)
{
    Fit *fit = simulator->fit;
    simulator->steps = 0;
    for (int e = 0; e < fit->experiments.count; e++) {
        const Experiment *experiment = &fit->experiments.items[e];
        simulator->failed_experiment = e;
        if (!run_experiment(simulator, experiment, values, experiment->places, stored))
            return false;
    }
    simulator->failed_experiment = -1;
    return !fit_should_stop(fit);
}

/* The step of a central difference that balances its own error against that of the solver. */
static bool take_difference(Simulator *simulator, const double *values, int k)
{
    const Fit *fit = simulator->fit;
    const Estimate *estimate = &fit->estimates.items[k];
    const double size = values[k] != 0 ? values[k] : estimate->start != 0 ? estimate->start : 1;
    const double step = cbrt(simulator->rtol) * fabs(size);
    const double ends[] = {within_bounds(estimate, values[k] - step),
                           within_bounds(estimate, values[k] + step)};
    memcpy(simulator->nearby, values, (size_t)fit->estimates.count * sizeof *values);
    for (int side = 0; side < 2; side++) {
        simulator->nearby[k] = ends[side];
        if (!run_experiments(simulator, simulator->nearby, simulator->spare[side]))
            return false;
    }
    for (int e = 0; e < fit->experiments.count; e++) {
        const Experiment *experiment = &fit->experiments.items[e];
        for (int i = 0; i < experiment->estimates.count; i++) {
            for (int r = 0; r < experiment->readouts.count && experiment->estimates.items[i] == k;
                 r++) {
                const long at = experiment->offset + r * width_of(experiment);
                simulator->stored[at + 1 + i] =
                    (simulator->spare[1][at] - simulator->spare[0][at]) / (ends[1] - ends[0]);
            }
        }
    }
    return true;
}

bool simulate(Simulator *simulator, const double *values)
{
    const Fit *fit = simulator->fit;
    if (!simulator->has_final_code && simulator->seconds > TIER_SECONDS)
        take_fastest_code(simulator);
    const double started = seconds_now();
    bool solves = run_experiments(simulator, values, simulator->stored);
    for (int k = 0; k < fit->estimates.count && solves && fit->takes_differences; k++)
        if (fit->estimates.items[k].role == ROLE_OF_MODEL)
            solves = take_difference(simulator, values, k);
    simulator->seconds += seconds_now() - started;
    return solves;
}

void explain_simulation(Simulator *simulator)
{
    Fit *fit = simulator->fit;
    const sc_solver *s = simulator->solver;
    if (s->status == SC_STOPPED)
        report_error(
            &fit->diagnostics, (Span){0},
            "an event stops the run at %s = %g, before the data end; remove the later rows "
            "or the 'stop'",
            stiffc_time_name(fit->job), s->t);
    else
        explain_failure(fit->job, s, &fit->diagnostics);
    if (fit->experiments.count > 1)
        report_note(&fit->diagnostics, (Span){0}, "that was in the experiment %s",
                    fit->experiments.items[simulator->failed_experiment].name);
}
