/* Recording what casts doubt on a run that goes on. The solver prints nothing, so it keeps the
 * first occasion of each kind, and the command, a sweep and a caller of standalone C all read that.
 * The warning on the initial values, which belongs to no safeguard, is raised here. */
#include "runtime/core/warnings.h"
#include "runtime/dae/dae.h"

/* An initial value that moves by no more than this many tolerances was only rounded. */
#define SC_ROUNDED_START 10

const char *sc_warning_message(int kind)
{
    switch (kind) {
    case SC_HIDDEN_GROWTH:
        return "a mode grows from below the tolerance";
    case SC_CHANGED_START:
        return "an initial value was changed to satisfy a constraint";
    case SC_MISSED_TOLERANCE:
        return "the highest level that is practical misses the tolerance";
    case SC_SMALL_VARIABLE:
        return "an unknown never rises far above its absolute tolerance";
    case SC_UNRESOLVED_VALUE:
        return "a value lies below what the tolerances resolve";
    case SC_SMOOTHED_SWITCH:
        return "a switch that chatters was smoothed";
    case SC_UNDETERMINED_VALUE:
        return "the equations do not determine an unknown to working precision";
    case SC_TRUE_AT_START:
        return "an event did not fire, since its condition was already true at the start";
    default:
        return "unknown warning";
    }
}

void sc_warn(sc_solver *s, int kind, double t, int culprit, double value)
{
    if (sc_has_warning(s, kind))
        return;
    sc_warning *warning = &s->warning[kind];
    s->warnings |= 1U << kind;
    warning->t = t;
    warning->value = value;
    warning->culprit = culprit;
    warning->variable = -1;
    warning->line = 0;
    if (SC_WITH(SWITCHES) && kind == SC_SMOOTHED_SWITCH)
        warning->line = SC_MODEL(switch_line)[culprit];
    if (SC_WITH(EVENTS) && kind == SC_TRUE_AT_START)
        warning->line = SC_MODEL(event_line)[culprit];
    if (kind != SC_SMOOTHED_SWITCH && kind != SC_TRUE_AT_START && culprit >= 0) {
        warning->variable = culprit < SC_MODEL(columns) ? culprit : -1;
        warning->line = SC_MODEL(row_line)[culprit];
    }
}

int sc_next_changed_start(const sc_solver *s, const double *written, int from)
{
    for (int i = from; i < SC_MODEL(columns); i++)
        if (!SC_MODEL(is_guess)[i] &&
            fabs(s->y_new[i] - written[i]) > SC_ROUNDED_START * sc_tolerance(s, written[i]))
            return i;
    return -1;
}

void sc_review_start(sc_solver *s)
{
    if (!SC_WITH(ALGEBRAIC) || sc_is_ode(s))
        return;
    if (SC_WITH(STEADY) && s->search.has_point) /* the written values were not used */
        return;
    double *written = s->core.point;
    sc_copy(s, written, s->y_new);
    SC_MODEL(initial)(s->t0, written, s->q, written);
    const int changed = sc_next_changed_start(s, written, 0);
    if (changed >= 0)
        sc_warn(s, SC_CHANGED_START, s->t0, changed, written[changed]);
}
