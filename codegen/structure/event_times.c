/* Brings every kind of schedule to one form: the time of firing number k, as a formula in k. A
 * fixed period gives first + k*period, which does not drift as a running sum would. A period that
 * can change needs that sum, and keeps it in a hidden state. */
#include "codegen/structure/schedules.h"

#include "codegen/graph/problem_builder.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/graph/timetable.h"

#include <math.h>

/* A firing that passes `until` by this share of a period does so only by rounding. */
static const double UNTIL_SLACK = 1e-9;

/* A period below this share of the time could not be told from no period. */
static const double LEAST_PERIOD = 1e-13;

static Expr infinite_if(Graph *graph, Expr condition, double sign, Expr time)
{
    return make_select(graph, condition, make_constant(graph, sign * INFINITY), time);
}

static Expr within_rows(Graph *graph, Expr time, int rows)
{
    const Expr row = timetable_row(graph);
    time = infinite_if(graph, make2(graph, OP_LESS, make_constant(graph, rows - 1), row), 1, time);
    return infinite_if(graph, make2(graph, OP_LESS, row, ZERO), -1, time);
}

static Expr valid_if(Graph *graph, Expr condition, Expr time)
{
    return make_select(graph, condition, time, divide(graph, ZERO, ZERO));
}

static Expr up_to(Graph *graph, Expr time, Expr until, Expr period)
{
    if (until == make_constant(graph, INFINITY))
        return time;
    const Expr last = add(graph, until, term_scale(graph, UNTIL_SLACK, period));
    return infinite_if(graph, make2(graph, OP_LESS, last, time), 1, time);
}

/* A schedule that begins at the start extends to both sides of it, for a run that goes backward. An
 * infinite period gives one firing. */
static Expr periodic_time(Graph *graph, Schedule schedule)
{
    const Expr row = timetable_row(graph);
    Expr time = add(graph, schedule.time,
                    make_select(graph, make2(graph, OP_EQUAL, row, ZERO), ZERO,
                                multiply(graph, row, schedule.period)));
    time = up_to(graph, time, schedule.until, schedule.period);
    if (op_of(graph, schedule.time) != OP_TIME)
        time = infinite_if(graph, make2(graph, OP_LESS, row, ZERO), -1, time);
    return valid_if(graph, make2(graph, OP_LESS, ZERO, schedule.period), time);
}

/* The first firing that is not before the start, if the period had always been as it is there. */
static Expr first_firing(Graph *graph, Expr from, Expr period)
{
    const Expr start = make_leaf(graph, OP_TIME, 0);
    if (from == start)
        return start;
    const Expr passed = make1(graph, OP_FLOOR, divide(graph, subtract(graph, from, start), period));
    return make_select(graph, make2(graph, OP_LESS, from, start),
                       subtract(graph, from, multiply(graph, passed, period)), from);
}

static Expr clocked_time(Arena *arena, Problem *problem, Event *event)
{
    Graph *graph = problem->graph;
    const Schedule schedule = event->schedule;
    const Expr first_period = *values_at_start(arena, problem, &schedule.period, 1);
    if (problem->t_end < problem->t0 || depends_on(graph, first_period, ON_STATE))
        report_error(
            problem->diagnostics, event->span,
            "a period that changes needs a run that goes forward, and may not use a "
            "derivative that the equations decide; make it a parameter that no event sets");
    const Expr clock =
        add_held_value(problem, "the time of the next firing",
                       first_firing(graph, schedule.time, first_period), event->span);
    const Expr period = value_after_event(graph, event, schedule.period),
               least = term_scale(graph, LEAST_PERIOD, make1(graph, OP_ABS, clock));
    const Expr next =
        valid_if(graph, make2(graph, OP_LESS, least, period), add(graph, clock, period));
    PUSH(problem->arena, event->assignments, (Assignment){clock, next, event->span});
    return within_rows(graph, up_to(graph, clock, schedule.until, first_period), 1);
}

/* A dose that is dropped, as when the run starts after it, would otherwise go unnoticed. */
static void warn_of_missed_times(const Problem *problem, const Event *event)
{
    const Schedule schedule = event->schedule;
    const double from = fixed_value(problem, schedule.time),
                 until = fixed_value(problem, schedule.until);
    if (schedule.period != ZERO && until < from)
        report_warning(problem->diagnostics, event->span,
                       "this event never fires, since it goes from %g to %g; put the earlier time "
                       "after 'from'",
                       from, until);
    if (schedule.period != ZERO || schedule.skips_start || schedule.skips_end ||
        problem->t_end < problem->t0)
        return;
    const double first = fixed_value(problem, substitute_one(problem->graph, schedule.time,
                                                             timetable_row(problem->graph), ZERO));
    if (first < problem->t0 - LEAST_PERIOD * fabs(problem->t0))
        report_warning(problem->diagnostics, event->span,
                       "the event at %g does not fire, since the run starts at %g; if it should, "
                       "start earlier with '@ t0'",
                       first, problem->t0);
}

bool number_firings(Problem *problem)
{
    Arena scratch = {0};
    Graph *graph = problem->graph;
    const int errors = problem->diagnostics->errors;
    const bool *is_assigned = assigned_parameters(&scratch, problem);
    for (int e = 0; e < problem->events.count; e++) {
        Event *event = &problem->events.items[e];
        const Schedule schedule = event->schedule;
        if (!schedule.is_set)
            continue;
        graph->span = event->span;
        warn_of_missed_times(problem, event);
        if (schedule.period == ZERO)
            event->schedule.time =
                within_rows(graph, schedule.time, schedule.rows ? schedule.rows : 1);
        else if (is_fixed(graph, schedule.period) &&
                 !reads_marked(graph, schedule.period, is_assigned))
            event->schedule.time = periodic_time(graph, schedule);
        else
            event->schedule.time = clocked_time(&scratch, problem, event);
        event->schedule.can_move = depends_on(graph, event->schedule.time, ON_STATE) ||
                                   reads_marked(graph, event->schedule.time, is_assigned);
    }
    arena_free(&scratch);
    return problem->diagnostics->errors == errors;
}
