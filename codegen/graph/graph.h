/* The expression graph: immutable, shared by every stage, with one node per distinct expression. */
#ifndef GRAPH_GRAPH_H
#define GRAPH_GRAPH_H

#include "base/source.h"
#include "codegen/graph/operations.h"

#include <stdbool.h>

typedef int Expr;
typedef VECTOR(Expr) Exprs;

enum {
    NO_EXPR = -1,
    ZERO = 0,
    ONE = 1
};

/* What a node's value depends on. */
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

/* 64 bytes: a large model has millions. */
typedef struct Node {
    Op op : 8;
    unsigned char depends;
    short order;
    Expr operand[3];
    union {
        int index;    /* of a leaf */
        Expr sibling; /* see intern_operation */
    };
    Expr last_user;
    int visit, position; /* scratch for subgraph_of */
    double value;
    Span span;        /* where it was written, or what it was derived from */
    const char *name; /* the model's name for it, if any */
} Node;

enum {
    SHELVES = 5
};

typedef struct Graph {
    Node *nodes;
    int count, capacity;
    struct Bucket *buckets;
    int hashed, bucket_count;
    struct Shelf {
        Expr *nodes;
        int size;
    } shelves[SHELVES]; /* see intern_leaf */
    int visits;
    Span span;     /* given to the nodes made next */
    double *lists; /* one after another */
    int list_size;
} Graph;

void graph_init(Graph *graph);
void graph_free(Graph *graph);

/* Initialises `copy` with the nodes of `graph`, under the same numbers. */
void graph_copy(Graph *copy, const Graph *graph);

/* By value, since making a node moves the others. */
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

/* True if the value cannot change between events. */
static inline bool is_fixed(const Graph *graph, Expr expr)
{
    return !depends_on(graph, expr, ON_VARYING | ON_MODE);
}

Expr *copy_exprs(Arena *arena, const Expr *exprs, int count);

/* op_apply, and the operations that read a list. */
double graph_apply(const Graph *graph, Op op, const double operands[3]);

/* Keeps the numbers, and returns the constant that stands for them. */
Expr make_list(Graph *graph, const double *entries, int count);

/* Its length, then its entries. */
static inline const double *list_of(const Graph *graph, Expr list)
{
    return graph->lists + (int)graph->nodes[list].value;
}

/* The node with exactly these fields. Everything else goes through simplify.h. */
Expr graph_intern(Graph *graph, Op op, const Expr operands[3]);

Expr make_constant(Graph *graph, double value);
Expr make_leaf(Graph *graph, Op op, int index);
Expr make_unknown(Graph *graph, int index, int order);

#endif
