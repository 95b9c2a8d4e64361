/* Taking the gradients of a program's formulas, for its sensitivities. */
#include "codegen/program/sensitivity.h"

#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/program/past_rates.h"
#include "codegen/safeguards/cancellation.h"

bool check_sensitivities(const Program *program)
{
    const Problem *problem = program->problem;
    const System *system = &program->system;
    if (system->constraints.count || problem->conditions.count) {
        report_error(problem->diagnostics, (Span){0},
                     "--sens is for initial value problems of index at most 1; take differences of "
                     "two tight runs instead");
        return false;
    }
    for (int e = 0; e < problem->events.count; e++) {
        for (int k = 0; k < problem->events.items[e].assignments.count; k++) {
            Assignment assignment = problem->events.items[e].assignments.items[k];
            Node target = node_of(problem->graph, assignment.target);
            bool moves = target.op == OP_PARAMETER &&
                         depends_on(problem->graph, assignment.value, ON_VARYING);
            for (int j = 0; j < program->options.sensitive.count && target.op == OP_PARAMETER; j++)
                moves |= target.index == program->options.sensitive.items[j] ||
                         partial_derivative(problem->graph, assignment.value,
                                            make_leaf(problem->graph, OP_PARAMETER,
                                                      program->options.sensitive.items[j])) != ZERO;
            const char *name = moves ? problem->parameters.items[target.index].name : NULL;
            if (moves)
                report_error(problem->diagnostics, assignment.span,
                             "--sens cannot follow the parameter '%s' through this event; make it "
                             "a state, with %s' = 0",
                             name, name);
        }
    }
    return !problem->diagnostics->errors;
}

int enlarged_size(const Program *program)
{
    return program->system.n * (1 + program->options.sensitive.count);
}

static int state_or_time_column(const void *context, const Node *leaf)
{
    return leaf->op == OP_STATE ? leaf->index : leaf->op == OP_TIME ? *(const int *)context : -1;
}

static int parameter_column(const void *context, const Node *leaf)
{
    return leaf->op == OP_PARAMETER ? ((const int *)context)[leaf->index] : -1;
}

static Sparse by_parameters(const Program *program, const Expr *exprs, int count)
{
    const Problem *problem = program->problem;
    const Ints declared = program->options.sensitive;
    int *place = ints_filled(problem->arena, problem->parameters.count + declared.count, -1);
    for (int k = 0; k < declared.count; k++)
        place[declared.items[k]] = place[problem->parameters.count + k] = k;
    Expr *varied = copy_exprs(problem->arena, exprs, count);
    if (has_lags(program))
        add_variations(program, varied, count);
    Sparse rates = sparse_gradients(problem->arena, problem->graph, varied, count, declared.count,
                                    ON_PARAMETER, parameter_column, place);
    if (has_lags(program))
        drop_variations(program, rates.values.items, rates.values.count);
    return rates;
}

/* Only formulas that are read at a crossing are taken at a time that moves. */
static Gradient gradient_of(const Program *program, const Expr *exprs, int count, bool time_moves)
{
    const Problem *problem = program->problem;
    const int n = program->system.n, time_column = time_moves ? n : -1;
    return (Gradient){sparse_gradients(problem->arena, problem->graph, exprs, count, n + 1,
                                       ON_VARYING, state_or_time_column, &time_column),
                      by_parameters(program, exprs, count)};
}

Sparse rhs_by_parameters(const Program *program)
{
    const System *system = &program->system;
    Graph *graph = program->problem->graph;
    Expr *slopes = copy_exprs(program->problem->arena, program->rhs, system->n);
    const Sparse mass_rates =
        by_parameters(program, system->mass.values.items, system->is_ode ? system->n : 0);
    for (int i = 0; i < mass_rates.rows; i++)
        if (!sparse_row_is_empty(&mass_rates, i))
            slopes[i] = divide(graph, slopes[i], system->mass.values.items[i]);
    Sparse rates = by_parameters(program, slopes, system->n);
    for (int i = 0; i < mass_rates.rows; i++)
        for (int e = rates.start[i]; e < rates.start[i + 1] && slopes[i] != program->rhs[i]; e++)
            rates.values.items[e] =
                multiply(graph, system->mass.values.items[i], rates.values.items[e]);
    return rates;
}

static Expr rate_in_direction(const void *context, Graph *graph, Expr expr)
{
    const int n = *(const int *)context;
    const Node node = node_of(graph, expr);
    return node.op == OP_STATE                    ? make_leaf(graph, OP_STATE, n + node.index)
           : node.op == OP_TIME                   ? make_leaf(graph, OP_STATE, 2 * n)
           : !depends_on(graph, expr, ON_VARYING) ? ZERO
                                                  : NO_EXPR;
}

