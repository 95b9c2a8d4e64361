/* Turning a boundary value problem's conditions into residuals in y at their points, checking that
 * their number fits the equations, and making a starting guess for Newton's method. */
#include "codegen/structure/boundary.h"

#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

#include <math.h>

static int slot_of(const Problem *problem, const System *system, Expr unknown)
{
    Node leaf = node_of(problem->graph, unknown);
    int i = 0;
    while (system->slots[i].unknown != leaf.index || system->slots[i].order != leaf.order)
        i++;
    return i;
}

static bool is_at_start(const Problem *problem, PointValue point)
{
    return isnan(point.time) || point.time == 0 || point.time == problem->t0;
}

static bool is_interior(const Problem *problem, PointValue point)
{
    return !is_at_start(problem, point) &&
           (point.time - problem->t0) * (problem->t_end - point.time) > 0;
}

static int find_time(Reals times, double time)
{
    int k = times.count - 1;
    while (k >= 0 && times.items[k] != time)
        k--;
    return k;
}

static Reals interior_times(const Problem *problem)
{
    Reals times = {0};
    for (int k = 0; k < problem->points.count; k++)
        if (is_interior(problem, problem->points.items[k]) &&
            find_time(times, problem->points.items[k].time) < 0)
            PUSH(problem->arena, times, problem->points.items[k].time);
    reals_sort(times.items, times.count);
    if (problem->t_end < problem->t0)
        reals_reverse(times);
    return times;
}

static void add_written_conditions(Boundary *boundary, Problem *problem, const System *system)
{
    Graph *graph = problem->graph;
    int count = problem->points.count;
    Expr *leaves = NEW(problem->arena, Expr, count), *states = NEW(problem->arena, Expr, count);
    for (int k = 0; k < count; k++) {
        PointValue point = problem->points.items[k];
        int slot = slot_of(problem, system, point.unknown);
        const bool at_start = is_at_start(problem, point);
        if (system->slots[slot].is_highest)
            report_error(problem->diagnostics, point.span,
                         "%s is algebraic, so the equations decide it; put the condition on an "
                         "unknown that has a derivative",
                         slot_name(problem, system->slots[slot]));
        else if (!at_start && point.time != problem->t_end && !is_interior(problem, point))
            report_error(problem->diagnostics, point.span,
                         "this condition is at t = %.10g, but the run goes from %.10g to %.10g; "
                         "leave its length to the conditions",
                         point.time, problem->t0, problem->t_end);
        leaves[k] = point.leaf;
        const int place = at_start ? 0 : 2 + find_time(boundary->interior_times, point.time);
        states[k] = make_leaf(graph, OP_STATE, place * system->n + slot);
    }
    for (int k = 0; k < problem->conditions.count; k++) {
        Equation condition = problem->conditions.items[k];
        graph->span = condition.span;
        PUSH(problem->arena, boundary->residuals, subtract(graph, condition.left, condition.right));
    }
    substitute(graph, boundary->residuals.items, boundary->residuals.count, leaves, states, count);
}

static void check_form(const Boundary *boundary, const Problem *problem, const System *system)
{
    Span span = problem->conditions.items[0].span;
    int states = 0, given = boundary->residuals.count;
    for (int i = 0; i < system->n; i++)
        states += !system->slots[i].is_highest;
    if (problem->events.count)
        report_error(problem->diagnostics, problem->events.items[0].span,
                     "line %d makes this a boundary value problem, which cannot have events",
                     span_line(span));
    else if (system->constraints.count || system->freedom != states)
        report_error(problem->diagnostics, span,
                     "in a boundary value problem no equation may tie the states together; "
                     "eliminate the unknowns that depend on others");
    else if (given != states)
        report_error(problem->diagnostics, span,
                     "this boundary value problem needs %d condition%s, initial values included, "
                     "and has %d; %s",
                     states, plural(states), given,
                     given < states ? "here an initial value has no default, so add the rest"
                                    : "remove some, or write 'guess' for a mere starting guess");
}

/* The value that a linear condition on this entry alone gives it, or NO_EXPR. */
static Expr stated_value(const Boundary *boundary, Graph *graph, int entry)
{
    const Sparse *gradients = &boundary->gradients;
    for (int k = 0; k < boundary->residuals.count; k++) {
        int e = gradients->start[k];
        if (gradients->start[k + 1] == e + 1 && gradients->columns.items[e] == entry &&
            is_fixed(graph, gradients->values.items[e]))
            return divide(graph,
                          substitute_one(graph, boundary->residuals.items[k],
                                         make_leaf(graph, OP_STATE, entry), ZERO),
                          negate(graph, gradients->values.items[e]));
    }
    return NO_EXPR;
}

/* The starting guess for entry i. In order of preference it is the user's guess, the derivative of
 * the guess for the order below, or a straight line through the values that the conditions
 * state. */
static Expr guess_for(const Boundary *boundary, Problem *problem, const System *system, int i)
{
    Graph *graph = problem->graph;
    Slot slot = system->slots[i];
    Expr time = make_leaf(graph, OP_TIME, 0);
    for (int k = problem->guesses.count - 1; k >= 0; k--)
        if (problem->guesses.items[k].unknown == make_unknown(graph, slot.unknown, slot.order))
            return problem->guesses.items[k].value;
    Expr slope =
        slot.lower >= 0 ? partial_derivative(graph, boundary->guess[slot.lower], time) : ZERO;
    Expr first = stated_value(boundary, graph, i),
         last = stated_value(boundary, graph, system->n + i);
    if (slope != ZERO || (first == NO_EXPR && last == NO_EXPR))
        return slope != ZERO ? slope : slot_initial(problem, slot).value;
    if (first == NO_EXPR || last == NO_EXPR)
        return first == NO_EXPR ? last : first;
    Expr share = divide(graph, subtract(graph, time, make_constant(graph, problem->t0)),
                        make_constant(graph, problem->t_end - problem->t0));
    return add(graph, first, multiply(graph, subtract(graph, last, first), share));
}

bool boundary_build(Boundary *boundary, Problem *problem, const System *system)
{
    Graph *graph = problem->graph;
    *boundary = (Boundary){0};
    if (!problem->conditions.count) {
        if (problem->guesses.count)
            report_warning(problem->diagnostics, problem->guesses.items[0].span,
                           "'guess' is for boundary value problems, and has no effect here; an "
                           "algebraic unknown takes its guess as 'var z = 1'");
        return true;
    }
    boundary->interior_times = interior_times(problem);
    add_written_conditions(boundary, problem, system);
    for (int i = 0; i < system->n; i++) {
        InitialValue initial = slot_initial(problem, system->slots[i]);
        if (initial.given && !system->slots[i].is_highest)
            PUSH(problem->arena, boundary->residuals,
                 subtract(graph, make_leaf(graph, OP_STATE, i), initial.value));
    }
    if (problem->t_end == problem->t0)
        report_error(problem->diagnostics, problem->conditions.items[0].span,
                     "a boundary value problem needs a run of some length");
    if (!problem->diagnostics->errors)
        check_form(boundary, problem, system);
    if (problem->diagnostics->errors)
        return false;
    boundary->gradients =
        sparse_jacobian(problem->arena, graph, boundary->residuals.items, boundary->residuals.count,
                        (2 + boundary->interior_times.count) * system->n);
    boundary->guess = NEW(problem->arena, Expr, system->n);
    for (int i = 0; i < system->n; i++)
        boundary->guess[i] = guess_for(boundary, problem, system, i);
    return true;
}
