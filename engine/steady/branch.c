/* Following one branch of any family. After each step the signs at its two ends show which special
 * points lie between them, and each is then located along the step. */
#include "engine/steady/tracer.h"

#include <stdlib.h>

enum {
    MOST_STEPS = 3000,
    MOST_LOCATING_STEPS = 40,
    MOST_DOUBLINGS = 4, /* of a cascade, whose intervals shrink 4.7 times each */
    MOST_FINDS = 16     /* in one step */
};

/* Steps are measured in units of the scales. The third length is the least to which one is cut to
 * tell special points apart, and the last is the accuracy of their places. */
static const double LONGEST_STEP = 0.1, FIRST_STEP = 0.02, TANGLED_STEP = 1e-3,
                    SHORTEST_STEP = 1e-8, LOCATED = 1e-9;

/* A step may go this far past where a mode is expected to turn neutral, so that it cannot cross and
 * come back unseen. */
static const double OVERSHOOT = 1.5;

/* Near a branch point a long step could land on the other branch, with no sign of it. So a step
 * goes this share of the way to where an eigenvalue is expected to vanish, or else the second
 * length. */
static const double CAUTION = 0.6, CAUTIOUS_STEP = 0.005;

/* At a located point, the mode that crossed must be this near to neutral, beside its change over
 * the step. Otherwise the sign only jumped. */
static const double TRULY_NEUTRAL = 1e-3;

/* A solution this many times the scale that it began with has gone to infinity. */
static const double UNBOUNDED = 1e12;

/* A test is the number of a mode, or one of these. */
enum {
    TEST_TURNING = -1,
    TEST_SINGULAR = -2,
    TEST_DOUBLING = -3,
    TEST_RANGE = -4
};

typedef struct Step {
    Family *family;
    double length, bound; /* the end of the range that it may have passed */
    Signs before, after;
    struct Find {
        int test;
        PointKind kind;
        double place;
    } finds[MOST_FINDS];
    int find_count;
} Step;

static void survey(Family *family, Signs *signs)
{
    const sc_system *system = family->system;
    *signs = (Signs){.turning = system->slope[system->size] * system->weight[system->size],
                     .doubling = 1};
    family->survey(family, signs);
}

static double value_of(const Signs *signs, int test)
{
    if (test >= 0)
        return test < signs->modes ? signs->growth[test] : -1;
    return test == TEST_TURNING    ? signs->turning
           : test == TEST_SINGULAR ? signs->singular
                                   : signs->doubling;
}

static bool changes(const Step *step, int test)
{
    return (value_of(&step->before, test) > 0) != (value_of(&step->after, test) > 0);
}

static void keep_end(Step *step)
{
    const sc_system *system = step->family->system;
    double *end = room_in(step->family->tracer->arena, &step->family->end, 2 * (system->size + 1));
    sc_copy_point(system, end, system->x);
    sc_copy_point(system, end + system->size + 1, system->slope);
}

/* Goes to a place along the step, from a parabola through its ends. At a branch point Newton's
 * method may fail, and the parabola has to do. */
static void go_to(Step *step, double place)
{
    sc_system *system = step->family->system;
    const double *end = step->family->end.items, share = place / step->length;
    for (int tries = 0; tries < 2; tries++) {
        for (long i = 0; i <= system->size; i++) {
            const double bend = end[i] - system->base[i] - step->length * system->tangent[i];
            system->x[i] = system->base[i] + place * system->tangent[i] + share * share * bend;
        }
        if (tries == 0 && sc_return_to_path(system, step->length))
            return;
    }
    sc_find_tangent(system);
}

/* The Illinois method. It leaves x at the place, with its signs. */
static double locate(Step *step, int test, Signs *signs)
{
    const sc_system *system = step->family->system;
    double places[2] = {0, step->length}, place = 0;
    double values[2] = {value_of(&step->before, test), value_of(&step->after, test)};
    if (test == TEST_RANGE) {
        values[0] = system->base[system->size] - step->bound;
        values[1] = system->x[system->size] - step->bound;
    }
    for (int k = 0, last = -1; k < MOST_LOCATING_STEPS; k++) {
        const double next =
            places[0] + (places[1] - places[0]) * values[0] / (values[0] - values[1]);
        if (k > 0 && !(fabs(next - place) > LOCATED))
            break;
        go_to(step, place = next);
        survey(step->family, signs);
        const double value =
            test == TEST_RANGE ? system->x[system->size] - step->bound : value_of(signs, test);
        const int side = (value > 0) == (values[1] > 0);
        if (value == 0 || !isfinite(value))
            break;
        values[!side] /= side == last ? 2 : 1;
        values[side] = value;
        places[last = side] = place;
    }
    return place;
}

