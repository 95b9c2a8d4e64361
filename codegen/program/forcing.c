/* How a model depends on time: whether it does at all, with which periods, and how to hold its
 * inputs still while it settles before a run. */
#include "codegen/program/conservation.h"

#include "codegen/graph/problem_builder.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "runtime/steady/forcing_kind.h"

#include <math.h>

static bool is_linear_in_time(Graph *graph, Expr value)
{
    const Expr rate = partial_derivative(graph, value, make_leaf(graph, OP_TIME, 0));
    return rate != ZERO && !depends_on(graph, rate, ON_TIME) && !depends_on(graph, value, ON_JUMP);
}

int forcing_kind(const Program *program)
{
    const Problem *problem = program->problem;
    bool has_steps = false, has_other = program->uses_time;
    for (int k = 0; k < program->switches.list.count; k++)
        if (depends_on(problem->graph, program->switch_values[k], ON_TIME))
            *(is_linear_in_time(problem->graph, program->switch_values[k]) ? &has_steps
                                                                           : &has_other) = true;
    for (int e = 0; e < problem->events.count; e++)
        has_steps |= problem->events.items[e].schedule.is_set;
    for (int i = 0; i < program->system.n && has_steps; i++)
        has_other |= depends_on(problem->graph, program->smooth_rhs[i], ON_TIME);
    return has_other ? SC_FORCED : has_steps ? SC_FORCED_BY_STEPS : SC_UNFORCED;
}

static void add_period(Arena *arena, Graph *graph, Exprs *periods, Expr period)
{
    bool is_new = is_fixed(graph, period);
    for (int k = 0; k < periods->count; k++)
        is_new &= periods->items[k] != period;
    if (is_new)
        PUSH(arena, *periods, period);
}

/* For an argument that repeats its effect after `turn`. */
static void add_period_of(Arena *arena, Graph *graph, Exprs *periods, Expr argument, double turn)
{
    const Expr rate = partial_derivative(graph, argument, make_leaf(graph, OP_TIME, 0));
    if (rate != ZERO && !depends_on(graph, argument, ON_MODE | ON_JUMP))
        add_period(arena, graph, periods, divide(graph, make_constant(graph, turn), rate));
}

Exprs find_forcing_periods(const Program *program)
{
    const Problem *problem = program->problem;
    Arena scratch = {0}, *arena = problem->arena;
    Graph *graph = problem->graph;
    Exprs roots = {0}, periods = {0};
    for (int i = 0; i < program->system.n; i++)
        PUSH(&scratch, roots, program->smooth_rhs[i]);
    for (int k = 0; k < program->switches.list.count; k++) {
        const Switch item = program->switches.list.items[k];
        PUSH(&scratch, roots, item.value);
        if (item.is_floor)
            add_period_of(arena, graph, &periods, item.value, 1);
    }
    const Subgraph subgraph = subgraph_on(&scratch, graph, roots.items, roots.count, ON_TIME);
    for (int i = 0; i < subgraph.count; i++) {
        const Node node = node_of(graph, subgraph.items[i].expr);
        if (subgraph.items[i].arity &&
            (node.op == OP_SIN || node.op == OP_COS || node.op == OP_TAN))
            add_period_of(arena, graph, &periods, node.operand[0],
                          node.op == OP_TAN ? M_PI : 2 * M_PI);
    }
    for (int e = 0; e < problem->events.count; e++) {
        const Schedule schedule = problem->events.items[e].schedule;
        if (schedule.is_set && schedule.period != ZERO &&
            isinf(fixed_value(problem, schedule.until)))
            add_period(arena, graph, &periods, schedule.period);
    }
    arena_free(&scratch);
    return periods;
}

int add_hold_parameter(Problem *problem)
{
    Graph *graph = problem->graph;
    ExprRefs refs = {0};
    for (int i = 0; i < problem->equations.count; i++) {
        PUSH(problem->arena, refs, &problem->equations.items[i].left);
        PUSH(problem->arena, refs, &problem->equations.items[i].right);
    }
    for (int e = 0; e < problem->events.count; e++)
        if (!problem->events.items[e].schedule.is_set)
            PUSH(problem->arena, refs, &problem->events.items[e].condition);
    refs = refs_on(problem->arena, graph, refs, ON_TIME);
    if (!refs.count)
        return -1;
    const int parameter = problem_add_parameter(problem, "time_is_held", 0, (Span){0});
    problem->parameters.items[parameter].most = 1;
    const Expr time = make_leaf(graph, OP_TIME, 0);
    const Expr is_held = make_truth(graph, make_leaf(graph, OP_PARAMETER, parameter));
    const Expr held = make_select(graph, is_held, make_constant(graph, problem->t0), time);
    Expr *exprs = refs_read(problem->arena, refs);
    substitute(graph, exprs, refs.count, &time, &held, 1);
    refs_write(refs, exprs);
    problem->fine_lookups.count = 0; /* they no longer match the equations */
    return parameter;
}
