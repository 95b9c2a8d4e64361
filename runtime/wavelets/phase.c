/* What the wavelet methods share: phases, their cells, and the caller's memory. A phase is solved
 * as a whole or planned as a whole, and then handed to the driver one cell at a time. */
#include "runtime/core/internal.h"

#if SC_WITH_WAVELETS
/* Whether there are `count` doubles of memory. If not, the run has failed. */
SC_INTERNAL int sc_reserve(sc_solver *s, double count)
{
    s->memory_wanted = sc_max(s->memory_wanted, count);
#if SC_CAN_GROW
    if (count > (double)s->memory_size && s->grow)
        s->grow(s);
#endif
    if (count > (double)s->memory_size)
        sc_fail(s, SC_NEEDS_MEMORY, -1);
    return count <= (double)s->memory_size;
}

/* Makes the user's phase in which a step from t lies the present one. Outside the run it is all
 * that is left. */
SC_INTERNAL void sc_find_phase(sc_solver *s, double t)
{
    const sc_wavelet_settings *grid = &s->wavelets;
    int k = 0;
    while (k < grid->breaks && s->direction * (grid->break_t[k] - t) <= 0)
        k++;
    s->phase_start = k ? grid->break_t[k - 1] : s->t0;
    s->phase_end = k < grid->breaks ? grid->break_t[k] : s->t_end;
    s->cells = grid->cells[k] > 0 ? grid->cells[k] : s->fixed_steps;
    s->cell = 0;
    if (s->direction * (s->t_end - s->t0) <= 0 || s->direction * (s->phase_end - t) <= 0) {
        s->phase_start = t;
        s->phase_end = s->stop;
    }
}

/* The time at which cell k of the phase starts. */
SC_INTERNAL double sc_node_time(const sc_solver *s, long k)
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
SC_INTERNAL int sc_find_cell(sc_solver *s)
{
    while (s->cell < s->cells && s->direction * (sc_node_time(s, s->cell + 1) - s->t_old) <= 0)
        s->cell++;
    return s->cell < s->cells;
}

/* Makes the step that the driver has planned a phase, ending at the user's next break at most. */
SC_INTERNAL void sc_plan_phase(sc_solver *s, long cells)
{
    sc_find_phase(s, s->t_old);
    if (s->direction * (s->t_new - s->phase_end) > 0 ||
        fabs(s->phase_end - s->t_new) < 0.01 * fabs(s->h_taken))
        s->t_new = s->direction * (s->phase_end - s->limit) > 0 ? s->limit : s->phase_end;
    s->h_taken = s->t_new - s->t_old;
    s->phase_start = s->t_old;
    s->phase_end = s->t_new;
    s->cells = cells;
}

SC_INTERNAL void sc_step_to_node(sc_solver *s)
{
    s->t_new = sc_node_time(s, s->cell + 1);
    if (s->direction * (s->t_new - s->limit) > 0)
        s->t_new = s->limit;
    s->h_taken = s->t_new - s->t_old;
}

long sc_wavelet_coefficients(sc_solver *s, int entry, double *coefficients)
{
    if (!s->cells || s->t != s->phase_end || entry < 0 || entry >= SC_MODEL(n))
        return 0;
#if SC_WITH_SPLINE
    if (s->method == SC_SPLINE)
        return sc_spline_coefficients(s, entry, coefficients);
#endif
#if SC_WITH_HAAR_BASIS
    return sc_haar_coefficients(s, entry, coefficients);
#else
    return 0;
#endif
}
#endif
