/* Stiffly accurate Rosenbrock methods: one factorisation and a linear solve for each stage, and no
 * iteration. Stage i solves
 *
 *     (M/(gamma h) - J) k_i = f(t + c_i h, y + sum a_ij k_j) + M sum c_ij k_j/h + h d_i df/dt.
 *
 * The usual one is of order 5. That of order 3 costs half as much, and takes the steps that have to
 * be far shorter than the error calls for, as between the changes of operator splitting. */
#include "runtime/methods/implicit_error.h"
#include "runtime/methods/rosenbrock_tableau.h"
#include "runtime/methods/stability.h"
#include "runtime/safeguards/safeguards.h"

/* The polynomial is of one order less, and may err by this many tolerances inside a step. */
#define SC_ROSENBROCK_INNER_SLACK 4.0

/* The theta at which the polynomial is tested. Its error vanishes at both ends, and is largest near
 * the middle. */
#define SC_ROSENBROCK_PROBE 0.45

/* Order 3 is tried after a step that could have been this many times as long. If it does not serve,
 * the given number of steps pass before the next try. */
#define SC_ROSENBROCK_SPARE_GAIN 3
#define SC_ROSENBROCK_HOLD 16

/* Above this rtol it also takes the steps that grow as fast as they may, as out of a layer. */
#define SC_ROSENBROCK_LOOSE 2e-3

SC_INLINE void sc_rosenbrock_stages(sc_solver *s, const sc_rosenbrock_tableau *tableau, int pivoted)
{
    const double h = s->h_taken, inverse_h = 1 / h;
    double *argument = s->y_new, *carried = s->methods.spare;
    SC_UNROLL
    for (int stage = 0; stage < tableau->stages; stage++) {
        double *k = sc_stage(s, stage);
        const int is_at_start = tableau->times[stage] == 0;
        if (is_at_start) {
            sc_copy(s, k, sc_linearised_f(s));
        } else {
            const double *last = sc_stage(s, stage - 1);
            SC_EACH (i)
                argument[i] = stage < tableau->chained
                                  ? s->y_old[i] + sc_combine(s, tableau->a[stage], stage,
                                                             s->methods.stages, i)
                                  : argument[i] + last[i];
            sc_evaluate(s, sc_stage_time(s, tableau->times[stage]), argument, k);
        }
        if (stage > 0 && SC_MODEL(has_mass)) {
            SC_EACH (i)
                carried[i] = sc_combine(s, tableau->c[stage], stage, s->methods.stages, i);
            SC_EACH (i)
                k[i] += inverse_h * sc_mass_row(s, i, carried);
        } else if (stage > 0) {
            SC_EACH (i)
                k[i] += inverse_h * sc_combine(s, tableau->c[stage], stage, s->methods.stages, i);
        }
        if (SC_MODEL(uses_time) && tableau->d[stage] != 0)
            SC_EACH (i)
                k[i] += h * tableau->d[stage] * sc_time_slopes(s)[i];
        sc_solve_with(s, pivoted, k);
    }
}

SC_INLINE void sc_rosenbrock_polynomial(sc_solver *s, const sc_rosenbrock_tableau *tableau)
{
    const int degree = s->degree = tableau->order - 1;
    SC_EACH (i) {
        double before = s->y_old[i] - s->y_new[i];
        s->polynomial[i] = s->y_old[i];
        SC_UNROLL
        for (int j = 0; j < degree - 1; j++) {
            double term = sc_combine(s, tableau->dense[j], tableau->stages, s->methods.stages, i);
            sc_vector(s, s->polynomial, j + 1)[i] = term - before;
            before = term;
        }
        sc_vector(s, s->polynomial, degree)[i] = -before;
    }
}

/* The last argument is the embedded solution, and the last stage its error. */
SC_INLINE double sc_rosenbrock_finish(sc_solver *s, const sc_rosenbrock_tableau *tableau)
{
    const double *last = sc_stage(s, tableau->stages - 1);
    sc_set_weights(s, s->y_old, s->y_new);
    SC_EACH (i) {
        s->y_new[i] += last[i];
        s->error[i] = last[i];
    }
    return sc_square_norm(s, last);
}

SC_INLINE double sc_rosenbrock_inner_error(sc_solver *s, const sc_rosenbrock_tableau *tableau)
{
    return sc_inner_error(s, tableau->order - 1, SC_ROSENBROCK_PROBE) *
           (1 / (SC_ROSENBROCK_INNER_SLACK * SC_ROSENBROCK_INNER_SLACK));
}

