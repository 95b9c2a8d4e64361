/* The expression graph that every stage shares. It is hash-consed: each distinct expression has
 * exactly one node, so common subexpressions are shared and two expressions are equal if their
 * numbers are. Nodes are only ever appended, and an operand is always older than its user. */
#ifndef GRAPH_GRAPH_H
#define GRAPH_GRAPH_H

#include "base/source.h"
#include "codegen/graph/operations.h"

#include <stdbool.h>

/* The number of a node. Every graph starts with the constants ZERO and ONE. */
typedef int Expr;
typedef VECTOR(Expr) Exprs;

enum {
    NO_EXPR = -1,
    ZERO = 0,
    ONE = 1
};

/* Bits that say what occurs in a node or below it. */
enum {
    ON_PARAMETER = 1,
    ON_TIME = 2,
    ON_STATE = 4,
    ON_MODE = 8,
    ON_JUMP = 16, /* a comparison or a floor of something that varies */
    /* These let a pass skip what cannot concern it. */
    ON_DERIVATIVE = 32,
    ON_SINGULAR = 64, /* anything but a polynomial whose divisors are plain parameters */
    ON_COSTLY = 128,  /* a power or a function */
    ON_ANYTHING = 0,
    ON_VARYING = ON_TIME | ON_STATE
};

/* A node is kept to 64 bytes, one cache line, since a large model has millions. */
typedef struct Node {
    Op op : 8;
    unsigned char depends;
    short order; /* of an unknown's derivative */
    Expr operand[3];
    union {
        int index;    /* of a leaf */
        Expr sibling; /* of an operation: the next user of its newest operand */
    };
    Expr last_user;      /* starts the list of operations whose newest operand this is */
    int visit, position; /* scratch for subgraph_of */
    double value;
    Span span;        /* where it was written, or what it was derived from */
    const char *name; /* the model's name for it, if any */
} Node;

/* Whole numbers, states, and unknowns of order 0, 1 and 2 are found through arrays. */
enum {
    LEAF_ARRAYS = 5
};

typedef struct Graph {
    Node *nodes;
    int count, capacity;
    struct Bucket *buckets;
    int hashed, bucket_count;
    struct LeafArray {
        Expr *nodes; /* by index or value: the node plus one, or 0 */
        int size;
    } leaf_arrays[LEAF_ARRAYS]; /* see intern_leaf */
    int visits;                 /* the number of walks so far, with which subgraph.c marks nodes */
    Span span;                  /* given to the nodes made next */
    double *lists;              /* the data of the model's tables; see make_list */
    int list_size;
} Graph;

void graph_init(Graph *graph);
void graph_free(Graph *graph);

/* Initialises `copy` with the nodes of `graph`, under the same numbers. */
void graph_copy(Graph *copy, const Graph *graph);

/* Returns a copy, since making a node may move the others. */
static inline Node node_of(const Graph *graph, Expr expr)
{
    return graph->nodes[expr];
}

static inline Op op_of(const Graph *graph, Expr expr)
{
    return graph->nodes[expr].op;
}

static inline bool depends_on(const Graph *graph, Expr expr, unsigned what)
{
    return (graph->nodes[expr].depends & what) != 0;
}

static inline bool is_constant(const Graph *graph, Expr expr)
{
    return graph->nodes[expr].op == OP_CONSTANT;
}

/* Whether the expression is "fixed": it holds only constants and parameters, so its value cannot
 * change between events. */
static inline bool is_fixed(const Graph *graph, Expr expr)
{
    return !depends_on(graph, expr, ON_VARYING | ON_MODE);
}

Expr *copy_exprs(Arena *arena, const Expr *exprs, int count);

/* Like op_apply, but also for the operations that read a list. */
double graph_apply(const Graph *graph, Op op, const double operands[3]);

/* Stores a list of numbers in the graph, and returns a constant that holds its offset. */
Expr make_list(Graph *graph, const double *entries, int count);

/* The list's length, followed by its entries. */
static inline const double *list_of(const Graph *graph, Expr list)
{
    return graph->lists + (int)graph->nodes[list].value;
}

/* Finds or makes the node for this operation, with no simplification. Only simplify.c should call
 * it. */
Expr graph_intern(Graph *graph, Op op, const Expr operands[3]);

/* The node for this operation if it has been made, and otherwise NO_EXPR. */
Expr graph_find(const Graph *graph, Op op, const Expr operands[3]);

Expr make_constant(Graph *graph, double value);
Expr make_leaf(Graph *graph, Op op, int index);
Expr make_unknown(Graph *graph, int index, int order);

#endif
