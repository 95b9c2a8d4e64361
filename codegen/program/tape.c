#include "codegen/program/tape.h"

#include "codegen/graph/derivative.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

#include <math.h>

typedef struct Taper {
    Arena *arena;
    Graph *graph;
    Tape tape;
    Ints row_of; /* by Expr, or -1 */
    Exprs stack;
} Taper;

/* The recurrence for a power divides by the base, so whole powers become products. */
static Expr without_hard_powers(void *context, Expr original, const Expr operands[3])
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
    if (!is_constant(graph, exponent) || value != floor(value) || value < 0 || value > 1e6)
        return rebuild(graph, original, operands);
    return whole_power(graph, base, (int)value);
}

static int *row_of(Taper *taper, Expr expr)
{
    while (taper->row_of.count < taper->graph->count)
        PUSH(taper->arena, taper->row_of, -1);
    return &taper->row_of.items[expr];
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

static void append_row(Taper *taper, Expr expr, enum sc_recurrence kind)
{
    Node node = node_of(taper->graph, expr);
    TapeRow row = {expr, kind, {-1, -1, -1, -1}};
    bool swapped = kind == SC_TAPE_SCALE && !varies(taper->graph, node.operand[0]);
    for (int k = 0; k < op_info[node.op].arity && kind != SC_TAPE_GIVEN; k++)
        row.rows[kind == SC_TAPE_CHAIN ? 2 * k
                 : swapped             ? 1 - k
                                       : k] = *row_of(taper, node.operand[k]);
    taper->tape.convolutions += kind >= SC_TAPE_MULTIPLY && kind != SC_TAPE_SELECT;

    *row_of(taper, expr) = taper->tape.rows.count;
    PUSH(taper->arena, taper->tape.rows, row);
}

/* Gives `root` a row, after those of its operands. */
static int add_rows(Taper *taper, Expr root)
{
    PUSH(taper->arena, taper->stack, root);
    while (taper->stack.count) {
        Expr expr = taper->stack.items[taper->stack.count - 1];
        Node node = node_of(taper->graph, expr);
        enum sc_recurrence kind = recurrence_of(taper->graph, expr);
        int k = 0, arity = kind == SC_TAPE_GIVEN ? 0 : op_info[node.op].arity;
        while (k < arity && *row_of(taper, node.operand[k]) >= 0)
            k++;
        if (k < arity) {
            PUSH(taper->arena, taper->stack, node.operand[k]);
            continue;
        }
        if (*row_of(taper, expr) < 0)
            append_row(taper, expr, kind);
        taper->stack.count--;
    }
    return *row_of(taper, root);
}

/* Gives each function among rows [first, last) the rows of its slopes. */
static void add_slopes(Taper *taper, int first, int last)
{
    Exprs slopes = {0};
    for (int r = first; r < last; r++) {
        TapeRow row = taper->tape.rows.items[r];
        for (int k = 0; k < 2 && row.kind == SC_TAPE_CHAIN && row.rows[2 * k] >= 0; k++)
            PUSH(taper->arena, slopes, chain_rule(taper->graph, row.expr, k, ONE));
    }
    rewrite(taper->graph, slopes.items, slopes.count, without_hard_powers, taper->graph);
    for (int r = first, next = 0; r < last; r++) {
        TapeRow row = taper->tape.rows.items[r];
        for (int k = 0; k < 2 && row.kind == SC_TAPE_CHAIN && row.rows[2 * k] >= 0; k++)
            row.rows[2 * k + 1] = add_rows(taper, slopes.items[next++]);
        taper->tape.rows.items[r] = row;
    }
}

Tape make_tape(Arena *arena, Graph *graph, const Expr *rhs, int n)
{
    Taper taper = {.arena = arena, .graph = graph, .tape.outputs = NEW(arena, int, n)};
    for (int i = 0; i <= n; i++)
        add_rows(&taper, i < n ? make_leaf(graph, OP_STATE, i) : make_leaf(graph, OP_TIME, 0));
    Expr *roots = copy_exprs(arena, rhs, n);
    rewrite(graph, roots, n, without_hard_powers, graph);
    for (int i = 0; i < n; i++)
        taper.tape.outputs[i] = add_rows(&taper, roots[i]);

    /* Slopes bring in new functions, but only as far as sin brings cos. */
    for (int first = 0, last; first < (last = taper.tape.rows.count); first = last)
        add_slopes(&taper, first, last);
    return taper.tape;
}
