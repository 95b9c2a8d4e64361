/* Sorting a function's formulas by shape, so that those of one shape can share a loop.
 *
 * The subgraph is cut into trees at its shared nodes, whose values go to a scratch array. A tree's
 * leaves are its holes, and trees that differ only there have one shape. Sums whose lengths vary,
 * as in a reaction network, become rows of a sparse matrix instead. */
#ifndef EMIT_SHAPES_H
#define EMIT_SHAPES_H

#include "codegen/graph/subgraph.h"

typedef struct Tree {
    int top;   /* a position in the subgraph */
    int root;  /* the root whose value this is, or -1 if it goes to the scratch array */
    int first; /* its holes or terms start here in `holes` */
    int terms; /* of a sum */
} Tree;

typedef struct Shape {
    int level; /* higher than the level of every shape whose results it reads */
    int holes;
    bool is_sum;
    Ints trees;
} Shape;

typedef struct Shapes {
    VECTOR(Shape) list; /* in an order of evaluation */
    VECTOR(Tree) trees;
    Ints holes;    /* positions */
    Reals weights; /* parallel to `holes`: the coefficient of each term of a sum */
    int *slot;     /* by position: its place in the scratch array, or -1 */
    int slots;
    bool *is_input; /* by position: a leaf, or a fixed term that is hoisted */
} Shapes;

/* With `hoisting`, what depends only on parameters is an input. */
Shapes find_shapes(Arena *arena, const Graph *graph, const Subgraph *subgraph, bool hoisting);

#endif
