/* Building a Problem. Besides filling its lists, this works out what every reader would otherwise
 * have to: the unknowns' orders, closed formulas for the initial values, and the range of values
 * that events can give to a parameter. */
#include "codegen/graph/problem_builder.h"

#include "codegen/graph/delays.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

#include <math.h>

/* If an event gives a parameter a value that is not known before the run, the safeguards assume
 * that it lies within this factor of the present one. A narrower range can hide a population that
 * the event sets growing; a wider one tightens tolerances that need not be tight. */
static const double UNKNOWN_VALUE_FACTOR = 100;

Problem problem_new(Workspace workspace)
{
    return (Problem){.arena = workspace.arena,
                     .graph = workspace.graph,
                     .diagnostics = workspace.diagnostics,
                     .time_name = "t"};
}

int problem_add_parameter(Problem *problem, const char *name, double value, Span span)
{
    PUSH(problem->arena, problem->parameters,
         (Parameter){.name = name, .value = value, .span = span});
    return problem->parameters.count - 1;
}

int problem_add_unknown(Problem *problem, const char *name, Span span)
{
    PUSH(problem->arena, problem->unknowns, (Unknown){.name = name, .span = span});
    return problem->unknowns.count - 1;
}

void problem_make_random(Problem *problem, double seed, double run, Span span)
{
    if (problem->is_random)
        return;
    problem->is_random = true;
    problem->seed_parameter = problem_add_parameter(problem, "random.seed", seed, span);
    problem_add_parameter(problem, "random.run", run, span);
}

int problem_add_noise(Problem *problem, const char *name, Span span)
{
    const int index = problem_add_parameter(problem, name, 0, span);
    problem->parameters.items[index].is_internal = true;
    PUSH(problem->arena, problem->noises, index);
    return index;
}

void problem_add_equation(Problem *problem, Expr left, Expr right, Span span)
{
    PUSH(problem->arena, problem->equations, (Equation){left, right, span});
}

void problem_close_equations(Problem *problem)
{
    Arena scratch = {0};
    Exprs sides = {0};
    for (int i = 0; i < problem->equations.count; i++) {
        PUSH(&scratch, sides, problem->equations.items[i].left);
        PUSH(&scratch, sides, problem->equations.items[i].right);
    }
    Subgraph subgraph =
        subgraph_on(&scratch, problem->graph, sides.items, sides.count, ON_DERIVATIVE);
    for (int i = 0; i < subgraph.count; i++) {
        Node node = node_of(problem->graph, subgraph.items[i].expr);
        if (node.op == OP_UNKNOWN && node.order > problem->unknowns.items[node.index].order)
            problem->unknowns.items[node.index].order = node.order;
    }
    arena_free(&scratch);
    for (int j = 0; j < problem->unknowns.count; j++) {
        Unknown *unknown = &problem->unknowns.items[j];
        unknown->initial = NEW(problem->arena, InitialValue, unknown_columns(unknown));
    }
}

Expr add_held_value(Problem *problem, const char *name, Expr initial, Span span)
{
    const int index = problem_add_unknown(problem, name, span);
    Unknown *unknown = &problem->unknowns.items[index];
    unknown->hidden = true;
    unknown->order = 1;
    unknown->initial = NEW(problem->arena, InitialValue, 1);
    *unknown->initial = (InitialValue){initial, true, span};
    problem_add_equation(problem, make_unknown(problem->graph, index, 1), ZERO, span);
    return make_unknown(problem->graph, index, 0);
}

void problem_set_initial(Problem *problem, Expr unknown, InitialValue initial)
{
    Node leaf = node_of(problem->graph, unknown);
    problem->unknowns.items[leaf.index].initial[leaf.order] = initial;
}

Expr problem_add_choice(Problem *problem, Expr given, Expr own, int *parameter)
{
    Graph *graph = problem->graph;
    const char *name = format(problem->arena, "is_given_%d", problem->parameters.count);
    *parameter = problem_add_parameter(problem, name, 0, (Span){0});
    problem->parameters.items[*parameter].most = 1;
    return make_select(graph, make_truth(graph, make_leaf(graph, OP_PARAMETER, *parameter)), given,
                       own);
}

