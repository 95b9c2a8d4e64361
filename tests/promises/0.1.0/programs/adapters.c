/* The callbacks for SUNDIALS and GSL, on x' = -k x and y' = x. Each is given to the solver that it
 * is for, and the Jacobians are read too, since a solver can converge with a wrong one. */
#include "adapted_gsl.h"
#include "adapted_sundials.h"
#include "expect.h"

#include <cvode/cvode.h>
#include <gsl/gsl_odeiv2.h>
#include <ida/ida.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>

static adapted_solver s;

static void restart(void)
{
    adapted_init(&s);
    s.p[ADAPTED_P_k] = 2;
    EXPECT(adapted_start(&s) == ADAPTED_OK);
}

static double entry(SUNMatrix matrix, int sparse, int row, int column)
{
    if (!sparse)
        return SM_ELEMENT_D(matrix, row, column);
    for (sunindextype k = SM_INDEXPTRS_S(matrix)[column]; k < SM_INDEXPTRS_S(matrix)[column + 1]; k++)
        if (SM_INDEXVALS_S(matrix)[k] == row)
            return SM_DATA_S(matrix)[k];
    return 0;
}

static void sundials(SUNContext context, int ida, int sparse)
{
    const int n = ADAPTED_UNKNOWNS;
    double t = 0;
    restart();
    N_Vector y = N_VMake_Serial(n, s.y, context), slopes = N_VClone(y), id = N_VClone(y);
    SUNMatrix matrix = sparse ? SUNSparseMatrix(n, n, ADAPTED_NONZEROS, CSC_MAT, context)
                              : SUNDenseMatrix(n, n, context);
    SUNLinearSolver linear =
        sparse ? SUNLinSol_KLU(y, matrix, context) : SUNLinSol_Dense(y, matrix, context);
    if (ida) {
        IDALsJacFn jacobian = sparse ? adapted_ida_sparse_jacobian : adapted_ida_dense_jacobian;
        void *solver = IDACreate(context);
        adapted_derivative(&s, N_VGetArrayPointer(slopes));
        EXPECT(jacobian(0, 10, y, slopes, id, matrix, s.p, id, id, id) == 0);
        EXPECT(entry(matrix, sparse, 0, 0) == -12 * entry(matrix, sparse, 1, 0));
        EXPECT(entry(matrix, sparse, 1, 0) != 0 && entry(matrix, sparse, 0, 1) == 0);
        adapted_ida_id(s.p, id);
        EXPECT(NV_Ith_S(id, 0) == 1 && NV_Ith_S(id, 1) == 1);
        EXPECT(!(IDAInit(solver, adapted_ida_residual, 0, y, slopes) ||
                 IDASetUserData(solver, s.p) || IDASetId(solver, id) ||
                 IDASStolerances(solver, 1e-8, 1e-10) || IDASetLinearSolver(solver, linear, matrix) ||
                 IDASetJacFn(solver, jacobian) || IDASolve(solver, 1, &t, y, slopes, IDA_NORMAL)));
        IDAFree(&solver);
    } else {
        CVLsJacFn jacobian = sparse ? adapted_cvode_sparse_jacobian : adapted_cvode_dense_jacobian;
        void *solver = CVodeCreate(CV_BDF, context);
        EXPECT(jacobian(0, y, slopes, matrix, s.p, id, id, id) == 0);
        EXPECT(entry(matrix, sparse, 0, 0) == -2 && entry(matrix, sparse, 1, 0) == 1);
        EXPECT(!(CVodeInit(solver, adapted_cvode_rhs, 0, y) || CVodeSetUserData(solver, s.p) ||
                 CVodeSStolerances(solver, 1e-8, 1e-10) ||
                 CVodeSetLinearSolver(solver, linear, matrix) || CVodeSetJacFn(solver, jacobian) ||
                 CVode(solver, 1, y, &t, CV_NORMAL)));
        CVodeFree(&solver);
    }
    NEAR(s.y[ADAPTED_Y_x], 3 * exp(-2));
    SUNLinSolFree(linear);
    SUNMatDestroy(matrix);
    N_VDestroy(id);
    N_VDestroy(slopes);
    N_VDestroy(y);
}

static void gsl(void)
{
    double t = 0, jacobian[4], by_time[2];
    restart();
    EXPECT(adapted_gsl_jacobian(0, s.y, jacobian, by_time, s.p) == 0);
    EXPECT(jacobian[0] == -2 && jacobian[1] == 0 && jacobian[2] == 1 && by_time[0] == 0);
    gsl_odeiv2_system system = {adapted_gsl_rhs, adapted_gsl_jacobian, ADAPTED_UNKNOWNS, s.p};
    gsl_odeiv2_driver *driver =
        gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_bsimp, 1e-6, 1e-10, 1e-8);
    EXPECT(gsl_odeiv2_driver_apply(driver, &t, 1, s.y) == 0);
    NEAR(s.y[ADAPTED_Y_x], 3 * exp(-2));
    gsl_odeiv2_driver_free(driver);
}

int main(void)
{
    SUNContext context;
    EXPECT(SUNContext_Create(0, &context) == 0);
    for (int kind = 0; kind < 4; kind++)
        sundials(context, kind / 2, kind % 2);
    SUNContext_Free(&context);
    gsl();
    return broken;
}
