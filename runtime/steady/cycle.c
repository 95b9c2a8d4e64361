/* Judging whether the solution has come to a cycle. After each window it is followed to see when
 * it comes back near a point, and shooting then closes that loop. The cycle counts if it is stable,
 * and so near that the solution is surely on its way there. */
#include "runtime/steady/steady.h"

/* Periods have a common multiple if it is at most this many of them, to within the second share. */
#define SC_MOST_COMMON_PERIODS 1000
#define SC_SAME_PERIOD 1e-9

/* A forced cycle is cut at this share of the period, where no event is likely to be. A run that
 * starts on it does so the second share before a whole period, so that a dose is still to come. */
#define SC_UNEVENTFUL_PHASE 0.381966
#define SC_BEFORE_PERIOD 1e-10

/* The forcing must be the same this many periods later. The model's end time is waited for, as an
 * input may change before it, unless it is further off than that. */
#define SC_LATER_PERIODS 1000

/* A cycle may have this many returns. Its number is the first whose distance from the start is
 * within the factor of the least. */
#define SC_MOST_RETURNS 256
#define SC_ABOUT_AS_NEAR 3

/* Distances are in units of each entry's range. Within the first a loop is closed, as far as the
 * integration can tell; a finished cycle must repeat itself within the second, so many times. */
#define SC_CLOSED 1e-8
#define SC_REPEATED 1e-5
#define SC_PROVING_ROUNDS 2

/* Shooting may move the point this far; or any distance, if the map is so nearly linear that its
 * first derivative serves throughout. */
#define SC_BESIDE_CYCLE 0.1
#define SC_SHOOTING_ITERATIONS 6

/* An entry's scale is at least this share of the size to which its tolerance applies. */
#define SC_LEAST_CYCLE_SCALE 1e-3

/* A multiplier within this distance of the unit circle cannot be told from it. */
#define SC_NEUTRAL_MULTIPLIER 1e-5

/* The search ends after a window of this many turns. */
#define SC_TURNS_OF_IRREGULARITY 3000

/* The least common multiple of the periods that the model's formulas have, or 0. */
static double sc_forcing_period(sc_solver *s)
{
    double common = 0;
    if (SC_MODEL(forcings) > 0)
        SC_MODEL(forcing_periods)(s->t0, s->y_new, s->q, s->search.periods);
    for (int k = 0; k < SC_MODEL(forcings); k++) {
        const double period = fabs(s->search.periods[k]);
        if (!sc_is_finite(period) || period == 0)
            continue;
        const double longer = sc_max(common, period), ratio = longer / sc_min(common, period);
        int count = 1;
        while (common > 0 && fabs(count * ratio - round(count * ratio)) > SC_SAME_PERIOD * ratio)
            if (++count > SC_MOST_COMMON_PERIODS)
                return 0;
        common = count * longer;
    }
    return common;
}

static double sc_distance(const sc_solver *s, const double *a, const double *b)
{
    double most = 0;
    SC_EACH (i)
        most = sc_max(most, fabs(a[i] - b[i]) / s->search.scale[i]);
    return most;
}

/* Goes to the next point of the section, and keeps it. The firings of delayed events are no part of
 * y, so none may be waiting there. */
static int sc_reach_section(sc_return_map *map)
{
    sc_solver *s = map->system.s;
    double *y = map->system.x, t = 0;
    map->start = s->t0 + SC_UNEVENTFUL_PHASE * map->forcing;
    if (!sc_next_return(map, s->t_new, s->t_new + s->search.elapsed, &t, y))
        return 0;
    if (SC_WITH(DELAYED_EVENTS) && s->agenda.waiting)
        return 0;
    map->start = t;
    sc_keep_point(s, y);
    if (SC_WITH(EVENTS))
        memcpy(s->search.conditions, s->events.last_condition,
               (size_t)SC_MODEL(events) * sizeof(int));
    SC_EACH (i) {
        const double size = sc_entry_tolerance(s, i, y[i]) / s->rtol;
        s->search.scale[i] = sc_min(size, sc_range(s, i) + SC_LEAST_CYCLE_SCALE * size);
        map->system.weight[i] = 1 / s->search.scale[i];
    }
    return 1;
}

/* Goes on from x, and sets the returns and the period. It gives the distance at that return, and
 * looks no further than one within `enough`. */
static double sc_count_returns(sc_return_map *map, double span, double enough)
{
    sc_solver *s = map->system.s;
    double distances[SC_MOST_RETURNS], times[SC_MOST_RETURNS], least = HUGE_VAL, t = map->start;
    int count = 0;
    while (count < SC_MOST_RETURNS && least > enough &&
           sc_next_return(map, t + SC_REPEATED * span / SC_MOST_RETURNS, map->start + span, &t,
                          map->system.trial)) {
        times[count] = t;
        distances[count] = sc_distance(s, map->system.trial, map->system.x);
        least = sc_min(least, distances[count++]);
    }
    for (int k = 0; k < count; k++) {
        if (distances[k] <= SC_ABOUT_AS_NEAR * least) {
            map->returns = k + 1;
            map->period = times[k] - map->start;
            return distances[k];
        }
    }
    return HUGE_VAL;
}

static int sc_close_loop(sc_return_map *map, double gap)
{
    sc_system *system = &map->system;
    sc_begin_shooting(map);
    system->tolerance = SC_CLOSED;
    system->noise = SC_REPEATED;
    system->least_damping = 1;
    system->most_iterations = 1;
    if (gap <= SC_CLOSED || (map->forcing > 0 && sc_solve_system(system)))
        return 1;
    sc_copy(system->s, system->x, system->s->search.point);
    system->reach = SC_BESIDE_CYCLE;
    system->most_iterations = SC_SHOOTING_ITERATIONS;
    return gap < SC_BESIDE_CYCLE && sc_solve_system(system);
}

