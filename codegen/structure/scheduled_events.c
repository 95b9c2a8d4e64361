/* Merges timed events of one shape: the same condition and assignments, but for their constants.
 * The merged event reads each constant that differs from a list. Its condition turns true at each
 * of the times, and false again half way to the next. */
#include "codegen/structure/schedules.h"

#include "codegen/graph/derivative.h"
#include "codegen/graph/lists.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

#include <math.h>
#include <stdlib.h>

enum {
    LARGEST_SHAPE = 200 /* nodes of an event, counted as a tree; it bounds the recursion too */
};

/* The runtime takes crossings together if their times differ only by rounding, which is less than
 * this share. */
static const double SAME_TIME = 1e-13;

typedef struct Member {
    int event;
    Reals constants;  /* in the order that `describe` meets them; the condition's come first */
    int in_condition; /* how many are the condition's */
    double rank;      /* the constant that sets its time */
    double time;      /* at the model's parameter values */
    int new_place;    /* the event in whose place it will stand */
} Member;

typedef VECTOR(Member) Members;

typedef struct Merger {
    Problem *problem;
    Graph *graph;
    Arena *arena;
    VECTOR(Members) groups;
    bool *is_assigned; /* for each parameter: some event sets it */
    int *untimed;      /* for each event: how many before it are in no group */
} Merger;

/* The first operand of a lookup names its list, and so belongs to the shape. */
static bool is_literal_operand(Op op, int k)
{
    return k == 0 && (op == OP_ENTRY || op == OP_PLACE);
}

/* Writes the shape, and lists the constants. False if it is too large. */
static bool describe(const Graph *graph, Expr expr, Text *shape, Reals *constants, int *budget)
{
    const Node node = node_of(graph, expr);
    if (--*budget < 0)
        return false;
    if (node.op == OP_CONSTANT)
        PUSH(shape->arena, *constants, node.value);
    const int arity = op_info[node.op].arity;
    text_printf(shape, "%d.%d ", (int)node.op, arity || node.op == OP_CONSTANT ? 0 : expr);
    for (int k = 0; k < arity; k++) {
        if (is_literal_operand(node.op, k))
            text_printf(shape, "list%d ", node.operand[k]);
        else if (!describe(graph, node.operand[k], shape, constants, budget))
            return false;
    }
    return true;
}

/* The same expression, with its constants replaced in turn by those from *next on. */
static Expr instantiate(Graph *graph, Expr expr, const Expr **next)
{
    Node node = node_of(graph, expr);
    if (node.op == OP_CONSTANT)
        return *(*next)++;
    for (int k = 0; k < op_info[node.op].arity; k++)
        if (!is_literal_operand(node.op, k))
            node.operand[k] = instantiate(graph, node.operand[k], next);
    return op_info[node.op].arity ? make(graph, node.op, node.operand) : expr;
}

/* The value that passes zero upward when the event fires, or NO_EXPR if there is no one such. */
static Expr rising_value(Graph *graph, EventRule rule, Expr condition)
{
    Node node = node_of(graph, condition);
    if (rule == EVENT_RISES && node.op == OP_SUBTRACT) /* the sign is (0 < v) - (v < 0) */
        node = node_of(graph, node.operand[0]);
    if (rule == EVENT_ZERO ||
        (node.op != OP_LESS && node.op != OP_LESS_EQUAL && node.op != OP_EQUAL))
        return NO_EXPR;
    const Expr value = subtract(graph, node.operand[1], node.operand[0]);
    if (depends_on(graph, value, ON_STATE | ON_JUMP))
        return NO_EXPR;
    const Node rate =
        node_of(graph, partial_derivative(graph, value, make_leaf(graph, OP_TIME, 0)));
    if (rate.op != OP_CONSTANT || !(rate.value > 0 || (node.op == OP_EQUAL && rate.value < 0)))
        return NO_EXPR;
    return divide(graph, value, make_constant(graph, rate.value));
}

/* NULL unless the event fires at one time, which no event can change. */
static const char *shape_of(const Merger *merger, Member *member)
{
    Graph *graph = merger->graph;
    const Event *event = &merger->problem->events.items[member->event];
    Text shape = text_new(merger->arena);
    int budget = LARGEST_SHAPE;
    text_printf(&shape, "%d %d %d ", (int)event->rule, event->stops, event->adds_row);
    bool fits = describe(graph, event->condition, &shape, &member->constants, &budget);
    member->in_condition = member->constants.count;
    for (int k = 0; k < event->assignments.count && fits; k++) {
        text_printf(&shape, "set%d ", event->assignments.items[k].target);
        fits =
            describe(graph, event->assignments.items[k].value, &shape, &member->constants, &budget);
    }
    const Expr value = fits ? rising_value(graph, event->rule, event->condition) : NO_EXPR;
    if (value == NO_EXPR)
        return NULL;
    const Ints parameters = leaf_indices(merger->arena, graph, &value, 1, OP_PARAMETER);
    for (int i = 0; i < parameters.count; i++)
        if (merger->is_assigned[parameters.items[i]])
            return NULL;
    member->time = -fixed_value(merger->problem,
                                substitute_one(graph, value, make_leaf(graph, OP_TIME, 0), ZERO));
    return isfinite(member->time) ? shape.data : NULL;
}

