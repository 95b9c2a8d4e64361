/* What the solver watches in a smooth model: roots, denominators, and brief features. */
#include "codegen/graph/simplify.h"
#include "codegen/safeguards/freezer.h"

#include <float.h>
#include <math.h>

enum {
    MAX_FACTOR_DEPTH = 16,
    MAX_BUMP_DEPTH = 5,
    MAX_LANDMARK_SIZE = 100
};

static void add_guard(Freezer *freezer, Expr value, Expr active, enum sc_guard_kind kind)
{
    if (!freezer->collecting)
        return;
    const char *key = format(freezer->problem->arena, "guard %d %d", (int)kind, value);
    int index = table_get(&freezer->known, key);
    if (index < 0) {
        index = freezer->switches->guards.count;
        table_set(freezer->problem->arena, &freezer->known, key, index);
        PUSH(freezer->problem->arena, freezer->switches->guards,
             (Guard){value, ZERO, kind, freezer->graph->span});
    }
    Guard *guard = &freezer->switches->guards.items[index];
    guard->active = make2(freezer->graph, OP_OR, guard->active, active);
}

/* Guards each factor of a denominator that can change its sign. */
static void guard_poles(Freezer *freezer, Expr site, Expr denominator, int depth)
{
    Graph *graph = freezer->graph;
    Node node = node_of(graph, denominator);
    bool constant_power = node.op == OP_POWER && is_fixed(graph, node.operand[1]);
    if (!depends_on(graph, denominator, ON_VARYING))
        return;
    if (depth && (node.op == OP_NEGATE || node.op == OP_MULTIPLY || node.op == OP_DIVIDE ||
                  constant_power)) {
        guard_poles(freezer, site, node.operand[0], depth - 1);
        if (node.op == OP_MULTIPLY)
            guard_poles(freezer, site, node.operand[1], depth - 1);
    } else if (freezer->signs[denominator] == SIGN_ANY) {
        add_guard(freezer, freezer->frozen[denominator], freezer->demand[site], SC_GUARD_POLE);
    }
}

/* When the base of a root must not be negative: ZERO if this is no root. */
static Expr root_condition(const Freezer *freezer, Expr original)
{
    Graph *graph = freezer->graph;
    Node node = node_of(graph, original);
    if ((node.op != OP_SQRT && node.op != OP_POWER) || original >= freezer->old_count ||
        freezer->demand[original] == NO_EXPR || !depends_on(graph, node.operand[0], ON_VARYING))
        return ZERO;
    if (node.op == OP_SQRT)
        return ONE;
    Expr exponent = node.operand[1];
    if (!is_fixed(graph, exponent))
        return ZERO;
    Expr fractional = make2(graph, OP_LESS, make1(graph, OP_FLOOR, exponent), exponent);
    return make2(graph, OP_AND, fractional, make2(graph, OP_LESS, ZERO, exponent));
}

/* A tank that runs dry overshoots by an error's worth. The root is zero there, and the guard sees
 * that the overshoot is no more than that. */
Expr clamp_root(Freezer *freezer, Expr original, const Expr operands[3])
{
    Graph *graph = freezer->graph;
    Expr plain = rebuild(graph, original, operands), is_root = root_condition(freezer, original);
    if (is_root == ZERO)
        return plain;
    bool can_be_negative = freezer->signs[node_of(graph, original).operand[0]] & SIGN_NEGATIVE;
    if (!can_be_negative && !depends_on(graph, operands[0], ON_MODE))
        return plain; /* but abs(x), held past its switch, is negative */
    if (can_be_negative)
        add_guard(freezer, operands[0], make2(graph, OP_AND, is_root, freezer->demand[original]),
                  SC_GUARD_ROOT);
    Expr empty = make2(graph, OP_BELOW, operands[0], make_constant(graph, DBL_MIN));
    return make_select(graph, make2(graph, OP_AND, is_root, empty), ZERO, plain);
}

/* A smooth pulse or ramp, such as exp(-((t - 50)/0.01)^2), is centred where an argument that is
 * linear in t passes zero. A switch that nothing reads makes the solver step to that place. */
