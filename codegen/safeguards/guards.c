/* Finding where a smooth formula can still mislead the step control: a root whose argument turns
 * negative, a denominator that passes through zero, or a pulse so brief that a step could jump over
 * it. Each gets a guard, which is a value that the runtime checks after every step, or a breakpoint
 * in time. */
#include "codegen/graph/simplify.h"
#include "codegen/safeguards/smoother.h"

#include <float.h>
#include <math.h>

/* These bound the search at each node, which keeps the pass linear in the model's size. */
enum {
    MAX_FACTOR_DEPTH = 16,    /* of the products that a denominator is split into */
    MAX_BUMP_DEPTH = 5,       /* of the products in an exponent that are searched for a square */
    MAX_BREAKPOINT_SIZE = 100 /* nodes in an argument that is tested for being linear in t */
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
    if (!is_fixed(graph, exponent))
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
    bool can_be_negative = smoother->signs[node_of(graph, original).operand[0]] & SIGN_NEGATIVE;
    /* Even abs(x) can be negative, while its mode is held past the switch. */
    if (!can_be_negative && !depends_on(graph, operands[0], ON_MODE))
        return plain;
    if (can_be_negative)
        add_guard(smoother, operands[0], make2(graph, OP_AND, is_root, smoother->demand[original]),
                  SC_GUARD_ROOT);
    Expr empty = make2(graph, OP_BELOW, operands[0], make_constant(graph, DBL_MIN));
    return make_select(graph, make2(graph, OP_AND, is_root, empty), ZERO, plain);
}

/* A smooth pulse or ramp, such as exp(-((t - 50)/0.01)^2), is centred where an argument that is
 * linear in t passes zero. A switch on that argument makes the solver end a step there, although no
 * formula reads its mode. */
static void add_breakpoint(Smoother *smoother, Expr site, Expr argument)
{
    Graph *graph = smoother->graph;
    if (!smoother->collecting || (node_of(graph, argument).depends & ON_VARYING) != ON_TIME)
        return;
    Arena scratch = {0};
    bool small = subgraph_within(&scratch, graph, &argument, 1, MAX_BREAKPOINT_SIZE).count > 0;
    arena_free(&scratch);
    Expr time = make_leaf(graph, OP_TIME, 0);
    if (small && !depends_on(graph, partial_derivative(graph, argument, time), ON_TIME) &&
        substitute_one(graph, argument, time, ZERO) != ZERO)
        compare_by_mode(smoother, site, OP_LESS, argument, ZERO, false);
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

/* If a bell-shaped pulse depends on a state, or nonlinearly on the time, its time is not known in
 * advance. Its guard is the signed distance from the centre in widths, by which the runtime rejects
 * a step that has jumped over it. */
static void guard_bump(Smoother *smoother, Expr site, Op op, Expr argument)
{
    Graph *graph = smoother->graph;
    Expr centred = op == OP_COSH ? argument : squared_factor(graph, argument, MAX_BUMP_DEPTH);
    if (centred == NO_EXPR || !depends_on(graph, centred, ON_VARYING) ||
        centred == make_leaf(graph, OP_TIME, 0))
        return;
    if (op == OP_EXP) {
        Expr widths = make1(graph, OP_SQRT, make1(graph, OP_ABS, argument));
        argument = make_select(graph, make2(graph, OP_BELOW, centred, ZERO), negate(graph, widths),
                               widths);
    }
    add_guard(smoother, argument, smoother->demand[site], SC_GUARD_BUMP);
}

void add_guards(Smoother *smoother, Expr original, const Expr operands[3])
{
    Graph *graph = smoother->graph;
    Node node = node_of(graph, original);
    switch (node.op) {
    case OP_DIVIDE:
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
        add_breakpoint(smoother, original, operands[0]);
        break;
    case OP_MULTIPLY:
        if (operands[0] == operands[1])
            add_breakpoint(smoother, original, operands[0]);
        break;
    case OP_EXP:
    case OP_COSH:
        guard_bump(smoother, original, node.op, operands[0]);
        add_breakpoint(smoother, original, operands[0]);
        break;
    case OP_TANH:
    case OP_ATAN:
    case OP_ERF:
    case OP_ERFC:
        add_breakpoint(smoother, original, operands[0]);
        break;
    default:
        break;
    }
}
