/* The passes that turn a Problem into a Program, in their order: structure, switches and guards,
 * removable singularities, the Jacobian, tolerances, and linear algebra. The folders
 * that implement them know nothing of one another, so this file carries each result to the next. */
#include "codegen/program/program.h"

#include "codegen/graph/interval.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/timetable.h"
#include "codegen/program/past_rates.h"
#include "codegen/program/sensitivity.h"
#include "codegen/safeguards/cancellation.h"
#include "codegen/safeguards/fine_tables.h"
#include "codegen/safeguards/limits.h"
#include "codegen/safeguards/signs.h"
#include "codegen/safeguards/tolerances.h"
#include "codegen/structure/reduction.h"
#include "codegen/structure/schedules.h"

#include <string.h>

/* The runtime handles events only in a model that has a switch, and tells an event at set times
 * the number of its firing through a mode. One flag serves both. */
static void add_event_flag(Program *program)
{
    Problem *problem = program->problem;
    bool is_needed = problem->events.count && !program->switches.list.count;
    program->event_flag = program->switches.list.count;
    for (int e = 0; e < problem->events.count; e++) {
        Event *event = &problem->events.items[e];
        is_needed |= event->schedule.is_set || event_waits(problem, event);
        if (event->schedule.is_set)
            fill_placeholders(problem, event, &(Expr){timetable_row(problem->graph)},
                              &(Expr){make_leaf(problem->graph, OP_MODE, program->event_flag)}, 1);
    }
    if (is_needed)
        PUSH(problem->arena, program->switches.list, (Switch){.is_flag = true});
}

static void find_discontinuities(Program *program)
{
    Problem *problem = program->problem;
    System *system = &program->system;
    Arena *arena = problem->arena;
    ExprRefs dynamics = {0}, outputs = {0};
    if (!has_noise(program))
        substitute_switched_unknowns(problem, system, program->rhs);
    refs_add(arena, &dynamics, program->rhs, system->n);
    refs_add(arena, &dynamics, system->residuals.items, system->residuals.count);
    refs_add(arena, &dynamics, program->noise.strengths.values.items,
             program->noise.strengths.values.count);
    const int noisy = problem->noises.count ? dynamics.count : 0;
    for (int e = 0; e < problem->events.count; e++)
        PUSH(arena, dynamics, &problem->events.items[e].condition);
    for (int i = 0; i < problem->aux.count; i++)
        PUSH(arena, outputs, &problem->aux.items[i].value);
    refs_add(arena, &dynamics, program->lags.times.items, program->lags.times.count);
    refs_add(arena, &dynamics, program->lags.is_read.items, program->lags.is_read.count);
    program->switches =
        find_switches(problem, dynamics, noisy, outputs, lag_switch_count(&program->lags));
    /* A boundary value problem takes no steps that could slide, and noise has no such switches. */
    if (!problem->conditions.count && !noisy)
        add_sliding(problem, system, &program->switches, program->rhs);
    fill_lag_switches(&program->lags, problem->graph, &program->switches);
    add_event_flag(program);
}

/* A switch that the solution is sliding along has the value zero, so that it does not cross. */
static void build_switch_values(Program *program)
{
    Arena *arena = program->problem->arena;
    Graph *graph = program->problem->graph;
    int count = program->switches.list.count, n = program->system.n;
    program->switch_values = NEW(arena, Expr, count);
    for (int k = 0; k < count; k++) {
        Switch item = program->switches.list.items[k];
        graph->span = item.span;
        item.value = make_select(graph, slides_exactly(graph, &item), ZERO, item.value);
        program->switch_values[k] = value_where_active(graph, item.value, item.active);
    }
    program->switch_bounds = interval_bounds(arena, graph, program->switch_values, count, n);
    program->switch_inputs = leaf_indices(arena, graph, program->switch_values, count, OP_STATE);
}

/* From a root's scales the runtime finds how far below zero the tolerances and rounding can take
 * its argument. */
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
    ExprRefs refs = observer_refs(arena, problem);
    refs_add(arena, &refs, program->rhs, system->n);
    refs_add(arena, &refs, program->initial, system->n);
    refs_add(arena, &refs, system->residuals.items, system->residuals.count);
    refs_add(arena, &refs, program->switch_values, program->switches.list.count);
    refs_add(arena, &refs, program->noise.strengths.values.items,
             program->noise.strengths.values.count);
    refs = refs_on(arena, problem->graph, refs, ON_SINGULAR);
    Expr *exprs = refs_read(arena, refs);
    take_limits(problem, exprs, refs.count);
    refs_write(refs, exprs);
}

