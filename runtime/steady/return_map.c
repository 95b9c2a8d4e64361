/* Shooting for a cycle. The return map takes a point once round, by the model's own integrator, so
 * it serves switches, events and DAEs alike. Its derivative comes from differences. For a large
 * model that is known only in a few directions, and in the others the map itself is left to
 * converge (K. Lust and others, SIAM J. Sci. Comput. 19, 1998). */
#include "runtime/linear/eigenvalues.h"
#include "runtime/safeguards/safeguards.h"
#include "runtime/steady/steady.h"

/* The step of the central differences, as a share of each entry's scale. */
#define SC_MAP_DIFFERENCE 1e-4

/* This is added to the diagonal of Newton's matrix, which a conserved total makes singular. */
#define SC_MAP_SHIFT 1e-7

/* A multiplier within this distance of 1 may be that of a conserved total. */
#define SC_CONSERVED_MULTIPLIER 1e-4

/* A run that starts on the section ignores it for this share of the time between returns. One that
 * takes so many periods to come back is lost. */
#define SC_DEPARTURE 1e-3
#define SC_MOST_PERIODS 3

#define SC_SECTION_HALVINGS 50

/* The extremes in a step come from parabolas through this many pieces of it. */
#define SC_RANGE_PIECES 24

/* Goes on from time t and y, with the parameters and the events as they were at the kept point. */
int sc_resume_at(sc_return_map *map, double t, const double *y)
{
    sc_solver *s = map->system.s;
    if (s->status == SC_PAUSED || s->status == SC_UNSETTLED)
        return 0;
    sc_fail(s, SC_OK, -1);
    s->t_new = t;
    s->stop = t + map->period;
    sc_copy(s, s->y_new, y);
    memcpy(s->q, s->search.parameters, (size_t)SC_MODEL(parameters) * sizeof(double));
    sc_reset_events(s);
    if (SC_WITH(EVENTS))
        memcpy(s->events.last_condition, s->search.conditions,
               (size_t)SC_MODEL(events) * sizeof(int));
    return sc_prepare(s) == SC_OK && sc_restart(s, 0) == SC_OK;
}

static void sc_widen_range(sc_solver *s, int column, double value)
{
    s->steady.low[column] = sc_min(s->steady.low[column], value);
    s->steady.high[column] = sc_max(s->steady.high[column], value);
}

static void sc_measure_step(sc_solver *s)
{
    const int count = SC_MODEL(columns) + SC_MODEL(outputs);
    double *y = sc_search_vector(s, SC_MODEL(steady_depth) + 1);
    for (int piece = 0; piece <= SC_RANGE_PIECES; piece++) {
        const double theta = s->theta_end * piece / SC_RANGE_PIECES;
        double *now = &s->search.samples[piece % 3 * count];
        const double *before = &s->search.samples[(piece + 2) % 3 * count];
        const double *first = &s->search.samples[(piece + 1) % 3 * count];
        sc_point_at(s, piece < SC_RANGE_PIECES ? theta : s->theta_end, y);
        sc_clip_undershoot(s, y);
        memcpy(now, y, (size_t)SC_MODEL(columns) * sizeof *y);
        if (SC_WITH(AUX))
            SC_MODEL(aux)(sc_time_at(s, theta), y, s->q, &now[SC_MODEL(columns)]);
        for (int k = 0; k < count; k++) {
            sc_widen_range(s, k, now[k]);
            const double slope = (now[k] - first[k]) / 2, bend = now[k] - 2 * before[k] + first[k];
            if (piece >= 2 && fabs(slope) < fabs(bend) / 2)
                sc_widen_range(s, k, before[k] - slope * slope / (2 * bend));
        }
    }
}

/* Returns whether it took a step of some length. */
static int sc_move(sc_return_map *map, double limit)
{
    sc_solver *s = map->system.s;
    const int is_crossing = sc_crossing_is_due(s);
    const int has_moved =
        sc_step_towards(s, limit) == SC_OK && !is_crossing && s->t_new != s->t_old;
    if (has_moved && map->is_measuring)
        sc_measure_step(s);
    return has_moved;
}

int sc_run_to(sc_return_map *map, double t)
{
    sc_solver *s = map->system.s;
    while (s->status == SC_OK && s->t_new < t)
        sc_move(map, t);
    return s->status == SC_OK;
}

/* Finds the first return after one time and before another, and writes its time and point. */
int sc_next_return(sc_return_map *map, double after, double limit, double *t, double *y)
{
    sc_solver *s = map->system.s;
    const int j = map->entry;
    if (map->forcing > 0) {
        const double periods = floor((after - map->start) / map->forcing) + 1;
        if ((*t = map->start + periods * map->forcing) > limit || !sc_run_to(map, *t))
            return 0;
        sc_copy(s, y, s->y_new);
        return 1;
    }
    while (s->status == SC_OK && s->t_new < limit) {
        if (!sc_move(map, limit) || !(map->sense * (s->y_old[j] - map->level) < 0) ||
            map->sense * (s->y_new[j] - map->level) < 0)
            continue;
        double near = 0, far = s->theta_end;
        for (int halvings = 0; halvings < SC_SECTION_HALVINGS; halvings++) {
            sc_point_at(s, (near + far) / 2, y);
            *(map->sense * (y[j] - map->level) < 0 ? &near : &far) = (near + far) / 2;
        }
        *t = sc_time_at(s, far);
        if (*t > after)
            return 1;
    }
    return 0;
}

