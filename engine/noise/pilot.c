/* Chooses the grid of a model with noise. The step is halved until three tests pass on a few pilot
 * paths: single steps are nearly linear (roughness.c), they resolve each mode that rings
 * (ringing.c), and halving once more changes no mean or variance (bias.c). The first two hold where
 * paths part too soon for the last to see anything, and the last where small errors add up. */
#include "engine/noise/pilot.h"

#include "engine/entry.h"
#include "engine/noise/bias.h"
#include "engine/noise/ringing.h"
#include "engine/noise/roughness.h"
#include "engine/run/decimal.h"
#include "engine/run/grid.h"
#include "runtime/events/events.h"
#include "runtime/events/switch_kind.h"
#include "runtime/noise/noise.h"

#include <math.h>
#include <string.h>

enum {
    /* The first grid has this many steps in the file's own span, so usual rows fall on its points.
     */
    FIRST_STEPS = 100,
    MOST_GRADING = 34, /* which leaves a double's time room to split the steps */
    MOST_HALVINGS_AT_ONCE = 3,

    /* Each test follows as many paths as its work allows, in steps times unknowns, within these
     * limits. */
    ROUGHNESS_WORK = 40000,
    FEWEST_ROUGHNESS_PATHS = 2,
    MOST_ROUGHNESS_PATHS = 64,
    BIAS_WORK = 200000,
    FEWEST_BIAS_PATHS = 8,
    MOST_BIAS_PATHS = 48,

    /* Finding the fastest rate costs a dozen steps. The number is prime, so that it falls on every
     * part of a graded step in turn. */
    STEPS_BETWEEN_RATES = 61,

    /* All the modes are found at this many points of the first path. */
    SPECTRA = 4,

    /* Declared ranges are tried at their low ends, at their high ends, and in two mixtures. */
    CORNERS = 4,

    /* Paths that fail on so many grids running do so by the model's nature, and the runs will say
     * why. The search then goes by their steps up to the failure, for as many grids again. */
    FAILED_GRIDS = 3,

    /* A count of a path's crossings grows for ever as the step shrinks. Where an event makes one,
     * the bias is followed for only so many grids. */
    GRIDS_FOR_COUNTS = 2
};

/* The search ends at this many steps, or at the second number of steps times unknowns. */
static const double MOST_STEPS = 1 << 21, MOST_WORK = 1 << 26;

/* The limit that the options have too. */
static const double MOST_FIXED_STEPS = 1e9;

/* The errors of single steps may be this share of their moves. */
static const double MOST_ROUGHNESS = 0.025;

/* This share of the steps may have to be split for Newton's iteration. A path that meets a stiff
 * wall so often also misses it between the grid's points, and no single step shows that. */
static const double MOST_HARD_STEPS = 0.025;

/* A path that fails is surveyed over this share of its time. */
static const double SHARE_BEFORE_FAILURE = 0.9;

/* A step is graded down to this many of the fastest time scales, over which the trapezoid rule
 * still decays nearly as the model does. */
static const double SHORTEST_PART = 0.5;

/* After a restart, the parts begin at this many of them, which follows a displaced mode closely. */
static const double FIRST_SETTLING_PART = 1.0 / 32;

/* No user's seed is a fraction, so the pilot paths are none of theirs. */
static const double PILOT_SEED = 0.5;

/* The shares of the run at which the paths are compared. */
static const double checkpoints[] = {0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1};

typedef struct Pilot {
    Job *job;
    Settings *settings;
    sc_solver *solver;
    Roughness roughness;
    double *coarse, *fine;
    double step;
    int grading, settling;
    double fastest_rate;          /* of the corners that are done */
    long whole_steps, hard_steps; /* in the last survey */
    int biased_grids;
    int culprit; /* the entry of y for which the last test failed */
} Pilot;

static double span_of(const sc_solver *s)
{
    return s->t_end - s->t0;
}

