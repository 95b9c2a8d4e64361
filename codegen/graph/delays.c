/* Making and reading delayed values. The operands of an OP_DELAYED are the index of an unknown, the
 * order of its derivative, and the time. Parameter i has the index -1 - i. The leaf itself is no
 * operand, since the value does not depend on its present one. */
#include "codegen/graph/delays.h"

#include "codegen/graph/derivative.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "runtime/history/reading.h"

typedef struct Shift {
    Graph *graph;
    Expr time;
    Span span; /* of the call, which a failure is to point at */
} Shift;

static Expr make_delayed(Graph *graph, int index, int order, Expr time)
{
    return make(graph, OP_DELAYED,
                (Expr[3]){make_constant(graph, index), make_constant(graph, order), time});
}

static Expr shift_node(void *context, Expr original, const Expr operands[3])
{
    const Shift *shift = context;
    const Node node = node_of(shift->graph, original);
    if (!op_info[node.op].arity)
        shift->graph->span = shift->span;
    switch (node.op) {
    case OP_TIME:
        return shift->time;
    case OP_UNKNOWN:
        return make_delayed(shift->graph, node.index, node.order, shift->time);
    case OP_PARAMETER:
        return make_delayed(shift->graph, -1 - node.index, 0, shift->time);
    default:
        return rebuild(shift->graph, original, operands);
    }
}

/* A delay of t - u is how one asks for the time u, which t - (t - u) would round. */
Expr problem_delay(Problem *problem, Expr expr, Expr delay, Span span)
{
    Graph *graph = problem->graph;
    const Expr now = make_leaf(graph, OP_TIME, 0);
    const Node node = node_of(graph, delay);
    graph->span = span;
    const Expr time = node.op == OP_SUBTRACT && node.operand[0] == now
                          ? node.operand[1]
                          : subtract(graph, now, delay);
    Expr result = expr;
    if (time != now)
        rewrite(graph, &result, 1, shift_node, &(Shift){graph, time, span});
    if (!has_delays(problem) && result != expr && depends_on(graph, expr, ON_STATE | ON_PARAMETER))
        problem->first_delay = span;
    return result;
}

void problem_set_history(Problem *problem, Expr unknown, Expr formula)
{
    const Node leaf = node_of(problem->graph, unknown);
    Unknown *owner = &problem->unknowns.items[leaf.index];
    if (!owner->history)
        owner->history = ints_filled(problem->arena, unknown_columns(owner), NO_EXPR);
    owner->history[leaf.order] = formula;
}

Expr delayed_leaf(Graph *graph, Expr delayed)
{
    const Node node = node_of(graph, delayed);
    const int index = (int)node_of(graph, node.operand[0]).value;
    return index < 0 ? make_leaf(graph, OP_PARAMETER, -1 - index)
                     : make_unknown(graph, index, (int)node_of(graph, node.operand[1]).value);
}

Expr delayed_time(const Graph *graph, Expr delayed)
{
    return node_of(graph, delayed).operand[2];
}

Expr history_of(const Problem *problem, Expr unknown)
{
    Graph *graph = problem->graph;
    const Node node = node_of(graph, unknown);
    const Unknown *owner = &problem->unknowns.items[node.index];
    if (owner->history && node.order < unknown_columns(owner) &&
        owner->history[node.order] != NO_EXPR)
        return owner->history[node.order];
    if (!node.order)
        return NO_EXPR;
    const Expr lower = history_of(problem, make_unknown(graph, node.index, node.order - 1));
    return lower == NO_EXPR ? ZERO : time_derivative(graph, lower);
}

static Expr history_node(void *context, Expr original, const Expr operands[3])
{
    const Problem *problem = *(const Problem **)context;
    Graph *graph = problem->graph;
    if (op_of(graph, original) != OP_DELAYED)
        return rebuild(graph, original, operands);
    const Expr leaf = delayed_leaf(graph, original),
               history = op_of(graph, leaf) == OP_UNKNOWN ? history_of(problem, leaf) : NO_EXPR;
    return history == NO_EXPR
               ? leaf
               : substitute_one(graph, history, make_leaf(graph, OP_TIME, 0), operands[2]);
}

void read_histories(const Problem *problem, Expr *exprs, int count)
{
    if (has_delays(problem))
        rewrite_on(problem->graph, exprs, count, ON_STATE, history_node, &problem);
}

typedef struct StandIns {
    Graph *graph;
    const Expr *states;
} StandIns;

static Expr stand_in_node(void *context, Expr original, const Expr operands[3])
{
    const StandIns *stand_ins = context;
    Graph *graph = stand_ins->graph;
    if (op_of(graph, original) != OP_DELAYED)
        return rebuild(graph, original, operands);
    const Node leaf = node_of(graph, delayed_leaf(graph, original));
    if (leaf.op != OP_PARAMETER || stand_ins->states[leaf.index] == NO_EXPR)
        return rebuild(graph, original, operands);
    return make_delayed(graph, node_of(graph, stand_ins->states[leaf.index]).index, 0, operands[2]);
}

void delay_states_for_parameters(Graph *graph, Expr *exprs, int count, const Expr *states)
{
    rewrite_on(graph, exprs, count, ON_STATE, stand_in_node, &(StandIns){graph, states});
}

Expr slope_of_past(Graph *graph, Expr expr)
{
    const Node node = node_of(graph, expr);
    const int first = (int)node_of(graph, node.operand[0]).value;
    if (node.op == OP_PAST)
        return (first + 1) % SC_PAST_TERMS
                   ? make2(graph, OP_PAST, make_constant(graph, first + 1), node.operand[1])
                   : ZERO;
    return first < 0 ? ZERO
                     : make_delayed(graph, first, (int)node_of(graph, node.operand[1]).value + 1,
                                    node.operand[2]);
}
