/* Gives AUTO-07p a model from stiffc's standalone C, with its exact Jacobian. start.h names the
 * parameter that varies, and has the steady state to start from. */
#include "problem.c" /* NOLINT(bugprone-suspicious-include) */
#include "start.h"

static problem_solver s;

static int stpnt(int n, double t, double *u, double *parameters)
{
    (void)t;
    problem_init(&s);
    memcpy(u, start, (size_t)n * sizeof *u);
    parameters[0] = s.p[VARIED];
    return 0;
}

static int func(int n, const double *u, const int *varied, const double *parameters,
                int wants_jacobian, double *f, double *by_columns, double *by_parameters)
{
    static double by_rows[PROBLEM_UNKNOWNS * PROBLEM_UNKNOWNS];
    (void)varied, (void)by_parameters;
    if (s.rtol == 0)
        problem_init(&s);
    s.p[VARIED] = parameters[0];
    problem_rhs(0, u, s.p, f);
    if (!wants_jacobian)
        return 0;
    problem_jacobian(0, u, s.p, by_rows);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            by_columns[j * n + i] = by_rows[i * n + j];
    return 0;
}

/* AUTO calls this for each point, for measures of the user's own. */
static int pvls(void)
{
    return 0;
}

/* The three that are left out are for other kinds of problem. */
typedef void Function(void);
const struct {
    Function *func, *stpnt, *bcnd, *icnd, *fopt, *pvls;
    int uses_fortran;
} user = {(Function *)func, (Function *)stpnt, .pvls = (Function *)pvls};
