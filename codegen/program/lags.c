/* Each delayed unknown x(s) becomes
 *
 *     history(s)                        while the lag is before the start, if x has a history;
 *     x + (past(s) - past(t))           while the lag is coupled, being far shorter than the step;
 *     past(s)                           otherwise.
 *
 * The second form has the same value on the solution, but puts the delayed term in the Jacobian.
 * Each delayed parameter becomes a flag. */
#include "codegen/program/lags.h"

#include "codegen/graph/delays.h"
#include "codegen/graph/problem_builder.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "runtime/history/reading.h"

#include <math.h>

/* As a share of the run's times. It is thousands of rounding errors, and far below any tolerance.
 */
static const double LEAST_SENSITIVE_DELAY = 0x1p-40;

static ExprRefs all_refs(Arena *arena, Problem *problem)
{
    ExprRefs refs = observer_refs(arena, problem);
    const ExprRefs sides = equation_refs(arena, problem);
    for (int i = 0; i < sides.count; i++)
        PUSH(arena, refs, sides.items[i]);
    return refs;
}

/* Each comes after those that its time holds. */
static Exprs delayed_values(Arena *arena, Graph *graph, const Expr *roots, int count)
{
    Exprs found = {0};
    const Subgraph subgraph = subgraph_on(arena, graph, roots, count, ON_STATE);
    for (int i = 0; i < subgraph.count; i++)
        if (op_of(graph, subgraph.items[i].expr) == OP_DELAYED)
            PUSH(arena, found, subgraph.items[i].expr);
    return found;
}

static void add_unknown_for(Problem *problem, Expr derivative, Span span)
{
    const Node leaf = node_of(problem->graph, derivative);
    const int index =
        problem_add_unknown(problem, derivative_name(problem, leaf.index, leaf.order), span);
    problem->unknowns.items[index].hidden = true;
    problem->unknowns.items[index].stands_for = derivative;
    problem->unknowns.items[index].initial = NEW(problem->arena, InitialValue, 1);
    problem_add_equation(problem, make_unknown(problem->graph, index, 0), derivative, span);
}

bool add_delayed_derivatives(Problem *problem)
{
    if (!has_delays(problem))
        return true;
    Arena *arena = problem->arena;
    Graph *graph = problem->graph;
    ExprRefs refs = all_refs(arena, problem);
    const Exprs delayed = delayed_values(arena, graph, refs_read(arena, refs), refs.count);
    bool *is_added = NEW(arena, bool, problem->unknowns.count);
    for (int k = 0; k < delayed.count; k++) {
        const Expr value = delayed.items[k], derivative = delayed_leaf(graph, value);
        const Node leaf = node_of(graph, derivative);
        if (leaf.op != OP_UNKNOWN ||
            leaf.order < unknown_columns(&problem->unknowns.items[leaf.index]))
            continue;
        const Span span = node_of(graph, value).span;
        if (leaf.order > problem->unknowns.items[leaf.index].order) {
            report_error(problem->diagnostics, span,
                         "%s is delayed here, but no equation gives it at the present time; only "
                         "what the equations decide has a past",
                         derivative_name(problem, leaf.index, leaf.order));
            return false;
        }
        if (!is_added[leaf.index])
            add_unknown_for(problem, derivative, span);
        is_added[leaf.index] = true;
    }
    return true;
}

typedef struct LagFinder {
    Lags *lags;
    Problem *problem;
    Graph *graph;
    Arena *arena;
    int *entry_of; /* for each unknown in turn and each order up to its highest, or -1 */
    int *first_of; /* where each unknown's start in that */
    Table lag_of_time, channel_of_leaf, reading_of_pair, held_of_pair;
    Exprs time_as_written;
    bool has_sensitivities;
} LagFinder;

/* The position of a pair of numbers among those that the table has met. */
static int number_of(LagFinder *finder, Table *table, int a, int b, int next)
{
    const char *key = format(finder->arena, "%d %d", a, b);
    if (table_get(table, key) < 0)
        table_set(finder->arena, table, key, next);
    return table_get(table, key);
}

static void map_entries(LagFinder *finder, const System *system)
{
    const Problem *problem = finder->problem;
    finder->first_of = NEW(finder->arena, int, problem->unknowns.count + 1);
    for (int j = 0; j < problem->unknowns.count; j++)
        finder->first_of[j + 1] = finder->first_of[j] + problem->unknowns.items[j].order + 1;
    finder->entry_of = ints_filled(finder->arena, finder->first_of[problem->unknowns.count], -1);
    for (int i = 0; i < system->n; i++) {
        const Slot slot = system->slots[i];
        const Unknown *unknown = &problem->unknowns.items[slot.unknown];
        if (slot.order < unknown_columns(unknown))
            finder->entry_of[finder->first_of[slot.unknown] + slot.order] = i;
        const Node other = node_of(finder->graph, unknown->stands_for);
        if (unknown->hidden && other.op == OP_UNKNOWN && !slot.order &&
            other.order == problem->unknowns.items[other.index].order)
            finder->entry_of[finder->first_of[other.index] + other.order] = i;
    }
}

