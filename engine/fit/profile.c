/* Profile likelihoods (Raue et al., Bioinformatics 25, 2009). One estimate is moved away from its
 * best value step by step, and at each step all the others are fitted again. Its interval ends
 * where the objective has risen by the threshold of a likelihood-ratio test.
 *
 * The root of the rise is nearly linear in the estimate, so steps and ends are found from that.
 * Each side of each estimate is a block of work for the threads. */
#include "engine/fit/report.h"

#include <string.h>

/* A step aims to raise the root by this share of its threshold, and is taken again, shorter, if it
 * raises it by more than the second share. A side ends past the third. */
static const double STEP_SHARE = 0.2, LONGEST_SHARE = 0.6, LAST_SHARE = 1.1;
static const double MOST_STEP_GROWTH = 2, RETRY_SHARE = 0.25;

/* Steps aim at the threshold itself until one is this close, so that it is found accurately. */
static const double CLOSE_SHARE = 0.02;

/* The first step is no longer than this share of the estimate's size. */
static const double LONGEST_FIRST_STEP = 0.25;

/* A side that has not risen is given up at this factor of that size. */
static const double FARTHEST = 1e6;

enum {
    MOST_ATTEMPTS = 60 /* on each side */
};

typedef struct Profiles {
    Fit *fit;
    double rise;         /* of the objective, at the ends of an interval */
    VECTOR(Reals) sides; /* pairs of a value and its objective, outward from the best */
} Profiles;

/* One side of one profile. Positions are on the estimate's own scale. */
typedef struct Walk {
    Searcher *searcher;
    int held;
    double *last, *before; /* the values of all the estimates at the last two points */
    double step, last_step, root;
} Walk;

static Scale scale_of(const Estimate *estimate)
{
    return estimate->is_log ? SCALE_LOG : SCALE_LINEAR;
}

/* The rise of the objective as a root, which is 1 at the threshold. */
static double root_of(const Profiles *profiles, double objective)
{
    return sqrt(fmax(0, objective - profiles->fit->result.objective) / profiles->rise);
}

/* The other estimates are expected to go on as they did in the last step. */
static double fit_next_point(Walk *walk)
{
    const Fit *fit = walk->searcher->fit;
    double *values = searcher_point(walk->searcher)->values;
    for (int k = 0; k < fit->estimates.count; k++) {
        const Estimate *estimate = &fit->estimates.items[k];
        const Scale scale = scale_of(estimate);
        const double last = on_scale(scale, walk->last[k]);
        const double change = k == walk->held
                                  ? walk->step
                                  : (last - on_scale(scale, walk->before[k])) *
                                        fmin(MOST_STEP_GROWTH, walk->step / walk->last_step);
        values[k] = within_bounds(estimate, off_scale(scale, last + change));
    }
    search(walk->searcher, PRECISION_TO_COMPARE, walk->held, true);
    return searcher_point(walk->searcher)->objective;
}

static Reals walk_side(const Profiles *profiles, Searcher *searcher, int held, double direction)
{
    const Fit *fit = profiles->fit;
    const Estimate *estimate = &fit->estimates.items[held];
    const double best = fit->best[held], end = direction < 0 ? estimate->low : estimate->high;
    const double size = best != 0 ? fabs(best) : estimate->start != 0 ? fabs(estimate->start) : 1;
    const double first = fmin(STEP_SHARE * interval_factor(fit) * fit->result.std_errors[held],
                              LONGEST_FIRST_STEP * size);
    Walk walk = {searcher,
                 held,
                 reals_copied(&searcher->arena, fit->best, fit->estimates.count),
                 reals_copied(&searcher->arena, fit->best, fit->estimates.count),
                 .step = direction * first * scale_slope(scale_of(estimate), best),
                 .last_step = direction};
    Reals points = {0};
    for (int attempt = 0; attempt < MOST_ATTEMPTS && walk.root < LAST_SHARE; attempt++) {
        const double reach = walk.last[held] / size;
        if (walk.last[held] == end || fit->is_paused || fabs(reach) > FARTHEST ||
            (estimate->is_log && reach < 1 / FARTHEST))
            break;
        const double objective = fit_next_point(&walk), root = root_of(profiles, objective);
        if (!(root - walk.root <= LONGEST_SHARE) &&
            (isinf(objective) || attempt < MOST_ATTEMPTS / 2)) {
            walk.step *= RETRY_SHARE;
            continue;
        }
        const size_t bytes = (size_t)fit->estimates.count * sizeof(double);
        memcpy(walk.before, walk.last, bytes);
        memcpy(walk.last, searcher_point(searcher)->values, bytes);
        PUSH(&searcher->arena, points, walk.last[held]);
        PUSH(&searcher->arena, points, objective);
        walk.last_step = walk.step;
        const bool is_near_end = root < 1 - CLOSE_SHARE && root + STEP_SHARE > 1;
        walk.step *=
            fmin(MOST_STEP_GROWTH, (is_near_end ? 1 - root : STEP_SHARE) / fabs(root - walk.root));
        walk.root = root;
    }
    PUSH(&searcher->arena, points, NAN); /* so that no record is empty */
    return points;
}

static stiffc_status solve_sides(void *subject, BlockQueue queue)
{
    const Profiles *profiles = subject;
    Searcher searcher;
    searcher_begin(&searcher, profiles->fit);
    for (long number; (number = queue.next(queue.context)) >= 0;) {
        searcher.usual_steps = profiles->fit->best_steps;
        const Reals points = walk_side(profiles, &searcher, (int)(number / 2), number % 2 ? 1 : -1);
        send_record(queue, number, points.items, points.count);
    }
    searcher_end(&searcher);
    return STIFFC_OK;
}