/* Runs the closed loop from time `from`, and measures its period and the range of each column. */
static int sc_repeats(sc_return_map *map, double from)
{
    sc_solver *s = map->system.s;
    double *y = map->system.trial, t = from;
    int repeats = sc_resume_at(map, from, map->system.x), varies = 0;
    for (int k = 0; k < SC_MODEL(columns) + SC_MODEL(outputs); k++) {
        s->steady.low[k] = HUGE_VAL;
        s->steady.high[k] = -HUGE_VAL;
    }
    for (int round = 0; round < SC_PROVING_ROUNDS && repeats; round++) {
        from = t;
        map->is_measuring = round == 0;
        repeats =
            sc_complete_round(map, from, &t, y) && sc_distance(s, y, map->system.x) < SC_REPEATED;

        /* Under a forcing of unknown period, y may come back without the time doing so. */
        repeats &= round == 0 || fabs(t - from - s->steady.period) < SC_REPEATED * s->steady.period;
        s->steady.period = map->forcing > 0 ? map->returns * map->forcing : t - from;
    }
    map->is_measuring = 0;
    for (int i = 0; i < SC_MODEL(columns); i++)
        varies |= s->steady.high[i] - s->steady.low[i] > SC_REPEATED * s->search.scale[i];
    return repeats && varies;
}

/* Whether x lies on a cycle that the solution reaches. Shooting may have closed several rounds. */
static int sc_prove_cycle(sc_return_map *map, double gap)
{
    sc_solver *s = map->system.s;
    if (!sc_resume_at(map, map->start, map->system.x) ||
        sc_count_returns(map, 2 * map->period, SC_REPEATED) > SC_ABOUT_AS_NEAR * SC_REPEATED)
        return 0;
    sc_find_multipliers(map);
    const double *first = s->steady.eigenvalues;
    const double largest = s->steady.count ? hypot(first[0], first[1]) : 0;
    s->steady.stable = largest < 1 - SC_NEUTRAL_MULTIPLIER;
    if (!s->steady.stable && gap > SC_CLOSED)
        return 0;
    return (map->forcing == 0 || sc_repeats(map, map->start + SC_LATER_PERIODS * map->period)) &&
           sc_repeats(map, map->start);
}

/* Keeps the point of the cycle that a run is to start from. */
static int sc_keep_start_of_cycle(sc_return_map *map)
{
    sc_solver *s = map->system.s;
    const double period = s->steady.period;
    const double end = s->t0 + (ceil((map->start - s->t0) / period) - SC_BEFORE_PERIOD) * period;
    if (!sc_resume_at(map, map->start, map->system.x) || (map->forcing > 0 && !sc_run_to(map, end)))
        return 0;
    sc_keep_point(s, s->y_new);
    return 1;
}

/* With no forcing, the section is the middle of the pacer's range, passed in the given sense.
 * Returns 1 for a cycle, 0 for none, and -1 if the section was not reached. */
static int sc_try_cycle(sc_solver *s, double forcing, int pacer, double sense)
{
    sc_return_map map;
    memset(&map, 0, sizeof map);
    sc_begin_equilibrium(&map.system, s, s->search.vectors, SC_NEWTON_VECTORS);
    map.forcing = forcing;
    map.entry = pacer;
    map.sense = sense;
    map.level = pacer < 0 ? 0 : sc_course(s, SC_LOW)[pacer] + sc_range(s, pacer) / 2;
    if (!sc_reach_section(&map))
        return -1;
    const double gap = sc_count_returns(&map, s->search.elapsed, SC_CLOSED);
    if (s->status != SC_OK || !sc_is_finite(gap))
        return 0;
    if (sc_close_loop(&map, gap) && sc_prove_cycle(&map, gap) && sc_keep_start_of_cycle(&map))
        return 1;
    sc_resume_at(&map, map.start, s->search.point);
    return 0;
}

static int sc_judge_cycle(sc_solver *s)
{
    if (sc_judge_rest(s) == SC_FOUND) {
        sc_fail(s, SC_NO_CYCLE, -1);
        return SC_STILL_MOVING;
    }
    const double forcing = sc_forcing_period(s), left = s->t_end - s->t_new;
    const int pacer = sc_find_pacer(s);
    if (s->search.rest_end > 0 ||
        (SC_MODEL(is_forced) && left > 0 &&
         left < SC_LATER_PERIODS * (forcing > 0 ? forcing : s->search.elapsed)))
        return SC_STILL_MOVING;
    int outcome =
        forcing > 0 && s->search.elapsed > 2 * forcing ? sc_try_cycle(s, forcing, -1, 0) : 0;

    /* An entry that events reset passes its middle smoothly in only one sense. */
    if (outcome != 1 && pacer >= 0 &&
        (forcing == 0 || s->search.elapsed > SC_MOST_RETURNS * forcing) &&
        (outcome = sc_try_cycle(s, 0, pacer, 1)) < 0)
        outcome = sc_try_cycle(s, 0, pacer, -1);
    return outcome == 1 ? SC_FOUND : SC_STILL_MOVING;
}

#if SC_WITH(CYCLE)
int sc_find_cycle(sc_solver *s)
{
    if (SC_MODEL(sensitivities) > 0)
        return sc_fail(s, SC_BAD_SETTING, -1);
    s->search.has_point = 0;
    const int status = sc_seek(s, sc_judge_cycle, SC_TURNS_OF_IRREGULARITY, 1);
    return status == SC_OSCILLATES ? (s->status = SC_IRREGULAR) : status;
}
#endif
