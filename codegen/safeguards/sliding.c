/* Sliding motion along a switch, as of a block that is stuck by dry friction. Where the motion on
 * each side of a switch leads to the other side, Filippov's solution follows the convex combination
 * of the two that keeps the switch's value constant.
 *
 * That combination is written into the right-hand side behind a mode of its own, so it has an exact
 * Jacobian and suits every method. Two further switches hold the rate of the value on each side,
 * and end the sliding when either side leads away. */
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/safeguards/switches.h"

/* Each candidate switch costs several sweeps over the whole right-hand side. After this many nodes
 * in all, the remaining switches get no sliding motion, which bounds the time to compile. */
static const long MAX_WORK = 1000000;

typedef struct SlidingPass {
    Problem *problem;
    const System *system;
    Switches *switches;
    const Expr *plain; /* the right-hand side with no sliding */
    Expr *rhs;
    int *owner; /* a sliding switch that changes or reads each row, or -1 */
} SlidingPass;

typedef struct Motion {
    const System *system;
    const Expr *rhs;
} Motion;

Expr is_sliding(Graph *graph, int exits)
{
    return make2(graph, OP_LESS, ZERO, make_leaf(graph, OP_MODE, exits + 2));
}

static Expr rate_along(const void *context, Graph *graph, Expr expr)
{
    const Motion *motion = context;
    Node node = node_of(graph, expr);
    if (node.op == OP_STATE)
        return term_quotient(graph, motion->rhs[node.index],
                             motion->system->mass.values.items[node.index]);
    return node.op == OP_TIME ? ONE : NO_EXPR;
}

/* The expressions with the mode of switch k fixed at `side`, which is 1 or -1. */
static Expr *on_side(Arena *arena, Graph *graph, const Expr *exprs, int count, int k, double side)
{
    Expr *copy = copy_exprs(arena, exprs, count);
    Expr mode = make_leaf(graph, OP_MODE, k), value = make_constant(graph, side);
    substitute(graph, copy, count, &mode, &value, 1);
    return copy;
}

/* The combinations are worked out one switch at a time, so two switches can slide together only if
 * they have no row in common. Switches that share a row are put in one group. */
static void claim_row(SlidingPass *pass, int k, int row)
{
    Switch *list = pass->switches->list.items;
    int other = pass->owner[row] < 0 ? -1 : list[pass->owner[row]].slide_group;
    pass->owner[row] = k;
    for (int i = 0; i < k && other >= 0; i++)
        if (list[i].exits >= 0 && list[i].slide_group == other)
            list[i].slide_group = k;
}

static Expr mix(Graph *graph, Expr share, Expr above, Expr below)
{
    return add(graph, below, multiply(graph, share, subtract(graph, above, below)));
}

/* While the solution slides, an output such as the friction force shows the same combination. */
static void mix_outputs(Arena *arena, const SlidingPass *pass, int k, Expr sliding, Expr share)
{
    Problem *problem = pass->problem;
    const Expr *smoothed = pass->switches->outputs_by_mode;
    const Expr *above = on_side(arena, problem->graph, smoothed, problem->aux.count, k, 1);
    const Expr *below = on_side(arena, problem->graph, smoothed, problem->aux.count, k, -1);
    for (int i = 0; i < problem->aux.count; i++)
        if (above[i] != below[i])
            problem->aux.items[i].value =
                make_select(problem->graph, sliding, mix(problem->graph, share, above[i], below[i]),
                            problem->aux.items[i].value);
}

static void add_slide(Arena *arena, SlidingPass *pass, int k)
{
    Graph *graph = pass->problem->graph;
    Switches *switches = pass->switches;
    Switch base = switches->list.items[k];
    const Expr *above = on_side(arena, graph, pass->plain, pass->system->n, k, 1);
    const Expr *below = on_side(arena, graph, pass->plain, pass->system->n, k, -1);
    Expr rate_above = base.value, rate_below = base.value;
    differentiate(graph, &rate_above, 1, rate_along, &(Motion){pass->system, above});
    differentiate(graph, &rate_below, 1, rate_along, &(Motion){pass->system, below});
    if (rate_above == rate_below)
        return;

    graph->span = base.span;
    switches->list.items[k].slide_group = k;
    int exits = switches->list.count;
    Expr sliding = is_sliding(graph, exits);
    Expr gap = subtract(graph, rate_below, rate_above);
    Expr share = make_select(graph, make2(graph, OP_BELOW, ZERO, multiply(graph, gap, gap)),
                             divide(graph, rate_below, gap), ZERO);
    for (int i = 0; i < pass->system->n; i++) {
        if (above[i] == below[i])
            continue;
        Expr mixture = mix(graph, share, above[i], below[i]);
        /* If the switch's value is this state itself, its rate is exactly zero, and rounding must
         * not make it drift. */
        if (rate_below == term_quotient(graph, below[i], pass->system->mass.values.items[i]) &&
            rate_above == term_quotient(graph, above[i], pass->system->mass.values.items[i]))
            mixture = ZERO;
        pass->rhs[i] = make_select(graph, sliding, mixture, pass->rhs[i]);
        claim_row(pass, k, i);
    }
    mix_outputs(arena, pass, k, sliding, share);
    Ints read = leaf_indices(arena, graph, &base.value, 1, OP_STATE);
    for (int i = 0; i < read.count; i++)
        claim_row(pass, k, read.items[i]);

    /* The three helpers: the two rates, and the flag that says that the solution is sliding. */
    const Expr values[] = {rate_above, rate_below, ZERO};
    for (int i = 0; i < COUNT_OF(values); i++)
        PUSH(pass->problem->arena, switches->list,
             (Switch){.value = values[i],
                      .active = sliding,
                      .is_flag = i == 2,
                      .span = base.span,
                      .exits = -1});
    switches->list.items[k].exits = exits;
}

void add_sliding(Problem *problem, const System *system, Switches *switches, Expr *rhs)
{
    if (!system->is_ode || !switches->list.count)
        return;
    Arena scratch = {0};
    SlidingPass pass = {problem,  system,
                        switches, copy_exprs(&scratch, rhs, system->n),
                        rhs,      ints_filled(&scratch, system->n, -1)};
    Subgraph subgraph = subgraph_of(&scratch, problem->graph, rhs, system->n);
    long work = 0;
    for (int k = 0, count = switches->list.count; k < count && work < MAX_WORK; k++) {
        Switch candidate = switches->list.items[k];
        if (candidate.jumps && !candidate.is_floor &&
            depends_on(problem->graph, candidate.value, ON_STATE)) {
            add_slide(&scratch, &pass, k);
            work += subgraph.count;
        }
    }
    arena_free(&scratch);
}