/* Ends the step exactly at the end of the range, if it has passed that. */
static bool stop_at_bound(Step *step)
{
    sc_system *system = step->family->system;
    const DiagramRequest request = step->family->tracer->request;
    const double parameter = system->x[system->size];
    step->bound =
        fmax(fmin(request.from, request.to), fmin(parameter, fmax(request.from, request.to)));
    if (step->bound == parameter)
        return false;
    step->length = locate(step, TEST_RANGE, &step->after);
    system->x[system->size] = step->bound;
    keep_end(step);
    return true;
}

static void add_find(Step *step, int test, PointKind kind)
{
    Signs signs;
    const double place = locate(step, test, &signs);
    const double change = fabs(value_of(&step->after, test) - value_of(&step->before, test));
    const bool must_vanish = test >= 0 || (step->family->is_periodic && kind != POINT_CYCLE_FOLD);
    if ((must_vanish && !(fabs(value_of(&signs, test)) < TRULY_NEUTRAL * change)) ||
        step->find_count == MOST_FINDS)
        return;

    /* With symmetry, two real modes may cross at once. */
    if (test >= 0 && signs.frequency[test] == 0) {
        if (step->family->is_periodic || changes(step, TEST_SINGULAR))
            return;
        kind = POINT_BRANCH;
    }
    int k = step->find_count++;
    for (; k > 0 && step->finds[k - 1].place > place; k--)
        step->finds[k] = step->finds[k - 1];
    step->finds[k] = (struct Find){test, kind, place};
}

/* The modes that crossed besides the real ones that the other signs account for. */
static int other_crossings(const Step *step)
{
    return abs(abs(step->after.unstable - step->before.unstable) - changes(step, TEST_SINGULAR) -
               changes(step, TEST_DOUBLING));
}

static bool is_tangled(const Step *step)
{
    const bool is_singular = changes(step, TEST_SINGULAR), turns = changes(step, TEST_TURNING);
    if (step->family->is_periodic)
        return false;
    return (turns && !is_singular) ||
           (is_singular && step->after.unstable >= 0 && other_crossings(step));
}

static void find_special_points(Step *step)
{
    const bool is_singular = changes(step, TEST_SINGULAR), turns = changes(step, TEST_TURNING);
    const bool is_periodic = step->family->is_periodic;
    const double turning = fmin(fabs(step->before.turning), fabs(step->after.turning));
    if (turns && (is_singular || (is_periodic && turning > TELLING_TURN)))
        add_find(step, TEST_TURNING, is_periodic ? POINT_CYCLE_FOLD : POINT_FOLD);
    else if (is_singular)
        add_find(step, TEST_SINGULAR,
                 is_periodic && turning < TELLING_TURN ? POINT_CYCLE_FOLD : POINT_BRANCH);
    else if (turns && !is_periodic) /* a pitchfork, seen from its side branch */
        add_find(step, TEST_TURNING, POINT_BRANCH);
    if (changes(step, TEST_DOUBLING))
        add_find(step, TEST_DOUBLING, POINT_DOUBLING);
    const int fewer =
        step->before.unstable < step->after.unstable ? step->before.unstable : step->after.unstable;
    const int more = step->before.unstable + step->after.unstable - fewer;
    for (int mode = fewer; mode + 1 < more && other_crossings(step); mode += 2)
        add_find(step, mode, is_periodic ? POINT_TORUS : POINT_HOPF);
}

/* Adds their rows and their seeds. False if the branch has come to a junction that is known. */
static bool record_special_points(Step *step)
{
    Family *family = step->family;
    Tracer *tracer = family->tracer;
    for (int k = 0; k < step->find_count; k++) {
        const struct Find find = step->finds[k];
        Signs signs;
        go_to(step, find.place);
        survey(family, &signs);
        const int point = add_point(family, find.kind, signs.unstable < 0 ? -1 : 0);
        if (find.kind == POINT_BRANCH && !family->is_periodic) {
            if (is_known_junction(tracer, point)) {
                tracer->diagram->points.items[point].kind = POINT_PLAIN;
                tracer->diagram->points.items[point].stable =
                    tracer->diagram->points.items[point - 1].stable;
                return false;
            }
            add_seed(family, point, 1, 0);
            add_seed(family, point, -1, 0);
        }
        if (find.kind == POINT_HOPF && tracer->request.follows_cycles)
            add_seed(family, point, 1, signs.frequency[find.test]);

        /* The doublings of an unstable cycle lead to no behaviour that could be seen. */
        if (find.kind == POINT_DOUBLING && tracer->doublings < MOST_DOUBLINGS &&
            (step->before.unstable == 0 || step->after.unstable == 0))
            add_seed(family, point, 1, 0);
    }
    return true;
}

