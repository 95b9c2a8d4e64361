/* A stiffly accurate Rosenbrock method of order 5: one factorisation and eight linear solves per
 * step, and no iteration. Stage i solves
 *
 *     (M/(gamma h) - J) k_i = f(t + c_i h, y + sum a_ij k_j) + M sum c_ij k_j/h + h d_i df/dt. */
#include "runtime/methods/implicit_error.h"
#include "runtime/methods/rosenbrock_tableau.h"
#include "runtime/methods/stability.h"

/* The polynomial is of order 4, and may err by this many tolerances inside a step. */
#define SC_ROSENBROCK_INNER_SLACK 4.0

/* The theta at which the polynomial is tested. Its error vanishes at both ends, and is largest near
 * the middle. */
#define SC_ROSENBROCK_PROBE 0.45

SC_INLINE void sc_rosenbrock_stages(sc_solver *s, int pivoted)
{
    const double h = s->h_taken, inverse_h = 1 / h;
    double *argument = s->y_new, *carried = s->methods.spare;
    SC_UNROLL
    for (int stage = 0; stage < 8; stage++) {
        double *k = sc_stage(s, stage);
        if (stage == 0) {
            sc_copy(s, k, sc_linearised_f(s));
        } else {
            const double *last = sc_stage(s, stage - 1);
            SC_EACH (i) {
                if (stage < 6)
                    argument[i] = s->y_old[i] + sc_combine(s, sc_rosenbrock_a[stage], stage,
                                                           s->methods.stages, i);
                else
                    argument[i] += last[i];
                carried[i] = sc_combine(s, sc_rosenbrock_c[stage], stage, s->methods.stages, i);
            }
            sc_evaluate(s, sc_stage_time(s, sc_rosenbrock_times[stage]), argument, k);
            SC_EACH (i)
                k[i] += inverse_h * sc_mass_row(s, i, carried);
        }
        if (SC_MODEL(uses_time) && sc_rosenbrock_d[stage] != 0)
            SC_EACH (i)
                k[i] += h * sc_rosenbrock_d[stage] * sc_time_slopes(s)[i];
        sc_solve_with(s, pivoted, k);
    }
}

/* y0 + theta (y1 - y0) + theta (1 - theta) (d0 + theta d1 + theta^2 d2), multiplied out. */
SC_INLINE void sc_rosenbrock_polynomial(sc_solver *s)
{
    s->degree = 4;
    SC_EACH (i) {
        double before = s->y_old[i] - s->y_new[i];
        s->polynomial[i] = s->y_old[i];
        SC_UNROLL
        for (int j = 0; j < 3; j++) {
            double term = sc_combine(s, sc_rosenbrock_dense[j], 8, s->methods.stages, i);
            sc_vector(s, s->polynomial, j + 1)[i] = term - before;
            before = term;
        }
        sc_vector(s, s->polynomial, 4)[i] = -before;
    }
}

int sc_rosenbrock_attempt(sc_solver *s)
{
    if (!s->methods.have_jacobian)
        sc_linearise(s, s->t_old, s->y_old);
    s->methods.have_jacobian = 1;
    sc_factor(s, 1 / (sc_rosenbrock_gamma * s->h_taken));
    if (sc_is_pivoted(s, 0)) /* tested here, so that each version of the stages has no branch */
        sc_rosenbrock_stages(s, 1);
    else
        sc_rosenbrock_stages(s, 0);

    /* The last argument is the embedded solution of order 4, and the last stage its error. */
    const double *last = sc_stage(s, 7);
    sc_set_weights(s, s->y_old, s->y_new);
    SC_EACH (i)
        s->y_new[i] += last[i];
    double error = sc_square_norm(s, last);
    /* A step that has already failed needs no inner test. */
    if (error > 1 && s->rtol > SC_ROUNDING_TOLERANCE && !s->fixed_steps) {
        sc_copy(s, s->error, last);
        return sc_judge(s, error, 5);
    }
    sc_rosenbrock_polynomial(s);
    double inner = sc_inner_error(s, 4, SC_ROSENBROCK_PROBE) *
                   (1 / (SC_ROSENBROCK_INNER_SLACK * SC_ROSENBROCK_INNER_SLACK));
    return sc_judge(s, (error + inner) / sc_rounding_level(s), 5);
}

/* The stages as power series in z, from (1/gamma - z) k_i = z u_i + sum c_ij k_j, where u_i is the
 * stage's argument. The argument after the last stage is the stability function. */
int sc_rosenbrock_stability(int method, int order, sc_characteristic *result)
{
    sc_z_polynomial k[8], argument = {0}, denominator = {1};
    (void)method, (void)order;
    for (int stage = 0; stage <= 8; stage++) {
        for (int power = 0; power <= 8; power++) {
            argument[power] = stage < 6 ? power == 0 : argument[power] + k[stage - 1][power];
            for (int j = 0; j < stage && stage < 6; j++)
                argument[power] += sc_rosenbrock_a[stage][j] * k[j][power];
        }
        for (int power = 0; power <= 8 && stage < 8; power++) {
            double sum = power ? argument[power - 1] + k[stage][power - 1] : 0;
            for (int j = 0; j < stage; j++)
                sum += sc_rosenbrock_c[stage][j] * k[j][power];
            k[stage][power] = sc_rosenbrock_gamma * sum;
        }
        sc_multiply_in(denominator, stage < 8 ? -sc_rosenbrock_gamma : 0, 0);
    }
    sc_one_step_characteristic(argument, denominator, 8, result);
    return 1;
}
