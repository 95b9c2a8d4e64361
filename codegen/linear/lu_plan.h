/* The symbolic factorisation of the solvers' iteration matrix, sigma*M - J: its pivot order and the
 * pattern of its factors. Both are fixed at compile time, so a run does only the arithmetic. */
#ifndef LINEAR_LU_PLAN_H
#define LINEAR_LU_PLAN_H

#include "codegen/graph/sparse.h"
#include "runtime/linear/linear_kind.h"

/* Rows and columns are numbered in pivot order. */
typedef struct LuPlan {
    enum sc_linear_kind kind;
    int n;
    int *order; /* the unknown of each pivot */

    /* The pattern of L and U together, by rows; for KLU, that of the matrix itself. A band needs
     * only `reach`. */
    int *start, *diagonal;
    Ints columns;
    int dense_from; /* the first row and column of the dense block at the end */
    int reach;      /* the half-bandwidth */

    int *jacobian_place, *mass_place; /* where each entry of J and of M goes */
    double entries;                   /* the number that are stored */
    double operations;                /* multiplications in one factorisation */
    bool has_dense_fallback;
    bool pays_to_write; /* it is a table, but an optimising compiler does better on straight code */
    int krylov;         /* GMRES is the faster up to this many iterations a solve; 0 for never */
} LuPlan;

/* A fill-reducing order, with the predicted size and cost of the factors. All zeros if the matrix
 * is small enough for Markowitz's rule. */
typedef struct Fill {
    int *order;
    double entries, operations;
} Fill;

/* The union of the patterns of J, M and the diagonal. */
Sparse joint_pattern(Arena *arena, const Sparse *jacobian, const Sparse *mass);
Fill predict_fill(Arena *arena, const Sparse *pattern, bool is_ode); /* fill.c */

/* Unknowns marked `late` are eliminated last. */
LuPlan plan_fixed_order(Arena *arena, const Sparse *pattern, const Fill *fill, const bool *late);
LuPlan plan_for_klu(Arena *arena, const Sparse *pattern, const Fill *fill);
LuPlan order_band(Arena *arena, const Sparse *pattern); /* band_order.c */

/* Fills `jacobian_place` and `mass_place`. */
void place_entries(Arena *arena, LuPlan *plan, const Sparse *jacobian, const Sparse *mass);

/* The position of each unknown in the pivot order. */
int *inverse_order(Arena *arena, const LuPlan *plan);

#endif
