/* Warning of results that lie below what the tolerances resolve. A decay to zero and a zero
 * crossing are no reason, since the error is still small beside the unknown's peak. There are three
 * others: an unknown never rises clear of its tolerance, its rounding error is large beside its
 * peak, or an aux output such as a logarithm magnifies an unknown that is below its tolerance. */
#include "runtime/core/core.h"

/* A result is doubtful if what is not resolved could change it by this share of its range. */
#define SC_DOUBTFUL_SHARE 5e-3

/* An unknown whose peak is below this share of its floor is the noise in what should be zero. */
#define SC_NOISE_SHARE 0.1

/* The run may go on and the unknown rise after all, so each review replaces the last. The elements
 * of an array share a line of the model, and are judged together, since the far end of a grid may
 * well stay empty. One that was given a value is no rounding error, however small. */
void sc_review_sizes(sc_solver *s)
{
    if (s->fixed_steps || SC_MODEL(boundary_conditions) > 0)
        return;
    s->warnings &= ~(1U << SC_SMALL_VARIABLE);
    const int is_default = s->atol == SC_MODEL(default_atol)[0];
    double *line_peak = s->core.point, *written = s->core.other_slope;
    SC_EACH (i)
        line_peak[i] = written[i] = 0;
    SC_MODEL(initial)(s->t0, written, s->q, written);
    for (int i = 0; i < SC_MODEL(columns); i++) {
        double *peak = &line_peak[SC_MODEL(row_line)[i] % SC_MODEL(n)];
        *peak = sc_max(*peak, s->peak[i]);
    }
    for (int i = 0; i < SC_MODEL(columns); i++) {
        const double peak = line_peak[SC_MODEL(row_line)[i] % SC_MODEL(n)],
                     atol = sc_entry_atol(s, i);
        const int possible_sources = written[i] != 0 ? 1 : SC_MODEL(columns);
        if (s->peak[i] == peak && peak > SC_NOISE_SHARE * sc_entry_floor(s, i) &&
            sc_is_too_small(peak, atol, is_default, possible_sources))
            sc_warn(s, SC_SMALL_VARIABLE, s->t, i, peak);
    }
}

static int sc_is_below_tolerance(const sc_solver *s, int i)
{
    return fabs(s->shown.y[i]) < sc_entry_tolerance(s, i, 0) && s->peak[i] > 0 &&
           (s->shown.y[i] != 0 || s->y_old[i] != 0 || s->y_new[i] == 0);
}

/* The aux outputs, with those of the first `count` entries that are below their tolerances moved
 * by about as much, or else put at their peaks. */
static void sc_vary_outputs(sc_solver *s, int count, int to_peaks, double *outputs)
{
    double *y = s->core.point;
    sc_copy(s, y, s->shown.y);
    for (int i = 0; i < count; i++)
        if (sc_is_below_tolerance(s, i))
            y[i] +=
                copysign(to_peaks ? s->peak[i] : sc_uneven(i) * sc_entry_tolerance(s, i, 0), y[i]);
    SC_MODEL(aux)(s->t, y, s->q, outputs);
}

/* Whether an output hangs on digits that one of the first `count` entries does not have. */
static int sc_outputs_are_doubtful(sc_solver *s, int count)
{
    const double *shown = &s->y[SC_MODEL(columns)];
    double *varied = s->core.outputs, *at_peaks = varied + SC_MODEL(outputs);
    sc_vary_outputs(s, count, 0, varied);
    sc_vary_outputs(s, SC_MODEL(columns), 1, at_peaks);
    for (int k = 0; k < SC_MODEL(outputs); k++)
        if (sc_is_finite(varied[k]) &&
            !(fabs(varied[k] - shown[k]) <=
              SC_DOUBTFUL_SHARE * sc_max(fabs(at_peaks[k]), fabs(varied[k]))))
            return 1;
    return 0;
}

/* The entry to blame is found by bisection. */
static void sc_review_outputs(sc_solver *s)
{
    int any = 0, sound = 0, doubtful = SC_MODEL(columns);
    for (int i = 0; i < SC_MODEL(columns); i++)
        any |= sc_is_below_tolerance(s, i) && s->peak[i] > SC_SMALL_PEAK * sc_entry_atol(s, i);
    if (!any || !sc_outputs_are_doubtful(s, doubtful))
        return;
    while (doubtful - sound > 1) {
        const int middle = (sound + doubtful) / 2;
        *(sc_outputs_are_doubtful(s, middle) ? &doubtful : &sound) = middle;
    }
    sc_warn(s, SC_UNRESOLVED_VALUE, s->t, sound, s->shown.y[sound]);
}

/* Called for each point that is shown. */
void sc_review_row(sc_solver *s)
{
    if (s->fixed_steps || s->stats.steps == 0 || SC_MODEL(boundary_conditions) > 0)
        return;
    if (SC_WITH(AUX) && sc_has_warning(s, SC_UNRESOLVED_VALUE))
        return;
    for (int i = 0; i < SC_MODEL(columns) && s->tolerance.has_floors; i++)
        if (s->tolerance.rounding[i] > s->atol + SC_DOUBTFUL_SHARE * s->peak[i])
            sc_warn(s, SC_UNDETERMINED_VALUE, s->t, i, s->shown.y[i]);
    if (SC_WITH(AUX) && SC_MODEL(outputs) > 0)
        sc_review_outputs(s);
}