/* The matrix's pattern with other values, but for those that are zero. All are if `values` is null.
 */
static Sparse with_values(Arena *arena, const Sparse *matrix, const Expr *values)
{
    Sparse result = sparse_new(arena, matrix->rows);
    for (int i = 0; i < matrix->rows && values; i++) {
        for (int e = matrix->start[i]; e < matrix->start[i + 1]; e++)
            if (values[e] != ZERO)
                sparse_add(arena, &result, matrix->columns.items[e], values[e]);
        sparse_end_row(&result, i);
    }
    return result;
}

static Sparse bend_of(const Program *program, Sparse matrix)
{
    Arena *arena = program->problem->arena;
    Expr *rates = copy_exprs(arena, matrix.values.items, matrix.values.count);
    differentiate(program->problem->graph, rates, matrix.values.count, rate_in_direction,
                  &program->system.n);
    return with_values(arena, &matrix, rates);
}

static Sparse cancellation_in(const Problem *problem, Sparse matrix)
{
    return with_values(
        problem->arena, &matrix,
        cancelling_sizes(problem->arena, problem->graph, matrix.values.items, matrix.values.count));
}

static Gradient gradient_of_mass(const Program *program)
{
    const Exprs entries = program->system.mass.values;
    const bool moves = !program->system.is_ode &&
                       by_parameters(program, entries.items, entries.count).columns.count > 0;
    return gradient_of(program, entries.items, moves ? entries.count : 0, false);
}

Gradient gradient_of_group(const Program *program, enum sc_formula_group group)
{
    const Problem *problem = program->problem;
    const int n = program->system.n;
    Exprs formulas = {0};
    switch (group) {
    case SC_OF_RHS:
        return (Gradient){sparse_new(problem->arena, n), program->rhs_by_parameters};
    case SC_OF_BEND:
        return (Gradient){bend_of(program, program->jacobian),
                          bend_of(program, program->rhs_by_parameters)};
    case SC_OF_CANCELLATION:
        return (Gradient){cancellation_in(problem, program->jacobian),
                          cancellation_in(problem, program->rhs_by_parameters)};
    case SC_OF_INITIAL:
        return (Gradient){sparse_new(problem->arena, n),
                          by_parameters(program, program->initial, n)};
    case SC_OF_MASS:
        return gradient_of_mass(program);
    case SC_OF_START:
        return gradient_of(program, program->start_sides.items, program->start_sides.count, false);
    case SC_OF_SWITCHES:
        return gradient_of(program, program->switch_values, program->switches.list.count, true);
    case SC_OF_AUX:
        for (int i = 0; i < problem->aux.count; i++)
            PUSH(problem->arena, formulas, problem->aux.items[i].value);
        return gradient_of(program, formulas.items, formulas.count, false);
    case SC_OF_TIMINGS:
        for (int e = 0; e < problem->events.count; e++)
            PUSH(problem->arena, formulas, event_timing(&problem->events.items[e]));
        return gradient_of(program, formulas.items, formulas.count, true);
    default:
        for (int e = 0; e < problem->events.count; e++) {
            const Event *event = &problem->events.items[e];
            for (int a = 0; a < event->assignments.count; a++)
                if (op_of(problem->graph, event->assignments.items[a].target) == OP_STATE)
                    PUSH(problem->arena, formulas, event->assignments.items[a].value);
        }
        return gradient_of(program, formulas.items, formulas.count, true);
    }
}

Expr *enlarged_rhs(const Program *program)
{
    const int n = program->system.n, count = program->options.sensitive.count;
    if (!count)
        return program->rhs;
    Graph *graph = program->problem->graph;
    const Sparse *jacobian = &program->jacobian, rates = program->rhs_by_parameters;
    Expr *rhs = ints_filled(program->problem->arena, enlarged_size(program), ZERO);
    for (int i = 0; i < n; i++) {
        Expr *row = rhs + n + (long)i * count;
        rhs[i] = program->rhs[i];
        for (int e = rates.start[i]; e < rates.start[i + 1]; e++) {
            const int k = rates.columns.items[e];
            row[k] = multiply(graph, make_leaf(graph, OP_MODE, program->switches.list.count + k),
                              rates.values.items[e]);
        }
        for (int e = jacobian->start[i]; e < jacobian->start[i + 1]; e++) {
            for (int k = 0; k < count; k++) {
                const Expr entry =
                    make_leaf(graph, OP_STATE, n + jacobian->columns.items[e] * count + k);
                row[k] = add(graph, row[k], multiply(graph, jacobian->values.items[e], entry));
            }
        }
    }
    return rhs;
}
