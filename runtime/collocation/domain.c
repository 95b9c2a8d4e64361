/* Keeping a solution on a mesh inside the model's domain. Beyond a pole, or where the argument of a
 * root is negative, the discrete equations have solutions that the model has not. The guards are
 * the model's denominators and those arguments. */
#include "runtime/collocation/mesh.h"

/* In one iteration a guard falls to no less than this share of itself. A point is moved back along
 * its correction at most so many times to meet that. */
#define SC_LEAST_GUARD_SHARE 0.1
#define SC_MOST_RETREATS 8

/* A guard's slope comes from this share of a correction. */
#define SC_GUARD_DIFFERENCE 1e-4

/* A root's argument is not led below this share of its peak, from where it could not soon return.
 */
#define SC_LEAST_ROOT_SHARE 1e-15

/* A root's argument may lie this many tolerances below zero. */
#define SC_ROOT_TOLERANCES 10

/* A change of sign is placed by this many halvings. It is a pole if f is then so many times what it
 * is on both sides; at a removable singularity it hardly changes. */
#define SC_POLE_HALVINGS 150
#define SC_RISE_AT_POLE 1e4

static void sc_read_guards(sc_solver *s, double t, const double *y, double *values)
{
    sc_take_modes(s, NULL, t, y);
    SC_MODEL(guard_values)(t, y, s->q, values);
}

/* The share of the way from its value in s->guards.after to that in s->guards.work that guard k
 * may go. A value of exactly 1 stands for a guard that is not active. */
static double sc_allowed_share(sc_solver *s, int k)
{
    const double before = s->guards.after[k], ratio = s->guards.work[k] / before;
    const int is_root = SC_MODEL(guard_kind)[k] == SC_GUARD_ROOT;
    s->guards.peak[k] = sc_max(fabs(before), s->guards.peak[k]);
    if (before == 0 || before == 1 || (is_root && before < 0) ||
        !(ratio < SC_LEAST_GUARD_SHARE / 2))
        return 1;
    return is_root && before < SC_LEAST_ROOT_SHARE * s->guards.peak[k]
               ? 0
               : (1 - SC_LEAST_GUARD_SHARE) / (1 - ratio);
}

/* Shortens the move of those entries that guard k reads. */
static void sc_retreat(sc_solver *s, int k, double t, const double *from, double *to, double share)
{
    double *y = s->guards.point;
    sc_copy(s, y, from);
    SC_EACH (i) {
        y[i] = to[i];
        sc_read_guards(s, t, y, s->guards.work);
        y[i] = from[i];
        if (s->guards.work[k] != s->guards.after[k])
            to[i] = from[i] + share * (to[i] - from[i]);
    }
}

/* Leaves in s->guards.work each guard's value at `to`, or what its slope at `from` predicts there
 * if that is worse. A step may pass two zeros of a denominator, or the kink of max(y, 0). */
static void sc_read_reach(sc_solver *s, double t, const double *from, const double *to)
{
    double *y = s->guards.point, *near = &s->guards.work[SC_MODEL(guards)];
    SC_EACH (i)
        y[i] = from[i] + SC_GUARD_DIFFERENCE * (to[i] - from[i]);
    sc_read_guards(s, t, y, near);
    sc_read_guards(s, t, to, s->guards.work);
    for (int k = 0; k < SC_MODEL(guards); k++) {
        const double before = s->guards.after[k];
        const double predicted = before + (near[k] - before) / SC_GUARD_DIFFERENCE;
        if ((predicted - s->guards.work[k]) * sc_sign(before) < 0)
            s->guards.work[k] = predicted;
    }
}

static void sc_confine_stage(sc_solver *s, double t, const double *from, double *to)
{
    sc_read_guards(s, t, from, s->guards.after);
    sc_read_reach(s, t, from, to);
    for (int k = 0; k < SC_MODEL(guards); k++) {
        for (int retreat = 0; retreat <= SC_MOST_RETREATS; retreat++) {
            const double share = sc_allowed_share(s, k);
            if (share == 1)
                break;
            sc_retreat(s, k, t, from, to, retreat < SC_MOST_RETREATS ? share : 0);
            sc_read_reach(s, t, from, to);
        }
    }
}

/* Shortens the correction of each stage by itself, as a circuit simulator limits each junction. To
 * shorten the whole correction would let only one stage reach the edge in each iteration. */
