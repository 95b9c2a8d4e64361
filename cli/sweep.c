/* Setting a sweep up: its times, its parts and its code. */
#include "cli/sweep.h"

#include "cli/pictures/sweep.h"
#include "codegen/emit/lane_code.h"
#include "codegen/jit/native.h"
#include "codegen/package/specialised.h"
#include "engine/columns.h"
#include "engine/decimal.h"
#include "engine/grid.h"
#include "engine/methods.h"

enum {
    DEFAULT_INTERVALS = 100,
    MOST_TIMES = 1000000,
    FEWEST_TO_COMPILE =
        2000, /* runs; by their number and not by the clock, so the bytes are fixed */
    MOST_PART_RUNS = 256,
    MOST_PART_VALUES = 1 << 16,
    FEWEST_PARTS = 16,
    MOST_PILOT_ERROR = 100 /* tolerances */
};

#define MOST_SUMMARY_VALUES 2.5e8

static bool list_times(Sweep *sweep)
{
    const Settings *settings = &sweep->job->settings;
    const double t0 = settings->solver.t0, end = settings->solver.t_end;
    const double dt = settings->rows == ROWS_SPACED ? settings->dt : (end - t0) / DEFAULT_INTERVALS;
    if (settings->rows == ROWS_LISTED) {
        sweep->times = settings->at;
        return true;
    }
    if (settings->rows != ROWS_FINAL && (end - t0) / dt > MOST_TIMES)
        return usage_error("a sweep gives at most %d rows for a run; use a larger --dt",
                           MOST_TIMES);
    DecimalGrid grid = decimal_grid(t0, dt);
    for (int k = 0; settings->rows != ROWS_FINAL && (end - decimal_point(grid, k)) / dt > 1e-6; k++)
        PUSH(sweep->job->arena, sweep->times, decimal_point(grid, k));
    PUSH(sweep->job->arena, sweep->times, end);
    return true;
}

static bool read_quantiles(Sweep *sweep)
{
    const char *list = sweep->job->arguments->quantiles;
    if (list && !parse_list(&sweep->job->diagnostics, list, &sweep->quantiles))
        return false;
    for (int k = 0; k < sweep->quantiles.count; k++)
        if (sweep->quantiles.items[k] < 0 || sweep->quantiles.items[k] > 1)
            return usage_error("a quantile lies from 0 to 1, as in --quantiles 0.05,0.5,0.95");
    double values = (double)sweep->design->runs * sweep->times.count * sweep->printed.count;
    return !list || values <= MOST_SUMMARY_VALUES ||
           usage_error("the quantiles would need %.0f GB; take fewer runs, times or --columns",
                       8e-9 * values);
}

static Native load(Job *job, const char *source, const char *const *words)
{
    Native native = native_new(job->arena, source, words);
    native_load(&native);
    job_end_stage(job, STAGE_COMPILE);
    return native;
}

/* Returns why it could not, or NULL. */
static const char *take_lanes(Sweep *sweep)
{
    Job *job = sweep->job;
    const char *objection = lane_objection(&job->program, &job->settings.solver);
    if (objection)
        return objection;
    if (sample_hides_growth(sweep))
        return "a mode grows from below the tolerance";
    Native lanes =
        load(job, write_lane_solver(&job->program, &job->settings.solver), vector_flags());
    native_bind(&lanes, "sc_solve_on_lanes", &sweep->on_lanes);
    if (!sweep->on_lanes)
        return "there is no working C compiler";
    if (pilot_lanes(sweep) <= MOST_PILOT_ERROR)
        return NULL;
    sweep->on_lanes = NULL;
    return "the lanes did not reproduce the first run";
}

static void choose_code(Sweep *sweep)
{
    Job *job = sweep->job;
    sweep->code = "libtcc";
    if (job->arguments->libtcc_only ||
        (sweep->design->runs < FEWEST_TO_COMPILE && !job->arguments->optimise))
        return;
    const char *objection = take_lanes(sweep);
    sweep->code = objection ? format(job->arena, "scalar, since %s", objection) : "lanes";
    Jit *jit = job->jit;
    void *handle = objection ? load(job, jit_native_source(jit), NULL).handle : NULL;
    if (handle)
        jit_take_native(jit, handle);
}

static int sweep_model(Job *job, const Design *design, SweepExecutor *executor)
{
    const Arguments *arguments = job->arguments;
    if (!job_method_suits(job))
        return EXIT_BAD_MODEL;
    Sweep sweep = {.job = job,
                   .design = design,
                   .printed = printed_columns(job, arguments->columns),
                   .separator = ','};
    for (int i = 0; i < arguments->outputs.count; i++)
        if (is_table(arguments->outputs.items[i]))
            sweep.table = arguments->outputs.items[i];
    if (sweep.table && has_extension(sweep.table, ".tsv"))
        sweep.separator = '\t';
    if (sweep.printed.count < 0 || !list_times(&sweep) || !read_quantiles(&sweep) ||
        !family_is_drawable(&sweep))
        return EXIT_USAGE;
    int status = job->diagnostics.errors ? EXIT_BAD_MODEL : complete_grid(job, &job->settings);
    if (status != EXIT_DONE)
        return status;
    if (!(sweep.model =
              job_compile(job, method_needs(&job->program, &job->settings.solver, false))))
        return EXIT_BAD_MODEL;

    if (sweep.quantiles.count && !sweep.table && wants_picture(arguments) &&
        job->settings.rows == ROWS_STEPS) {
        sweep.part_runs = 1;
        sweep.times = times_for_bands(&sweep);
    }
    sweep.part_runs = MOST_PART_RUNS;
    while (sweep.part_runs > 1 &&
           (sweep.part_runs * sweep.times.count * sweep.model->n > MOST_PART_VALUES ||
            sweep.part_runs * FEWEST_PARTS > design->runs))
        sweep.part_runs /= 2;
    choose_code(&sweep);
    if (sweep.on_lanes && sweep.part_runs < FEWEST_PARTS &&
        (long)sweep.times.count * sweep.model->n <= MOST_PART_VALUES)
        sweep.part_runs = FEWEST_PARTS;
    sweep.parts = (design->runs + sweep.part_runs - 1) / sweep.part_runs;
    return executor(&sweep);
}

int command_sweep(const Invocation *invocation)
{
    Design design = {0};
    int status = read_design(invocation->arena, invocation->arguments, &design);
    if (status != EXIT_DONE)
        return status;
    /* The model is analysed with the values of the first run. */
    double *first = NEW(invocation->arena, double, design.axes.count);
    design_values(&design, 0, first);
    for (int k = 0; k < design.axes.count; k++) {
        Tunable axis = axis_as_tunable(&design.axes.items[k]);
        stiffc_vary(invocation->model, axis.name, first[k], axis.least, axis.most);
    }
    status = load_model(invocation);
    return status == EXIT_DONE ? sweep_model(invocation->model, &design, invocation->executor)
                               : status;
}
