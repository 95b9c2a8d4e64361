#include "codegen/symbolic/switches.h"

#include "codegen/symbolic/proportion.h"
#include "codegen/symbolic/signs.h"
#include "codegen/symbolic/simplify.h"

#include <float.h>
#include <math.h>

enum {
    MAX_FACTOR_DEPTH = 16,
    MAX_BUMP_DEPTH = 5,
    MAX_LANDMARK_SIZE = 100
};

typedef struct Freezer {
    Problem *problem;
    Graph *graph;
    Switches *switches;
    Table known;        /* a kind and a value, to the switch or guard */
    int old_count;      /* the arrays below cover the nodes before this one */
    const Expr *demand; /* when each node's value is used; NO_EXPR outside the dynamics */
    const Signs *signs;
    Expr *frozen;
    bool collecting;
} Freezer;

Expr watched_value(Graph *graph, Expr value, Expr active)
{
    return make_select(graph, active, value, ONE);
}

static Expr *find_demand(Arena *arena, Graph *graph, const Expr *roots, int count)
{
    Expr *demand = ints_filled(arena, graph->count, NO_EXPR);
    Cone cone = cone_of(arena, graph, roots, count);
    for (int r = 0; r < count; r++)
        demand[roots[r]] = ONE;
    for (int i = cone.count - 1; i >= 0; i--) {
        Node node = node_of(graph, cone.items[i].expr);
        bool lazy = node.op == OP_SELECT || node.op == OP_AND || node.op == OP_OR;
        for (int k = 0; k < cone.items[i].arity; k++) {
            Expr when = demand[cone.items[i].expr], *total = &demand[node.operand[k]];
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

static const char *key_of(const Freezer *freezer, char kind, Expr value)
{
    return format(freezer->problem->arena, "%c%d", kind, value);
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

static Expr compare_by_mode(Freezer *freezer, Expr site, Op op, Expr a, Expr b, bool jumps)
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
                    ? without_factor(graph, numerator, value, MAX_BUMP_DEPTH)
                    : NO_EXPR;
    Expr sign = rest != NO_EXPR ? sign_by_mode(freezer, site, value, true) : NO_EXPR;
    return sign != NO_EXPR ? multiply(graph, rest, sign) : NO_EXPR;
}

static void add_guard(Freezer *freezer, Expr value, Expr active, GuardKind kind)
{
    if (!freezer->collecting)
        return;
    const char *key = key_of(freezer, "rpb"[kind], value);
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
        add_guard(freezer, freezer->frozen[denominator], freezer->demand[site], GUARD_POLE);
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
static Expr clamp_root(Freezer *freezer, Expr original, const Expr operands[3])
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
                  GUARD_ROOT);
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
    bool small = cone_within(&scratch, graph, &argument, 1, MAX_LANDMARK_SIZE).count > 0;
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
    add_guard(freezer, argument, freezer->demand[site], GUARD_BUMP);
}

static void add_watches(Freezer *freezer, Expr original, const Expr operands[3])
{
    Graph *graph = freezer->graph;
    Node node = node_of(graph, original);
    switch (node.op) {
    case OP_DIVIDE:
        guard_poles(freezer, original, node.operand[1], MAX_FACTOR_DEPTH);
        break;
    case OP_TAN:
        add_guard(freezer, make1(graph, OP_COS, operands[0]), freezer->demand[original],
                  GUARD_POLE);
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
        Expr mode = mode_of(freezer, site, a, key_of(freezer, 'f', a), true, true);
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
