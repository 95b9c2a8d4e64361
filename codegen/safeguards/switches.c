/* Replacing each discontinuous operation by a formula in the modes. Operations that test the same
 * quantity share one switch, and each switch is active only where its result is used. */
#include "codegen/graph/proportion.h"
#include "codegen/graph/simplify.h"
#include "codegen/safeguards/smoother.h"

enum {
    MAX_PRODUCT_DEPTH = 5 /* how deep in the numerator of c*v/abs(v) the factor v is sought */
};

Expr value_where_active(Graph *graph, Expr value, Expr active)
{
    return make_select(graph, active, value, ONE);
}

Expr *find_demand(Arena *arena, Graph *graph, const Expr *roots, int count)
{
    Expr *demand = ints_filled(arena, graph->count, NO_EXPR);
    Subgraph subgraph = subgraph_of(arena, graph, roots, count);
    for (int r = 0; r < count; r++)
        demand[roots[r]] = ONE;
    for (int i = subgraph.count - 1; i >= 0; i--) {
        Node node = node_of(graph, subgraph.items[i].expr);
        bool lazy = node.op == OP_SELECT || node.op == OP_AND || node.op == OP_OR;
        for (int k = 0; k < subgraph.items[i].arity; k++) {
            Expr when = demand[subgraph.items[i].expr], *total = &demand[node.operand[k]];
            if (lazy && k > 0) {
                bool if_false = k == 2 || node.op == OP_OR;
                when = make2(graph, OP_AND, when,
                             if_false ? make1(graph, OP_NOT, node.operand[0]) : node.operand[0]);
            }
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

/* The mode of the switch with this key, which is added if it is new. NO_EXPR if it is new and no
 * more may be added. */
static Expr mode_of(Smoother *smoother, Expr site, Expr value, const char *key, bool is_floor,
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
             (Switch){.value = value, .is_floor = is_floor, .span = graph->span, .exits = -1});
    }
    Switch *found = &smoother->switches->list.items[index];
    if (smoother->collecting) {
        found->active = make2(graph, OP_OR, found->active, smoother->demand[site]);
        found->jumps |= jumps;
    }
    return make_leaf(graph, OP_MODE, index);
}

/* The sign of `value`, from its mode. v - w, w - v and (v - w)/2 all share one switch. */
static Expr sign_by_mode(Smoother *smoother, Expr site, Expr value, bool jumps)
{
    bool flipped = false;
    const char *key = proportion_key(smoother->problem->arena, smoother->graph, value, &flipped);
    Expr mode = mode_of(smoother, site, flipped ? negate(smoother->graph, value) : value, key,
                        false, jumps);
    return flipped && mode != NO_EXPR ? negate(smoother->graph, mode) : mode;
}

Expr compare_by_mode(Smoother *smoother, Expr site, Op op, Expr a, Expr b, bool jumps)
{
    Graph *graph = smoother->graph;
    Expr sign = sign_by_mode(smoother, site, subtract(graph, a, b), jumps);
    if (sign == NO_EXPR)
        return make2(graph, op, a, b);
    return op_of(graph, sign) == OP_NEGATE ? make2(graph, op, ZERO, negate(graph, sign))
                                           : make2(graph, op, sign, ZERO);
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
    Expr sign = rest != NO_EXPR ? sign_by_mode(smoother, site, value, true) : NO_EXPR;
    return sign != NO_EXPR ? multiply(graph, rest, sign) : NO_EXPR;
}

static Expr smooth_operation(Smoother *smoother, Expr site, const Expr operands[3])
{
    Graph *graph = smoother->graph;
    Op op = op_of(graph, site);
    Expr a = operands[0], b = operands[1];
    if (!depends_on(graph, a, ON_VARYING) && !depends_on(graph, b, ON_VARYING))
        return rebuild(graph, site, operands);
    switch (op) {
    case OP_LESS:
    case OP_LESS_EQUAL:
    case OP_EQUAL:
        return compare_by_mode(smoother, site, op, a, b, true);
    case OP_FLOOR: {
        Expr mode =
            mode_of(smoother, site, a, format(smoother->problem->arena, "floor %d", a), true, true);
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

Switches find_switches(Problem *problem, ExprRefs dynamics, ExprRefs outputs)
{
    Arena scratch = {0};
    Switches switches = {0};
    Graph *graph = problem->graph;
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
    rewrite_refs(&scratch, &smoother, dynamics, smooth_node);

    /* The conditions of activity and the outputs may use the modes found so far, but add none. */
    smoother.collecting = false;
    ExprRefs conditions = {0};
    for (int k = 0; k < switches.list.count; k++)
        PUSH(&scratch, conditions, &switches.list.items[k].active);
    for (int k = 0; k < switches.guards.count; k++)
        PUSH(&scratch, conditions, &switches.guards.items[k].active);
    rewrite_refs(&scratch, &smoother, conditions, smooth_node);
    switches.outputs_by_mode = refs_read(problem->arena, outputs);
    rewrite(graph, switches.outputs_by_mode, outputs.count, smooth_node, &smoother);
    rewrite_refs(&scratch, &smoother, outputs, clamp_node);
    arena_free(&scratch);
    return switches;
}
