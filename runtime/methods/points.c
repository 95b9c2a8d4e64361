/* The past points that a method on a fixed grid remembers, and the dense output that follows from
 * them. f at the end of one step is f at the start of the next, so it is evaluated only once. */
#include "runtime/dae/dae.h"
#include "runtime/methods/method.h"

/* Steps that differ by less than this share are equal but for rounding. */
#define SC_EVEN_SPACING 1e-6

/* A cubic term above the step's rise plus this share of y is taken for the work of a stiff slope.
 */
#define SC_CUBIC_ALLOWANCE 0.1

void sc_need_next_f(sc_solver *s)
{
    if (!s->methods.have_next_f)
        sc_evaluate(s, s->t_new, s->y_new, s->points.next_f);
    s->methods.have_next_f = 1;
}

/* Moves the past points back by one place. Only the multistep methods keep more than the last. */
static void sc_make_room_for_point(sc_solver *s, int most)
{
    if (SC_WITH(FORMULAS) + SC_WITH(QUOTIENTS) == 0)
        return;
    if (fabs(s->h_taken - s->points.h) > SC_EVEN_SPACING * fabs(s->h_taken))
        s->points.count = 0;
    s->points.h = s->h_taken;
    s->points.count += s->points.count < most;
    for (int j = s->points.count - 1; j > 0; j--) {
        sc_copy(s, sc_vector(s, s->points.y, j), sc_vector(s, s->points.y, j - 1));
        sc_copy(s, sc_vector(s, s->points.f, j), sc_vector(s, s->points.f, j - 1));
    }
}

/* Adds the start of this step to the points, of which up to `most` evenly spaced ones are kept. */
void sc_remember_point(sc_solver *s, int most)
{
    sc_make_room_for_point(s, most);
    if (most > 1 || sc_has_trait(s->active, SC_FORMULA))
        sc_copy(s, s->points.y, s->y_old);
    if (s->methods.have_next_f)
        sc_copy(s, s->points.f, s->points.next_f);
    else
        sc_evaluate(s, s->t_old, s->y_old, s->points.f);
    s->methods.have_next_f = 0;
    s->degree = -1;
}

/* The cubic through the values and slopes at both ends of the step. */
void sc_hermite_dense_output(sc_solver *s)
{
    double *first = sc_vector(s, s->polynomial, 1), *last = sc_vector(s, s->polynomial, 3);
    if (sc_is_ode(s)) {
        sc_need_next_f(s);
        sc_copy(s, first, s->points.f);
        sc_copy(s, last, s->points.next_f);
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
        /* A stiff slope times a long step says nothing of the values between, so a line is used. */
        if (sc_has_trait(s->active, SC_FORMULA) &&
            !(fabs(start + end - 2 * rise) <= fabs(rise) + SC_CUBIC_ALLOWANCE * fabs(s->y_old[i])))
            start = end = rise;
        s->polynomial[i] = s->y_old[i];
        sc_set_hermite_cubic(s, i, rise, start, end);
    }
}
