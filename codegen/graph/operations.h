/* The operations that a node of the graph can hold, with their names and values. The order of the
 * enumeration matters, since the predicates below test ranges of it. */
#ifndef GRAPH_OPERATIONS_H
#define GRAPH_OPERATIONS_H

#include <stdbool.h>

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
    OP_BELOW, /* `<` that chooses between two forms of one smooth function, so no switch */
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

    /* These two read the data of a table, and are not in the language. The first operand is a list;
     * see runtime/core/lookup.h. */
    OP_ENTRY, /* the entry at an index */
    OP_PLACE, /* the fractional index of a value; the next list made must hold its derivatives */

    /* A value at an earlier time, in a Problem; see delays.h. */
    OP_DELAYED,

    /* The same in a Program, where the first operand is a constant that says what is read; see
     * runtime/history/past.h. */
    OP_PAST,        /* at a time */
    OP_PAST_SPREAD, /* how far it strays, between two times, from its value halfway */

    /* A uniform random number, which is a function of a key and a counter; see
     * runtime/noise/generator.h. It is not in the language either, and its derivative is zero. */
    OP_DRAW,
    OP_COUNT
} Op;

typedef struct OpInfo {
    const char *name;   /* in the language */
    const char *c_name; /* in libm */
    double (*unary)(double);
    double (*binary)(double, double);
    int arity;
    int monotonic; /* 1 if increasing everywhere, -1 if decreasing, else 0 */
} OpInfo;

extern const OpInfo op_info[OP_COUNT];

static inline bool is_boolean_op(Op op)
{
    return op >= OP_LESS && op <= OP_OR;
}

/* Whether it is written as name(...) and not as an operator. */
static inline bool is_function_op(Op op)
{
    return op >= OP_MIN;
}

/* A function that costs a call of libm, or a search. */
static inline bool is_costly_op(Op op)
{
    return op >= OP_ATAN2;
}

static inline bool reads_list(Op op)
{
    return op == OP_ENTRY || op == OP_PLACE;
}

static inline bool reads_past(Op op)
{
    return op >= OP_DELAYED && op <= OP_PAST_SPREAD;
}

/* Whether it is a negation, a sum, a difference, a product or a quotient. */
static inline bool is_arithmetic_op(Op op)
{
    return op >= OP_NEGATE && op <= OP_DIVIDE;
}

/* NaN for the operations that read a list. The past is not known before a run, so an operation that
 * reads it gives a stand-in of ordinary size. */
double op_apply(Op op, const double operands[3]);

#endif
