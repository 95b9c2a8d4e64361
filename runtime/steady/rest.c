/* Judging whether the solution has come to rest. It has if Newton's method finds a stable and
 * isolated root right beside it. Any other rest must be seen to last: one at an unstable root, one
 * under inputs that may yet change, and one among a continuum of roots, as at the end of an
 * epidemic, where only accurate integration tells which it is. */
#include "runtime/steady/forcing_kind.h"
#include "runtime/steady/steady.h"

/* An entry is measured against its size plus this share of its peak. To stand still it must move
 * by less than the second number, measured with the third share. */
#define SC_ROOT_PEAK_SHARE 1e-6
#define SC_STANDSTILL 1e-8
#define SC_STANDSTILL_PEAK_SHARE 1e-2

/* An entry also inherits rounding error from the terms of its equation, and so its scale is at
 * least this share of what those could make it. */
#define SC_INHERITED_SCALE 1e-7

/* A sensitivity that is zero at rest shows only rounding error, so its scale is also at least this
 * share of that of its own entry. It has the same unit, being multiplied by its parameter. */
#define SC_SENSITIVITY_SCALE 1e-3

/* A root is sought once the solution slows, and is the one that it is going to if it is this near.
 */
#define SC_BESIDE_ROOT 1e-3

/* Newton's method, from so near. Its sigma is this share of one over the time elapsed. */
#define SC_ROOT_TOLERANCE 1e-11
#define SC_POLISH_NOISE 1e-6
#define SC_ROOT_ITERATIONS 8
#define SC_SIGMA_SHARE 1e-4

/* At rest, f is below this share of its terms. A mere test of change passes a slow steady drift. */
#define SC_BALANCE 1e-7

/* An eigenvalue below this share of the largest cannot be told from zero, nor a real part below the
 * second share of its own. Any other mode must have had the third share of its time scale. */
#define SC_NEUTRAL_SHARE 3e-12
#define SC_NEUTRAL_DAMPING 1e-10
#define SC_LEAST_MODE_TIME 0.1

/* A rest that no root vouches for must last this many times as long as it took to reach; and one
 * under inputs that depend on time, the second number. An unstable mode gets so many of its time
 * scales, in which it would grow from the smallest number. */
#define SC_PROOF_OF_REST 16
#define SC_PROOF_OF_FORCED_REST 1e6
#define SC_PROOF_OF_BALANCE 800

/* A switch that is linear in time, and is still on its side at this time, will stay there. */
#define SC_FAR_FUTURE 1e100

/* An entry that has fallen below this share of its peak is tried at zero. */
#define SC_VANISHED 1e-9

/* An oscillation counts as lasting after this many turns in one window. */
#define SC_TURNS_OF_OSCILLATION 100

/* The largest range of the last window, relative to the scales with this share of the peaks. */
static double sc_movement(const sc_solver *s, double peak_share)
{
    double most = 0;
    SC_EACH (i)
        most = sc_max(most, sc_range(s, i) / (s->search.scale[i] + peak_share * s->peak[i]));
    return most;
}

static void sc_set_scales(sc_solver *s)
{
    sc_forget_evaluations(s);
    sc_linearise(s, s->t_new, s->y_new);
    SC_EACH (i) {
        const int row = sc_own_entry(s, i);
        const double own = fabs(sc_own_mass(s, row)) / s->search.elapsed +
                           fabs(sc_jacobian_entry(s, row, row)) + DBL_MIN;
        s->search.scale[i] =
            fabs(s->y_new[i]) + SC_ROOT_PEAK_SHARE * s->peak[i] + sqrt(DBL_MIN) +
            sc_min(SC_INHERITED_SCALE * sc_size_of_terms(s, i, s->y_new) / own, s->atol);
        if (row != i)
            s->search.scale[i] += SC_SENSITIVITY_SCALE * s->search.scale[row];
    }
}

static int sc_is_balanced(sc_system *system)
{
    sc_solver *s = system->s;
    double *sizes = system->trial;
    sc_linearise(s, s->t_new, system->x);
    SC_EACH (i)
        sizes[i] = s->search.scale[i] + SC_STANDSTILL_PEAK_SHARE * s->peak[i];
    int is_balanced = 1;
    for (int i = 0; i < SC_MODEL(lu_n); i++)
        is_balanced &= fabs(sc_linearised_f(s)[i]) <= SC_BALANCE * sc_size_of_terms(s, i, sizes);
    return is_balanced;
}