static bool run_passes(Program *program)
{
    Problem *problem = program->problem;
    System *system = &program->system;
    if (!program->options.has_grid && !problem->conditions.count) {
        if (program->options.only_rtol > 0 && !program->options.sensitive.count)
            program->passes_corners = pass_slight_corners(problem, program->options.only_rtol);
        merge_steps(problem);
    }
    merge_timed_events(problem);
    if (!number_firings(problem) || !add_delayed_derivatives(problem))
        return false;
    hold_moving_parameters(problem, program->options.sensitive);
    lift_shared_sums(problem, program->options.shared_sums);
    if (!system_build(system, problem) || !boundary_build(&program->boundary, problem, system))
        return false;
    Arena *arena = problem->arena;
    Graph *graph = problem->graph;
    int n = system->n;
    if (problem->conditions.count)
        take_limits(problem, program->boundary.guess, n);
    program->rhs = copy_exprs(arena, system->rhs, n);
    program->initial = NEW(arena, Expr, n);
    for (int i = 0; i < n; i++)
        program->initial[i] = slot_initial(problem, system->slots[i]).value;

    if (!problem->conditions.count)
        program->nonnegative = has_noise(program) ? nonnegative_under_noise(program)
                                                  : nonnegative_states(problem, system);
    if (!find_lags(&program->lags, problem, system, program->rhs,
                   program->options.sensitive.count > 0))
        return false;
    keep_past_rates(program);
    if (has_noise(program) && !split_noise(program))
        return false;
    find_discontinuities(program);
    if (!has_noise(program))
        program->sharp_terms = find_sharp_terms(arena, graph, program->rhs, n);
    build_switch_values(program);
    build_guards(program);
    program->smooth_rhs = copy_exprs(arena, program->rhs, n);
    take_all_limits(program);
    for (int k = 0; k < problem->start_conditions.count; k++) {
        PUSH(arena, program->start_sides, problem->start_conditions.items[k].left);
        PUSH(arena, program->start_sides, problem->start_conditions.items[k].right);
    }
    if (program->options.sensitive.count && !check_sensitivities(program))
        return false;

    program->cancelling_sizes = cancelling_sizes(arena, graph, program->rhs, n);
    program->jacobian = sparse_jacobian(arena, graph, program->rhs, n, n);
    if (program->options.sensitive.count)
        program->rhs_by_parameters = rhs_by_parameters(program);
    program->time_slopes = copy_exprs(arena, program->rhs, n);
    partial_derivatives(graph, program->time_slopes, n, make_leaf(graph, OP_TIME, 0));
    for (int i = 0; i < n; i++)
        program->uses_time |= program->time_slopes[i] != ZERO;
    if (has_noise(program))
        finish_noise(program);
    Dynamics dynamics = {problem, system, &program->jacobian, program->initial,
                         program->nonnegative};
    if (program->options.has_own_atol)
        program->peak_shares = choose_peak_shares(&dynamics, enlarged_size(program));
    return plan_linear_algebra(&program->lu, problem, system, &program->jacobian,
                               program->options.linear, program->options.libm_only,
                               program->options.sensitive.count);
}

bool program_build(Program *program, const Problem *problem, ProgramOptions options,
                   Workspace workspace)
{
    *program = (Program){.problem = problem_copy(problem, workspace), .options = options};
    return run_passes(program);
}

static int own_columns(const Program *program)
{
    return program->system.columns + program->problem->aux.count;
}

int column_count(const Program *program)
{
    return own_columns(program) * (1 + program->options.sensitive.count);
}

/* The parameter that a column is the sensitivity to. */
static const Parameter *parameter_of_column(const Program *program, int column)
{
    return &program->problem->parameters
                .items[program->options.sensitive.items[column / own_columns(program) - 1]];
}

const char *column_name(const Program *program, int column)
{
    const System *system = &program->system;
    if (column >= own_columns(program)) {
        /* There may be a million of these, which printf would be slow to join. */
        const char *of = column_name(program, column % own_columns(program)),
                   *by = parameter_of_column(program, column)->name;
        char *name = NEW(program->problem->arena, char, strlen(of) + strlen(by) + sizeof "d/d");
        stpcpy(stpcpy(stpcpy(stpcpy(name, "d"), of), "/d"), by);
        return name;
    }
    return column < system->columns ? slot_name(program->problem, system->slots[column])
                                    : program->problem->aux.items[column - system->columns].name;
}

Span output_span(const Program *program, int column)
{
    return column >= own_columns(program)
               ? parameter_of_column(program, column)->span
               : program->problem->aux.items[column - program->system.columns].span;
}

Expr *program_slopes(const Program *program)
{
    const System *system = &program->system;
    Expr *slopes = NEW(program->problem->arena, Expr, system->n);
    for (int i = 0; i < system->n; i++)
        slopes[i] = divide(program->problem->graph, system->rhs[i], system->mass.values.items[i]);
    return slopes;
}
