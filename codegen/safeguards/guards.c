/* Finding where a step could leave the domain of a smooth formula: at a root whose argument turns
 * negative, or a denominator that passes through zero. Each gets a guard, which is a value that the
 * runtime checks after every step. */
#include "codegen/graph/simplify.h"
#include "codegen/safeguards/limits.h"
#include "codegen/safeguards/smoother.h"

#include <float.h>

/* This bounds the search at each node, which keeps the pass linear in the model's size. */
enum {
    MAX_FACTOR_DEPTH = 16 /* of the products that a denominator is split into */
};

static void add_guard(Smoother *smoother, Expr value, Expr active, enum sc_guard_kind kind)
{
    if (!smoother->collecting)
        return;
    const char *key = format(smoother->problem->arena, "guard %d %d", (int)kind, value);
    int index = table_get(&smoother->known, key);
    if (index < 0) {
        index = smoother->switches->guards.count;
        table_set(smoother->problem->arena, &smoother->known, key, index);
        PUSH(smoother->problem->arena, smoother->switches->guards,
             (Guard){value, ZERO, kind, smoother->graph->span});
    }
    Guard *guard = &smoother->switches->guards.items[index];
    guard->active = make2(smoother->graph, OP_OR, guard->active, active);
}

/* Guards each factor of a denominator that can change its sign. */
static void guard_poles(Smoother *smoother, Expr site, Expr denominator, int depth)
{
    Graph *graph = smoother->graph;
    Node node = node_of(graph, denominator);
    bool constant_power = node.op == OP_POWER && is_fixed(graph, node.operand[1]);
    if (!depends_on(graph, denominator, ON_VARYING))
        return;
    if (depth && (node.op == OP_NEGATE || node.op == OP_MULTIPLY || node.op == OP_DIVIDE ||
                  constant_power)) {
        guard_poles(smoother, site, node.operand[0], depth - 1);
        if (node.op == OP_MULTIPLY)
            guard_poles(smoother, site, node.operand[1], depth - 1);
    } else if (smoother->signs[denominator] == SIGN_ANY) {
        add_guard(smoother, smoother->smoothed[denominator], smoother->demand[site], SC_GUARD_POLE);
    }
}

/* The condition under which the node is a root, which for x^p depends on the parameter p. ZERO if
 * it never is, or if the dynamics do not use it. */
static Expr root_condition(const Smoother *smoother, Expr original)
{
    Graph *graph = smoother->graph;
    Node node = node_of(graph, original);
    if ((node.op != OP_SQRT && node.op != OP_POWER) || original >= smoother->old_count ||
        smoother->demand[original] == NO_EXPR || !depends_on(graph, node.operand[0], ON_VARYING))
        return ZERO;
    if (node.op == OP_SQRT)
        return ONE;
    Expr exponent = node.operand[1];
    if (depends_on(graph, exponent, ON_VARYING))
        return ZERO;
    Expr fractional = make2(graph, OP_LESS, make1(graph, OP_FLOOR, exponent), exponent);
    return make2(graph, OP_AND, fractional, make2(graph, OP_LESS, ZERO, exponent));
}

/* The level of a tank that runs dry overshoots zero by about the solver's error. Its root is then
 * taken to be zero, and a guard checks that the overshoot is no larger than that. */
Expr clamp_root(Smoother *smoother, Expr original, const Expr operands[3])
{
    Graph *graph = smoother->graph;
    Expr plain = rebuild(graph, original, operands), is_root = root_condition(smoother, original);
    if (is_root == ZERO)
        return plain;
    bool can_be_negative = smoother->signs[node_of(graph, original).operand[0]] & SIGN_NEGATIVE ||
                           smoother->follows_noise;
    /* Even abs(x) can be negative, while its mode is held past the switch. */
    if (!can_be_negative && !depends_on(graph, operands[0], ON_MODE))
        return plain;

    /* Newton's method for a boundary value problem must be kept from such an edge too. */
    if (can_be_negative || smoother->problem->conditions.count)
        add_guard(smoother, operands[0], make2(graph, OP_AND, is_root, smoother->demand[original]),
                  SC_GUARD_ROOT);
    Expr empty = make2(graph, OP_BELOW, operands[0], make_constant(graph, DBL_MIN));
    return make_select(graph, make2(graph, OP_AND, is_root, empty), ZERO, plain);
}

/* Whether the denominator is an exponential less a constant, and the numerator shares its one zero,
 * as in the rate of a gate. A noisy path crosses that zero too often to have it examined. */
static bool is_gating_rate(const Smoother *smoother, const Node *quotient)
{
    Graph *graph = smoother->graph;
    Node part = node_of(graph, quotient->operand[1]);
    if (part.op == OP_NEGATE)
        part = node_of(graph, part.operand[0]);
    else if ((part.op == OP_ADD || part.op == OP_SUBTRACT) &&
             (is_fixed(graph, part.operand[0]) || is_fixed(graph, part.operand[1])))
        part = node_of(graph, part.operand[is_fixed(graph, part.operand[0])]);
    return (part.op == OP_EXP || part.op == OP_EXPM1) &&
           remove_singularity(smoother->problem, quotient->operand[0], quotient->operand[1],
                              divide(graph, quotient->operand[0], quotient->operand[1])) != NO_EXPR;
}

void add_guards(Smoother *smoother, Expr original, const Expr operands[3])
{
    Graph *graph = smoother->graph;
    Node node = node_of(graph, original);
    switch (node.op) {
    case OP_DIVIDE:
        if (smoother->follows_noise && is_gating_rate(smoother, &node))
            break;
        /* A term such as exp(-a/s), in a branch for s > 0, tends smoothly to zero with s, so it has
         * no pole to guard. */
        if (!smoother->only_in_exp[original] || smoother->demand[original] == ONE)
            guard_poles(smoother, original, node.operand[1], MAX_FACTOR_DEPTH);
        break;
    case OP_TAN:
        add_guard(smoother, make1(graph, OP_COS, operands[0]), smoother->demand[original],
                  SC_GUARD_POLE);
        break;
    case OP_POWER:
        if (smoother->signs[node.operand[1]] == SIGN_NEGATIVE)
            guard_poles(smoother, original, node.operand[0], MAX_FACTOR_DEPTH);
        break;
    default:
        break;
    }
}