static void sc_clip_at_zero(sc_system *system, double *point)
{
    const sc_solver *s = system->s;
    for (int w = 0; w < SC_MODEL(nonnegative_count); w++) {
        const int i = SC_MODEL(nonnegative)[w];
        point[i] = s->y_new[i] >= 0 ? sc_max(point[i], 0) : point[i];
    }
}

/* Whether a point lies where the modes of the switches still hold. */
static int sc_keeps_modes(sc_solver *s, double t, const double *x)
{
    if (!SC_WITH(SWITCHES))
        return 1;
    int keeps = 1;
    SC_MODEL(switch_values)(t, x, s->q, s->switches.before);
    for (int k = 0; k < SC_MODEL(switches); k++)
        keeps &= SC_MODEL(switch_kind)[k] & SC_SWITCH_FLAG ||
                 !sc_leaves_band(s, k, s->switches.before[k]);
    return keeps;
}

/* The totals are those of the start, unless an event may have changed them. */
static int sc_polish(sc_system *system)
{
    sc_solver *s = system->s;
    sc_read_laws(s);
    for (int block = !s->stats.events; block <= SC_MODEL(sensitivities); block++)
        for (int k = 0; k < SC_MODEL(laws); k++)
            s->search.totals[block * SC_MODEL(laws) + k] = sc_law_total(s, k, block, s->y_new);
    SC_EACH (i)
        system->weight[i] = 1 / s->search.scale[i];
    sc_copy(s, system->x, s->y_new);
    system->confine = sc_clip_at_zero;
    system->tolerance = SC_ROOT_TOLERANCE;
    system->noise = SC_POLISH_NOISE;
    system->reach = SC_BESIDE_ROOT;
    system->least_damping = 1;
    system->most_iterations = SC_ROOT_ITERATIONS;
    s->search.sigma = SC_SIGMA_SHARE / s->search.elapsed;
    return SC_MODEL(constraints) == 0 && sc_solve_system(system) &&
           sc_keeps_modes(s, s->t_new, system->x);
}

/* What is on its way to zero should show as 0, if the equations are met exactly there. */
static void sc_round_to_zero(sc_system *system)
{
    sc_solver *s = system->s;
    double *rounded = system->trial, *f = system->next;
    SC_EACH (i) {
        const double x = system->x[i], first = sc_course(s, SC_FIRST)[i];
        const int is_falling = fabs(x) < fabs(first) / 2 || x * first <= 0;
        rounded[i] = is_falling && fabs(x) < SC_VANISHED * s->peak[i] ? 0 : x;
    }
    for (int is_exact = 0; !is_exact;) {
        sc_evaluate(s, s->t_new, rounded, f);
        is_exact = 1;
        SC_EACH (i) {
            if (rounded[i] != system->x[i] && f[i] != 0) {
                rounded[i] = system->x[i];
                is_exact = 0;
            }
        }
    }
    sc_copy(s, system->x, rounded);
}

/* What the eigenvalues say of a point. */
typedef struct sc_modes_seen {
    int has_neutral, has_zero, has_had_time;
    double growth; /* the largest rate that is surely positive, or 0 */
} sc_modes_seen;

static sc_modes_seen sc_review_modes(sc_solver *s)
{
    sc_modes_seen seen = {0, 0, 1, 0};
    s->search.shift = 1 / s->search.elapsed;
    s->search.fastest = sc_fastest_rate(s);
    sc_find_eigenvalues(s);
    for (int k = 0; k < s->steady.count; k++) {
        sc_complex value = sc_load(s->steady.eigenvalues, k);
        const double size = sc_size(value),
                     noise = SC_NEUTRAL_SHARE * (s->search.fastest + s->search.shift);
        value.re = fabs(value.re) > noise + SC_NEUTRAL_DAMPING * size ? value.re : 0;
        value.im = size > noise ? value.im : 0;
        sc_store(s->steady.eigenvalues, k, value);
        seen.has_neutral |= value.re == 0;
        seen.has_zero |= size <= noise;
        seen.has_had_time &= size <= noise || size * s->search.elapsed > SC_LEAST_MODE_TIME;
        seen.growth = sc_max(seen.growth, value.re);
    }
    seen.has_zero |= s->steady.count == 0 && !sc_sees_all_modes(s); /* nothing vouches for it */
    return seen;
}

static int sc_has_agenda(sc_solver *s)
{
    return SC_WITH(AGENDA) && sc_is_finite(sc_next_on_agenda(s));
}