/* One event cannot fire twice at once, so a second of the same shape and time goes to another
 * group. */
static void form_groups(Merger *merger)
{
    Table groups = {0}, seen = {0};
    for (int e = 0, untimed = 0; e < merger->problem->events.count; e++) {
        Member member = {.event = e, .new_place = e};
        const char *shape = shape_of(merger, &member);
        merger->untimed[e] = untimed;
        untimed += !shape;
        if (!shape)
            continue;
        const char *moment = format(merger->arena, "%s%a", shape, member.time);
        const int repeats = table_get(&seen, moment) + 1;
        table_set(merger->arena, &seen, moment, repeats);
        const char *key = format(merger->arena, "%s%d", shape, repeats);
        if (table_get(&groups, key) < 0) {
            table_set(merger->arena, &groups, key, merger->groups.count);
            PUSH(merger->arena, merger->groups, (Members){0});
        }
        Members *group = &merger->groups.items[table_get(&groups, key)];
        PUSH(merger->arena, *group, member);
    }
}

static bool varies(Members group, int constant)
{
    for (int m = 1; m < group.count; m++)
        if (group.items[m].constants.items[constant] != group.items[0].constants.items[constant])
            return true;
    return false;
}

/* Gives each member its rank. False unless the conditions differ in one number alone. */
static bool rank_members(Members group)
{
    bool found = false;
    for (int c = 0; c < group.items[0].in_condition; c++) {
        if (!varies(group, c))
            continue;
        for (int m = 0; m < group.count; m++) {
            if (found && group.items[m].rank != group.items[m].constants.items[c])
                return false;
            group.items[m].rank = group.items[m].constants.items[c];
        }
        found = true;
    }
    return found;
}

/* The rank of an event that would fire now, as a formula in t; NO_EXPR unless the time is linear in
 * the rank. A mode stands in for the rank, since it is neither a constant nor the time. */
static Expr present_rank(const Merger *merger, Members group)
{
    Graph *graph = merger->graph;
    const Member *first = &group.items[0];
    const Event *event = &merger->problem->events.items[first->event];
    const Expr rank = make_leaf(graph, OP_MODE, 0);
    Expr *constants = NEW(merger->arena, Expr, first->in_condition);
    for (int c = 0; c < first->in_condition; c++)
        constants[c] = varies(group, c) ? rank : make_constant(graph, first->constants.items[c]);
    const Expr value = rising_value(
        graph, event->rule, instantiate(graph, event->condition, &(const Expr *){constants}));
    const Expr slope = value == NO_EXPR ? NO_EXPR : partial_derivative(graph, value, rank);
    if (slope == NO_EXPR || !is_fixed(graph, slope))
        return NO_EXPR;

    /* If the caller sets a period to zero, all are due at once. The 0/0 then fails the run. */
    const Expr present =
        divide(graph, substitute_one(graph, value, rank, ZERO), negate(graph, slope));
    return multiply(graph, present, divide(graph, slope, slope));
}

static int by_rank(const void *left, const void *right)
{
    const Member *a = left, *b = right;
    return (a->rank > b->rank) - (a->rank < b->rank);
}

static int by_time(const void *left, const void *right)
{
    const Member *a = left, *b = right;
    return (a->time > b->time) - (a->time < b->time);
}

static Reals ranks_of(Arena *arena, Members group)
{
    Reals ranks = {0};
    for (int m = 0; m < group.count; m++)
        PUSH(arena, ranks, group.items[m].rank);
    return ranks;
}

static bool sets_parameter(const Graph *graph, const Event *event)
{
    for (int k = 0; k < event->assignments.count; k++)
        if (op_of(graph, event->assignments.items[k].target) == OP_PARAMETER)
            return true;
    return false;
}

/* Returns present_rank if the group can be merged, and then sorts it and sets its new places.
 * Simultaneous events fire in the file's order, so none may be moved past one whose time is not
 * known for every run. */
