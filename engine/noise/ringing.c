/* Finds the eigenvalues of the pair J and M, and judges a graded step by each that oscillates. */
#include "engine/noise/ringing.h"

#include "runtime/linear/linear.h"
#include "runtime/steady/steady.h"

#include <complex.h>

enum {
    MOST_UNKNOWNS = 200 /* the work grows as their cube */
};

/* A part may turn a mode by this many radians. Its damping is then within 1%. */
static const double MOST_TURN = 0.2;

/* A mode that shrinks to this share in one step has no memory to get wrong. */
static const double FORGOTTEN = 0.3;

/* An eigenvalue this far beyond the fastest rate is the rounding error of an algebraic mode. */
static const double BEYOND_FASTEST = 4;

/* It keeps the shift from falling on an eigenvalue. */
static const double UNEVEN_SHIFT = 1.3591409;

/* What the trapezoid rule makes of exp(z), in graded parts. */
static double graded_gain(double complex z, int grading)
{
    double gain = 1;
    for (int part = 0; part <= grading; part++) {
        z /= part < grading ? 2 : 1;
        gain *= cabs(2 + z) / cabs(2 - z);
    }
    return gain;
}

/* z is the eigenvalue times the step. */
static double excess_of_mode(double complex z, int grading)
{
    if (fabs(cimag(z)) <= fabs(creal(z)) ||
        fmax(exp(creal(z)), graded_gain(z, grading)) <= FORGOTTEN)
        return 0;
    return cabs(z) / (grading ? 2 : 1) / MOST_TURN;
}

/* The inverse of sigma M - J, times sigma M, has the eigenvalues sigma/(sigma - lambda). */
double ringing_excess(sc_solver *s, double step, int grading, double fastest_rate)
{
    const int n = SC_MODEL(n);
    if (n < 2 || n > MOST_UNKNOWNS)
        return 0;
    Arena scratch = {0};
    double *matrix = NEW(&scratch, double, n *n), *unit = NEW(&scratch, double, n),
           *values = NEW(&scratch, double, 2 * n), excess = 0;
    const double sigma = UNEVEN_SHIFT / step;
    sc_linearise(s, s->t_new, s->y_new);
    sc_factor(s, sigma);
    for (int j = 0; j < n; j++) {
        double *column = sc_vector(s, matrix, j);
        unit[j] = sigma;
        SC_EACH (i)
            column[i] = sc_mass_row(s, i, unit);
        sc_solve(s, column);
        unit[j] = 0;
    }
    const bool is_found = sc_dense_eigenvalues(matrix, n, n, values);
    for (const double *pair = values; is_found && pair < values + 2L * n; pair += 2) {
        const double complex rate = sigma - sigma / (pair[0] + pair[1] * (double complex)I);
        if (cabs(rate) <= BEYOND_FASTEST * fastest_rate || sc_is_ode(s))
            excess = fmax(excess, excess_of_mode(rate * step, grading));
    }
    arena_free(&scratch);
    return excess;
}
