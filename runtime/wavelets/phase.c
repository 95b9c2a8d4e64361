/* What the wavelet methods share: phases and their cells. A phase is solved
 * as a whole or planned as a whole, and then handed to the driver one cell at a time. */
#include "runtime/wavelets/wavelets.h"

/* A planned phase that would end within this share of its length of a break is stretched to it. */
#define SC_PHASE_STRETCH 0.01

/* Sets the present phase to the one of the user's that holds a step from t. Outside the span from
 * t0 to t_end, it reaches from t to the stop. */
void sc_find_phase(sc_solver *s, double t)
{
    const sc_wavelet_settings *grid = &s->wavelets;
    int k = 0;
    while (k < grid->breaks && s->direction * (grid->break_t[k] - t) <= 0)
        k++;
    s->phase_start = k ? grid->break_t[k - 1] : s->t0;
    s->phase_end = k < grid->breaks ? grid->break_t[k] : s->t_end;
    s->cells = grid->cells[k] > 0 ? grid->cells[k] : s->fixed_steps;
    s->phase.cell = 0;
    if (s->direction * (s->t_end - s->t0) <= 0 || s->direction * (s->phase_end - t) <= 0) {
        s->phase_start = t;
        s->phase_end = s->stop;
    }
}

/* The time at which cell k of the phase starts. */
double sc_node_time(const sc_solver *s, long k)
{
    double share = (double)k / (double)s->cells;
    if (k == s->cells)
        return s->phase_end;
    if (s->wavelets.grading > 0 && s->wavelets.grading != 1 && s->fixed_steps) {
        double rate = log(s->wavelets.grading);
        share = expm1(rate * (double)k) / expm1(rate * (double)s->cells);
    }
    return s->phase_start + (s->phase_end - s->phase_start) * share;
}

/* Moves on to the cell in which this step starts. False if a new phase is needed. */
int sc_find_cell(sc_solver *s)
{
    while (s->phase.cell < s->cells &&
           s->direction * (sc_node_time(s, s->phase.cell + 1) - s->t_old) <= 0)
        s->phase.cell++;
    return s->phase.cell < s->cells;
}

/* Turns the step that was planned into a phase, which ends at the user's next break at the latest.
 */
void sc_plan_phase(sc_solver *s, long cells)
{
    sc_find_phase(s, s->t_old);
    if (s->direction * (s->t_new - s->phase_end) > 0 ||
        fabs(s->phase_end - s->t_new) < SC_PHASE_STRETCH * fabs(s->h_taken))
        s->t_new = s->direction * (s->phase_end - s->limit) > 0 ? s->limit : s->phase_end;
    s->h_taken = s->t_new - s->t_old;
    s->phase_start = s->t_old;
    s->phase_end = s->t_new;
    s->cells = cells;
}

void sc_step_to_node(sc_solver *s)
{
    s->t_new = sc_node_time(s, s->phase.cell + 1);
    if (s->direction * (s->t_new - s->limit) > 0)
        s->t_new = s->limit;
    s->h_taken = s->t_new - s->t_old;
}

#if SC_WITH(WAVELETS)
long sc_wavelet_coefficients(sc_solver *s, int entry, double *coefficients)
{
    if (!s->cells || s->t != s->phase_end || entry < 0 || entry >= SC_MODEL(n))
        return 0;
    if (SC_WITH(GAUSS) && s->boundary.is_gauss)
        return 0;
    if (SC_WITH(SPLINE) && s->method == SC_SPLINE)
        return sc_spline_coefficients(s, entry, coefficients);
    if (!SC_WITH(HAAR))
        return 0;
    return sc_haar_coefficients(s, entry, coefficients);
}
#endif
