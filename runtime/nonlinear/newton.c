/* Damped Newton iteration with the natural monotonicity test (P. Deuflhard, Newton Methods for
 * Nonlinear Problems, 2004). A step counts as progress if the correction at its end, found with the
 * same factors, is shorter than itself. That does not depend on how the equations are scaled. On a
 * path the parameter is one more unknown, which block elimination takes care of. */
#include "runtime/nonlinear/nonlinear.h"

/* The factors are kept for as long as each correction is this much shorter than the one before. */
#define SC_GOOD_CONTRACTION 0.1

/* A failed step is shortened by a factor between these. */
#define SC_LEAST_CUT 0.1
#define SC_MOST_CUT 0.5

/* The step in p for the difference quotient of F, as a share of the length that counts as 1. An
 * error in the quotient slows the iteration a little, but moves neither a solution nor a fold. */
#define SC_PARAMETER_DIFFERENCE 1e-7

void sc_lay_vectors(sc_system *system, double *memory, long size, int count)
{
    double **vectors[] = {&system->x,    &system->weight,  &system->step, &system->trial,
                          &system->next, &system->tangent, &system->base, &system->slope};
    system->size = size;
    for (int k = 0; k < count; k++)
        *vectors[k] = memory + k * (size + 1);
}

double sc_weighted_product(const sc_system *system, const double *a, const double *b)
{
    double sum = 0;
    for (long i = 0; i <= system->size; i++)
        sum += (a[i] * system->weight[i]) * (b[i] * system->weight[i]);
    return sum;
}

double sc_weighted_length(const sc_system *system, const double *a)
{
    return sqrt(sc_weighted_product(system, a, a));
}

static void sc_correct_at_fixed_parameter(sc_system *system, const double *point, double *step)
{
    if (system->tune)
        system->tune(system, point[system->size]);
    system->correct(system, point, step);
    step[system->size] = 0;
}

/* Leaves in `step` the correction at fixed p and, on a path, dx/dp in `slope`. */
void sc_linearise_system(sc_system *system)
{
    const long size = system->size;
    if (system->tune)
        system->tune(system, system->x[size]);
    system->linearise(system);
    if (system->is_on_path) {
        sc_copy_point(system, system->trial, system->x);
        system->trial[size] += SC_PARAMETER_DIFFERENCE / system->weight[size];
        sc_correct_at_fixed_parameter(system, system->trial, system->slope);
    }
    sc_correct_at_fixed_parameter(system, system->x, system->step);
    if (!system->is_on_path)
        return;
    const double factor = 1 / (system->trial[size] - system->x[size]);
    for (long i = 0; i < size; i++)
        system->slope[i] = (system->slope[i] - system->step[i]) * factor;
    system->slope[size] = 1;
}

/* Adds the change of p that makes a correction normal to the tangent. Returns its length. */
static double sc_complete_correction(const sc_system *system, double *step)
{
    if (system->is_on_path) {
        const double change = -sc_weighted_product(system, system->tangent, step) /
                              sc_weighted_product(system, system->tangent, system->slope);
        for (long i = 0; i <= system->size; i++)
            step[i] += change * system->slope[i];
    }
    return sc_weighted_length(system, step);
}

static void sc_go_along_step(sc_system *system, double damping)
{
    for (long i = 0; i <= system->size; i++)
        system->trial[i] = system->x[i] + damping * system->step[i];
    if (system->confine)
        system->confine(system, system->trial);
}

/* Deuflhard's estimate of the best damping, from how far `next` is from what a linear F gives. */
static double sc_better_damping(sc_system *system, double damping, double length)
{
    for (long i = 0; i <= system->size; i++)
        system->next[i] -= (1 - damping) * system->step[i];
    const double factor = damping * length / (2 * sc_weighted_length(system, system->next));
    return damping * (factor > SC_LEAST_CUT ? sc_min(factor, SC_MOST_CUT) : SC_LEAST_CUT);
}

/* Finds a trial point that passes the test, and returns the length of the correction there. That is
 * infinite if there is no such point, and 0 if only rounding error is left. */
static double sc_search_line(sc_system *system, double length, double *damping, int may_damp)
{
    for (;;) {
        sc_go_along_step(system, *damping);
        sc_correct_at_fixed_parameter(system, system->trial, system->next);
        const double left = sc_complete_correction(system, system->next);
        if (left < (1 - *damping / 4) * length)
            return left;
        if (may_damp && sc_is_finite(left) && length < system->noise) {
            memset(system->next, 0, (size_t)(system->size + 1) * sizeof(double));
            return 0;
        }
        if (may_damp && sc_is_finite(left) && system->least_damping == 0)
            return left;
        *damping = sc_better_damping(system, *damping, length);
        if (!may_damp || *damping < sc_max(system->least_damping, DBL_EPSILON))
            return HUGE_VAL;
    }
}

int sc_solve_system(sc_system *system)
{
    double damping = 1;
    for (int iteration = 0; iteration < system->most_iterations; iteration++) {
        sc_linearise_system(system);
        if (system->weigh)
            system->weigh(system);
        double length = sc_complete_correction(system, system->step);
        if (iteration == 0)
            system->first_length = length;
        if (!sc_is_finite(length) || (system->reach > 0 && length > system->reach))
            return 0;
        for (int is_fresh = 1; length > system->tolerance; is_fresh = 0) {
            const double left = sc_search_line(system, length, &damping, is_fresh);
            if (left == HUGE_VAL && is_fresh)
                return 0;
            const int keeps_factors = left <= SC_GOOD_CONTRACTION * length;
            damping = left == HUGE_VAL || keeps_factors ? 1 : sc_min(1, damping / SC_MOST_CUT);
            if (left != HUGE_VAL)
                sc_copy_point(system, system->x, system->trial);
            if (!keeps_factors)
                break;
            sc_copy_point(system, system->step, system->next);
            length = left;
        }
        if (length <= system->tolerance) {
            sc_go_along_step(system, 1);
            sc_copy_point(system, system->x, system->trial);
            return 1;
        }
    }
    return 0;
}
