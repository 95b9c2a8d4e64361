/* What the solvers in the race share. Each problem is M y' = f(t, y), as stiffc compiled it. */
#ifndef BENCH_RACE_H
#define BENCH_RACE_H

#include <stdbool.h>

/* A run that needs more steps than this has lost. */
enum {
    MOST_STEPS = 3000000
};

typedef struct Subject {
    int n, columns;
    bool is_ode;
    double t0, t_end, atol_per_rtol;
    const double *y0, *slope0;
    const double *mass; /* dense, by columns */
    double jump_t;      /* the one time at which f jumps, or the end */
    const int *jacobian_start, *jacobian_column;
} Subject;

/* subject.c */
const Subject *subject(void);
const char *subject_name(int column);
void subject_rhs(double t, const double *y, double *f);

/* Adds sign*J to a dense matrix, whose entry (i, j) is at i*row_step + j*column_step. */
void subject_add_jacobian(double t, const double *y, double sign, double *matrix, int row_step,
                          int column_step);
const double *subject_jacobian(double t, const double *y); /* its entries, by rows */
void subject_take_side(bool after_jump);
void subject_time_slopes(double *slopes); /* where the Jacobian was last taken */

/* Solves from the start to the end, and leaves the result in y. Memory is set up by the first
 * call, which is not timed. */
typedef bool Solve(double rtol, double atol, double *y);

Solve solve_radau5, solve_lsoda, solve_cvode, solve_cvode_klu, solve_ida, solve_bsimp, solve_rk8pd;

typedef struct Solver {
    const char *name;
    Solve *solve;
} Solver;

/* Those that suit the subject. The list ends with one that has no name. */
extern const Solver solvers[];

#endif
