/* Fixed grids, and the points that a method on one remembers. */
#include "runtime/core/internal.h"

/* The first point of the grid after t. A Shishkin mesh puts a quarter of its steps in the layer. */
SC_INTERNAL double sc_next_grid_time(const sc_solver *s, double t)
{
    double count = (double)s->fixed_steps, span = s->t_end - s->t0, start = s->t0;
    double way = s->direction * sc_sign(span);
    if (s->layer_width > 0) {
        double layer = copysign(sc_min(fabs(span) / 4, s->layer_width * log(count)), span);
        int inside = (t - start) / layer < 1 - way * 1e-9;
        start += inside ? 0 : layer;
        span = inside ? layer : span - layer;
        count *= inside ? 0.25 : 0.75;
    }
    if (s->grid_step > 0) {
        span = copysign(s->grid_step, span);
        count = 1;
    }
    double next = way * (floor(way * (t - start) / span * count + 1e-6) + 1);
    return start + span * next / count;
}

#if SC_WITH_HISTORY
SC_INTERNAL void sc_need_next_f(sc_solver *s)
{
    if (!s->have_next_f)
        sc_evaluate(s, s->t_new, s->y_new, s->next_f);
    s->have_next_f = 1;
}

/* Puts y and f at the start of this step in front of up to `most` - 1 earlier, evenly spaced ones.
 */
SC_INTERNAL void sc_remember_point(sc_solver *s, int most)
{
    if (fabs(s->h_taken - s->history_h) > 1e-6 * fabs(s->h_taken))
        s->history = 0;
    s->history_h = s->h_taken;
    s->history += s->history < most;
    for (int j = s->history - 1; j > 0; j--) {
        sc_copy(s, sc_vector(s, s->past_y, j), sc_vector(s, s->past_y, j - 1));
        sc_copy(s, sc_vector(s, s->past_f, j), sc_vector(s, s->past_f, j - 1));
    }
    if (most > 1 || sc_is_formula(s->active))
        sc_copy(s, s->past_y, s->y_old);
    if (s->have_next_f)
        sc_copy(s, s->past_f, s->next_f);
    else
        sc_evaluate(s, s->t_old, s->y_old, s->past_f);
    s->have_next_f = 0;
    s->degree = -1;
}

/* The cubic through the values and slopes at both ends of the step. */
SC_INTERNAL void sc_hermite_polynomial(sc_solver *s)
{
    double *first = sc_vector(s, s->polynomial, 1), *last = sc_vector(s, s->polynomial, 3);
    if (sc_is_ode(s)) {
        sc_need_next_f(s);
        sc_copy(s, first, s->past_f);
        sc_copy(s, last, s->next_f);
        sc_divide_by_mass(s, first);
        sc_divide_by_mass(s, last);
    } else {
        sc_slope(s, s->t_old, s->y_old, first);
        sc_slope(s, s->t_new, s->y_new, last);
    }
    s->degree = 3;
    SC_EACH (i) {
        double rise = s->y_new[i] - s->y_old[i], start = s->h_taken * first[i],
               end = s->h_taken * last[i];
        /* A stiff slope times a long step says nothing of the values between; a line does. */
        if (sc_is_formula(s->active) &&
            !(fabs(start + end - 2 * rise) <= fabs(rise) + 0.1 * fabs(s->y_old[i])))
            start = end = rise;
        s->polynomial[i] = s->y_old[i];
        first[i] = start;
        sc_vector(s, s->polynomial, 2)[i] = 3 * rise - 2 * start - end;
        last[i] = start + end - 2 * rise;
    }
}
#endif
