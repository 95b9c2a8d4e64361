/* The switches of a model along a solution on a mesh. Where f jumps at a place that the solution
 * decides, the switch's mode is held in each cell, so that the equations are smooth, and the place
 * is an unknown. Any other switch is read at each stage, and only needs a node where it crosses. */
#include "runtime/collocation/mesh.h"

/* A switch that reads y keeps its mode while it is within this share of its largest value from its
 * threshold. In a dead core it lies on the threshold throughout. */
#define SC_SWITCH_SLACK 1e-8

/* Crossings closer together than this share of the interval, or of their time, count as one. */
#define SC_CROSSING_GAP 1e-13

static int sc_reads_only_time(const sc_solver *s, int k)
{
    return SC_MODEL(switch_kind)[k] & SC_SWITCH_TIMED;
}

/* Whether the value, moved by up to `slack`, calls for this mode. */
static int sc_allows_mode(const sc_solver *s, int k, double mode, double slack)
{
    const double value = s->switches.value[k];
    return sc_natural_mode(s, k, value - slack) <= mode &&
           mode <= sc_natural_mode(s, k, value + slack);
}

/* Gives each switch its `preferred` mode if that is within its slack, which is infinite if `slacks`
 * is null, and else the mode of its value. One switch may read another's mode, so this repeats
 * until none changes. */
static void sc_settle_modes(sc_solver *s, const double *preferred, const double *slacks, double t,
                            const double *y)
{
    for (int pass = 0, changed = 1; changed && pass <= SC_MODEL(switches) + 1; pass++) {
        changed = 0;
        SC_MODEL(switch_values)(t, y, s->q, s->switches.value);
        for (int k = 0; k < SC_MODEL(switches); k++) {
            if (SC_MODEL(switch_kind)[k] & SC_SWITCH_FLAG)
                continue;
            const double mode =
                preferred && sc_allows_mode(s, k, preferred[k], slacks ? slacks[k] : HUGE_VAL)
                    ? preferred[k]
                    : sc_natural_mode(s, k, s->switches.value[k]);
            changed |= mode != sc_modes(s)[k];
            sc_modes(s)[k] = mode;
        }
    }
}

/* Sets the modes for evaluating f at a point. `held` has a cell's modes, or is null. */
void sc_take_modes(sc_solver *s, const double *held, double t, const double *y)
{
    if (SC_WITH(SWITCHES) && SC_MODEL(switches) > 0)
        sc_settle_modes(s, held, NULL, t, y);
}

int sc_is_held(const sc_mesh *mesh, int k)
{
    if (!SC_WITH(SWITCHES))
        return 0;
    const sc_solver *s = mesh->system.s;
    const int kind = SC_MODEL(switch_kind)[k];
    return kind & SC_SWITCH_JUMPS && !(kind & mesh->unheld_kinds);
}

/* Finds each switch's slack. A value of exactly 1 stands for a switch that is not active. */
void sc_begin_scan(sc_mesh *mesh, sc_piecewise pieces)
{
    if (!SC_WITH(SWITCHES))
        return;
    sc_solver *s = mesh->system.s;
    const double *x = sc_cell_record(s, pieces, 0);
    double *slacks = s->switches.ahead;
    for (int k = 0; k < SC_MODEL(switches); k++)
        slacks[k] = 0;
    for (long cell = 0; cell < pieces.cells && SC_MODEL(switches) > 0; cell++) {
        sc_take_modes(s, NULL, sc_point_time(s, x, cell, 1), &x[sc_point_offset(s, cell, 1)]);
        for (int k = 0; k < SC_MODEL(switches); k++)
            if (s->switches.value[k] != 1 && (!sc_reads_only_time(s, k) || sc_is_held(mesh, k)))
                slacks[k] = sc_max(SC_SWITCH_SLACK * fabs(s->switches.value[k]), slacks[k]);
    }
}

/* Sets the modes that the solution calls for at time t. Within its slack a switch keeps the mode
 * that its cell holds, or else that of the present stretch. Returns whether any has left that. */
static int sc_has_crossed(sc_solver *s, sc_piecewise pieces, double t)
{
    double *y = s->boundary.work, *preferred = s->switches.seen;
    const double *held = &sc_mark(s, pieces, sc_solution_at(s, pieces, t, y))[SC_MARK_MODES];
    for (int k = 0; k < SC_MODEL(switches); k++)
        preferred[k] = sc_is_finite(held[k]) ? held[k] : s->switches.before[k];
    sc_settle_modes(s, preferred, s->switches.ahead, t, y);
    int has_crossed = 0;
    for (int k = 0; k < SC_MODEL(switches); k++)
        has_crossed |= sc_modes(s)[k] != s->switches.before[k];
    return has_crossed;
}

