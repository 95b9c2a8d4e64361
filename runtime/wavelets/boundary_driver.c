/* The core's view of a boundary value problem. It is solved from end to end at the start, by Gauss
 * collocation or by Haar's, and is then read at any time. */
#include "runtime/wavelets/boundary.h"

#include "runtime/methods/method.h"

/* Haar's method cannot take interior conditions, and only it has a fixed grid and coefficients. */
static int sc_prefers_gauss(const sc_solver *s)
{
    return s->wavelets.prefers_gauss && !s->fixed_steps && !s->wavelets.recording;
}

/* Leaves the solution at time t in t_new and y_new. */
static int sc_read_solution(sc_solver *s, double t)
{
    s->t_new = t;
    if (SC_WITH(GAUSS) && s->boundary.is_gauss)
        sc_gauss_curve(s, t, s->y_new);
    if (!s->boundary.is_gauss)
        sc_haar_curve(s, t, s->y_new);
    sc_take_modes(s, NULL, t, s->y_new);
    if (SC_WITH(ALGEBRAIC) && !sc_is_ode(s) && !sc_solve_algebraic(s))
        return sc_fail_unsolved(s);
    return SC_OK;
}

int sc_solve_boundary_problem(sc_solver *s)
{
    if (!SC_WITH(BOUNDARY))
        return SC_BAD_SETTING;
    if (sc_choose_method(s) != SC_OK)
        return s->status;
    s->boundary.is_gauss = 0;
    if (SC_WITH(GAUSS) && sc_prefers_gauss(s))
        s->boundary.is_gauss = sc_solve_by_gauss(s);

    /* Haar's low order gets through some problems that are barely smooth, so it has a try too. It
     * could miss the thin piece between two switches, though. */
    const int tries_haar = !s->boundary.is_gauss && s->status == SC_OK &&
                           SC_MODEL(interior_points) == 0 &&
                           !(sc_prefers_gauss(s) && SC_MODEL(timed_switches) > 0);
    if (!s->boundary.is_gauss && !(tries_haar && sc_solve_by_haar(s)))
        return s->status != SC_OK ? s->status : sc_fail(s, SC_NO_BOUNDARY_SOLUTION, -1);
    s->phase_start = s->t0;
    s->phase_end = s->t_end;
    return sc_read_solution(s, s->t0);
}

/* Moves to time t; or, if `next_node`, to the next row of the mesh. */
int sc_read_boundary_solution(sc_solver *s, double t, int next_node)
{
    if (!(s->direction * (t - s->t0) >= 0 && s->direction * (s->t_end - t) >= 0) || !s->cells)
        return SC_BAD_SETTING;
    if (SC_WITH(GAUSS) && s->boundary.is_gauss && next_node)
        return sc_read_solution(s, sc_next_gauss_row(s, t));
    return sc_read_solution(s, next_node ? sc_next_haar_node(s, t) : t);
}
