/* Calls the functions that --no-solver writes, for an ODE and for a DAE. */
#include "dae.h"
#include "ode.h"

#include <stdio.h>

static void print(const char *name, const double *values, int count)
{
    printf("%s", name);
    for (int i = 0; i < count; i++)
        printf(" %g", values[i]);
    printf("\n");
}

int main(void)
{
    double p[ODE_PARAMETERS], y[ODE_COLUMNS], vector[2], matrix[4];
    ode_default_parameters(p);
    ode_initial(0, p, y);
    ode_outputs(2, p, y);
    print("y", y, ODE_COLUMNS);
    ode_rhs(0, y, p, vector);
    print("rhs", vector, 2);
    ode_jacobian(0, y, p, matrix);
    print("jacobian", matrix, 4);

    dae_default_parameters(p);
    dae_initial(0, p, y);
    y[DAE_Y_i] = 0.5;
    dae_f(0, y, p, vector);
    print("f", vector, 2);
    dae_jacobian(0, y, p, matrix);
    print("jacobian", matrix, 4);
    dae_mass(0, y, p, matrix);
    print("mass", matrix, 4);
    return 0;
}
