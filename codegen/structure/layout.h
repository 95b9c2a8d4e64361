/* Laying out y and the rows of a System. These declarations are private to codegen/structure/. */
#ifndef STRUCTURE_LAYOUT_H
#define STRUCTURE_LAYOUT_H

#include "codegen/graph/sample.h"
#include "codegen/graph/system.h"

/* One way to lay out y: each unknown's derivatives below `highest` are states, and the highest is
 * either a column of M or, where `solved_for`, an algebraic entry of y. */
typedef struct Layout {
    Problem *problem;
    System *system;
    const int *highest, *needed;
    bool *solved_for;
    int **slot_of; /* by unknown and order; -1 where there is none */
} Layout;

/* layout.c. Assigns the slots and makes the rows: first the equations, whose residuals are right -
 * left, then the rows that say that one slot is the derivative of another. */
void fill_rows(Layout *layout, const Expr *residuals);

/* A LeafColumn over a Layout: the slot of an unknown or of its derivative. */
int slot_column(const void *layout, const Node *leaf);

/* Whether the row of M has a nonzero entry at the model's parameter values. */
bool has_mass(const Problem *problem, const System *system, int row);

/* direct_form.c. Lays the equations out as they stand, with no differentiation. False if their
 * index is above one. */
bool try_direct_form(Layout *layout, const Expr *equations, Sample sample);

/* pairing.c. Reorders the rows so that each has a good pivot on the diagonal. */
void pair_rows(Arena *arena, Graph *graph, System *system);

#endif
