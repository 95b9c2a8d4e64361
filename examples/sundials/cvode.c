/* Solves the model with CVODE, and prints the values at the end. The argument "klu" asks for a
 * sparse matrix. */
#include "model_sundials.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>

#ifndef SUN_COMM_NULL /* before SUNDIALS 7 */
#define SUN_COMM_NULL NULL
#endif

int main(int count, char **words)
{
    static model_solver s; /* for the parameters, the tolerances and the initial values */
    model_init(&s);
    SUNContext context;
    if (model_start(&s) != MODEL_OK || SUNContext_Create(SUN_COMM_NULL, &context) != 0)
        return 1;

    const int n = MODEL_UNKNOWNS, sparse = count > 1 && strcmp(words[1], "klu") == 0;
    N_Vector y = N_VMake_Serial(n, s.y, context);
    SUNMatrix matrix = sparse ? SUNSparseMatrix(n, n, MODEL_NONZEROS, CSC_MAT, context)
                              : SUNDenseMatrix(n, n, context);
    SUNLinearSolver linear =
        sparse ? SUNLinSol_KLU(y, matrix, context) : SUNLinSol_Dense(y, matrix, context);

    void *cvode = CVodeCreate(CV_BDF, context);
    int failed =
        CVodeInit(cvode, model_cvode_rhs, s.t0, y) || CVodeSetUserData(cvode, s.p) ||
        CVodeSStolerances(cvode, s.rtol, s.atol) || CVodeSetMaxNumSteps(cvode, 5000) ||
        CVodeSetLinearSolver(cvode, linear, matrix) ||
        CVodeSetJacFn(cvode, sparse ? model_cvode_sparse_jacobian : model_cvode_dense_jacobian) ||
        CVode(cvode, s.t_end, y, &s.t, CV_NORMAL);
    for (int i = 0; i < n && !failed; i++)
        printf("%s = %.10g\n", model_name(i), s.y[i]);

    CVodeFree(&cvode);
    SUNLinSolFree(linear);
    SUNMatDestroy(matrix);
    N_VDestroy(y);
    SUNContext_Free(&context);
    return failed;
}