void problem_add_free_state(Problem *problem, Expr state)
{
    for (int k = 0; k < problem->free_states.count; k++)
        if (problem->free_states.items[k] == state)
            return;
    PUSH(problem->arena, problem->free_states, state);
}

void problem_add_start_condition(Problem *problem, Expr left, Expr right, Span span)
{
    for (int k = 0; k < problem->start_conditions.count; k++) {
        if (problem->start_conditions.items[k].left == left) {
            problem->start_conditions.items[k] = (Equation){left, right, span};
            return;
        }
    }
    PUSH(problem->arena, problem->start_conditions, (Equation){left, right, span});
}

void problem_resolve_initial_values(Problem *problem)
{
    Graph *graph = problem->graph;
    Exprs names = {0}, values = {0};
    for (int j = 0; j < problem->unknowns.count; j++) {
        for (int k = 0; k < unknown_columns(&problem->unknowns.items[j]); k++) {
            PUSH(problem->arena, names, make_unknown(graph, j, k));
            PUSH(problem->arena, values, problem->unknowns.items[j].initial[k].value);
        }
    }
    read_histories(problem, values.items, values.count);
    resolve_definitions(problem->arena, graph, names.items, values.items, names.count);
    for (int i = 0; i < names.count; i++) {
        Node leaf = node_of(graph, names.items[i]);
        InitialValue *initial = &problem->unknowns.items[leaf.index].initial[leaf.order];
        initial->value = values.items[i];
        if (!depends_on(graph, initial->value, ON_STATE))
            continue;
        if (problem->unknowns.items[leaf.index].hidden)
            initial->value = ZERO;
        else
            report_error(problem->diagnostics, initial->span,
                         "the initial value of %s depends on itself or on a derivative; write it "
                         "with parameters and other initial values",
                         derivative_name(problem, leaf.index, leaf.order));
    }
}

/* Widens a parameter's range to take in the value that an event assigns to it. */
static void widen_range(const Problem *problem, Parameter *parameter, Expr assigned)
{
    const double known = fixed_value(problem, assigned),
                 size = parameter->value != 0 ? parameter->value : 1;
    const double smaller = isnan(known) ? size / UNKNOWN_VALUE_FACTOR : known,
                 larger = isnan(known) ? size * UNKNOWN_VALUE_FACTOR : known;
    if (!(parameter->least < parameter->most))
        parameter->least = parameter->most = parameter->value;
    parameter->least = fmin(parameter->least, fmin(smaller, larger));
    parameter->most = fmax(parameter->most, fmax(smaller, larger));
}

void event_add_assignment(Problem *problem, Event *event, Assignment assignment)
{
    Node target = node_of(problem->graph, assignment.target);
    if (target.op == OP_PARAMETER)
        widen_range(problem, &problem->parameters.items[target.index], assignment.value);
    for (int k = 0; k < event->assignments.count; k++) {
        if (event->assignments.items[k].target == assignment.target) {
            event->assignments.items[k] = assignment;
            return;
        }
    }
    PUSH(problem->arena, event->assignments, assignment);
}

void problem_add_event(Problem *problem, Event event)
{
    PUSH(problem->arena, problem->events, event);
}

void problem_add_output(Problem *problem, const char *name, Expr value, Span span)
{
    PUSH(problem->arena, problem->aux, (Output){name, value, span});
}

/* The leaf is numbered after the real unknowns, so that it cannot be mistaken for one. */
Expr problem_add_point_value(Problem *problem, Expr unknown, double time, Span span)
{
    Expr leaf = make_unknown(problem->graph, problem->unknowns.count + problem->points.count, 0);
    PUSH(problem->arena, problem->points, (PointValue){leaf, unknown, time, span});
    return leaf;
}

void problem_add_condition(Problem *problem, Expr left, Expr right, Span span)
{
    PUSH(problem->arena, problem->conditions, (Equation){left, right, span});
}

void problem_add_guess(Problem *problem, Curve guess)
{
    PUSH(problem->arena, problem->guesses, guess);
}
