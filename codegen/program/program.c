#include "codegen/program/program.h"

#include "codegen/graph/interval.h"
#include "codegen/graph/simplify.h"
#include "codegen/program/sensitivity.h"
#include "codegen/safeguards/limits.h"
#include "codegen/safeguards/signs.h"
#include "codegen/safeguards/tolerances.h"

static void find_discontinuities(Program *program)
{
    Problem *problem = program->problem;
    System *system = &program->system;
    Arena *arena = problem->arena;
    Places dynamics = {0}, outputs = {0};
    places_add(arena, &dynamics, program->rhs, system->n);
    places_add(arena, &dynamics, system->residuals.items, system->residuals.count);
    for (int e = 0; e < problem->events.count; e++)
        PUSH(arena, dynamics, &problem->events.items[e].condition);
    for (int i = 0; i < problem->aux.count; i++)
        PUSH(arena, outputs, &problem->aux.items[i].value);
    program->switches = find_switches(problem, dynamics, outputs);
    add_sliding(problem, system, &program->switches, program->rhs);
    if (problem->events.count && !program->switches.list.count) /* events need a switch to exist */
        PUSH(arena, program->switches.list, (Switch){.is_flag = true, .exits = -1});
    for (int k = 0; k < program->options.sensitive.count && program->switches.list.count; k++)
        PUSH(arena, program->switches.list, (Switch){.is_flag = true, .exits = -1});
}

static void build_switch_values(Program *program)
{
    Arena *arena = program->problem->arena;
    Graph *graph = program->problem->graph;
    int count = program->switches.list.count,
        n = program->system.n * (1 + program->options.sensitive.count);
    program->switch_values = NEW(arena, Expr, count);
    for (int k = 0; k < count; k++) {
        Switch item = program->switches.list.items[k];
        graph->span = item.span;
        if (item.exits >= 0)
            item.value = make_select(graph, is_sliding(graph, item.exits), ZERO, item.value);
        program->switch_values[k] = value_where_active(graph, item.value, item.active);
    }
    program->switch_bounds = interval_bounds(arena, graph, program->switch_values, count, n);
    Subgraph subgraph = subgraph_of(arena, graph, program->switch_values, count);
    for (int i = 0; i < subgraph.count; i++)
        if (op_of(graph, subgraph.items[i].expr) == OP_STATE)
            PUSH(arena, program->switch_inputs, node_of(graph, subgraph.items[i].expr).index);
}

static void build_guards(Program *program)
{
    Arena *arena = program->problem->arena;
    Graph *graph = program->problem->graph;
    int count = program->switches.guards.count;
    Expr *roots = NEW(arena, Expr, count), time = make_leaf(graph, OP_TIME, 0);
    program->guard_values = NEW(arena, Expr, count);
    for (int k = 0; k < count; k++) {
        Guard guard = program->switches.guards.items[k];
        program->guard_values[k] = value_where_active(graph, guard.value, guard.active);
        roots[k] = guard.kind == SC_GUARD_ROOT ? guard.value : ZERO;
    }

    Sparse gradients = sparse_jacobian(arena, graph, roots, count, program->system.n);
    partial_derivatives(graph, roots, count, time);
    Expr *scales = program->guard_scales = NEW(arena, Expr, 3 * count);
    for (int k = 0; k < count; k++, scales += 3) {
        for (int e = gradients.start[k]; e < gradients.start[k + 1]; e++) {
            Expr slope = gradients.values.items[e];
            Expr moment =
                multiply(graph, slope, make_leaf(graph, OP_STATE, gradients.columns.items[e]));
            scales[0] = add(graph, scales[0], make1(graph, OP_ABS, slope));
            scales[1] = add(graph, scales[1], make1(graph, OP_ABS, moment));
        }
        scales[2] = make1(graph, OP_ABS, term_product(graph, roots[k], time));
    }
}

static void take_all_limits(Program *program)
{
    Problem *problem = program->problem;
    System *system = &program->system;
    Arena *arena = problem->arena;
    Places places = observer_places(arena, problem);
    places_add(arena, &places, program->rhs, system->n);
    places_add(arena, &places, program->initial, system->n);
    places_add(arena, &places, system->residuals.items, system->residuals.count);
    places_add(arena, &places, program->switch_values, program->switches.list.count);
    places = places_on(arena, problem->graph, places, ON_SINGULAR);
    Expr *exprs = places_read(arena, places);
    take_limits(problem, exprs, places.count);
    places_write(places, exprs);
}

static bool run_passes(Program *program)
{
    Problem *problem = program->problem;
    System *system = &program->system;
    if (!system_build(system, problem) || !boundary_build(&program->boundary, problem, system))
        return false;
    Arena *arena = problem->arena;
    Graph *graph = problem->graph;
    int n = system->n;
    program->rhs = copy_exprs(arena, system->rhs, n);
    program->initial = NEW(arena, Expr, n);
    for (int i = 0; i < n; i++)
        program->initial[i] = slot_initial(problem, system->slots[i]).value;

    /* A boundary value problem is not stepped through, so it has no modes to hold. */
    if (!problem->conditions.count) {
        program->nonnegative = nonnegative_states(problem, system);
        find_discontinuities(program);
    }
    build_switch_values(program);
    build_guards(program);
    program->smooth_rhs = copy_exprs(arena, program->rhs, n);
    take_all_limits(program);
    if (program->options.sensitive.count) {
        if (!check_sensitivities(program))
            return false;
        add_sensitivities(program);
        n = system->n;
    }

    program->jacobian = sparse_jacobian(arena, graph, program->rhs, n, n);
    program->time_slopes = copy_exprs(arena, program->rhs, n);
    partial_derivatives(graph, program->time_slopes, n, make_leaf(graph, OP_TIME, 0));
    for (int i = 0; i < n; i++)
        program->uses_time |= program->time_slopes[i] != ZERO;
    choose_tolerances(program);
    return plan_linear_algebra(&program->lu, problem, system, &program->jacobian,
                               program->options.linear, program->options.libm_only);
}

bool program_build(Program *program, const Problem *problem, ProgramOptions options,
                   Workspace workspace)
{
    *program = (Program){.problem = problem_copy(problem, workspace), .options = options};
    return run_passes(program);
}

const char *column_name(const Program *program, int column)
{
    const System *system = &program->system;
    return column < system->columns ? slot_name(program->problem, system->slots[column])
                                    : program->problem->aux.items[column - system->columns].name;
}

Expr *program_slopes(const Program *program)
{
    const System *system = &program->system;
    Expr *slopes = NEW(program->problem->arena, Expr, system->n);
    for (int i = 0; i < system->n; i++)
        slopes[i] = divide(program->problem->graph, system->rhs[i], system->mass.values.items[i]);
    return slopes;
}