static void add_landmark(Freezer *freezer, Expr site, Expr argument)
{
    Graph *graph = freezer->graph;
    if (!freezer->collecting || (node_of(graph, argument).depends & ON_VARYING) != ON_TIME)
        return;
    Arena scratch = {0};
    bool small = subgraph_within(&scratch, graph, &argument, 1, MAX_LANDMARK_SIZE).count > 0;
    arena_free(&scratch);
    Expr time = make_leaf(graph, OP_TIME, 0);
    if (small && !depends_on(graph, partial_derivative(graph, argument, time), ON_TIME) &&
        substitute_one(graph, argument, time, ZERO) != ZERO)
        compare_by_mode(freezer, site, OP_LESS, argument, ZERO, false);
}

/* The u of a product or quotient that has u^2 as a factor, or NO_EXPR. */
static Expr squared_factor(const Graph *graph, Expr expr, int depth)
{
    Node node = node_of(graph, expr);
    if (!depends_on(graph, expr, ON_VARYING) || !depth)
        return NO_EXPR;
    if (node.op == OP_POWER && is_constant(graph, node.operand[1]))
        return fmod(node_of(graph, node.operand[1]).value, 2) == 0 ? node.operand[0] : NO_EXPR;
    if (node.op == OP_MULTIPLY && node.operand[0] == node.operand[1])
        return node.operand[0];
    Expr found = NO_EXPR;
    for (int k = 0; found == NO_EXPR &&
                    k < (node.op == OP_MULTIPLY ? 2 : node.op == OP_NEGATE || node.op == OP_DIVIDE);
         k++)
        found = squared_factor(graph, node.operand[k], depth - 1);
    return found;
}

/* A bell in a state, or in a function of time, cannot be stepped to ahead. A guard on the distance
 * from its centre, in widths, sends back a step that has gone right over it. */
static void guard_bump(Freezer *freezer, Expr site, Op op, Expr argument)
{
    Graph *graph = freezer->graph;
    Expr centred = op == OP_COSH ? argument : squared_factor(graph, argument, MAX_BUMP_DEPTH);
    if (centred == NO_EXPR || !depends_on(graph, centred, ON_VARYING) ||
        centred == make_leaf(graph, OP_TIME, 0))
        return;
    if (op == OP_EXP) {
        Expr widths = make1(graph, OP_SQRT, make1(graph, OP_ABS, argument));
        argument = make_select(graph, make2(graph, OP_BELOW, centred, ZERO), negate(graph, widths),
                               widths);
    }
    add_guard(freezer, argument, freezer->demand[site], SC_GUARD_BUMP);
}

void add_watches(Freezer *freezer, Expr original, const Expr operands[3])
{
    Graph *graph = freezer->graph;
    Node node = node_of(graph, original);
    switch (node.op) {
    case OP_DIVIDE:
        /* Sunlight's exp(-a/s), in a branch for s > 0, goes smoothly to zero. */
        if (!freezer->only_in_exp[original] || freezer->demand[original] == ONE)
            guard_poles(freezer, original, node.operand[1], MAX_FACTOR_DEPTH);
        break;
    case OP_TAN:
        add_guard(freezer, make1(graph, OP_COS, operands[0]), freezer->demand[original],
                  SC_GUARD_POLE);
        break;
    case OP_POWER:
        if (freezer->signs[node.operand[1]] == SIGN_NEGATIVE)
            guard_poles(freezer, original, node.operand[0], MAX_FACTOR_DEPTH);
        add_landmark(freezer, original, operands[0]);
        break;
    case OP_MULTIPLY:
        if (operands[0] == operands[1])
            add_landmark(freezer, original, operands[0]);
        break;
    case OP_EXP:
    case OP_COSH:
        guard_bump(freezer, original, node.op, operands[0]);
        add_landmark(freezer, original, operands[0]);
        break;
    case OP_TANH:
    case OP_ATAN:
    case OP_ERF:
    case OP_ERFC:
        add_landmark(freezer, original, operands[0]);
        break;
    default:
        break;
    }
}