static Expr lag_flag(Graph *graph, int lag, int place)
{
    return make_leaf(graph, OP_MODE, lag * SC_LAG_SWITCHES + place);
}

static int channel_of(LagFinder *finder, Ints *kept, Op op, int index)
{
    const int channel = number_of(finder, &finder->channel_of_leaf, (int)op, index, kept->count);
    if (channel == kept->count)
        PUSH(finder->problem->arena, *kept, index);
    return channel;
}

static Expr held_value(LagFinder *finder, int lag, int parameter)
{
    Lags *lags = finder->lags;
    const int channel = channel_of(finder, &lags->parameters, OP_PARAMETER, parameter),
              held = number_of(finder, &finder->held_of_pair, lag, channel, lags->held_lag.count);
    if (held == lags->held_lag.count) {
        PUSH(finder->problem->arena, lags->held_lag, lag);
        PUSH(finder->problem->arena, lags->held_channel, channel);
    }
    return make_leaf(finder->graph, OP_MODE, lags->times.count * SC_LAG_SWITCHES + held);
}

/* Each lag has its own reading of the present. A shared one would be worked out ahead of the
 * branches. */
static Expr read_past(LagFinder *finder, int lag, bool is_present, int entry, Expr time)
{
    Lags *lags = finder->lags;
    const int channel = channel_of(finder, &lags->entries, OP_STATE, entry),
              reading = number_of(finder, &finder->reading_of_pair, 2 * lag + is_present, channel,
                                  lags->reading_lag.count);
    if (reading == lags->reading_lag.count) {
        PUSH(finder->problem->arena, lags->reading_lag, is_present ? lags->times.count : lag);
        PUSH(finder->problem->arena, lags->reading_channel, channel);
    }
    return make2(finder->graph, OP_PAST, make_constant(finder->graph, reading * SC_PAST_TERMS),
                 time);
}

/* A history has the parameters that the run started with. */
static Expr history_at(LagFinder *finder, int lag, Expr history, Expr time)
{
    Graph *graph = finder->graph;
    const Ints parameters = leaf_indices(finder->arena, graph, &history, 1, OP_PARAMETER);
    Exprs from = {0}, to = {0};
    PUSH(finder->arena, from, make_leaf(graph, OP_TIME, 0));
    PUSH(finder->arena, to, time);
    for (int k = 0; k < parameters.count; k++) {
        PUSH(finder->arena, from, make_leaf(graph, OP_PARAMETER, parameters.items[k]));
        PUSH(finder->arena, to, held_value(finder, lag, parameters.items[k]));
    }
    substitute(graph, &history, 1, from.items, to.items, from.count);
    return history;
}

/* The delay, if the time is t less a formula in the parameters; otherwise NO_EXPR. */
static Expr fixed_delay(const Graph *graph, Expr time)
{
    const Node node = node_of(graph, time);
    return node.op == OP_SUBTRACT && op_of(graph, node.operand[0]) == OP_TIME &&
                   is_fixed(graph, node.operand[1])
               ? node.operand[1]
               : NO_EXPR;
}

/* A delay of zero can only grow, and its sensitivity has a part from each jump that it would then
 * put off. So it is made just long enough for the jumps to return at crossings of their own. */
static Expr time_to_read(const LagFinder *finder, Expr time)
{
    Graph *graph = finder->graph;
    const Expr delay = fixed_delay(graph, time);
    if (!finder->has_sensitivities || delay == NO_EXPR)
        return time;
    const double least =
        LEAST_SENSITIVE_DELAY * (fabs(finder->problem->t0) + fabs(finder->problem->t_end));
    return subtract(
        graph, time,
        make_select(graph, make2(graph, OP_EQUAL, delay, ZERO), make_constant(graph, least), ZERO));
}

static int lag_of(LagFinder *finder, Expr delayed)
{
    return number_of(finder, &finder->lag_of_time, delayed_time(finder->graph, delayed), 0,
                     finder->time_as_written.count);
}

static Expr replace_delayed(void *context, Expr original, const Expr operands[3])
{
    LagFinder *finder = context;
    Graph *graph = finder->graph;
    if (op_of(graph, original) != OP_DELAYED)
        return rebuild(graph, original, operands);
    const Expr leaf = delayed_leaf(graph, original), time = time_to_read(finder, operands[2]);
    const Node node = node_of(graph, leaf);
    const int lag = lag_of(finder, original);
    if (node.op == OP_PARAMETER)
        return held_value(finder, lag, node.index);

    const int entry = finder->entry_of[finder->first_of[node.index] + node.order];
    const Expr then = read_past(finder, lag, false, entry, time),
               now = read_past(finder, lag, true, entry, make_leaf(graph, OP_TIME, 0)),
               history = history_of(finder->problem, leaf);
    const Expr value = make_select(
        graph, make_truth(graph, lag_flag(graph, lag, SC_LAG_IS_COUPLED)),
        add(graph, make_leaf(graph, OP_STATE, entry), subtract(graph, then, now)), then);
    if (history == NO_EXPR)
        return value;
    const Expr is_before_start =
        make2(graph, OP_EQUAL, lag_flag(graph, lag, SC_LAG_FROM), make_constant(graph, -SC_NEVER));
    return make_select(graph, is_before_start, history_at(finder, lag, history, time), value);
}

