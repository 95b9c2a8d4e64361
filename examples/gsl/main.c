/* Solves the model with GSL's own solver, and prints the values at the end. */
#include "model_gsl.h"

#include <gsl/gsl_odeiv2.h>
#include <stdio.h>

int main(void)
{
    static model_solver s; /* for the parameters, the tolerances and the initial values */
    model_init(&s);
    if (model_start(&s) != MODEL_OK)
        return 1;

    gsl_odeiv2_system system = {model_gsl_rhs, model_gsl_jacobian, MODEL_UNKNOWNS, s.p};
    gsl_odeiv2_driver *driver =
        gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_bsimp, 1e-6, s.atol, s.rtol);
    int status = gsl_odeiv2_driver_apply(driver, &s.t, s.t_end, s.y);
    gsl_odeiv2_driver_free(driver);

    for (int i = 0; i < MODEL_UNKNOWNS && status == GSL_SUCCESS; i++)
        printf("%s = %.10g\n", model_name(i), s.y[i]);
    return status != GSL_SUCCESS;
}
