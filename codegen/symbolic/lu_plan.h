/* The pivot order and the fill for the solvers' matrix, sigma*M - J. */
#ifndef SYMBOLIC_LU_PLAN_H
#define SYMBOLIC_LU_PLAN_H

#include "codegen/symbolic/derivative.h"

/* L and U together, by rows. Rows and columns are numbered in pivot order. */
typedef struct LuPlan {
    int n;
    int *order; /* the unknown of each pivot */
    int *start, *diagonal;
    Ints columns;
    int *jacobian_place, *mass_place; /* where each entry of J and of M goes */
    double operations;                /* multiplications in one factorisation */
} LuPlan;

/* Unknowns marked `late` are eliminated last. False if the factors would be too large to hold. */
bool plan_lu(Arena *arena, LuPlan *plan, const Sparse *jacobian, const Sparse *mass,
             const bool *late);

#endif