static int sc_is_still_forced(sc_solver *s)
{
    if (s->search.holds_time || SC_MODEL(is_forced) == SC_UNFORCED)
        return 0;
    return SC_MODEL(is_forced) != SC_FORCED_BY_STEPS || sc_has_agenda(s) ||
           !sc_keeps_modes(s, SC_FAR_FUTURE, s->y_new);
}

/* Returns SC_FOUND if the rest needs no proof, or has now had it. */
static int sc_prove_rest(sc_solver *s, sc_modes_seen seen, int is_root)
{
    const int is_forced = sc_is_still_forced(s);
    if (s->search.rest_end > 0 || (is_root && seen.growth == 0 && !is_forced))
        return SC_FOUND;
    s->search.rest_end =
        sc_max(s->search.elapsed * (is_forced ? SC_PROOF_OF_FORCED_REST : SC_PROOF_OF_REST),
               seen.growth > 0 ? s->search.elapsed + SC_PROOF_OF_BALANCE / seen.growth : 0);
    return SC_STILL_MOVING;
}

/* If a law's weights depend on a parameter, the totals of the sensitivities move with y. So they
 * are known only once the integration has brought y to the root. */
static int sc_knows_totals(const sc_solver *s, const double *root)
{
    int knows = 1;
    for (int i = 0; i < SC_MODEL(lu_n) && SC_MODEL(laws) > 0 && SC_MODEL(sensitivities) > 0; i++)
        knows &= fabs(root[i] - s->y_new[i]) <=
                 SC_STANDSTILL * (s->search.scale[i] + SC_STANDSTILL_PEAK_SHARE * s->peak[i]);
    return knows;
}

static int sc_examine(sc_solver *s, int stands_still)
{
    sc_system system;
    sc_begin_equilibrium(&system, s, s->search.vectors, SC_NEWTON_VECTORS);
    const int is_polished = sc_polish(&system);
    if (!is_polished && !stands_still)
        return SC_STILL_MOVING;
    if (!is_polished)
        sc_copy(s, system.x, s->y_new);
    sc_round_to_zero(&system);
    if (!sc_is_balanced(&system))
        return SC_STILL_MOVING;
    const sc_modes_seen seen = sc_review_modes(s);
    const int is_root = is_polished && !seen.has_zero && sc_knows_totals(s, system.x);
    if (!is_root && !s->search.is_tight && seen.has_had_time)
        return SC_NEEDS_TIGHTER;
    if (!seen.has_had_time || (!is_root && !stands_still))
        return SC_STILL_MOVING;
    if (seen.has_zero) {
        sc_copy(s, system.x, s->y_new);
        sc_clip_at_zero(&system, system.x);
        sc_round_to_zero(&system);
    }
    int has_moved = 0;
    SC_EACH (i)
        has_moved |= s->peak[i] != fabs(s->y_new[i]) || sc_course(s, SC_HEADING)[i] != 0;
    s->steady.stable = seen.growth == 0 && (!seen.has_neutral || has_moved);
    sc_keep_point(s, system.x);
    return sc_prove_rest(s, seen, is_root);
}

int sc_judge_rest(sc_solver *s)
{
    sc_set_scales(s);
    const int is_forced = sc_is_still_forced(s);
    const int stands_still = sc_movement(s, SC_STANDSTILL_PEAK_SHARE) < SC_STANDSTILL;
    int is_slowing = !is_forced;
    SC_EACH (i)
        is_slowing &= sc_range(s, i) <=
                      sc_course(s, SC_EARLIER_RANGE)[i] + SC_BESIDE_ROOT * s->search.scale[i];
    is_slowing &= s->search.rest_end == 0 || sc_movement(s, 0) < 2 * SC_BESIDE_ROOT;
    if (!stands_still && !is_slowing)
        s->search.rest_end = 0;
    if ((!stands_still && !is_slowing) || s->search.elapsed < s->search.rest_end ||
        (is_forced && (sc_has_agenda(s) || s->t_new < s->t_end)))
        return SC_STILL_MOVING;
    const double rest_end = s->search.rest_end;
    const int finding = sc_examine(s, stands_still);
    if (s->search.rest_end == rest_end)
        s->search.rest_end = 0;
    return finding;
}

#if SC_WITH(STEADY)
int sc_find_steady_state(sc_solver *s)
{
    s->search.has_point = 0;
    return sc_seek(s, sc_judge_rest, SC_TURNS_OF_OSCILLATION, 0);
}
#endif
