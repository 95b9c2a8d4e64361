/* Building the tape. Arithmetic and powers have recurrences of their own. Any other function g(u)
 * uses the chain rule, g' = (dg/du) u', with dg/du as a further row, so no function needs its own
 * recurrence. */
#include "codegen/program/tape.h"

#include "codegen/graph/derivative.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

#include <math.h>

/* Whole powers up to this are expanded, into at most 40 products. It also keeps the exponent within
 * an int. */
static const double MAX_EXPANDED_POWER = 1e6;

typedef struct TapeBuilder {
    Arena *arena;
    Graph *graph;
    Tape tape;
    Ints row_of; /* by Expr, or -1 */
    Exprs stack;
} TapeBuilder;

/* The recurrence for a power needs a constant exponent, and divides by the base. So a varying
 * exponent is written with exp and log, and a whole power becomes products, which are valid where
 * the base is zero. */
static Expr normalise_power(void *context, Expr original, const Expr operands[3])
{
    Graph *graph = context;
    Expr base = operands[0], exponent = operands[1];
    Op op = op_of(graph, original);
    if (!depends_on(graph, original, ON_VARYING) || (op != OP_POWER && op != OP_SQRT))
        return rebuild(graph, original, operands);
    if (op == OP_SQRT)
        return make2(graph, OP_POWER, base, make_constant(graph, 0.5));
    if (depends_on(graph, exponent, ON_VARYING))
        return make1(graph, OP_EXP, multiply(graph, exponent, make1(graph, OP_LOG, base)));
    double value = node_of(graph, exponent).value;
    if (!is_constant(graph, exponent) || value != floor(value) || value < 0 ||
        value > MAX_EXPANDED_POWER)
        return rebuild(graph, original, operands);
    return whole_power(graph, base, (int)value);
}

static int *row_of(TapeBuilder *builder, Expr expr)
{
    while (builder->row_of.count < builder->graph->count)
        PUSH(builder->arena, builder->row_of, -1);
    return &builder->row_of.items[expr];
}

static bool varies(const Graph *graph, Expr expr)
{
    return depends_on(graph, expr, ON_VARYING) && !is_boolean_op(op_of(graph, expr));
}

static enum sc_recurrence recurrence_of(const Graph *graph, Expr expr)
{
    Node node = node_of(graph, expr);
    if (!varies(graph, expr) || !op_info[node.op].arity)
        return SC_TAPE_GIVEN;
    switch (node.op) {
    case OP_NEGATE:
        return SC_TAPE_NEGATE;
    case OP_ADD:
        return SC_TAPE_ADD;
    case OP_SUBTRACT:
        return SC_TAPE_SUBTRACT;
    case OP_MULTIPLY:
        return varies(graph, node.operand[0]) && varies(graph, node.operand[1]) ? SC_TAPE_MULTIPLY
                                                                                : SC_TAPE_SCALE;
    case OP_DIVIDE:
        return varies(graph, node.operand[1]) ? SC_TAPE_DIVIDE : SC_TAPE_SHRINK;
    case OP_POWER:
        return SC_TAPE_POWER;
    case OP_SELECT:
        return SC_TAPE_SELECT;
    default:
        return SC_TAPE_CHAIN;
    }
}

static void append_row(TapeBuilder *builder, Expr expr, enum sc_recurrence kind)
{
    Node node = node_of(builder->graph, expr);
    TapeRow row = {expr, kind, {-1, -1, -1, -1}};
    bool swapped = kind == SC_TAPE_SCALE && !varies(builder->graph, node.operand[0]);
    for (int k = 0; k < op_info[node.op].arity && kind != SC_TAPE_GIVEN; k++)
        row.rows[kind == SC_TAPE_CHAIN ? 2 * k
                 : swapped             ? 1 - k
                                       : k] = *row_of(builder, node.operand[k]);
    builder->tape.convolutions += kind >= SC_TAPE_MULTIPLY && kind != SC_TAPE_SELECT;

    *row_of(builder, expr) = builder->tape.rows.count;
    PUSH(builder->arena, builder->tape.rows, row);
}

/* Gives `root` a row, after those of its operands. */
static int add_rows(TapeBuilder *builder, Expr root)
{
    PUSH(builder->arena, builder->stack, root);
    while (builder->stack.count) {
        Expr expr = builder->stack.items[builder->stack.count - 1];
        Node node = node_of(builder->graph, expr);
        enum sc_recurrence kind = recurrence_of(builder->graph, expr);
        int k = 0, arity = kind == SC_TAPE_GIVEN ? 0 : op_info[node.op].arity;
        while (k < arity && *row_of(builder, node.operand[k]) >= 0)
            k++;
        if (k < arity) {
            PUSH(builder->arena, builder->stack, node.operand[k]);
            continue;
        }
        if (*row_of(builder, expr) < 0)
            append_row(builder, expr, kind);
        builder->stack.count--;
    }
    return *row_of(builder, root);
}

/* Gives each function among rows [first, last) the rows of its partial derivatives. */
static void add_slopes(TapeBuilder *builder, int first, int last)
{
    Exprs slopes = {0};
    for (int r = first; r < last; r++) {
        TapeRow row = builder->tape.rows.items[r];
        for (int k = 0; k < 2 && row.kind == SC_TAPE_CHAIN && row.rows[2 * k] >= 0; k++)
            PUSH(builder->arena, slopes, chain_rule(builder->graph, row.expr, k, ONE));
    }
    rewrite(builder->graph, slopes.items, slopes.count, normalise_power, builder->graph);
    for (int r = first, next = 0; r < last; r++) {
        TapeRow row = builder->tape.rows.items[r];
        for (int k = 0; k < 2 && row.kind == SC_TAPE_CHAIN && row.rows[2 * k] >= 0; k++)
            row.rows[2 * k + 1] = add_rows(builder, slopes.items[next++]);
        builder->tape.rows.items[r] = row;
    }
}

Tape make_tape(Arena *arena, Graph *graph, const Expr *rhs, int n)
{
    TapeBuilder builder = {.arena = arena, .graph = graph, .tape.outputs = NEW(arena, int, n)};
    for (int i = 0; i <= n; i++)
        add_rows(&builder, i < n ? make_leaf(graph, OP_STATE, i) : make_leaf(graph, OP_TIME, 0));
    Expr *roots = copy_exprs(arena, rhs, n);
    rewrite(graph, roots, n, normalise_power, graph);
    for (int i = 0; i < n; i++)
        builder.tape.outputs[i] = add_rows(&builder, roots[i]);

    /* Derivatives bring in new functions, which need derivatives in turn. This ends, because each
     * family is closed, as sin and cos are. */
    for (int first = 0, last; first < (last = builder.tape.rows.count); first = last)
        add_slopes(&builder, first, last);
    return builder.tape;
}