static Expr plan_merger(const Merger *merger, Members group, bool has_sensitivities,
                        bool times_are_constant)
{
    const int first = group.items[0].event, last = group.items[group.count - 1].event;
    const bool is_interleaved = last - first >= group.count;
    if (group.count < shortest_schedule(merger->problem) ||
        merger->untimed[last] > merger->untimed[first] || (is_interleaved && !times_are_constant) ||
        (has_sensitivities &&
         sets_parameter(merger->graph, &merger->problem->events.items[first])) ||
        !rank_members(group))
        return NO_EXPR;
    qsort(group.items, (size_t)group.count, sizeof(Member), by_rank);
    const Expr present =
        are_well_apart(ranks_of(merger->arena, group)) ? present_rank(merger, group) : NO_EXPR;
    for (int m = 0; m < group.count && present != NO_EXPR; m++)
        group.items[m].new_place = first;
    return present;
}

static bool keeps_order(const Merger *merger)
{
    Members all = {0};
    for (int g = 0; g < merger->groups.count; g++)
        for (int m = 0; m < merger->groups.items[g].count; m++)
            PUSH(merger->arena, all, merger->groups.items[g].items[m]);
    if (all.count)
        qsort(all.items, (size_t)all.count, sizeof(Member), by_time);
    for (const Member *a = all.items; a < all.items + all.count; a++)
        for (const Member *b = a + 1;
             b < all.items + all.count && b->time - a->time <= SAME_TIME * fabs(a->time); b++)
            if ((a->event < b->event) != (a->new_place < b->new_place))
                return false;
    return true;
}

static void merge(const Merger *merger, Members group, Expr present, bool *is_dropped)
{
    Graph *graph = merger->graph;
    const Member *first = &group.items[0];
    Event *event = &merger->problem->events.items[first->new_place];
    graph->span = event->span;
    const Expr index = nearest_index(graph, ranks_of(merger->arena, group), present);
    Expr *constants = NEW(merger->arena, Expr, first->constants.count), rank = NO_EXPR;
    double *column = NEW(merger->arena, double, group.count);
    for (int c = 0; c < first->constants.count; c++) {
        for (int m = 0; m < group.count; m++)
            column[m] = group.items[m].constants.items[c];
        if (!varies(group, c))
            constants[c] = make_constant(graph, column[0]);
        else if (c < first->in_condition && rank != NO_EXPR)
            constants[c] = rank;
        else
            rank = constants[c] =
                make2(graph, OP_ENTRY, make_list(graph, column, group.count), index);
    }
    const Expr *next = constants;
    event->condition = instantiate(graph, event->condition, &next);
    for (int k = 0; k < event->assignments.count; k++)
        event->assignments.items[k].value =
            instantiate(graph, event->assignments.items[k].value, &next);
    for (int m = 0; m < group.count; m++)
        is_dropped[group.items[m].event] = group.items[m].event != first->new_place;
}

static bool *find_assigned_parameters(Arena *arena, const Problem *problem)
{
    bool *is_assigned = NEW(arena, bool, problem->parameters.count);
    for (int e = 0; e < problem->events.count; e++) {
        for (int k = 0; k < problem->events.items[e].assignments.count; k++) {
            const Node target =
                node_of(problem->graph, problem->events.items[e].assignments.items[k].target);
            if (target.op == OP_PARAMETER)
                is_assigned[target.index] = true;
        }
    }
    return is_assigned;
}

static bool has_constant_times(const Merger *merger)
{
    for (int g = 0; g < merger->groups.count; g++)
        if (depends_on(
                merger->graph,
                merger->problem->events.items[merger->groups.items[g].items[0].event].condition,
                ON_PARAMETER))
            return false;
    return true;
}

/* In a backward run the merged condition would turn true half way between the times. */
void merge_timed_events(Problem *problem, bool has_sensitivities)
{
    const int count = problem->events.count;
    if (count < shortest_schedule(problem) || problem->t_end < problem->t0)
        return;
    Arena scratch = {0};
    Merger merger = {.problem = problem,
                     .graph = problem->graph,
                     .arena = &scratch,
                     .is_assigned = find_assigned_parameters(&scratch, problem),
                     .untimed = NEW(&scratch, int, count)};
    form_groups(&merger);
    const bool times_are_constant = has_constant_times(&merger);
    Expr *present = NEW(&scratch, Expr, merger.groups.count);
    for (int g = 0; g < merger.groups.count; g++)
        present[g] =
            plan_merger(&merger, merger.groups.items[g], has_sensitivities, times_are_constant);
    bool *is_dropped = NEW(&scratch, bool, count);
    const bool may_merge = keeps_order(&merger);
    for (int g = 0; g < merger.groups.count && may_merge; g++)
        if (present[g] != NO_EXPR)
            merge(&merger, merger.groups.items[g], present[g], is_dropped);
    problem->events.count = 0;
    for (int e = 0; e < count; e++)
        if (!is_dropped[e])
            problem->events.items[problem->events.count++] = problem->events.items[e];
    arena_free(&scratch);
}
