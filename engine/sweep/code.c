/* Chooses the code that a sweep runs on. A short one keeps libtcc's. A long one gets the SIMD lanes
 * if the model suits them and trial runs show them to be right, or else scalar code from the
 * system's compiler. The choice never depends on a clock, so a sweep's numbers are reproducible. */
#include "engine/noise/pilot.h"
#include "engine/sweep/worker.h"

#include "codegen/emit/lane_code.h"
#include "codegen/jit/native.h"
#include "codegen/package/specialised.h"

#include <math.h>
#include <string.h>

enum {
    /* The system's compiler takes some tenths of a second, which a shorter sweep of a small model
     * does not win back. */
    FEWEST_RUNS_TO_COMPILE = 2000,
    /* Each output time ends a step on the lanes, so a run is allowed this many more attempts. */
    ATTEMPTS_PER_TIME = 2
};

/* With noise the number of steps is known, and this many in all win the compiler's time back. */
static const double FEWEST_NOISY_STEPS_TO_COMPILE = 5e6;

static bool solves_to(sc_solver *s, double end)
{
    return sc_start(s) == SC_OK && sc_advance(s, end) <= SC_STOPPED;
}

/* The largest difference between y and the solver's own, in tolerances. */
static double difference(const sc_solver *s, const double *y)
{
    double most = 0;
    for (int i = 0; i < s->model->n; i++)
        most = fmax(most, fabs(y[i] - s->y[i]) / sc_tolerance(s, s->y[i]));
    return most;
}

/* The solver has just finished the first run. Some models magnify the errors of every method, so
 * the lanes' error is measured in units of the scalar solver's own, if that is above the tolerance.
 */
static bool lanes_reproduce_first_run(Sweep *sweep, Worker *worker)
{
    sc_solver *s = worker->solver;
    const double rtol = s->rtol, atol = s->atol;
    worker_solve_on_lanes(worker, 1);
    if (worker->lane_status[0] == SC_LEFT_BY_LANES) /* were they right to leave it? */
        return s->warnings || s->stats.growth_limits || s->stats.slides;
    double error = difference(s, worker_lane_values(worker, 0, worker->lane_reports[0].rows - 1));

    const size_t bytes = (size_t)s->model->n * sizeof(double);
    const double *scalar_y = memcpy(arena_alloc(&worker->arena, 1, bytes), s->y, bytes);
    worker_tighten_tolerances(worker);
    if (solves_to(s, last_time(sweep))) {
        s->rtol = rtol;
        s->atol = atol;
        error /= fmax(1, difference(s, scalar_y));
    }
    return error <= MOST_TOLERANCES_APART;
}

static Native compile_lanes(Job *job, int method)
{
    sc_settings settings = job->settings.solver;
    settings.method = method;
    const LaneSolver solver = plan_lane_solver(&job->program, &settings);
    Native native = native_new(job->arena, solver.key,
                               job_has_noise(job) ? unfused_vector_flags() : vector_flags());
    if (!native_find(&native)) {
        native.code = write_lane_solver(&solver);
        native_load(&native);
    }
    job_end_stage(job, STAGE_COMPILE);
    return job_keep_native(job, native);
}

/* The scalar solution of the first run decides the lanes' method and their limit on attempts. With
 * noise, the lanes take the scalar solver's own steps, and need no trial. */
static const char *try_lanes(Sweep *sweep, Worker *worker)
{
    Job *job = sweep->job;
    const Reals times = sweep->plan.times.list;
    sc_batch_work *work = &sweep->lane_settings;
    worker_load_run(worker, 0);
    if (!job_has_noise(job) && !solves_to(worker->solver, last_time(sweep)))
        return "the first run failed";
    *work = (sc_batch_work){.times = times.count, .time = times.items, .has_outputs = true};
    sc_learn_from_run(work, worker->solver);
    work->most_attempts += ATTEMPTS_PER_TIME * (long)times.count;

    const Native lanes = compile_lanes(job, work->method);
    native_bind(&lanes, "sc_sweep_on_lanes", &sweep->solve_on_lanes);
    if (!sweep->solve_on_lanes)
        return lanes.failure;
    return job_has_noise(job) || lanes_reproduce_first_run(sweep, worker)
               ? NULL
               : "the lanes did not reproduce the first run";
}

/* Returns why the sweep cannot have the lanes, or NULL once it has them. */
static const char *take_lanes(Sweep *sweep)
{
    const char *objection = lane_objection(&sweep->job->program, &sweep->job->settings.solver);
    if (objection)
        return objection;
    Worker worker;
    sweep->plan.on_lanes = true;
    worker_begin(&worker, sweep, 1);
    objection = try_lanes(sweep, &worker);
    worker_end(&worker);
    sweep->plan.on_lanes = !objection;
    return objection;
}

/* If so, the scalar solver is worth compiling too. */
static bool lanes_may_leave_many(const Program *program)
{
    return !has_noise(program) && (can_slide(program) || program->system.n > SC_MOST_FOR_SQUARING);
}

static bool is_long(const Sweep *sweep)
{
    const sc_settings *solver = &sweep->job->settings.solver;
    const double runs = (double)sweep->plan.design->runs;
    return runs >= FEWEST_RUNS_TO_COMPILE ||
           (job_has_noise(sweep->job) &&
            runs * (double)solver->fixed_steps * (solver->grading + 1) * sweep->model->n >=
                FEWEST_NOISY_STEPS_TO_COMPILE);
}

void choose_code(Sweep *sweep)
{
    Job *job = sweep->job;
    sweep->plan.grid =
        job_has_noise(job) ? describe_noisy_grid(job->arena, &job->settings.solver) : NULL;
    sweep->plan.code = "libtcc";
    if (job->request.libtcc_only || (!is_long(sweep) && !job->request.specialise))
        return;
    const char *objection = take_lanes(sweep);
    sweep->plan.code = objection ? format(job->arena, "scalar, since %s", objection) : "lanes";
    if (!objection && !lanes_may_leave_many(&job->program))
        return;
    Native scalar = native_new(job->arena, jit_native_source(sweep->jit), NULL);
    if (native_load(&scalar))
        jit_take_native(sweep->jit, job_keep_native(job, scalar).handle);
    job_end_stage(job, STAGE_COMPILE);
}