/* A delay that an event can change is not known ahead. */
static void find_reach(LagFinder *finder)
{
    Graph *graph = finder->graph;
    Lags *lags = finder->lags;
    const bool *is_assigned = assigned_parameters(finder->arena, finder->problem);
    lags->reach = make_constant(graph, finder->problem->longest_delay);
    for (int lag = 0; lag < lags->times.count; lag++) {
        const Expr delay = fixed_delay(graph, finder->time_as_written.items[lag]);
        if (delay != NO_EXPR && !reads_marked(graph, delay, is_assigned))
            lags->reach = make2(graph, OP_MAX, lags->reach, delay);
        else
            lags->some_vary = true;
    }
}

static void list_lags(LagFinder *finder, Exprs delayed, const Expr *demand)
{
    Graph *graph = finder->graph;
    Exprs is_read = {0};
    for (int k = 0; k < delayed.count; k++) {
        const Expr value = delayed.items[k];
        const int lag = lag_of(finder, value);
        if (lag == is_read.count) {
            PUSH(finder->arena, finder->time_as_written, delayed_time(graph, value));
            PUSH(finder->arena, is_read, ZERO);
            PUSH(finder->problem->arena, finder->lags->spans, node_of(graph, value).span);
        }
        is_read.items[lag] = make2(graph, OP_OR, is_read.items[lag], demand[value]);
    }
    for (int lag = 0; lag < is_read.count; lag++) {
        PUSH(finder->problem->arena, finder->lags->is_read, is_read.items[lag]);
        PUSH(finder->problem->arena, finder->lags->times,
             make_select(graph, is_read.items[lag],
                         time_to_read(finder, finder->time_as_written.items[lag]),
                         make_leaf(graph, OP_TIME, 0)));
    }
}

static bool suits_delays(const Problem *problem, const System *system, Exprs delayed, Arena *arena)
{
    const Exprs constrained =
        delayed_values(arena, problem->graph, system->residuals.items, system->residuals.count);
    if (constrained.count)
        report_error(problem->diagnostics, node_of(problem->graph, constrained.items[0]).span,
                     "this delayed value stands in a constraint that has to be differentiated, and "
                     "delays are solved up to index 1; give the constraint a small compliance");
    else if (problem->conditions.count)
        report_error(problem->diagnostics, node_of(problem->graph, delayed.items[0]).span,
                     "a boundary value problem cannot have a delay; give all values at the start");
    else if (problem->t_end < problem->t0)
        report_error(problem->diagnostics, node_of(problem->graph, delayed.items[0]).span,
                     "a model with a delay cannot be solved backward; let the run end after its "
                     "start");
    return !constrained.count && !problem->conditions.count && !(problem->t_end < problem->t0);
}

bool find_lags(Lags *lags, Problem *problem, const System *system, Expr *rhs,
               bool has_sensitivities)
{
    if (!has_delays(problem))
        return true;
    Arena scratch = {0};
    Graph *graph = problem->graph;
    LagFinder finder = {.lags = lags,
                        .problem = problem,
                        .graph = graph,
                        .arena = &scratch,
                        .has_sensitivities = has_sensitivities};
    ExprRefs refs = observer_refs(&scratch, problem);
    refs_add(&scratch, &refs, rhs, system->n);
    const Expr *roots = refs_read(&scratch, refs);
    const Exprs delayed = delayed_values(&scratch, graph, roots, refs.count);
    const bool is_sound = !delayed.count || suits_delays(problem, system, delayed, &scratch);
    if (is_sound && delayed.count) {
        map_entries(&finder, system);
        list_lags(&finder, delayed, find_demand(&scratch, graph, roots, refs.count));
        find_reach(&finder);
        refs_add(&scratch, &refs, lags->times.items, lags->times.count);
        refs_add(&scratch, &refs, lags->is_read.items, lags->is_read.count);
        Expr *exprs = refs_read(&scratch, refs);
        rewrite_on(graph, exprs, refs.count, ON_STATE, replace_delayed, &finder);
        refs_write(refs, exprs);
    }
    arena_free(&scratch);
    return is_sound;
}

int lag_switch_count(const Lags *lags)
{
    return lags->times.count * SC_LAG_SWITCHES + lags->held_lag.count;
}

void fill_lag_switches(const Lags *lags, Graph *graph, Switches *switches)
{
    for (int lag = 0; lag < lags->times.count; lag++) {
        Switch *own = &switches->list.items[(long)lag * SC_LAG_SWITCHES];
        const Expr time = lags->times.items[lag];
        Switch end = {.active = ONE, .is_lag = true, .span = lags->spans.items[lag]};
        graph->span = end.span;
        end.value = subtract(graph, time, lag_flag(graph, lag, SC_LAG_FROM));
        own[SC_LAG_AFTER_FROM] = end;
        end.value = subtract(graph, lag_flag(graph, lag, SC_LAG_TO), time);
        own[SC_LAG_BEFORE_TO] = end;
    }
}