static long steps_of(double span, double step)
{
    return (long)fmax(1, ceil(span / step - NEGLIGIBLE_SHARE_OF_DT));
}

/* How often the step must be halved to be `share` of the time scale. */
static int levels_down_to(const Pilot *pilot, double rate, double share)
{
    const double parts = pilot->step * rate / share;
    return pilot->settings->is_graded && parts > 1 ? (int)fmin(MOST_GRADING, ceil(log2(parts))) : 0;
}

static int grading_for(const Pilot *pilot, double rate)
{
    return levels_down_to(pilot, rate, SHORTEST_PART);
}

static void grade_steps(Pilot *pilot, double rate)
{
    pilot->grading = grading_for(pilot, rate);
    pilot->settling = levels_down_to(pilot, rate, FIRST_SETTLING_PART);
}

static double work_of_path(const Pilot *pilot)
{
    const sc_solver *s = pilot->solver;
    return (double)steps_of(span_of(s), pilot->step) * (pilot->grading + 1) * s->model->n;
}

static int paths_within(const Pilot *pilot, double work, int fewest, int most)
{
    return (int)fmax(fewest, fmin(most, work / work_of_path(pilot)));
}

static int start_path(Pilot *pilot, int path, bool is_fine)
{
    sc_solver *s = pilot->solver;
    s->p[s->model->seed_parameter] = PILOT_SEED;
    s->p[s->model->seed_parameter + 1] = path;
    s->grid_step = is_fine ? pilot->step / 2 : pilot->step;
    s->fixed_steps = steps_of(span_of(s), s->grid_step);
    s->grading = pilot->grading;
    s->settling = pilot->settling;
    return sc_start(s);
}

/* Follows one path step by step. Returns its status. */
static int survey_path(Pilot *pilot, int path, double end)
{
    sc_solver *s = pilot->solver;
    int status = start_path(pilot, path, false);
    long unconverged = 0;
    for (long steps = 0; status == SC_OK && s->t < end; steps++) {
        const bool is_crossing = sc_crossing_is_due(s);
        if (pilot->settings->is_graded && steps % STEPS_BETWEEN_RATES == 0)
            roughness_add_rate(&pilot->roughness, pilot->step);
        status = sc_step(s);
        if (status != SC_OK || is_crossing || s->h_taken == 0)
            continue;
        roughness_add_step(&pilot->roughness);
        if (sc_is_on_grid(s, s->t_new)) {
            pilot->whole_steps++;
            pilot->hard_steps += s->noise.unconverged > unconverged;
            unconverged = s->noise.unconverged;
        }
    }
    return status;
}

/* Surveys a few paths, and returns whether any failed. If so, it does them again without their
 * approach to the failure, which no grid could resolve. */
static bool survey_steps(Pilot *pilot)
{
    const sc_solver *s = pilot->solver;
    const int paths =
        paths_within(pilot, ROUGHNESS_WORK, FEWEST_ROUGHNESS_PATHS, MOST_ROUGHNESS_PATHS);
    double ends[MOST_ROUGHNESS_PATHS];
    bool fails = false;
    for (int pass = 0; pass <= fails; pass++) {
        roughness_clear(&pilot->roughness);
        pilot->roughness.paths = paths;
        pilot->whole_steps = pilot->hard_steps = 0;
        for (int path = 0; path < paths; path++) {
            ends[path] = pass ? ends[path] : s->t_end;
            if (survey_path(pilot, path, ends[path]) > SC_STOPPED) {
                ends[path] = s->t0 + SHARE_BEFORE_FAILURE * (s->t - s->t0);
                fails = true;
            }
        }
    }
    return fails;
}

