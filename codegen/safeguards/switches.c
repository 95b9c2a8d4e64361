/* Replacing each discontinuous operation by a formula in the modes. Operations that test the same
 * quantity share one switch, and each switch is active only where its result is used. */
#include "codegen/graph/proportion.h"
#include "codegen/graph/simplify.h"
#include "codegen/safeguards/smoother.h"

enum {
    MAX_PRODUCT_DEPTH = 5 /* how deep in a product a factor is sought */
};

Expr value_where_active(Graph *graph, Expr value, Expr active)
{
    return make_select(graph, active, value, ONE);
}

/* A condition on the parameters under which the expression is zero; ZERO if none is found. */
static Expr vanishes(Graph *graph, Expr expr, int depth)
{
    Node node = node_of(graph, expr);
    if (is_fixed(graph, expr))
        return make2(graph, OP_EQUAL, expr, ZERO);
    if (!depth || (node.op != OP_MULTIPLY && node.op != OP_NEGATE && node.op != OP_DIVIDE))
        return ZERO;
    Expr first = vanishes(graph, node.operand[0], depth - 1);
    return node.op == OP_MULTIPLY
               ? make2(graph, OP_OR, first, vanishes(graph, node.operand[1], depth - 1))
               : first;
}

/* The condition under which an operation needs its operand k. A selection, an `and` and an `or`
 * need their later operands only in some cases. A pulse of zero amplitude does not need its jumps.
 */
static Expr need_of_operand(Graph *graph, Node node, int k)
{
    if (k > 0 && (node.op == OP_SELECT || node.op == OP_AND || node.op == OP_OR))
        return k == 2 || node.op == OP_OR ? make1(graph, OP_NOT, node.operand[0]) : node.operand[0];
    if ((node.op != OP_SELECT && node.op != OP_MULTIPLY) ||
        !depends_on(graph, node.operand[k], ON_JUMP))
        return ONE;
    Expr unused = vanishes(graph, node.operand[1 - k], MAX_PRODUCT_DEPTH);
    if (node.op == OP_SELECT)
        unused = make2(graph, OP_AND, unused, vanishes(graph, node.operand[2], MAX_PRODUCT_DEPTH));
    return make1(graph, OP_NOT, unused);
}

Expr *find_demand(Arena *arena, Graph *graph, const Expr *roots, int count)
{
    Expr *demand = ints_filled(arena, graph->count, NO_EXPR);
    Subgraph subgraph = subgraph_of(arena, graph, roots, count);
    for (int r = 0; r < count; r++)
        demand[roots[r]] = ONE;
    for (int i = subgraph.count - 1; i >= 0; i--) {
        Node node = node_of(graph, subgraph.items[i].expr);
        for (int k = 0; k < subgraph.items[i].arity; k++) {
            Expr when = make2(graph, OP_AND, demand[subgraph.items[i].expr],
                              need_of_operand(graph, node, k));
            Expr *total = &demand[node.operand[k]];
            *total = *total == NO_EXPR ? when : make2(graph, OP_OR, *total, when);
        }
    }
    return demand;
}

static bool *find_only_in_exp(Arena *arena, Graph *graph, const Expr *roots, int count)
{
    bool *only = NEW(arena, bool, graph->count);
    Subgraph subgraph = subgraph_of(arena, graph, roots, count);
    for (int i = 0; i < subgraph.count; i++)
        only[subgraph.items[i].expr] = true;
    for (int r = 0; r < count; r++)
        only[roots[r]] = false;
    for (int i = subgraph.count - 1; i >= 0; i--) {
        const Node *node = &graph->nodes[subgraph.items[i].expr];
        for (int k = 0; k < subgraph.items[i].arity; k++)
            only[node->operand[k]] &=
                node->op == OP_EXP || (is_arithmetic_op(node->op) && only[subgraph.items[i].expr]);
    }
    return only;
}

static Expr sign_of(Graph *graph, Expr value)
{
    return subtract(graph, make2(graph, OP_LESS, ZERO, value), make2(graph, OP_LESS, value, ZERO));
}

/* The mode of the switch with this key, which is added if it is new. NO_EXPR if it is new and no
 * more may be added. */
