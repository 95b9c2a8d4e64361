/* Chooses how long to run a model that does not say. The diagonal of the Jacobian at the start
 * gives each state's time constant, and the comparisons of time alone give the moments at which
 * something is due to happen. It is only a first look, so it is cheap, and errs on the short side.
 */
#include "codegen/graph/derivative.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "engine/import.h"

#include <math.h>

static const double PLAIN_DURATION = 10; /* for a model that shows no time scale */

/* The run lasts so many of the time constant that this share of the states do not exceed. The very
 * slowest is often a negligible leak, over which an oscillator would go round without end. */
static const double TIME_CONSTANTS = 10, SHARE_OF_STATES = 0.75;

/* It also lasts twice as long as the last set time, so that what follows that is seen. A time that
 * is later than the duration by more than the second factor is taken to mean "never". */
static const double BEYOND_LAST_TIME = 2, NEVER = 1e4;

static const double SHORTEST = 1e-30, LONGEST = 1e30;

typedef struct Start {
    const Problem *problem;
    const double *values; /* of the unknowns */
} Start;

static double value_at_start(const void *context, const Node *leaf)
{
    const Start *start = context;
    return leaf->op != OP_UNKNOWN ? start_value(start->problem, leaf)
           : leaf->order          ? 0
                                  : start->values[leaf->index];
}

static double *values_of(Arena *arena, const Start *start, const Expr *exprs, int count)
{
    const Subgraph subgraph = subgraph_of(arena, start->problem->graph, exprs, count);
    double *all = NEW(arena, double, subgraph.count), *values = NEW(arena, double, count);
    evaluate_subgraph(start->problem->graph, &subgraph, value_at_start, start, all);
    for (int i = 0; i < count; i++)
        values[i] = all[subgraph.roots[i]];
    return values;
}

static int column_of_state(const void *context, const Node *leaf)
{
    (void)context;
    return leaf->op == OP_UNKNOWN && !leaf->order ? leaf->index : -1;
}

/* Zero if no state has a time constant. */
static double slow_time_constant(Arena *arena, const Problem *problem)
{
    Graph *graph = problem->graph;
    Exprs initial = {0}, rates = {0}, diagonal = {0};
    Ints states = {0};
    for (int j = 0; j < problem->unknowns.count; j++)
        PUSH(arena, initial, problem->unknowns.items[j].initial[0].value);
    for (int i = 0; i < problem->equations.count; i++) {
        const Node left = node_of(graph, problem->equations.items[i].left);
        if (left.op != OP_UNKNOWN || left.order != 1)
            continue;
        PUSH(arena, states, left.index);
        PUSH(arena, rates, problem->equations.items[i].right);
    }
    const Sparse jacobian = sparse_gradients(arena, graph, rates.items, rates.count, initial.count,
                                             ON_STATE, column_of_state, NULL);
    for (int i = 0; i < rates.count; i++)
        for (int e = jacobian.start[i]; e < jacobian.start[i + 1]; e++)
            if (jacobian.columns.items[e] == states.items[i])
                PUSH(arena, diagonal, jacobian.values.items[e]);

    Start start = {problem, NEW(arena, double, initial.count)};
    start.values = values_of(arena, &start, initial.items, initial.count);
    const double *entries = values_of(arena, &start, diagonal.items, diagonal.count);
    Reals constants = {0};
    for (int i = 0; i < diagonal.count; i++)
        if (fabs(entries[i]) > 1 / LONGEST && fabs(entries[i]) < 1 / SHORTEST)
            PUSH(arena, constants, 1 / fabs(entries[i]));
    reals_sort(constants.items, constants.count);
    return constants.count ? constants.items[(int)(SHARE_OF_STATES * constants.count)] : 0;
}

/* The latest time below `limit` that t is compared with, or 0. */
static double last_set_time(Arena *arena, const Problem *problem, double limit)
{
    Graph *graph = problem->graph;
    Exprs roots = {0};
    for (int i = 0; i < problem->equations.count; i++)
        PUSH(arena, roots, problem->equations.items[i].right);
    for (int e = 0; e < problem->events.count; e++)
        PUSH(arena, roots, problem->events.items[e].condition);
    const Subgraph subgraph = subgraph_on(arena, graph, roots.items, roots.count, ON_TIME);
    double last = 0;
    for (int i = 0; i < subgraph.count; i++) {
        const Node node = node_of(graph, subgraph.items[i].expr);
        for (int side = 0; side < 2 && node.op >= OP_LESS && node.op <= OP_EQUAL; side++) {
            const double time = op_of(graph, node.operand[side]) == OP_TIME
                                    ? fixed_value(problem, node.operand[1 - side])
                                    : 0;
            last = time > last && time < limit ? time : last;
        }
    }
    return last;
}

/* Up to 1, 2 or 5 times a power of ten. */
static double round_up(double value)
{
    const double power = floor(log10(value)), unit = pow(10, fabs(power)),
                 digits = power < 0 ? value * unit : value / unit,
                 leading = digits <= 1   ? 1
                           : digits <= 2 ? 2
                           : digits <= 5 ? 5
                                         : 10;
    return power < 0 ? leading / unit : leading * unit;
}

double likely_duration(const Problem *problem)
{
    Arena scratch = {0};
    const double constant = slow_time_constant(&scratch, problem),
                 duration = constant > 0 ? TIME_CONSTANTS * constant : PLAIN_DURATION,
                 last = last_set_time(&scratch, problem, NEVER * duration);
    arena_free(&scratch);
    return round_up(fmax(duration, BEYOND_LAST_TIME * last));
}
