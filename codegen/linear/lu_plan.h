/* The pivot order and the fill for the solvers' matrix, sigma*M - J. */
#ifndef LINEAR_LU_PLAN_H
#define LINEAR_LU_PLAN_H

#include "codegen/graph/sparse.h"
#include "runtime/linear/linear_kind.h"

/* Rows and columns are numbered in pivot order. */
typedef struct LuPlan {
    enum sc_linear_kind kind;
    int n;
    int *order; /* the unknown of each pivot */

    /* L and U together, by rows; for KLU the matrix itself. A band has only its reach. */
    int *start, *diagonal;
    Ints columns;
    int reach;

    int *jacobian_place, *mass_place; /* where each entry of J and of M goes */
    double entries;                   /* stored */
    double operations;                /* multiplications in one factorisation */
    bool has_dense_fallback;
    int krylov; /* the iterations a solve up to which GMRES is the faster; 0 for never */
} LuPlan;

/* What a fill-reducing order would give; zeros and no order for a matrix small enough for
 * Markowitz's rule.
 */
typedef struct Fill {
    int *order;
    double entries, operations;
} Fill;

/* J, M and the diagonal together. */
Sparse joint_pattern(Arena *arena, const Sparse *jacobian, const Sparse *mass);
Fill predict_fill(Arena *arena, const Sparse *pattern, bool is_ode); /* fill.c */

/* Unknowns marked `late` are eliminated last. */
LuPlan plan_fixed_order(Arena *arena, const Sparse *pattern, const Fill *fill, const bool *late);
LuPlan plan_for_klu(Arena *arena, const Sparse *pattern, const Fill *fill);
LuPlan order_band(Arena *arena, const Sparse *pattern); /* band_order.c */

void place_entries(Arena *arena, LuPlan *plan, const Sparse *jacobian, const Sparse *mass);
int *inverse_order(Arena *arena, const LuPlan *plan);

#endif
