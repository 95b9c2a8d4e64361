/* GSL as a peer in the race: its implicit Bulirsch-Stoer method for stiff problems, and its
 * Prince-Dormand pair for the others. */
#include "bench/race.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <string.h>

static int rhs(double t, const double *y, double *f, void *data)
{
    (void)data;
    subject_rhs(t, y, f);
    return GSL_SUCCESS;
}

static int jacobian(double t, const double *y, double *matrix, double *time_slopes, void *data)
{
    (void)data;
    int n = subject()->n;
    memset(matrix, 0, (size_t)n * (size_t)n * sizeof *matrix);
    subject_add_jacobian(t, y, 1, matrix, n, 1);
    subject_time_slopes(time_slopes);
    return GSL_SUCCESS;
}

static bool solve_by(gsl_odeiv2_driver **driver, const gsl_odeiv2_step_type *method, double rtol,
                     double atol, double *y)
{
    static gsl_odeiv2_system system = {rhs, jacobian, 0, NULL};
    const Subject *problem = subject();
    if (!*driver) {
        gsl_set_error_handler_off();
        system.dimension = (size_t)problem->n;
        *driver = gsl_odeiv2_driver_alloc_y_new(&system, method, 1e-6, atol, rtol);
        gsl_odeiv2_driver_set_nmax(*driver, MOST_STEPS / 20);
    }
    gsl_odeiv2_control_init((*driver)->c, atol, rtol, 1, 0);
    gsl_odeiv2_driver_reset_hstart(*driver, 1e-6);
    memcpy(y, problem->y0, (size_t)problem->n * sizeof *y);
    double t = problem->t0;
    return gsl_odeiv2_driver_apply(*driver, &t, problem->t_end, y) == GSL_SUCCESS;
}

bool solve_bsimp(double rtol, double atol, double *y)
{
    static gsl_odeiv2_driver *driver;
    return solve_by(&driver, gsl_odeiv2_step_bsimp, rtol, atol, y);
}

bool solve_rk8pd(double rtol, double atol, double *y)
{
    static gsl_odeiv2_driver *driver;
    return solve_by(&driver, gsl_odeiv2_step_rk8pd, rtol, atol, y);
}
