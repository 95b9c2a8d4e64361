/* SUNDIALS as a peer in the race: CVODE's BDF and IDA with dense linear algebra, and CVODE with KLU
 * for large problems. */
#include "bench/race.h"

#include <cvode/cvode.h>
#include <ida/ida.h>
#include <nvector/nvector_serial.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#ifndef SUN_COMM_NULL /* before SUNDIALS 7 */
#define SUN_COMM_NULL NULL
#endif

typedef struct Peer {
    SUNContext context;
    N_Vector y, slope;
    SUNMatrix matrix;
    SUNLinearSolver linear;
    void *memory;
} Peer;

/* M's nonzero entries, so that IDA's residual costs no more than it must. */
enum {
    MOST_MASSES = 4096,
    MOST_SPARSE_STEPS = 20000 /* with KLU, CVODE barely advances at the loosest tolerances */
};
static struct {
    int row, column;
    double value;
} masses[MOST_MASSES];
static int mass_count;

static void begin(Peer *peer, bool is_sparse)
{
    int n = subject()->n;
    if (!peer->y) {
        SUNContext_Create(SUN_COMM_NULL, &peer->context);
        peer->y = N_VNew_Serial(n, peer->context);
        peer->slope = N_VNew_Serial(n, peer->context);
        peer->matrix = is_sparse ? SUNSparseMatrix(n, n, subject()->jacobian_start[n] + n, CSR_MAT,
                                                   peer->context)
                                 : SUNDenseMatrix(n, n, peer->context);
        peer->linear =
            (is_sparse ? SUNLinSol_KLU : SUNLinSol_Dense)(peer->y, peer->matrix, peer->context);
        if (is_sparse)
            SUNLinSol_KLUSetOrdering(peer->linear, 0); /* AMD, which fills less than the default */
    }
    memcpy(NV_DATA_S(peer->y), subject()->y0, (size_t)n * sizeof(double));
    memcpy(NV_DATA_S(peer->slope), subject()->slope0, (size_t)n * sizeof(double));
}

static bool finish(const Peer *peer, int status, double *y)
{
    memcpy(y, NV_DATA_S(peer->y), (size_t)subject()->n * sizeof *y);
    return status >= 0;
}

static int rhs(double t, N_Vector y, N_Vector f, void *data)
{
    (void)data;
    subject_rhs(t, NV_DATA_S(y), NV_DATA_S(f));
    return 0;
}

static int jacobian(double t, N_Vector y, N_Vector f, SUNMatrix matrix, void *data, N_Vector a,
                    N_Vector b, N_Vector c)
{
    (void)f, (void)data, (void)a, (void)b, (void)c;
    subject_add_jacobian(t, NV_DATA_S(y), 1, SM_DATA_D(matrix), 1, subject()->n);
    return 0;
}

/* The diagonal is always there, so that CVODE need not make room for it. */
static int sparse_jacobian(double t, N_Vector y, N_Vector f, SUNMatrix matrix, void *data,
                           N_Vector a, N_Vector b, N_Vector c)
{
    (void)f, (void)data, (void)a, (void)b, (void)c;
    const Subject *model = subject();
    const double *entries = subject_jacobian(t, NV_DATA_S(y));
    sunindextype count = 0;
    for (int i = 0; i < model->n; i++) {
        bool has_diagonal = false;
        SM_INDEXPTRS_S(matrix)[i] = count;
        for (int e = model->jacobian_start[i]; e < model->jacobian_start[i + 1]; e++) {
            has_diagonal |= model->jacobian_column[e] == i;
            SM_INDEXVALS_S(matrix)[count] = model->jacobian_column[e];
            SM_DATA_S(matrix)[count++] = entries[e];
        }
        if (!has_diagonal) {
            SM_INDEXVALS_S(matrix)[count] = i;
            SM_DATA_S(matrix)[count++] = 0;
        }
    }
    SM_INDEXPTRS_S(matrix)[model->n] = count;
    return 0;
}

static bool run_cvode(Peer *peer, bool is_sparse, double rtol, double atol, double *y)
{
    begin(peer, is_sparse);
    if (!peer->memory) {
        peer->memory = CVodeCreate(CV_BDF, peer->context);
        CVodeInit(peer->memory, rhs, subject()->t0, peer->y);
        CVodeSetLinearSolver(peer->memory, peer->linear, peer->matrix);
        CVodeSetJacFn(peer->memory, is_sparse ? sparse_jacobian : jacobian);
        CVodeSetMaxNumSteps(peer->memory, is_sparse ? MOST_SPARSE_STEPS : MOST_STEPS);
        CVodeSetErrFile(peer->memory, NULL);
    }
    double t = subject()->t0;
    int status = 0;
    for (int side = 0; side < 1 + (subject()->jump_t != subject()->t_end) && status >= 0; side++) {
        subject_take_side(side);
        CVodeReInit(peer->memory, t, peer->y);
        CVodeSStolerances(peer->memory, rtol, atol);
        status = CVode(peer->memory, side ? subject()->t_end : subject()->jump_t, peer->y, &t,
                       CV_NORMAL);
    }
    return finish(peer, status, y);
}

bool solve_cvode(double rtol, double atol, double *y)
{
    static Peer peer;
    return run_cvode(&peer, false, rtol, atol, y);
}

bool solve_cvode_klu(double rtol, double atol, double *y)
{
    static Peer peer;
    return run_cvode(&peer, true, rtol, atol, y);
}

/* f - M y' */
static int residual(double t, N_Vector y, N_Vector slope, N_Vector out, void *data)
{
    (void)data;
    subject_rhs(t, NV_DATA_S(y), NV_DATA_S(out));
    for (int e = 0; e < mass_count; e++)
        NV_DATA_S(out)[masses[e].row] -= masses[e].value * NV_DATA_S(slope)[masses[e].column];
    return 0;
}

static int residual_jacobian(double t, double sigma, N_Vector y, N_Vector slope, N_Vector out,
                             SUNMatrix matrix, void *data, N_Vector a, N_Vector b, N_Vector c)
{
    (void)slope;
    for (int e = 0; e < mass_count; e++)
        SM_ELEMENT_D(matrix, masses[e].row, masses[e].column) = -sigma * masses[e].value;
    return jacobian(t, y, out, matrix, data, a, b, c);
}

static void list_masses(void)
{
    int n = subject()->n;
    for (int k = 0; k < n * n && mass_count < MOST_MASSES; k++) {
        masses[mass_count].row = k % n;
        masses[mass_count].column = k / n;
        masses[mass_count].value = subject()->mass[k];
        mass_count += subject()->mass[k] != 0;
    }
}

bool solve_ida(double rtol, double atol, double *y)
{
    static Peer peer;
    begin(&peer, false);
    if (!peer.memory) {
        list_masses();
        peer.memory = IDACreate(peer.context);
        IDAInit(peer.memory, residual, subject()->t0, peer.y, peer.slope);
        IDASetLinearSolver(peer.memory, peer.linear, peer.matrix);
        IDASetJacFn(peer.memory, residual_jacobian);
        IDASetMaxNumSteps(peer.memory, MOST_STEPS);
        IDASetErrFile(peer.memory, NULL);
    }
    IDAReInit(peer.memory, subject()->t0, peer.y, peer.slope);
    IDASStolerances(peer.memory, rtol, atol);
    double t = 0;
    return finish(&peer,
                  IDASolve(peer.memory, subject()->t_end, &t, peer.y, peer.slope, IDA_NORMAL), y);
}
