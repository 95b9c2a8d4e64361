/* The explicit Runge-Kutta method of Dormand and Prince, of order 8, for models that are not stiff.
 * It also senses stiffness, at no extra evaluation, so that `auto` knows when to leave it. */
#include "runtime/dae/dae.h"
#include "runtime/methods/method.h"
#include "runtime/methods/rk_tableau.h"
#include "runtime/methods/stability.h"

/* The count of stiff steps stops here, so that it cannot overflow. */
#define SC_MOST_STIFFNESS 1000000

/* The |h lambda| from which a step counts as held back by stability, whose limit is about 6.4. A
 * step that only the solution holds back stays well below that, and the further below the tighter
 * the tolerance. */
SC_INLINE double sc_rk_stiff_step(const sc_solver *s)
{
    const double loose = 3e-7, tight = 3e-9;
    return s->rtol > loose ? 3.5 : s->rtol > tight ? 2 : 1;
}

SC_INLINE void sc_rk_slope(sc_solver *s, double t, const double *y, double *slope)
{
    sc_evaluate(s, t, y, slope);
    sc_divide_by_mass(s, slope);
}

SC_INLINE void sc_rk_argument(sc_solver *s, int stage, double *y)
{
    const double h = s->h_taken;
    SC_EACH (i)
        y[i] = s->y_old[i] + h * sc_combine(s, sc_rk_a[stage], stage, s->methods.stages, i);
}

/* Stages 11 and 12 are slopes at two nearby points of one time, so their difference measures the
 * dominant eigenvalue (Hairer and Wanner, Solving ODEs II, IV.2). */
SC_INLINE void sc_rk_sense_stiffness(sc_solver *s)
{
    SC_EACH (i) {
        s->methods.spare[i] = sc_stage(s, 12)[i] - sc_stage(s, 11)[i];
        s->methods.point[i] -= s->y_new[i];
    }
    double scale = s->h_taken / sc_rk_stiff_step(s);
    if (scale * scale * sc_square_norm(s, s->methods.spare) > sc_square_norm(s, s->methods.point))
        s->rk.stiffness += s->rk.stiffness < SC_MOST_STIFFNESS ? 2 : 0;
    else
        s->rk.stiffness -= s->rk.stiffness > 0;
}

/* Given the first stage, makes the others and y_new. Returns the square norm of the error. */
SC_INLINE double sc_rk_stages(sc_solver *s)
{
    SC_UNROLL
    for (int stage = 1; stage < 12; stage++) {
        sc_rk_argument(s, stage, s->methods.point);
        sc_rk_slope(s, sc_stage_time(s, sc_rk_c[stage]), s->methods.point, sc_stage(s, stage));
    }
    sc_rk_argument(s, 12, s->y_new);

    /* The estimates of orders 5 and 3 together behave like one of order 7. */
    sc_set_weights(s, s->y_old, s->y_new);
    SC_EACH (i) {
        s->error[i] = s->h_taken * sc_combine(s, sc_rk_error5, 12, s->methods.stages, i);
        s->methods.spare[i] = s->h_taken * sc_combine(s, sc_rk_error3, 12, s->methods.stages, i);
    }
    double fifth = sc_square_norm(s, s->error), third = sc_square_norm(s, s->methods.spare);
    return fifth * (fifth / (fifth + SC_RK_THIRD_ORDER_WEIGHT * third + DBL_MIN));
}

int sc_rk_attempt(sc_solver *s)
{
    if (!s->methods.have_f && s->methods.have_next_f)
        sc_copy(s, s->methods.stages, sc_stage(s, 12));
    else if (!s->methods.have_f)
        sc_rk_slope(s, s->t_old, s->y_old, s->methods.stages);
    s->methods.have_f = 1;
    s->methods.have_next_f = 0;
    s->degree = -1;

    const int verdict = sc_judge(s, sc_rk_stages(s), 8);
    if (verdict != SC_ACCEPTED)
        return verdict;
    sc_rk_slope(s, s->t_new, s->y_new, sc_stage(s, 12));
    s->methods.have_next_f = 1;
    sc_rk_sense_stiffness(s);

    /* An entry that has overflowed has no weight, so the norms do not show it. */
    return sc_are_finite(s->y_new, SC_MODEL(n)) && sc_are_finite(sc_stage(s, 12), SC_MODEL(n))
               ? SC_ACCEPTED
               : sc_broken(s);
}

/* It takes three more stages.
 * The polynomial is y0 + theta (r0 + (1 - theta) (r1 + theta (r2 + (1 - theta) (r3 + ...)))),
 * multiplied out. */
void sc_rk_dense_output(sc_solver *s)
{
    const double h = s->h_taken;
    SC_UNROLL
    for (int stage = 13; stage < 16; stage++) {
        sc_rk_argument(s, stage, s->polynomial);
        sc_rk_slope(s, sc_stage_time(s, sc_rk_c[stage]), s->polynomial, sc_stage(s, stage));
    }
    s->degree = 7;
    for (int i = 0; i < SC_MODEL(n); i++) {
        double r[7], c[8] = {0};
        r[0] = h * sc_combine(s, sc_rk_a[12], 12, s->methods.stages, i);
        r[1] = h * s->methods.stages[i] - r[0];
        r[2] = r[0] - h * sc_stage(s, 12)[i] - r[1];
        SC_UNROLL
        for (int j = 0; j < 4; j++) {
            r[3 + j] = h * sc_combine(s, sc_rk_dense[j], 16, s->methods.stages, i);
            /* Where an extra stage left the model's domain, the cubic terms have to do. */
            r[3 + j] = sc_select(sc_is_finite(r[3 + j]), r[3 + j], 0.0);
        }
        SC_UNROLL
        for (int j = 6; j >= 0; j--) {
            c[0] += r[j];
            SC_UNROLL
            for (int power = 7 - j; power > 0; power--)
                c[power] = j % 2 ? c[power] - c[power - 1] : c[power - 1];
            c[0] = j % 2 ? c[0] : 0.0;
        }
        c[0] = s->y_old[i];
        for (int power = 0; power <= 7; power++)
            sc_vector(s, s->polynomial, power)[i] = c[power];
    }
}

void sc_rk_reset(sc_solver *s)
{
    s->rk.stiffness = 0;
}

int sc_rk_stability(int method, int order, sc_characteristic *result)
{
    sc_butcher_matrix a;
    (void)method, (void)order;
    for (int i = 0; i <= 12; i++)
        memcpy(a[i], sc_rk_a[i], sizeof a[i]);
    sc_runge_kutta_characteristic(a, 12, 12, NULL, result);
    return 1;
}
