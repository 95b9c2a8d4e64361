#include "codegen/graph/proportion.h"
#include "codegen/graph/simplify.h"
#include "codegen/safeguards/freezer.h"

enum {
    MAX_PRODUCT_DEPTH = 5
};

Expr value_where_active(Graph *graph, Expr value, Expr active)
{
    return make_select(graph, active, value, ONE);
}

static Expr *find_demand(Arena *arena, Graph *graph, const Expr *roots, int count)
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

/* NO_EXPR if the dynamics have no such switch and no more may be added. */
static Expr mode_of(Freezer *freezer, Expr site, Expr value, const char *key, bool is_floor,
                    bool jumps)
{
    Graph *graph = freezer->graph;
    int index = table_get(&freezer->known, key);
    if (index < 0 && !freezer->collecting)
        return NO_EXPR;
    if (index < 0) {
        index = freezer->switches->list.count;
        table_set(freezer->problem->arena, &freezer->known, key, index);
        PUSH(freezer->problem->arena, freezer->switches->list,
             (Switch){.value = value, .is_floor = is_floor, .span = graph->span, .exits = -1});
    }
    Switch *found = &freezer->switches->list.items[index];
    if (freezer->collecting) {
        found->active = make2(graph, OP_OR, found->active, freezer->demand[site]);
        found->jumps |= jumps;
    }
    return make_leaf(graph, OP_MODE, index);
}

/* The sign of `value`, from its mode. v - w, w - v and (v - w)/2 all share one switch. */
static Expr sign_by_mode(Freezer *freezer, Expr site, Expr value, bool jumps)
{
    bool flipped = false;
    const char *key = proportion_key(freezer->problem->arena, freezer->graph, value, &flipped);
    Expr mode =
        mode_of(freezer, site, flipped ? negate(freezer->graph, value) : value, key, false, jumps);
    return flipped && mode != NO_EXPR ? negate(freezer->graph, mode) : mode;
}

Expr compare_by_mode(Freezer *freezer, Expr site, Op op, Expr a, Expr b, bool jumps)
{
    Graph *graph = freezer->graph;
    Expr sign = sign_by_mode(freezer, site, subtract(graph, a, b), jumps);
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
static Expr quotient_as_sign(Freezer *freezer, Expr site, Expr numerator)
{
    Graph *graph = freezer->graph;
    Node denominator = node_of(graph, node_of(graph, site).operand[1]);
    if (denominator.op != OP_ABS)
        return NO_EXPR;
    Expr value = freezer->frozen[denominator.operand[0]];
    Expr rest = depends_on(graph, value, ON_VARYING)
                    ? without_factor(graph, numerator, value, MAX_PRODUCT_DEPTH)
                    : NO_EXPR;
    Expr sign = rest != NO_EXPR ? sign_by_mode(freezer, site, value, true) : NO_EXPR;
    return sign != NO_EXPR ? multiply(graph, rest, sign) : NO_EXPR;
}

static Expr freeze_operation(Freezer *freezer, Expr site, const Expr operands[3])
{
    Graph *graph = freezer->graph;
    Op op = op_of(graph, site);
    Expr a = operands[0], b = operands[1];
    if (!depends_on(graph, a, ON_VARYING) && !depends_on(graph, b, ON_VARYING))
        return rebuild(graph, site, operands);
    switch (op) {
    case OP_LESS:
    case OP_LESS_EQUAL:
    case OP_EQUAL:
        return compare_by_mode(freezer, site, op, a, b, true);
    case OP_FLOOR: {
        Expr mode =
            mode_of(freezer, site, a, format(freezer->problem->arena, "floor %d", a), true, true);
        return mode != NO_EXPR ? mode : rebuild(graph, site, operands);
    }
    case OP_ABS:
        return make_select(graph, compare_by_mode(freezer, site, OP_LESS, a, ZERO, false),
                           negate(graph, a), a);
    case OP_MIN:
        return make_select(graph, compare_by_mode(freezer, site, OP_LESS, b, a, false), b, a);
    case OP_MAX:
        return make_select(graph, compare_by_mode(freezer, site, OP_LESS, a, b, false), b, a);
    default:
        break;
    }
    Expr signed_rest = op == OP_DIVIDE ? quotient_as_sign(freezer, site, a) : NO_EXPR;
    if (signed_rest != NO_EXPR)
        return signed_rest;
    if (freezer->collecting)
        add_watches(freezer, site, operands);
    return clamp_root(freezer, site, operands);
}

static Expr freeze_node(void *context, Expr original, const Expr operands[3])
{
    Freezer *freezer = context;
    if (original >= freezer->old_count)
        return rebuild(freezer->graph, original, operands);
    if (freezer->frozen[original] == NO_EXPR)
        freezer->frozen[original] = freeze_operation(freezer, original, operands);
    return freezer->frozen[original];
}

static Expr clamp_node(void *context, Expr original, const Expr operands[3])
{
    return clamp_root(context, original, operands);
}

static void rewrite_places(Arena *arena, Freezer *freezer, Places places, Rewriter *rewriter)
{
    Expr *exprs = places_read(arena, places);
    rewrite(freezer->graph, exprs, places.count, rewriter, freezer);
    places_write(places, exprs);
}

Switches find_switches(Problem *problem, Places dynamics, Places outputs)
{
    Arena scratch = {0};
    Switches switches = {0};
    Graph *graph = problem->graph;
    dynamics = places_on(&scratch, graph, dynamics, ON_SINGULAR | ON_TIME);
    const Expr *roots = places_read(&scratch, dynamics);
    Freezer freezer = {.problem = problem,
                       .graph = graph,
                       .switches = &switches,
                       .old_count = graph->count,
                       .signs = signs_by_expr(&scratch, problem, roots, dynamics.count),
                       .frozen = ints_filled(&scratch, graph->count, NO_EXPR),
                       .collecting = true};
    freezer.only_in_exp = find_only_in_exp(&scratch, graph, roots, dynamics.count);
    freezer.demand = find_demand(&scratch, graph, roots, dynamics.count);
    rewrite_places(&scratch, &freezer, dynamics, freeze_node);

    freezer.collecting = false;
    Places conditions = {0};
    for (int k = 0; k < switches.list.count; k++)
        PUSH(&scratch, conditions, &switches.list.items[k].active);
    for (int k = 0; k < switches.guards.count; k++)
        PUSH(&scratch, conditions, &switches.guards.items[k].active);
    rewrite_places(&scratch, &freezer, conditions, freeze_node);
    switches.frozen_outputs = places_read(problem->arena, outputs);
    rewrite(graph, switches.frozen_outputs, outputs.count, freeze_node, &freezer);
    rewrite_places(&scratch, &freezer, outputs, clamp_node);
    arena_free(&scratch);
    return switches;
}