/* At a kink of the model the tangent jumps, and may even turn back. Beyond it the branch goes on in
 * the direction that keeps the sign of the bordered determinant. */
static bool turn_corner(Step *step)
{
    sc_system *system = step->family->system;
    for (long i = 0; i <= system->size; i++)
        system->x[i] = system->base[i] + TANGLED_STEP * TANGLED_STEP * system->tangent[i];
    sc_find_tangent(system);
    survey(step->family, &step->after);
    const double sense = changes(step, TEST_SINGULAR) == changes(step, TEST_TURNING) ? 1 : -1;
    for (long i = 0; i <= system->size; i++)
        system->tangent[i] = sense * system->slope[i];
    if (changes(step, TEST_SINGULAR)) {
        sc_copy_point(system, system->x, system->base);
        add_point(step->family, step->family->is_periodic ? POINT_CYCLE_FOLD : POINT_FOLD,
                  step->after.unstable < 0 ? -1 : 0);
    }
    if (!leave_along_tangent(step->family))
        return false;
    survey(step->family, &step->after);
    return true;
}

static double largest_scale(const Tracer *tracer)
{
    double largest = 0;
    for (int i = 0; i < tracer->s->model->n; i++)
        largest = fmax(largest, tracer->scale[i]);
    return largest;
}

static bool is_beside_bound(const Family *family)
{
    const sc_system *system = family->system;
    const DiagramRequest request = family->tracer->request;
    const double parameter = system->x[system->size];
    const double ahead = system->slope[system->size] > 0 ? fmax(request.from, request.to)
                                                         : fmin(request.from, request.to);
    return fabs(ahead - parameter) * system->weight[system->size] < LOCATED;
}

static int stability_of(const Signs *signs)
{
    return signs->unstable < 0 ? -1 : signs->unstable == 0;
}

/* Takes a step that is short enough to tell its special points apart. False if there is none. */
static bool take_step(Step *step, double *length, bool *is_last)
{
    for (;;) {
        if ((step->length = sc_step_along_path(step->family->system, length, SHORTEST_STEP)) == 0)
            return false;
        keep_end(step);
        if (!(*is_last = stop_at_bound(step)))
            survey(step->family, &step->after);
        if (step->length <= TANGLED_STEP || !is_tangled(step))
            break;
        *length = step->length / 2;
    }
    const double approach = step->before.margin - step->after.margin;
    if (approach > 0 && step->after.margin > 0 && step->before.unstable == step->after.unstable)
        *length = fmin(*length,
                       fmax(FIRST_STEP, OVERSHOOT * step->length * step->after.margin / approach));
    const double nearer = fabs(step->before.singular) - fabs(step->after.singular);
    if (nearer > 0 && !step->family->is_periodic && !changes(step, TEST_SINGULAR))
        *length = fmin(*length, fmax(CAUTIOUS_STEP,
                                     CAUTION * step->length * fabs(step->after.singular) / nearer));
    *length = fmin(*length, LONGEST_STEP);
    return true;
}

const char *follow_branch(Family *family)
{
    static const char lost[] = "it could be followed no further";
    Tracer *tracer = family->tracer;
    sc_solver *s = tracer->s;
    sc_system *system = family->system;
    const double first_scale = largest_scale(tracer);
    Step step = {.family = family};
    double length = FIRST_STEP;
    bool is_last = false;
    survey(family, &step.after);
    for (int count = 0; count < MOST_STEPS; count++) {
        add_point(family, POINT_PLAIN, stability_of(&step.after));
        if (is_last)
            return NULL;
        if (count > 0 && is_beside_bound(family))
            return "it only tends to the end of the range";
        if ((tracer->is_paused = s->search.poll(s->search.context)))
            return "it was interrupted";
        step.before = step.after;
        const long factorisations = s->stats.factorisations;
        if (!family->accept(family))
            return lost;
        if (largest_scale(tracer) > UNBOUNDED * fmax(first_scale, 1))
            return "the solution grows without bound";

        /* The sign of a determinant is that of its mesh. */
        if (s->stats.factorisations != factorisations && !family->is_periodic)
            survey(family, &step.before);
        if (!take_step(&step, &length, &is_last)) {
            if (!s->model->switches || family->mesh || !turn_corner(&step))
                return lost;
            length = TANGLED_STEP;
            continue;
        }
        const char *reason = family->review ? family->review(family, &length) : NULL;
        if (reason)
            return reason;
        step.find_count = 0;
        find_special_points(&step);
        if (!record_special_points(&step))
            return "it meets another branch";
        sc_copy_point(system, system->x, family->end.items);
        sc_copy_point(system, system->slope, family->end.items + system->size + 1);
    }
    return "it has too many points";
}
