/* The nodes that some expressions are made from, listed so that operands come before their users.
 * Every pass sweeps such a list, so it visits each shared node once and never recurses. This header
 * also declares the two generic sweeps: rewriting (rewrite.c) and evaluating (evaluate.c). */
#ifndef GRAPH_SUBGRAPH_H
#define GRAPH_SUBGRAPH_H

#include "codegen/graph/graph.h"

typedef struct SubgraphItem {
    Expr expr;
    int arity;
    int operand[3]; /* positions in the subgraph, all earlier than this one */
    int uses;       /* how often it is an operand or a root */
} SubgraphItem;

typedef struct Subgraph {
    SubgraphItem *items;
    int count;
    int *roots; /* positions */
    int root_count;
} Subgraph;

Subgraph subgraph_of(Arena *arena, Graph *graph, const Expr *roots, int root_count);

/* Like subgraph_of, but descends only into nodes that have one of the ON_ bits in `focus`. Any
 * other node is listed as if it were a leaf, so a pass can skip what cannot concern it. */
Subgraph subgraph_on(Arena *arena, Graph *graph, const Expr *roots, int root_count, unsigned focus);

static inline bool is_in_focus(const Node *node, unsigned focus)
{
    return focus == ON_ANYTHING || (node->depends & focus);
}

/* A focus under which a subgraph reaches every occurrence of these expressions. */
unsigned focus_on(const Graph *graph, const Expr *exprs, int count);

/* The whole subgraph, but with no items if there would be more than `limit`. */
Subgraph subgraph_within(Arena *arena, Graph *graph, const Expr *roots, int root_count, int limit);

/* The indices of the leaves of kind `op` that the expressions are made from, each leaf once. */
Ints leaf_indices(Arena *arena, Graph *graph, const Expr *roots, int root_count, Op op);

/* rewrite.c. Gives the new form of `original`, whose operands have become `operands`. */
typedef Expr Rewriter(void *context, Expr original, const Expr operands[3]);

/* Rewrites the expressions in place, from the leaves up. New nodes inherit spans and names. */
void rewrite(Graph *graph, Expr *exprs, int count, Rewriter *rewriter, void *context);

/* The same for what depends on any of `focus`; the rest stays as it is. */
void rewrite_on(Graph *graph, Expr *exprs, int count, unsigned focus, Rewriter *rewriter,
                void *context);

/* The operation of `original`, applied to other operands. */
Expr rebuild(Graph *graph, Expr original, const Expr operands[3]);

/* Replaces each of `from` by its partner in `to`. A product or quotient becomes ZERO if a
 * replacement makes a factor ZERO. */
void substitute(Graph *graph, Expr *exprs, int count, const Expr *from, const Expr *to, int pairs);
Expr substitute_one(Graph *graph, Expr expr, Expr from, Expr to);

/* Substitutes definitions `names[i] = values[i]` into one another, in order of dependency.
 * Returns which could be resolved; those that lie on or after a cycle are left as they were. */
bool *resolve_definitions(Arena *arena, Graph *graph, const Expr *names, Expr *values, int count);

/* evaluate.c. Gives the value of a leaf that is not a constant. */
typedef double LeafValue(const void *context, const Node *leaf);

/* The value at each position of the subgraph. */
void evaluate_subgraph(const Graph *graph, const Subgraph *subgraph, LeafValue *leaf_value,
                       const void *context, double *values);
double evaluate(Graph *graph, Expr expr, LeafValue *leaf_value, const void *context);

/* The size of the terms that went into each value. A value far below its magnitude is only rounding
 * error. */
void evaluate_magnitudes(const Graph *graph, const Subgraph *subgraph, const double *values,
                         double *magnitudes);

#endif
