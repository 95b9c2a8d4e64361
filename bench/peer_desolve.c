/* RADAU5 and LSODA, as R's deSolve package builds them: every routine and callback takes two more
 * arguments, and RADAU5's Jacobian has LSODA's argument list. */
#include "bench/race.h"

#include <stdlib.h>
#include <string.h>

typedef void Rhs(const int *n, const double *t, const double *y, double *f, void *reals,
                 void *ints);
typedef void Jacobian(const int *n, const double *t, const double *y, const int *below,
                      const int *above, double *matrix, const int *rows, void *reals, void *ints);
typedef void Mass(const int *n, double *matrix, const int *rows, void *reals, void *ints);

void radau5_(const int *n, Rhs *rhs, double *t, double *y, const double *t_end, double *h,
             double *rtol, double *atol, const int *vector_tolerance, Jacobian *jacobian,
             const int *has_jacobian, int *below, int *above, Mass *mass, const int *has_mass,
             int *mass_below, int *mass_above, void *output, const int *has_output, double *work,
             const int *work_size, int *int_work, const int *int_work_size, void *reals, void *ints,
             int *status);
void dlsoda_(Rhs *rhs, const int *n, double *y, double *t, const double *t_end,
             const int *scalar_tolerance, const double *rtol, const double *atol, const int *task,
             int *status, const int *has_options, double *work, const int *work_size, int *int_work,
             const int *int_work_size, Jacobian *jacobian, const int *jacobian_kind, void *reals,
             void *ints);

/* Stands in for R's own, which would need R to be running. */
void Rprintf(const char *pattern, ...);
void Rprintf(const char *pattern, ...)
{
    (void)pattern;
}

enum {
    OPTIONS = 20 /* at the start of each work array */
};

static double *work;
static int *int_work, work_size, int_work_size;

static void rhs(const int *n, const double *t, const double *y, double *f, void *reals, void *ints)
{
    (void)n, (void)reals, (void)ints;
    subject_rhs(*t, y, f);
}

static void jacobian(const int *n, const double *t, const double *y, const int *below,
                     const int *above, double *matrix, const int *rows, void *reals, void *ints)
{
    (void)below, (void)above, (void)reals, (void)ints;
    memset(matrix, 0, (size_t)*n * (size_t)*rows * sizeof *matrix);
    subject_add_jacobian(*t, y, 1, matrix, 1, *rows);
}

static void mass(const int *n, double *matrix, const int *rows, void *reals, void *ints)
{
    (void)reals, (void)ints;
    memcpy(matrix, subject()->mass, (size_t)*n * (size_t)*rows * sizeof *matrix);
}

static const Subject *begin(double *y)
{
    const Subject *problem = subject();
    if (!work) {
        work_size = 5 * problem->n * problem->n + 30 * problem->n + 100;
        int_work_size = 3 * problem->n + 100;
        work = calloc((size_t)work_size, sizeof *work);
        int_work = calloc((size_t)int_work_size, sizeof *int_work);
        if (!work || !int_work)
            abort();
    }
    memset(work, 0, OPTIONS * sizeof *work);
    memset(int_work, 0, OPTIONS * sizeof *int_work);
    memcpy(y, problem->y0, (size_t)problem->n * sizeof *y);
    return problem;
}

bool solve_radau5(double rtol, double atol, double *y)
{
    const Subject *problem = begin(y);
    int n = problem->n, no = 0, yes = 1, has_mass = !problem->is_ode, status = 0;
    int below = n, above = n, mass_below = n, mass_above = n;
    double t = problem->t0, h = 1e-6;
    work[0] = 1e-16; /* the rounding unit */
    int_work[1] = MOST_STEPS;
    radau5_(&n, rhs, &t, y, &problem->t_end, &h, &rtol, &atol, &no, jacobian, &yes, &below, &above,
            mass, &has_mass, &mass_below, &mass_above, NULL, &no, work, &work_size, int_work,
            &int_work_size, NULL, NULL, &status);
    return status == 1;
}

bool solve_lsoda(double rtol, double atol, double *y)
{
    const Subject *problem = begin(y);
    int one = 1, status = 1;
    double t = problem->t0;
    int_work[5] = MOST_STEPS;
    dlsoda_(rhs, &problem->n, y, &t, &problem->t_end, &one, &rtol, &atol, &one, &status, &one, work,
            &work_size, int_work, &int_work_size, jacobian, &one, NULL, NULL);
    return status == 2;
}
