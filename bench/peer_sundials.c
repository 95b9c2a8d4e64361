/* CVODE's BDF and IDA, with dense linear algebra. */
#include "bench/race.h"

#include <cvode/cvode.h>
#include <ida/ida.h>
#include <nvector/nvector_serial.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

typedef struct Peer {
    SUNContext context;
    N_Vector y, slope;
    SUNMatrix matrix;
    SUNLinearSolver linear;
    void *memory;
} Peer;

/* M's nonzero entries, so that IDA's residual costs no more than it must. */
enum {
    MOST_MASSES = 4096
};
static struct {
    int row, column;
    double value;
} masses[MOST_MASSES];
static int mass_count;

static void begin(Peer *peer)
{
    int n = subject()->n;
    if (!peer->y) {
        SUNContext_Create(NULL, &peer->context);
        peer->y = N_VNew_Serial(n, peer->context);
        peer->slope = N_VNew_Serial(n, peer->context);
        peer->matrix = SUNDenseMatrix(n, n, peer->context);
        peer->linear = SUNLinSol_Dense(peer->y, peer->matrix, peer->context);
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

bool solve_cvode(double rtol, double atol, double *y)
{
    static Peer peer;
    begin(&peer);
    if (!peer.memory) {
        peer.memory = CVodeCreate(CV_BDF, peer.context);
        CVodeInit(peer.memory, rhs, subject()->t0, peer.y);
        CVodeSetLinearSolver(peer.memory, peer.linear, peer.matrix);
        CVodeSetJacFn(peer.memory, jacobian);
        CVodeSetMaxNumSteps(peer.memory, MOST_STEPS);
        CVodeSetErrFile(peer.memory, NULL);
    }
    CVodeReInit(peer.memory, subject()->t0, peer.y);
    CVodeSStolerances(peer.memory, rtol, atol);
    double t = 0;
    return finish(&peer, CVode(peer.memory, subject()->t_end, peer.y, &t, CV_NORMAL), y);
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
    begin(&peer);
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