void sc_confine_stages(sc_system *system, double *trial)
{
    if (!SC_WITH(GUARDS))
        return;
    sc_solver *s = system->s;
    const sc_mesh *mesh = (sc_mesh *)system;
    if (SC_MODEL(guards) == 0 || !mesh->keeps_sides)
        return;
    for (long cell = 0; cell < mesh->pieces.cells; cell++)
        for (int point = 1; point <= SC_STAGES; point++)
            sc_confine_stage(s, sc_point_time(s, trial, cell, point),
                             &system->x[sc_point_offset(s, cell, point)],
                             &trial[sc_point_offset(s, cell, point)]);
}

/* Between its stages a polynomial may overshoot the edge. Such a value y at time t is replaced by
 * the nearest stage's, unless that differs by more than `most_move` tolerances. */
void sc_keep_side_of_stage(sc_solver *s, sc_piecewise pieces, double t, double *y, double most_move)
{
    if (!SC_WITH(GUARDS) || SC_MODEL(guards) == 0)
        return;
    const long cell = sc_cell_at(s, pieces, t);
    const double *x = sc_cell_record(s, pieces, 0);
    int point = 1, differs = 0;
    while (point < SC_STAGES && fabs(sc_point_time(s, x, cell, point + 1) - t) <
                                    fabs(sc_point_time(s, x, cell, point) - t))
        point++;
    const double *stage = &x[sc_point_offset(s, cell, point)];
    sc_read_guards(s, t, stage, s->guards.after);
    sc_read_guards(s, t, y, s->guards.work);
    for (int k = 0; k < SC_MODEL(guards); k++)
        differs |= s->guards.work[k] * sc_sign(s->guards.after[k]) < 0;
    SC_EACH (i)
        if (differs && fabs(y[i] - stage[i]) <= most_move * s->rtol * s->boundary.extent[i])
            y[i] = stage[i];
}

static void sc_read_f(sc_solver *s, double t, const double *y, double *f)
{
    sc_take_modes(s, NULL, t, y);
    sc_evaluate(s, t, y, f);
}

/* Whether denominator k, which has the sign of `before` at `from`, has a pole before `to`. The
 * bisection is in y, since t may have too few digits to come near a weak pole. */
static int sc_has_pole(sc_solver *s, sc_curve *curve, int k, double before, double from, double to)
{
    double *near = s->boundary.work, *far = sc_vector(s, near, 1), *middle = s->guards.point;
    double *f = s->guards.f, *usual = sc_vector(s, f, 1);
    curve(s, from, near);
    curve(s, to, far);
    sc_read_f(s, from, near, f);
    sc_read_f(s, to, far, usual);
    SC_EACH (i)
        usual[i] = sc_max(fabs(usual[i]), fabs(f[i]));
    for (int halvings = 0; halvings < SC_POLE_HALVINGS; halvings++) {
        SC_EACH (i)
            middle[i] = (near[i] + far[i]) / 2;
        sc_read_guards(s, (from + to) / 2, middle, s->guards.work);
        const int is_near = s->guards.work[k] * sc_sign(before) > 0;
        sc_copy(s, is_near ? near : far, middle);
        *(is_near ? &from : &to) = (from + to) / 2;
    }
    sc_read_f(s, from, near, f);
    int rises = 0;
    SC_EACH (i)
        rises |= fabs(f[i]) > SC_RISE_AT_POLE * usual[i] && usual[i] > 0;
    return rises;
}

/* Whether the curve leaves the domain at `to`, or on its way there. A denominator of time alone is
 * not judged, since a regular solution may pass a singular point of the equations. */
int sc_leaves_domain(sc_solver *s, sc_curve *curve, double from, double to)
{
    if (!SC_WITH(GUARDS) || SC_MODEL(guards) == 0)
        return 0;
    double *y = s->guards.point;
    for (int k = 0; k < SC_MODEL(guards); k++) {
        curve(s, from, y);
        sc_read_guards(s, from, y, s->guards.after);
        const double before = s->guards.after[k];
        sc_read_guards(s, to, y, s->guards.after);
        const double by_time = s->guards.after[k];
        curve(s, to, y);
        sc_read_guards(s, to, y, s->guards.after);
        const double after = s->guards.after[k];
        if (SC_MODEL(guard_kind)[k] == SC_GUARD_POLE) {
            if (after * sc_sign(before) < 0 && after != by_time &&
                sc_has_pole(s, curve, k, before, from, to))
                return 1;
        } else if (after < 0) {
            SC_EACH (i)
                y[i] += SC_ROOT_TOLERANCES * (s->boundary.atol + s->rtol * s->boundary.extent[i]) *
                        sc_uneven(i);
            sc_read_guards(s, to, y, s->guards.after);
            if (-after > fabs(s->guards.after[k] - after) + DBL_EPSILON)
                return 1;
        }
    }
    return 0;
}