/* Goes on from the section at time `from`, for one cycle. */
int sc_complete_round(sc_return_map *map, double from, double *t, double *y)
{
    *t = from;
    for (int k = 0; k < map->returns; k++)
        if (!sc_next_return(map, *t + SC_DEPARTURE * map->period / map->returns,
                            from + SC_MOST_PERIODS * map->period, t, y))
            return 0;
    return 1;
}

static void sc_apply_map(sc_return_map *map, const double *x, double *image)
{
    sc_solver *s = map->system.s;
    double t = 0;
    if (!sc_resume_at(map, map->start, x) || !sc_complete_round(map, map->start, &t, image))
        SC_EACH (i)
            image[i] = NAN;
}

static void sc_apply_derivative(void *context, const double *direction, double *image)
{
    sc_return_map *map = (sc_return_map *)context;
    sc_solver *s = map->system.s;
    double *other = sc_search_vector(s, SC_MODEL(steady_depth) + 1);
    for (int side = 0; side < 2; side++) {
        double *y = side ? other : image;
        SC_EACH (i)
            y[i] = map->system.x[i] + (side ? -SC_MAP_DIFFERENCE : SC_MAP_DIFFERENCE) *
                                          direction[i] * s->search.scale[i];
        sc_apply_map(map, y, y);
    }
    SC_EACH (i)
        image[i] = (image[i] - other[i]) / (2 * SC_MAP_DIFFERENCE * s->search.scale[i]);
}

/* The map less the identity, in units of the scales. */
static void sc_find_gap(sc_return_map *map, const double *x, double *gap)
{
    const sc_solver *s = map->system.s;
    sc_apply_map(map, x, gap);
    SC_EACH (i)
        gap[i] = (gap[i] - x[i]) / s->search.scale[i];
}

/* Newton's matrix lies after the operator's, and has its pivots and a vector below it. */
SC_INLINE double *sc_shooting_row(sc_solver *s, int row)
{
    return &s->search
                .matrix[SC_MODEL(steady_depth) * SC_MODEL(steady_depth) + row * s->search.size];
}

static void sc_linearise_map(sc_system *system)
{
    sc_solver *s = system->s;
    sc_find_gap((sc_return_map *)system, system->x, system->step);
    sc_project_operator(s, sc_apply_derivative, system, system->step);
    const int size = s->search.size;
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            sc_shooting_row(s, i)[j] =
                (i == j) * (1 + SC_MAP_SHIFT) - s->search.matrix[i * SC_MODEL(steady_depth) + j];
    sc_eliminate(sc_shooting_row(s, 0), size, size, sc_shooting_row(s, size));
}

static void sc_correct_map(sc_system *system, const double *x, double *step)
{
    sc_solver *s = system->s;
    const int size = s->search.size;
    double *parts = sc_shooting_row(s, size + 1);
    sc_find_gap((sc_return_map *)system, x, step);
    for (int k = 0; k < size; k++) {
        parts[k] = sc_inner_product(s, sc_search_vector(s, k), step);
        SC_EACH (i)
            step[i] -= parts[k] * sc_search_vector(s, k)[i];
    }
    sc_substitute(sc_shooting_row(s, 0), size, size, sc_shooting_row(s, size), parts);
    SC_EACH (i) {
        for (int k = 0; k < size; k++)
            step[i] += parts[k] * sc_search_vector(s, k)[i];
        step[i] *= s->search.scale[i];
    }
}

void sc_begin_shooting(sc_return_map *map)
{
    map->system.linearise = sc_linearise_map;
    map->system.correct = sc_correct_map;
}

/* The multipliers at x, less those of the section, the algebraic unknowns and the totals. */
void sc_find_multipliers(sc_return_map *map)
{
    sc_solver *s = map->system.s;
    sc_project_operator(s, sc_apply_derivative, map, NULL);
    s->steady.count = sc_projected_eigenvalues(s, s->steady.eigenvalues);
    for (int k = 0; k < SC_MODEL(laws); k++)
        sc_drop_nearest(s, 1, SC_CONSERVED_MULTIPLIER);
    int zeros = (map->forcing == 0) + SC_MODEL(constraints);
    SC_EACH (i)
        zeros += sc_is_algebraic(s, i);
    for (int k = 0; k < zeros && sc_sees_all_modes(s); k++)
        sc_drop_nearest(s, 0, HUGE_VAL);
    sc_sort_eigenvalues(s, 1);
}
