/* What the wavelet methods share, and the hooks by which the core runs them. A run is divided into
 * phases, and a phase into cells, whose ends are its nodes. Each hook does nothing under any other
 * method. */
#ifndef RUNTIME_WAVELETS_H
#define RUNTIME_WAVELETS_H

#include "runtime/core/core.h"
#include "runtime/methods/traits.h"

/* The most cells that a phase is refined to. There the error of order 2 is near 1e-12. */
#define SC_MOST_CELLS (1L << 20)

/* The record of a node in the caller's memory. It starts with the node's time. */
SC_INLINE double *sc_record(const sc_solver *s, long node)
{
    return s->memory + node * s->phase.record_size;
}

SC_INLINE int sc_phases_are_valid(const sc_solver *s)
{
    return s->wavelets.breaks >= 0 && s->wavelets.breaks < SC_MOST_PHASES;
}

SC_INLINE void sc_forget_phase(sc_solver *s)
{
    if (SC_WITH(WAVELETS))
        s->cells = 0;
}

/* A Haar phase that the tolerances chose counts as one step for the caller, since its cells would
 * make millions of rows. The next function gives their number. */
SC_INLINE int sc_is_inside_haar_phase(const sc_solver *s)
{
    if (!SC_WITH(HAAR_STEPS))
        return 0;
    return s->active == SC_HAAR && !s->fixed_steps && s->cells && s->t_new != s->phase_end;
}

SC_INLINE long sc_cells_in_a_step(const sc_solver *s)
{
    if (!SC_WITH(HAAR_STEPS) || s->active != SC_HAAR)
        return 1;
    return s->haar_level.cells;
}

/* phase.c */
void sc_find_phase(sc_solver *s, double t);
double sc_node_time(const sc_solver *s, long k);
int sc_find_cell(sc_solver *s);
void sc_plan_phase(sc_solver *s, long cells);
void sc_step_to_node(sc_solver *s);

/* haar_level.c */
void sc_choose_haar_level(sc_solver *s);
void sc_review_level(sc_solver *s); /* warns if it, or a boundary problem's, misses the tolerance */

/* haar_basis.c and methods/spline.c, for sc_wavelet_coefficients */
long sc_haar_coefficients(sc_solver *s, int entry, double *coefficients);
long sc_spline_coefficients(sc_solver *s, int entry, double *coefficients);

/* boundary_driver.c */
int sc_solve_boundary_problem(sc_solver *s);
int sc_read_boundary_solution(sc_solver *s, double t, int next_node);

#endif
