/* Structural analysis of implicit equations, which decides which of them to differentiate and how
 * often, so that a DAE of high index becomes one of index one. These declarations are private to
 * codegen/structure/. */
#ifndef STRUCTURE_STRUCTURE_H
#define STRUCTURE_STRUCTURE_H

#include "codegen/graph/derivative.h"
#include "codegen/structure/rank.h"

typedef struct Structure {
    Problem *problem;
    Sample sample;
    Expr *residuals;   /* one per equation; the analysis may replace some by combinations */
    const int *needed; /* the highest derivative of each unknown whose value is wanted */

    int *differentiations; /* how often each equation is differentiated (Pryce's c) */
    int *highest;          /* each unknown's highest derivative after that (Pryce's d) */
    Ints pinned;           /* parameters on whose values the result depends */
} Structure;

/* Fills `differentiations` and `highest` so that the differentiated equations can be solved for the
 * highest derivatives. False, after a report, if that is impossible. */
bool analyse_structure(Structure *structure);

/* The highest derivative of each unknown in the expressions, or -1. */
int *orders_present(Arena *arena, const Problem *problem, const Expr *exprs, int count);

/* combination.c. Replaces each equation whose row of the system Jacobian depends on others. False,
 * after a report, if that cannot be done. */
bool combine_dependent_rows(Arena *arena, Structure *structure, const Sparse *jacobian,
                            const Elimination *elimination);

/* balance.c. Checks that each equation can be given an unknown of its own, and otherwise reports
 * the equations and unknowns concerned. `pattern` has a row per equation, a column per unknown. */
bool check_balance(const Problem *problem, const Sparse *pattern, bool after_combining);

/* "line 3" or "lines 3, 5 and 8", for a list of equations. */
const char *equation_lines(const Problem *problem, Ints equations);

#endif