static Expr mode_of(Smoother *smoother, Expr demand, Expr value, const char *key, bool is_floor,
                    bool jumps)
{
    Graph *graph = smoother->graph;
    int index = table_get(&smoother->known, key);
    if (index < 0 && !smoother->collecting)
        return NO_EXPR;
    if (index < 0) {
        index = smoother->switches->list.count;
        table_set(smoother->problem->arena, &smoother->known, key, index);
        PUSH(smoother->problem->arena, smoother->switches->list,
             (Switch){.value = value, .is_floor = is_floor, .span = graph->span});
    }
    Switch *found = &smoother->switches->list.items[index];
    if (smoother->collecting) {
        found->active = make2(graph, OP_OR, found->active, demand);
        found->jumps |= jumps;
    }
    Expr mode = make_leaf(graph, OP_MODE, index);
    if (!smoother->for_output)
        return mode;
    return make_select(graph, found->active, mode,
                       is_floor ? make1(graph, OP_FLOOR, value) : sign_of(graph, value));
}

/* v - w, w - v and (v - w)/2 all share one switch. */
Expr compare_by_switch(Smoother *smoother, Comparison comparison)
{
    Graph *graph = smoother->graph;
    bool flipped = false;
    Expr value = comparison.value;
    const char *key = proportion_key(smoother->problem->arena, graph, value, &flipped);
    Expr mode = mode_of(smoother, comparison.demand, flipped ? negate(graph, value) : value, key,
                        false, comparison.jumps);
    if (mode == NO_EXPR)
        return make2(graph, comparison.op, value, ZERO);
    if (smoother->collecting && comparison.op == OP_EQUAL)
        smoother->switches->list.items[node_of(graph, mode).index].is_equated = true;
    return flipped ? make2(graph, comparison.op, ZERO, mode)
                   : make2(graph, comparison.op, mode, ZERO);
}

/* `product` without one `factor`, or NO_EXPR if it has none. */
static Expr without_factor(Graph *graph, Expr product, Expr factor, int depth)
{
    Node node = node_of(graph, product);
    if (product == factor)
        return ONE;
    for (int k = 0; depth && k < (node.op == OP_MULTIPLY ? 2 : node.op == OP_NEGATE); k++) {
        Expr operands[3] = {node.operand[0], node.operand[1]};
        if ((operands[k] = without_factor(graph, operands[k], factor, depth - 1)) != NO_EXPR)
            return rebuild(graph, product, operands);
    }
    return NO_EXPR;
}

/* v/abs(v), as friction is often written, is sign(v). NO_EXPR for any other quotient. */
static Expr quotient_as_sign(Smoother *smoother, Expr site, Expr numerator)
{
    Graph *graph = smoother->graph;
    Node denominator = node_of(graph, node_of(graph, site).operand[1]);
    if (denominator.op != OP_ABS)
        return NO_EXPR;
    Expr value = smoother->smoothed[denominator.operand[0]];
    Expr rest = depends_on(graph, value, ON_VARYING)
                    ? without_factor(graph, numerator, value, MAX_PRODUCT_DEPTH)
                    : NO_EXPR;
    if (rest == NO_EXPR)
        return NO_EXPR;
    Expr above = compare_by_mode(smoother, site, OP_LESS, ZERO, value, true);
    Expr below = compare_by_mode(smoother, site, OP_LESS, value, ZERO, true);
    return multiply(graph, rest, subtract(graph, above, below));
}

static Expr smooth_operation(Smoother *smoother, Expr site, const Expr operands[3])
{
    Graph *graph = smoother->graph;
    Op op = op_of(graph, site);
    Expr a = operands[0], b = operands[1];
    if (!depends_on(graph, a, ON_VARYING) && !depends_on(graph, b, ON_VARYING))
        return rebuild(graph, site, operands);
    if (smoother->follows_noise && depends_on(graph, site, ON_STATE)) {
        add_guards(smoother, site, operands);
        return clamp_root(smoother, site, operands);
    }
    switch (op) {
    case OP_LESS:
    case OP_LESS_EQUAL:
    case OP_EQUAL:
        return compare_by_mode(smoother, site, op, a, b, true);
    case OP_FLOOR: {
        Expr mode = mode_of(smoother, smoother->demand[site], a,
                            format(smoother->problem->arena, "floor %d", a), true, true);
        return mode != NO_EXPR ? mode : rebuild(graph, site, operands);
    }
    case OP_ABS:
        return make_select(graph, compare_by_mode(smoother, site, OP_LESS, a, ZERO, false),
                           negate(graph, a), a);
    case OP_MIN:
        return make_select(graph, compare_by_mode(smoother, site, OP_LESS, b, a, false), b, a);
    case OP_MAX:
        return make_select(graph, compare_by_mode(smoother, site, OP_LESS, a, b, false), b, a);
    default:
        break;
    }
    Expr signed_rest = op == OP_DIVIDE ? quotient_as_sign(smoother, site, a) : NO_EXPR;
    if (signed_rest != NO_EXPR)
        return signed_rest;
    if (smoother->collecting)
        add_guards(smoother, site, operands);
    return clamp_root(smoother, site, operands);
}

