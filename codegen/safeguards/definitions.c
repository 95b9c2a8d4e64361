/* Substituting algebraic unknowns that are no more than names for formulas with switches, as F is
 * in F = mu*sign(x'), or for what a switch compares. The other rows then show how they depend on
 * each switch, so sliding and shared switches are found as if the formula had been written there.
 * The unknown keeps its own row. */
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/safeguards/switches.h"

enum {
    MAX_TERM_DEPTH = 8 /* how deep in a row's sum its unknown is sought */
};

/* What `unknown` must be for `expr` to equal `target`, if it is a term of `expr` with a constant
 * factor; or NO_EXPR. The result may still hold the unknown. */
static Expr solve_for(Graph *graph, Expr unknown, Expr expr, Expr target, int depth)
{
    Node node = node_of(graph, expr);
    if (expr == unknown)
        return target;
    if (!depth || !is_arithmetic_op(node.op) || !depends_on(graph, expr, ON_STATE))
        return NO_EXPR;
    if (node.op == OP_NEGATE)
        return solve_for(graph, unknown, node.operand[0], negate(graph, target), depth - 1);
    Expr solution = NO_EXPR;
    for (int k = 0; k < 2 && solution == NO_EXPR; k++) {
        Expr other = node.operand[1 - k], inner = NO_EXPR;
        if (node.op == OP_ADD)
            inner = subtract(graph, target, other);
        else if (node.op == OP_SUBTRACT)
            inner = k ? subtract(graph, other, target) : add(graph, target, other);
        else if (node.op == OP_MULTIPLY && is_constant(graph, other) && other != ZERO)
            inner = divide(graph, target, other);
        if (inner != NO_EXPR)
            solution = solve_for(graph, unknown, node.operand[k], inner, depth - 1);
    }
    return solution;
}

static bool is_switched(const Graph *graph, Expr expr)
{
    Op op = op_of(graph, expr);
    return depends_on(graph, expr, ON_STATE) &&
           (depends_on(graph, expr, ON_JUMP) || op == OP_MIN || op == OP_MAX || op == OP_ABS);
}

/* For each expression, whether it has a switch and depends on the state. */
static bool *find_switched(Arena *arena, Graph *graph, const Expr *exprs, int count)
{
    Subgraph subgraph = subgraph_on(arena, graph, exprs, count, ON_SINGULAR);
    bool *below = NEW(arena, bool, subgraph.count), *switched = NEW(arena, bool, count);
    for (int i = 0; i < subgraph.count; i++) {
        below[i] = is_switched(graph, subgraph.items[i].expr);
        for (int k = 0; k < subgraph.items[i].arity; k++)
            below[i] |= below[subgraph.items[i].operand[k]];
    }
    for (int r = 0; r < count; r++)
        switched[r] = below[subgraph.roots[r]];
    return switched;
}

/* For each slot, whether a comparison in the rows reads it. */
static bool *find_compared(Arena *arena, Graph *graph, const Expr *rhs, int n)
{
    Subgraph subgraph = subgraph_on(arena, graph, rhs, n, ON_JUMP);
    Exprs comparisons = {0};
    for (int i = 0; i < subgraph.count; i++) {
        Op op = op_of(graph, subgraph.items[i].expr);
        if (is_boolean_op(op) || op == OP_FLOOR)
            PUSH(arena, comparisons, subgraph.items[i].expr);
    }
    Ints slots = leaf_indices(arena, graph, comparisons.items, comparisons.count, OP_STATE);
    bool *compared = NEW(arena, bool, n);
    for (int i = 0; i < slots.count; i++)
        compared[slots.items[i]] = true;
    return compared;
}

void substitute_switched_unknowns(Problem *problem, const System *system, Expr *rhs)
{
    if (system->is_ode || system->constraints.count)
        return;
    Arena scratch = {0};
    Graph *graph = problem->graph;
    const bool *row_is_switched = find_switched(&scratch, graph, rhs, system->n);
    bool has_switch = false;
    for (int i = 0; i < system->n; i++)
        has_switch |= row_is_switched[i];

    Exprs names = {0}, values = {0};
    for (int i = 0; i < system->n && has_switch; i++) {
        if (!sparse_row_is_empty(&system->mass, i) || !system->slots[i].is_highest)
            continue;
        graph->span = row_span(problem, system, i);
        Expr name = make_leaf(graph, OP_STATE, i);
        Expr value = solve_for(graph, name, rhs[i], ZERO, MAX_TERM_DEPTH);
        if (value != NO_EXPR && substitute_one(graph, value, name, ONE) == value) {
            PUSH(&scratch, names, name);
            PUSH(&scratch, values, value);
        }
    }
    const bool *resolved =
        resolve_definitions(&scratch, graph, names.items, values.items, names.count);
    const bool *switched = find_switched(&scratch, graph, values.items, values.count);
    const bool *compared = find_compared(&scratch, graph, rhs, system->n);
    Expr *own_rows = NEW(&scratch, Expr, system->n);
    int count = 0;
    for (int k = 0; k < names.count; k++) {
        if (!resolved[k] || !(switched[k] || compared[node_of(graph, names.items[k]).index]))
            continue;
        own_rows[count] = subtract(graph, values.items[k], names.items[k]);
        names.items[count] = names.items[k];
        values.items[count++] = values.items[k];
    }

    ExprRefs refs = {0};
    refs_add(&scratch, &refs, rhs, system->n);
    for (int i = 0; i < problem->aux.count; i++)
        PUSH(&scratch, refs, &problem->aux.items[i].value);
    Expr *exprs = refs_read(&scratch, refs);
    substitute(graph, exprs, count ? refs.count : 0, names.items, values.items, count);
    refs_write(refs, exprs);
    for (int k = 0; k < count; k++)
        rhs[node_of(graph, names.items[k]).index] = own_rows[k];
    arena_free(&scratch);
}