/* A time just past the next crossing of a switch that depends on time alone. Interval arithmetic
 * finds that, however thin the piece is that it begins. */
static double sc_past_timed_crossing(sc_solver *s, sc_piecewise pieces, double t)
{
    s->t_old = s->t_new = t;
    sc_solution_at(s, pieces, t, s->y_new);
    sc_forget_modes(s);
    sc_update_modes(s);
    sc_forget_horizon(s);
    sc_find_horizon(s);
    return s->switches.past_horizon;
}

/* The held switch that has crossed by time t by its own value, and not because another has. */
static int sc_find_crosser(sc_mesh *mesh, sc_piecewise pieces, double t)
{
    sc_solver *s = mesh->system.s;
    const double *before = s->switches.before;
    sc_has_crossed(s, pieces, t);
    for (int k = 0; k < SC_MODEL(switches); k++) {
        s->switches.crossed[k] = sc_modes(s)[k] != before[k];
        sc_modes(s)[k] = before[k];
    }
    SC_MODEL(switch_values)(t, s->boundary.work, s->q, s->switches.value);
    for (int k = 0; k < SC_MODEL(switches); k++)
        if (s->switches.crossed[k] && sc_is_held(mesh, k) &&
            (SC_MODEL(switch_kind)[k] & SC_SWITCH_FLOOR || s->switches.value[k] != 1))
            return k;
    return SC_PLAIN_NODE;
}

/* Returns the first crossing after `from`, with the kind of node that it needs, or else `to`. It
 * leaves the modes of the stretch up to there in s->switches.before. */
double sc_next_crossing(sc_mesh *mesh, sc_piecewise pieces, double from, double to, int *kind)
{
    sc_solver *s = mesh->system.s;
    if (!SC_WITH(SWITCHES) || SC_MODEL(switches) == 0)
        return to;
    const double *x = sc_cell_record(s, pieces, 0), end = sc_point_time(s, x, pieces.cells, 0);
    const double gap = s->direction * SC_CROSSING_GAP * (fabs(end - x[0]) + fabs(from));
    double near = from + gap, far = near;
    for (int k = 0; k < SC_MODEL(switches) && from == x[0]; k++)
        s->switches.before[k] = NAN;
    sc_has_crossed(s, pieces, near);
    memcpy(s->switches.before, sc_modes(s), (size_t)SC_MODEL(switches) * sizeof(double));
    const double timed =
        SC_MODEL(timed_switches) > 0 ? sc_past_timed_crossing(s, pieces, near) : to;
    const double last = s->direction * (timed - (to - gap)) < 0 ? timed : to - gap;
    long sample = sc_cell_at(s, pieces, near) * (SC_STAGES + 1);
    for (int has_crossed = 0; !has_crossed; sample++) {
        near = far;
        if (s->direction * (near - last) >= 0)
            return last == timed ? last : to;
        const double t =
            sc_point_time(s, x, sample / (SC_STAGES + 1), (int)(sample % (SC_STAGES + 1)));
        far = s->direction * (t - last) > 0 ? last : s->direction * (t - near) > 0 ? t : near;
        has_crossed = sc_has_crossed(s, pieces, far);
    }
    while (fabs(far - near) > DBL_EPSILON * fabs(gap)) {
        const double middle = (near + far) / 2;
        if (middle == near || middle == far)
            break;
        *(sc_has_crossed(s, pieces, middle) ? &far : &near) = middle;
    }
    *kind = sc_find_crosser(mesh, pieces, far);
    return far;
}

/* Whether the solution bears out the modes that were held while it was found. */
int sc_modes_are_right(sc_mesh *mesh)
{
    sc_solver *s = mesh->system.s;
    if (!SC_WITH(SWITCHES) || SC_MODEL(switches) == 0)
        return 1;
    const double *x = mesh->system.x;
    sc_begin_scan(mesh, mesh->pieces);
    for (long cell = 0; cell < mesh->pieces.cells; cell++) {
        const double *held = &sc_mark(s, mesh->pieces, cell)[SC_MARK_MODES];
        for (int point = 1; point <= SC_STAGES; point++) {
            sc_take_modes(s, held, sc_point_time(s, x, cell, point),
                          &x[sc_point_offset(s, cell, point)]);
            for (int k = 0; k < SC_MODEL(switches); k++)
                if (sc_is_held(mesh, k) && !sc_allows_mode(s, k, held[k], s->switches.ahead[k]))
                    return 0;
        }
    }
    return 1;
}