static bool take_side(void *context, const Packet *packet)
{
    Profiles *profiles = context;
    Fit *fit = profiles->fit;
    const int count = (int)(packet->contents.size / sizeof(double)) - 1;
    PUSH(&fit->result_memory, profiles->sides,
         (Reals){reals_copied(&fit->result_memory, packet->contents.data, count), count, count});
    fit->share_done = profiles->sides.count / (2.0 * fit->result.estimate_count);
    return !fit->is_paused;
}

/* Where the side crosses the threshold, or else the bound. */
static double find_end(const Profiles *profiles, int k, int side, bool *crosses)
{
    const Estimate *estimate = &profiles->fit->estimates.items[k];
    const Scale scale = scale_of(estimate);
    const Reals points = profiles->sides.items[2 * k + side];
    double position = on_scale(scale, profiles->fit->best[k]), root = 0;
    for (int i = 0; i < points.count; i += 2) {
        const double next = on_scale(scale, points.items[i]),
                     next_root = root_of(profiles, points.items[i + 1]);
        *crosses = next_root >= 1;
        if (*crosses)
            return off_scale(scale, position + (next - position) * (1 - root) / (next_root - root));
        position = next;
        root = next_root;
    }
    return side ? estimate->high : estimate->low;
}

/* An interval may reach a bound such as zero on one side, and still confine its estimate. */
static void take_intervals(const Profiles *profiles)
{
    Fit *fit = profiles->fit;
    stiffc_fit_result *result = &fit->result;
    const int count = result->estimate_count;
    double *ends[] = {NEW(&fit->result_memory, double, count),
                      NEW(&fit->result_memory, double, count)};
    stiffc_mark *marks = NEW(&fit->result_memory, stiffc_mark, count);
    for (int k = 0; k < count; k++) {
        const Estimate *estimate = &fit->estimates.items[k];
        bool crosses[2] = {false, false}, is_open = false;
        for (int side = 0; side < 2; side++) {
            ends[side][k] = find_end(profiles, k, side, &crosses[side]);
            is_open |= !crosses[side] && (estimate->is_log || isinf(ends[side][k]));
        }
        marks[k] = is_on_bound(estimate, fit->best[k])       ? STIFFC_ON_BOUND
                   : is_open || (!crosses[0] && !crosses[1]) ? STIFFC_NOT_IDENTIFIABLE
                                                             : STIFFC_DETERMINED;
    }
    result->low = ends[0];
    result->high = ends[1];
    result->marks = marks;
}

static void list_points(const Profiles *profiles)
{
    Fit *fit = profiles->fit;
    Arena *arena = &fit->result_memory;
    stiffc_fit_result *result = &fit->result;
    int *first = NEW(arena, int, result->estimate_count + 1), least = 0, lowest = 0;
    Reals values = {0}, objectives = {0};
    for (int k = 0; k < result->estimate_count; k++) {
        const Reals below = profiles->sides.items[2L * k], above = profiles->sides.items[2 * k + 1];
        for (int i = -below.count; i <= above.count; i += 2) {
            const double best[] = {fit->best[k], result->objective};
            const double *point = i < 0 ? &below.items[-i - 2] : i ? &above.items[i - 2] : best;
            PUSH(arena, values, point[0]);
            PUSH(arena, objectives, point[1]);
            if (point[1] < objectives.items[least]) {
                least = values.count - 1;
                lowest = k;
            }
        }
        first[k + 1] = values.count;
    }
    result->profile_first = first;
    result->profile_values = values.items;
    result->profile_objectives = objectives.items;
    result->profile_threshold = result->objective + profiles->rise;
    if (objectives.items && objectives.items[least] < result->objective - HIT_DISTANCE)
        report_warning(&fit->diagnostics, (Span){0},
                       "the objective is lower by %.3g at %s = %g, so the search had not found the "
                       "best values; start from there, or use more --starts",
                       result->objective - objectives.items[least], result->names[lowest],
                       values.items[least]);
}

/* With estimated noise the threshold is that of the F test, which is exact for a linear model. */
static stiffc_status profile_all(Fit *fit, const stiffc_fit_result **result)
{
    if (!fit->best || !fit->work.ending)
        return refuse_call(fit->model, "profiles follow a search");
    const double factor = interval_factor(fit);
    Profiles profiles = {.fit = fit,
                         .rise = fit->estimates_noise && fit->result.dof > 0
                                     ? fit->measurements.count / 2.0 *
                                           log1p(factor * factor / fit->result.dof)
                                     : factor * factor / 2};
    const long sides = 2L * fit->result.estimate_count;
    fit_begin_call(fit);
    run_pool((BlockWork){sides, (int)sides, solve_sides, &profiles}, 0, fit->threads,
             (SweepReceiver){pack_record, take_side, &profiles});
    *result = &fit->result;
    if (fit->is_paused)
        return STIFFC_PAUSED;
    take_intervals(&profiles);
    list_points(&profiles);
    write_summary_lines(fit);
    return STIFFC_OK;
}

stiffc_status stiffc_fit_profile(stiffc_fit *fit, const stiffc_fit_result **result)
{
    *result = NULL;
    RETURN_GUARDED_FIT(fit, profile_all(fit, result));
}