/* Returns the square norm of the error. */
SC_INLINE double sc_rosenbrock_step(sc_solver *s, const sc_rosenbrock_tableau *tableau)
{
    sc_factor(s, 1 / (tableau->gamma * s->h_taken));
    /* In a small model a branch in each stage would keep the vectors out of registers. */
    if (sc_is_unrolled() && !sc_is_pivoted(s, 0))
        sc_rosenbrock_stages(s, tableau, 0);
    else
        sc_rosenbrock_stages(s, tableau, sc_is_pivoted(s, 0));

    const double error = sc_rosenbrock_finish(s, tableau);
    if (error > 1 && s->rtol > SC_ROUNDING_TOLERANCE && !s->fixed_steps)
        return error;
    sc_rosenbrock_polynomial(s, tableau);
    if (sc_waive_inner_test(s))
        return error / sc_rounding_level(s);
    return (error + sc_rosenbrock_inner_error(s, tableau)) / sc_rounding_level(s);
}

SC_INLINE int sc_may_be_cheap(const sc_solver *s)
{
    return !s->order && !s->fixed_steps && (sc_lands_on_caller(s) || s->rtol > SC_ROSENBROCK_LOOSE);
}

/* Order 3 gives way as soon as its error limits the step, which order 5 then takes as it was. */
static int sc_rosenbrock_cheap_attempt(sc_solver *s)
{
    const int verdict = sc_judge(s, sc_rosenbrock_step(s, &sc_rodas3), 3);
    const double wanted = sc_lands_on_caller(s) ? 1 : SC_ROSENBROCK_SPARE_GAIN;
    if (!s->rosenbrock.is_cheap ||
        (verdict == SC_ACCEPTED && fabs(s->h) >= wanted * fabs(s->h_taken)))
        return verdict;
    s->rosenbrock.is_cheap = 0;
    s->rosenbrock.hold = SC_ROSENBROCK_HOLD;
    s->h = s->h_taken * (verdict == SC_ACCEPTED ? wanted : 1);
    sc_forget_error_trend(s);
    return verdict;
}

int sc_rosenbrock_attempt(sc_solver *s)
{
    /* One from the end of the last step has not been mended for the edge of a root. */
    if (SC_WITH(GUARDS) && !s->retries && sc_is_at_edge_of_root(s))
        s->methods.have_jacobian = 0;
    if (!s->methods.have_jacobian)
        sc_linearise(s, s->t_old, s->y_old);
    s->methods.have_jacobian = 1;
    s->rosenbrock.is_cheap &= sc_may_be_cheap(s);
    if (s->rosenbrock.is_cheap || s->order == 3)
        return sc_rosenbrock_cheap_attempt(s);
    const int verdict = sc_judge(s, sc_rosenbrock_step(s, &sc_rodas5), 5);
    s->rosenbrock.hold -= s->rosenbrock.hold > 0;
    s->rosenbrock.is_cheap = !s->rosenbrock.hold && sc_may_be_cheap(s) &&
                             fabs(s->h) > SC_ROSENBROCK_SPARE_GAIN * fabs(s->h_taken);
    return verdict;
}

void sc_rosenbrock_reset(sc_solver *s)
{
    s->rosenbrock.is_cheap = s->rosenbrock.hold = 0;
}

/* The stages as power series in z, from (1/gamma - z) k_i = z u_i + sum c_ij k_j, where u_i is the
 * stage's argument. The argument after the last stage is the stability function. */
int sc_rosenbrock_stability(int method, int order, sc_characteristic *result)
{
    const sc_rosenbrock_tableau *tableau = order == 3 ? &sc_rodas3 : &sc_rodas5;
    const int stages = tableau->stages;
    sc_z_polynomial k[8], argument = {0}, denominator = {1};
    (void)method;
    for (int stage = 0; stage <= stages; stage++) {
        const int is_chained = stage >= tableau->chained;
        for (int power = 0; power <= stages; power++) {
            argument[power] = is_chained ? argument[power] + k[stage - 1][power] : power == 0;
            for (int j = 0; j < stage && !is_chained; j++)
                argument[power] += tableau->a[stage][j] * k[j][power];
        }
        for (int power = 0; power <= stages && stage < stages; power++) {
            double sum = power ? argument[power - 1] + k[stage][power - 1] : 0;
            for (int j = 0; j < stage; j++)
                sum += tableau->c[stage][j] * k[j][power];
            k[stage][power] = tableau->gamma * sum;
        }
        sc_multiply_in(denominator, stage < stages ? -tableau->gamma : 0, 0);
    }
    sc_one_step_characteristic(argument, denominator, stages, result);
    return 1;
}
