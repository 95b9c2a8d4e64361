/* Strength reduction, and the hoisting of terms that are constant during a run. They are done here
 * because libtcc does not optimise, and a C compiler may not make them under strict floating-point
 * rules or across calls. */
#include "codegen/emit/optimise.h"

#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

#include <math.h>

enum {
    MAX_EXPANDED_POWER = 12 /* the rounding error of the products grows with the exponent */
};

static Expr by_reciprocal(Graph *graph, Expr expr)
{
    Node node = node_of(graph, expr);
    if (node.op == OP_NEGATE)
        return negate(graph, by_reciprocal(graph, node.operand[0]));
    if (node.op != OP_DIVIDE || is_fixed(graph, expr) || !is_fixed(graph, node.operand[1]))
        return expr;
    return multiply(graph, node.operand[0], divide(graph, ONE, node.operand[1]));
}

static bool is_odd(Op op)
{
    return op == OP_SIN || op == OP_TAN || op == OP_ATAN || op == OP_SINH || op == OP_TANH ||
           op == OP_ERF;
}

static Expr reduce_node(void *context, Expr original, const Expr operands[3])
{
    Graph *graph = context;
    Op op = op_of(graph, original);
    if (is_fixed(graph, original))
        return original;
    const Expr opposite = is_odd(op) ? older_opposite(graph, operands[0]) : NO_EXPR;
    if (opposite != NO_EXPR)
        return negate(graph, make1(graph, op, opposite));
    if (op == OP_EXP || op == OP_TANH || op == OP_COSH)
        return make1(graph, op, by_reciprocal(graph, operands[0]));
    double exponent = node_of(graph, operands[1]).value, size = fabs(exponent);
    if (op != OP_POWER || !is_constant(graph, operands[1]) || size > MAX_EXPANDED_POWER ||
        2 * size != floor(2 * size))
        return rebuild(graph, original, operands);
    Expr power = whole_power(graph, operands[0], (int)size);
    if (size != floor(size))
        power = multiply(graph, power, make1(graph, OP_SQRT, operands[0]));
    return exponent < 0 ? divide(graph, ONE, power) : power;
}

void reduce_strength(Graph *graph, Expr *exprs, int count, bool keep_quotients)
{
    rewrite_on(graph, exprs, count, ON_COSTLY, reduce_node, graph);
    for (int i = 0; i < count && !keep_quotients; i++)
        exprs[i] = by_reciprocal(graph, exprs[i]);
}

int hoisted_index(Hoisted *hoisted, Expr expr)
{
    while (hoisted->place_of.count <= expr)
        PUSH(hoisted->arena, hoisted->place_of, -1);
    if (hoisted->place_of.items[expr] < 0) {
        hoisted->place_of.items[expr] = hoisted->terms.count;
        PUSH(hoisted->arena, hoisted->terms, expr);
    }
    return hoisted->first_index + hoisted->place_of.items[expr];
}

static Expr as_parameter(Hoisted *hoisted, Expr expr)
{
    Graph *graph = hoisted->graph;
    Node node = node_of(graph, expr);
    if (!is_fixed(graph, expr) || !op_info[node.op].arity)
        return expr;
    if (node.op == OP_NEGATE)
        return negate(graph, as_parameter(hoisted, node.operand[0]));
    return make_leaf(graph, OP_PARAMETER, hoisted_index(hoisted, expr));
}

static Expr hoist_operands(void *context, Expr original, const Expr operands[3])
{
    Hoisted *hoisted = context;
    if (is_fixed(hoisted->graph, original))
        return original;
    Expr replaced[3] = {0};
    for (int k = 0; k < op_info[op_of(hoisted->graph, original)].arity; k++)
        replaced[k] = as_parameter(hoisted, operands[k]);
    return rebuild(hoisted->graph, original, replaced);
}

void hoist(Hoisted *hoisted, Expr *exprs, int count)
{
    rewrite(hoisted->graph, exprs, count, hoist_operands, hoisted);
    for (int i = 0; i < count; i++)
        exprs[i] = as_parameter(hoisted, exprs[i]);
}