static Expr smooth_node(void *context, Expr original, const Expr operands[3])
{
    Smoother *smoother = context;
    if (original >= smoother->old_count)
        return rebuild(smoother->graph, original, operands);
    if (smoother->smoothed[original] == NO_EXPR)
        smoother->smoothed[original] = smooth_operation(smoother, original, operands);
    return smoother->smoothed[original];
}

static Expr clamp_node(void *context, Expr original, const Expr operands[3])
{
    return clamp_root(context, original, operands);
}

static void rewrite_refs(Arena *arena, Smoother *smoother, ExprRefs refs, Rewriter *rewriter)
{
    Expr *exprs = refs_read(arena, refs);
    rewrite(smoother->graph, exprs, refs.count, rewriter, smoother);
    refs_write(refs, exprs);
}

/* The switches that this finds are of time alone, and have to stay so. */
static void rewrite_noisy_steps(Arena *arena, Smoother *smoother, ExprRefs steps)
{
    smoother->follows_noise = true;
    rewrite_refs(arena, smoother, steps, smooth_node);
    smoother->follows_noise = false;
    smoother->smoothed = ints_filled(arena, smoother->old_count, NO_EXPR);
    for (int k = 0; k < smoother->switches->list.count; k++)
        if (depends_on(smoother->graph, smoother->switches->list.items[k].active, ON_STATE))
            smoother->switches->list.items[k].active = ONE;
}

Switches find_switches(Problem *problem, ExprRefs dynamics, int noisy, ExprRefs outputs,
                       int reserved)
{
    Arena scratch = {0};
    Switches switches = {0};
    while (switches.list.count < reserved)
        PUSH(problem->arena, switches.list, (Switch){.is_flag = true});
    Graph *graph = problem->graph;
    const ExprRefs steps = {.items = dynamics.items, .count = noisy},
                   rest = {.items = dynamics.items + noisy, .count = dynamics.count - noisy};
    dynamics = refs_on(&scratch, graph, dynamics, ON_SINGULAR | ON_TIME);
    const Expr *roots = refs_read(&scratch, dynamics);
    Smoother smoother = {.problem = problem,
                         .graph = graph,
                         .switches = &switches,
                         .old_count = graph->count,
                         .signs = signs_by_expr(&scratch, problem, roots, dynamics.count),
                         .smoothed = ints_filled(&scratch, graph->count, NO_EXPR),
                         .collecting = true};
    smoother.only_in_exp = find_only_in_exp(&scratch, graph, roots, dynamics.count);
    smoother.demand = find_demand(&scratch, graph, roots, dynamics.count);
    if (noisy)
        rewrite_noisy_steps(&scratch, &smoother, steps);
    const int step_guards = switches.guards.count;
    rewrite_refs(&scratch, &smoother, noisy ? rest : dynamics, smooth_node);
    switches.guards.count = noisy ? step_guards : switches.guards.count;

    /* The conditions of activity and the outputs may use the modes found so far, but add none. */
    smoother.collecting = false;
    ExprRefs conditions = {0};
    for (int k = 0; k < switches.list.count; k++)
        PUSH(&scratch, conditions, &switches.list.items[k].active);
    for (int k = 0; k < switches.guards.count; k++)
        PUSH(&scratch, conditions, &switches.guards.items[k].active);
    rewrite_refs(&scratch, &smoother, conditions, smooth_node);
    smoother.for_output = true;
    smoother.smoothed = ints_filled(&scratch, smoother.old_count, NO_EXPR);
    switches.outputs_by_mode = refs_read(problem->arena, outputs);
    rewrite(graph, switches.outputs_by_mode, outputs.count, smooth_node, &smoother);
    rewrite_refs(&scratch, &smoother, outputs, clamp_node);
    arena_free(&scratch);
    return switches;
}
