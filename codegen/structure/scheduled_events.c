/* Merges events at set times that have one shape: the same time and assignments, but for their
 * constants. A loop of `at`, or of `when t > ...`, then becomes one timetable. The solver looks at
 * every event at every firing, so n of them would cost n^2. */
#include "codegen/structure/schedules.h"

#include "codegen/graph/derivative.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/graph/timetable.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LARGEST_SHAPE = 200, /* nodes of an event, counted as a tree; it bounds the recursion too */
    FEWEST_MERGED = 32   /* fewer cost little, and each keeps its own line in messages */
};

/* The runtime takes events together if their times differ only by rounding, which is less than
 * this share. */
static const double SAME_TIME = 1e-13;

typedef struct Member {
    int event;
    Schedule schedule;
    Reals constants; /* in the order that `describe` meets them */
    double time;     /* at the model's parameter values */
    int new_place;   /* the event in whose place it will stand */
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

/* The schedule of a condition that time alone makes true; it is not set if there is none. */
static Schedule schedule_of_condition(Graph *graph, const Event *event)
{
    Node node = node_of(graph, event->condition);
    if (event->rule == EVENT_RISES && node.op == OP_SUBTRACT) /* the sign is (0 < v) - (v < 0) */
        node = node_of(graph, node.operand[0]);
    if (event->rule == EVENT_ZERO || event->delay != ZERO || event->fires_at_start ||
        (node.op != OP_LESS && node.op != OP_LESS_EQUAL && node.op != OP_EQUAL))
        return (Schedule){0};
    const Expr value = subtract(graph, node.operand[1], node.operand[0]),
               t = make_leaf(graph, OP_TIME, 0);
    if (depends_on(graph, value, ON_STATE | ON_JUMP))
        return (Schedule){0};
    const Node rate = node_of(graph, partial_derivative(graph, value, t));
    if (rate.op != OP_CONSTANT || !(rate.value > 0 || (node.op == OP_EQUAL && rate.value < 0)))
        return (Schedule){0};
    return (Schedule){.is_set = true,
                      .time = divide(graph, substitute_one(graph, value, t, ZERO),
                                     make_constant(graph, -rate.value)),
                      .skips_start = node.op != OP_LESS || event->rule == EVENT_RISES,
                      .skips_end = node.op == OP_LESS};
}

/* NULL unless the event fires at one time, which no event can change. */
static const char *shape_of(const Merger *merger, Member *member)
{
    Graph *graph = merger->graph;
    const Problem *problem = merger->problem;
    const Event *event = &problem->events.items[member->event];
    const Schedule schedule = member->schedule =
        event->schedule.is_set || problem->t_end < problem->t0 || problem->events_take_turns
            ? event->schedule
            : schedule_of_condition(graph, event);
    if (!schedule.is_set || schedule.rows || schedule.period != ZERO || event->no_stop != ZERO ||
        event->no_row != ZERO)
        return NULL;
    Text shape = text_new(merger->arena);
    int budget = LARGEST_SHAPE;
    text_printf(&shape, "%d %d %d %d %d ", (int)event->rule, event->stops, event->adds_row,
                schedule.skips_start, schedule.skips_end);
    bool fits = describe(graph, schedule.time, &shape, &member->constants, &budget);
    for (int k = 0; k < event->assignments.count && fits; k++) {
        text_printf(&shape, "set%d ", event->assignments.items[k].target);
        fits =
            describe(graph, event->assignments.items[k].value, &shape, &member->constants, &budget);
    }
    if (!fits || reads_marked(graph, schedule.time, merger->is_assigned))
        return NULL;
    member->time = fixed_value(problem, schedule.time);
    return isfinite(member->time) ? shape.data : NULL;
}

static void form_groups(Merger *merger)
{
    Table groups = {0};
    for (int e = 0, untimed = 0; e < merger->problem->events.count; e++) {
        Member member = {.event = e, .new_place = e};
        const char *shape = shape_of(merger, &member);
        merger->untimed[e] = untimed;
        untimed += !shape;
        if (!shape)
            continue;
        if (table_get(&groups, shape) < 0) {
            table_set(merger->arena, &groups, shape, merger->groups.count);
            PUSH(merger->arena, merger->groups, (Members){0});
        }
        Members *group = &merger->groups.items[table_get(&groups, shape)];
        PUSH(merger->arena, *group, member);
    }
}

/* What stands for one of the constants: itself if all members agree, and else a column. */
static Expr column_for(const Merger *merger, Members group, int constant, Timetable *table)
{
    double *values = NEW(merger->arena, double, group.count);
    bool varies = false;
    for (int m = 0; m < group.count; m++) {
        values[m] = group.items[m].constants.items[constant];
        varies |= values[m] != values[0];
    }
    if (!varies)
        return make_constant(merger->graph, values[0]);
    int c = 0;
    while (c < table->columns.count &&
           memcmp(table->columns.items[c], values, (size_t)group.count * sizeof *values) != 0)
        c++;
    if (c == table->columns.count)
        PUSH(merger->arena, table->columns, values);
    return timetable_column(merger->graph, c);
}

/* False if the group cannot be merged. Simultaneous events fire in the file's order, so none may be
 * moved past one whose time is not known for every run. */
static bool merge(const Merger *merger, Members group, bool times_are_constant, Event *merged)
{
    const int first = group.items[0].event, last = group.items[group.count - 1].event;
    const bool is_interleaved = last - first >= group.count;
    if (group.count < FEWEST_MERGED || merger->untimed[last] > merger->untimed[first] ||
        (is_interleaved && !times_are_constant))
        return false;
    Graph *graph = merger->graph;
    const Event *model = &merger->problem->events.items[first];
    graph->span = model->span;
    Timetable table = {.rows = group.count};
    Expr *constants = NEW(merger->arena, Expr, group.items[0].constants.count);
    for (int c = 0; c < group.items[0].constants.count; c++)
        constants[c] = column_for(merger, group, c, &table);

    *merged = (Event){.rule = model->rule,
                      .schedule = group.items[0].schedule,
                      .stops = model->stops,
                      .adds_row = model->adds_row,
                      .span = model->span};
    const Expr *next = constants;
    merged->schedule.time = instantiate(graph, merged->schedule.time, &next);
    for (int k = 0; k < model->assignments.count; k++) {
        Assignment assignment = model->assignments.items[k];
        assignment.value = instantiate(graph, assignment.value, &next);
        PUSH(merger->arena, merged->assignments, assignment);
    }
    return follow_timetable(merger->problem, merged, table);
}

static int by_time(const void *left, const void *right)
{
    const Member *a = left, *b = right;
    return a->time != b->time ? (a->time > b->time) - (a->time < b->time) : a->event - b->event;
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
            if ((a->event < b->event) != (a->new_place <= b->new_place))
                return false;
    return true;
}

static bool has_constant_times(const Merger *merger)
{
    for (int g = 0; g < merger->groups.count; g++)
        if (!is_constant(merger->graph, merger->groups.items[g].items[0].schedule.time))
            return false;
    return true;
}

/* Puts each merged event in the place of its group's first member, and drops the others. */
static void replace_groups(const Merger *merger, const Event *merged)
{
    Problem *problem = merger->problem;
    const int count = problem->events.count;
    bool *is_dropped = NEW(merger->arena, bool, count);
    for (int g = 0; g < merger->groups.count; g++) {
        const Members group = merger->groups.items[g];
        for (int m = 1; m < group.count; m++)
            is_dropped[group.items[m].event] = merged[g].schedule.rows;
        if (merged[g].schedule.rows)
            problem->events.items[group.items[0].event] = merged[g];
    }
    problem->events.count = 0;
    for (int e = 0; e < count; e++)
        if (!is_dropped[e])
            problem->events.items[problem->events.count++] = problem->events.items[e];
}

void merge_timed_events(Problem *problem)
{
    if (problem->events.count < FEWEST_MERGED)
        return;
    Arena scratch = {0};
    Merger merger = {.problem = problem,
                     .graph = problem->graph,
                     .arena = &scratch,
                     .is_assigned = assigned_parameters(&scratch, problem),
                     .untimed = NEW(&scratch, int, problem->events.count)};
    form_groups(&merger);
    const bool times_are_constant = has_constant_times(&merger);
    Event *merged = NEW(&scratch, Event, merger.groups.count);
    for (int g = 0; g < merger.groups.count; g++) {
        const Members group = merger.groups.items[g];
        const bool is_merged = merge(&merger, group, times_are_constant, &merged[g]);
        for (int m = 0; m < group.count && is_merged; m++)
            group.items[m].new_place = group.items[0].event;
    }
    if (keeps_order(&merger))
        replace_groups(&merger, merged);
    arena_free(&scratch);
}
