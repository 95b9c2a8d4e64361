/* The expression graph: immutable, shared by every stage, with one node per distinct expression. */
#ifndef SYMBOLIC_GRAPH_H
#define SYMBOLIC_GRAPH_H

#include "parser/source.h"

#include <stdbool.h>

typedef int Expr;
typedef VECTOR(Expr) Exprs;

enum {
    NO_EXPR = -1,
    ZERO = 0,
    ONE = 1
};

typedef enum Op {
    OP_CONSTANT,
    OP_TIME,
    OP_PARAMETER, /* index */
    OP_UNKNOWN,   /* index and order: a derivative of one of the model's unknowns */
    OP_STATE,     /* index: an entry of the solver's vector */
    OP_MODE,      /* index: the side of a switch, held fixed during a step */

    OP_NEGATE,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_POWER,
    OP_SELECT,

    OP_LESS, /* from here to OP_OR the value is 1 or 0 */
    OP_LESS_EQUAL,
    OP_EQUAL,
    OP_BELOW, /* `<` between two formulas for one smooth function: not a switch */
    OP_NOT,
    OP_AND,
    OP_OR,

    OP_MIN, /* from here on: functions */
    OP_MAX,
    OP_ABS,
    OP_FLOOR,
    OP_ATAN2,
    OP_SIN,
    OP_COS,
    OP_TAN,
    OP_ASIN,
    OP_ACOS,
    OP_ATAN,
    OP_SINH,
    OP_COSH,
    OP_TANH,
    OP_ASINH,
    OP_ACOSH,
    OP_ATANH,
    OP_EXP,
    OP_EXPM1,
    OP_LOG,
    OP_LOG1P,
    OP_LOG10,
    OP_SQRT,
    OP_CBRT,
    OP_ERF,
    OP_ERFC,
    OP_LGAMMA,
    OP_BESSELJ, /* the first operand is the order, a constant that is whole and not negative */
    OP_BESSELY,

    /* Not in the language. The first operand is a list; see runtime/lookup.h. */
    OP_ENTRY,
    OP_PLACE, /* its slopes are the list made next after that one */
    OP_COUNT
} Op;

typedef struct OpInfo {
    const char *name;   /* in the language */
    const char *c_name; /* in libm */
    double (*unary)(double);
    double (*binary)(double, double);
    int arity;
    int slope; /* 1 if increasing everywhere, -1 if decreasing, else 0 */
} OpInfo;

extern const OpInfo op_info[OP_COUNT];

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
    int visit, position; /* scratch for cone_of */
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

static inline bool is_boolean_op(Op op)
{
    return op >= OP_LESS && op <= OP_OR;
}

Expr *copy_exprs(Arena *arena, const Expr *exprs, int count);

/* NaN for the operations that read a list; graph_apply knows those too. */
double op_apply(Op op, const double operands[3]);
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
