/* The state shared by the files that build a System. */
#ifndef STRUCTURE_LAYOUT_H
#define STRUCTURE_LAYOUT_H

#include "codegen/graph/sample.h"
#include "codegen/structure/system.h"

/* One way to lay out y: each unknown's derivatives below `highest` are states, and the highest is
 * either a column of M or, where `solved_for`, an algebraic entry of y. */
typedef struct Layout {
    Problem *problem;
    System *system;
    const int *highest, *needed;
    bool *solved_for;
    int **slot_of; /* by unknown and order; -1 where there is none */
} Layout;

/* layout.c. Gives out the slots, and makes the rows: the equations, whose residuals are
 * right - left, then the links between derivatives. */
void fill_rows(Layout *layout, const Expr *residuals);

/* A LeafColumn over a Layout: the slot of an unknown or of its derivative. */
int slot_column(const void *layout, const Node *leaf);

/* Whether the row of M is other than zero, at the model's parameter values. */
bool has_mass(const Problem *problem, const System *system, int row);

/* direct_form.c. Lays the equations out as they stand, with no differentiation. False if their
 * index is above one. */
bool try_direct_form(Layout *layout, const Expr *equations, Sample sample);

#endif