/* After a stop, the values stay those of the stop. False if the run fails. */
static bool record_path(Pilot *pilot, int path, bool is_fine, double *values)
{
    sc_solver *s = pilot->solver;
    const int columns = s->model->columns;
    int status = start_path(pilot, path, is_fine);
    for (int k = 0; k < COUNT_OF(checkpoints) && status <= SC_STOPPED; k++) {
        if (status == SC_OK)
            status = sc_advance(s, fmin(s->t_end, s->t0 + checkpoints[k] * span_of(s)));
        memcpy(values + (long)k * columns, s->y, (size_t)columns * sizeof *values);
    }
    return status <= SC_STOPPED;
}

static double measure_bias(Pilot *pilot)
{
    PathPairs pairs = {pilot->coarse, pilot->fine, 0, COUNT_OF(checkpoints),
                       pilot->solver->model->columns};
    const int wanted = paths_within(pilot, BIAS_WORK, FEWEST_BIAS_PATHS, MOST_BIAS_PATHS);
    for (int path = 0; path < wanted; path++) {
        const long place = (long)pairs.paths * pairs.times * pairs.columns;
        pairs.paths += record_path(pilot, path, false, pilot->coarse + place) &&
                       record_path(pilot, path, true, pilot->fine + place);
    }
    return worst_bias(pairs, &pilot->culprit);
}

/* Surveys the steps, again if they turn out to need more grading. */
static bool survey_graded_steps(Pilot *pilot, double *rate)
{
    bool fails = false;
    do {
        grade_steps(pilot, *rate);
        fails = survey_steps(pilot);
        *rate = fmax(*rate, pilot->roughness.fastest_rate);
    } while (grading_for(pilot, *rate) > pilot->grading + 1);
    grade_steps(pilot, *rate);
    return fails;
}

static double measure_ringing(Pilot *pilot)
{
    sc_solver *s = pilot->solver;
    double excess = 0;
    int status = pilot->settings->is_graded ? start_path(pilot, 0, false) : SC_STOPPED;
    for (int k = 1; k <= SPECTRA && status == SC_OK && excess <= 1; k++) {
        status = sc_advance(s, s->t0 + span_of(s) * k / (SPECTRA + 1));
        excess = fmax(excess, status > SC_STOPPED ? 0
                                                  : ringing_excess(s, pilot->step, pilot->grading,
                                                                   pilot->roughness.fastest_rate));
    }
    return excess;
}

static bool counts_crossings(const sc_solver *s)
{
    for (int k = 0; k < s->model->switches; k++)
        if (s->model->switch_kind[k] & SC_SWITCH_COUNTED)
            return true;
    return false;
}

/* The factor by which a test fails. Errors fall at most as the square of the step. */
static double excess_error(Pilot *pilot)
{
    const double roughness =
        fmax(worst_roughness(&pilot->roughness, &pilot->culprit) / MOST_ROUGHNESS,
             (double)pilot->hard_steps / (double)(pilot->whole_steps + 1) / MOST_HARD_STEPS);
    const double local = roughness > 1 ? roughness : measure_ringing(pilot);
    if (local > 1)
        return local;
    if (counts_crossings(pilot->solver) && pilot->biased_grids++ >= GRIDS_FOR_COUNTS)
        return 0;
    return sqrt(measure_bias(pilot));
}

static bool can_halve(const Pilot *pilot)
{
    const double work = 2 * work_of_path(pilot);
    return work <= MOST_WORK && work <= MOST_STEPS * pilot->solver->model->n;
}

/* Refines the grid for the solver's present parameters. Returns the excess error that is left. */
static double refine(Pilot *pilot)
{
    double rate = 0, excess = 0;
    for (int failed_grids = 0;;) {
        const bool fails = survey_graded_steps(pilot, &rate);
        if (!pilot->settings->steps_open)
            break;
        const bool is_explicit = sc_has_trait(pilot->solver->method, SC_EXPLICIT);
        failed_grids += fails && !is_explicit;
        excess = fails && failed_grids < FAILED_GRIDS ? 4 : excess_error(pilot);
        if (excess <= 1 || !can_halve(pilot) || (fails && failed_grids >= 2 * FAILED_GRIDS))
            break;
        const int halvings = (int)fmin(MOST_HALVINGS_AT_ONCE, fmax(1, floor(log2(excess))));
        for (int k = 0; k < halvings && can_halve(pilot); k++)
            pilot->step /= 2;
        rate = pilot->roughness.fastest_rate;
    }
    pilot->fastest_rate = fmax(pilot->fastest_rate, rate);
    return excess;
}

