/* The standalone file of the problem at hand. It is included, so that the peers can call the very
 * functions that stiffc's own solver does. It holds only what its model needs, so bench/run defines
 * HAS_MASS if it has a mass matrix. */
#include "problem.c" /* NOLINT(bugprone-suspicious-include) */

#include "bench/race.h"

enum {
    N = problem_model_n
};

static problem_solver solver, lender;
static double linear[2 * N + problem_model_jacobian_size];

static double modes_before[problem_model_q_size + 1], modes_after[problem_model_q_size + 1];

/* A peer is told where the model jumps, and restarts there, as its user would have it do. */
static double find_jump(void)
{
    memcpy(modes_before, lender.q, sizeof modes_before);
    problem_start(&solver);
    while (!solver.stats.crossings && solver.t != solver.t_end)
        problem_step(&solver);
    memcpy(modes_after, solver.q, sizeof modes_after);
    return solver.stats.crossings ? solver.t : solver.t_end;
}

void subject_take_side(bool after_jump)
{
    memcpy(lender.q, after_jump ? modes_after : modes_before, sizeof modes_before);
}

const double *subject_jacobian(double t, const double *y)
{
    problem_model_linearise(t, y, lender.q, linear);
    return linear + 2 * N;
}

/* Gives y' and M at the start, and returns whether the model has an M of its own. */
static bool read_start(double *slope, double *mass)
{
#ifdef HAS_MASS
    problem_slope(&lender, lender.t, lender.y_new, slope);
    for (int i = 0; i < N; i++)
        for (int e = problem_model_mass_start[i]; e < problem_model_mass_start[i + 1]; e++)
            mass[problem_model_mass_column[e] * N + i] = lender.dae.mass[e];
    return true;
#else
    subject_rhs(lender.t, lender.y_new, slope);
    for (int i = 0; i < N; i++)
        mass[i * N + i] = 1;
    return false;
#endif
}

const Subject *subject(void)
{
    static Subject known;
    static double slope[N], mass[N * N];
    if (known.n)
        return &known;
    problem_init(&solver);
    problem_init(&lender);
    problem_start(&lender);
    const bool has_mass = read_start(slope, mass);
    known = (Subject){N,
                      PROBLEM_UNKNOWNS,
                      !has_mass,
                      lender.t0,
                      lender.t_end,
                      lender.atol / lender.rtol,
                      lender.y_new,
                      slope,
                      mass,
                      find_jump(),
                      problem_model_jacobian_start,
                      problem_model_jacobian_column};
    return &known;
}

const char *subject_name(int column)
{
    return problem_name(column);
}

void subject_rhs(double t, const double *y, double *f)
{
    problem_model_rhs(t, y, lender.q, f);
}

void subject_add_jacobian(double t, const double *y, double sign, double *matrix, int row_step,
                          int column_step)
{
    problem_model_linearise(t, y, lender.q, linear);
    for (int i = 0; i < N; i++)
        for (int e = problem_model_jacobian_start[i]; e < problem_model_jacobian_start[i + 1]; e++)
            matrix[i * row_step + problem_model_jacobian_column[e] * column_step] +=
                sign * linear[2 * N + e];
}

void subject_time_slopes(double *slopes)
{
    memcpy(slopes, linear + N, N * sizeof *slopes);
}

static bool solve_by(int method, double rtol, double atol, double *y)
{
    solver.method = method;
    solver.rtol = rtol;
    solver.atol = atol;
    solver.step_limit = MOST_STEPS;
    bool solved = problem_start(&solver) == PROBLEM_OK &&
                  problem_advance(&solver, solver.t_end) == PROBLEM_OK;
    memcpy(y, solver.y, PROBLEM_UNKNOWNS * sizeof *y);
    return solved;
}

static bool solve_stiffc(double rtol, double atol, double *y)
{
    return solve_by(PROBLEM_AUTO, rtol, atol, y);
}

static bool solve_stiffc_rosenbrock(double rtol, double atol, double *y)
{
    return solve_by(PROBLEM_ROSENBROCK, rtol, atol, y);
}

static bool solve_stiffc_radau(double rtol, double atol, double *y)
{
    return solve_by(PROBLEM_RADAU, rtol, atol, y);
}

const Solver solvers[] = {
    {"stiffc", solve_stiffc},
    {"rosenbrock", solve_stiffc_rosenbrock},
    {"radau", solve_stiffc_radau},
    {"RADAU5", solve_radau5},
    {"LSODA", solve_lsoda},
    {"CVODE", solve_cvode},
    {"CVODE+KLU", solve_cvode_klu},
    {"IDA", solve_ida},
    {"bsimp", solve_bsimp},
    {"rk8pd", solve_rk8pd},
    {0},
};