/* Gives the varied parameters the values of one corner. Returns how many there are. */
static int take_corner(Pilot *pilot, int corner)
{
    const Tunables tunables = pilot->job->model.tunables;
    int varied = 0;
    for (int k = 0; k < tunables.count; k++) {
        const Tunable *tunable = &tunables.items[k];
        const bool is_high = corner < 2 ? corner : (corner + varied) % 2;
        if (isfinite(tunable->most - tunable->least) && tunable->least < tunable->most) {
            pilot->solver->p[tunable->parameter] = is_high ? tunable->most : tunable->least;
            varied++;
        }
    }
    return varied;
}

static double first_step(const Settings *settings)
{
    const sc_settings *solver = &settings->solver;
    const double span = solver->t_end - solver->t0;
    if (!settings->steps_open)
        return solver->grid_step > 0 ? solver->grid_step : span / (double)solver->fixed_steps;
    const double longest =
        fmin(span / FIRST_STEPS, solver->max_step > 0 ? solver->max_step : INFINITY);
    const double step = solver->path_span / FIRST_STEPS;
    return ldexp(step, (int)floor(log2(longest / step) + NEGLIGIBLE_SHARE_OF_DT));
}

stiffc_status choose_noisy_grid(Job *job, Settings *settings)
{
    sc_settings *solver = &settings->solver;
    if ((!settings->steps_open && !settings->is_graded) || solver->t_end == solver->t0)
        return STIFFC_OK;
    const sc_model *model = job_compile(job, method_needs(&job->program, solver, false));
    if (!model)
        return STIFFC_BAD_MODEL;
    const long values = (long)MOST_BIAS_PATHS * COUNT_OF(checkpoints) * model->columns;
    Pilot pilot = {.job = job,
                   .settings = settings,
                   .solver = job_new_solver(job, model, solver),
                   .coarse = NEW(job->arena, double, values),
                   .fine = NEW(job->arena, double, values),
                   .step = first_step(settings)};
    pilot.roughness = roughness_new(job->arena, pilot.solver);
    if (span_of(pilot.solver) / pilot.step > MOST_FIXED_STEPS)
        return refuse_call(job, "dtmax makes more than 1e9 steps; use a larger one");
    double excess = 0;
    for (int corner = 0, corners = 1; corner < corners; corner++) {
        corners = (int)fmin(CORNERS, exp2(take_corner(&pilot, corner)));
        excess = fmax(excess, refine(&pilot));
    }
    grade_steps(&pilot, pilot.fastest_rate);
    solver->grading = pilot.grading;
    solver->settling = pilot.settling;
    if (!settings->steps_open)
        return STIFFC_OK;
    solver->grid_step = pilot.step;
    solver->fixed_steps = steps_of(span_of(pilot.solver), pilot.step);
    if (excess > 1)
        report_warning(&job->diagnostics,
                       row_span(job->program.problem, &job->program.system, pilot.culprit),
                       "%ld steps are used, but the statistics of %s may need more; compare them "
                       "with those for --steps %ld",
                       solver->fixed_steps,
                       slot_name(job->program.problem, job->program.system.slots[pilot.culprit]),
                       4 * solver->fixed_steps);
    return STIFFC_OK;
}

const char *describe_noisy_grid(Arena *arena, const sc_settings *settings)
{
    return format(arena, "%ld steps of %g, each in %d part%s", settings->fixed_steps,
                  grid_spacing(settings), settings->grading + 1, plural(settings->grading + 1));
}
