/* Building the sensitivity equations. The initial values, f, M, the outputs and the events'
 * assignments are all differentiated along each parameter, and appended to the program as ordinary
 * equations. */
#include "codegen/program/sensitivity.h"

#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

#include <math.h>
#include <string.h>

/* A parameter whose size lies outside these is not used as a scale, which would risk overflow. */
static const double LEAST_SCALE = 1e-100, MOST_SCALE = 1e100;

/* A direction to differentiate in. The block holds `scale` times the derivative, where `scale` is
 * the power of two nearest to the parameter's size, so that the tolerances of y suit it too. */
typedef struct Direction {
    int offset;    /* of the block in y */
    int parameter; /* or -1 for none */
    Expr scale, time_rate;
} Direction;

static Expr rate_along(const void *context, Graph *graph, Expr expr)
{
    const Direction *direction = context;
    Node node = node_of(graph, expr);
    if (node.op == OP_STATE)
        return make_leaf(graph, OP_STATE, direction->offset + node.index);
    if (node.op == OP_PARAMETER && node.index == direction->parameter)
        return direction->scale;
    return node.op == OP_TIME ? direction->time_rate : NO_EXPR;
}

static Expr *rates_along(const Problem *problem, const Expr *exprs, int count, Direction direction)
{
    Expr *rates = copy_exprs(problem->arena, exprs, count);
    differentiate(problem->graph, rates, count, rate_along, &direction);
    return rates;
}

static Direction direction_of(const Program *program, int k)
{
    const Problem *problem = program->problem;
    int parameter = program->options.sensitive.items[k];
    double size = fabs(problem->parameters.items[parameter].value);
    return (Direction){(k + 1) * program->system.block, parameter,
                       make_constant(problem->graph, size > LEAST_SCALE && size < MOST_SCALE
                                                         ? exp2(round(log2(size)))
                                                         : 1),
                       ZERO};
}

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

/* A copy of an array over the first block, with room for all of y. */
static void *enlarged(const Program *program, const void *items, size_t size)
{
    return memcpy(arena_alloc(program->problem->arena, (size_t)program->system.n, size), items,
                  (size_t)program->system.block * size);
}

/* Differentiating M y' = f gives dM y' + M s' = df, so a row of the block has the entries of dM in
 * the first block's columns and those of M in its own. In an ODE y' is known, so dM y' moves to the
 * right-hand side and M stays diagonal. */
static void add_mass_row(Program *program, int row, int offset, const Expr *mass_rates)
{
    System *system = &program->system;
    Sparse *mass = &system->mass;
    Graph *graph = program->problem->graph;
    for (int own = 0; own < 2; own++) {
        for (int e = mass->start[row]; e < mass->start[row + 1]; e++) {
            Expr value = own ? mass->values.items[e] : mass_rates[e];
            int column = mass->columns.items[e] + own * offset;
            if (!own && system->is_ode && value != ZERO)
                program->rhs[offset + row] =
                    subtract(graph, program->rhs[offset + row],
                             multiply(graph, divide(graph, value, mass->values.items[e]),
                                      program->rhs[row]));
            if (!own && (system->is_ode || value == ZERO))
                continue;
            system->diagonal_mass &= own;
            sparse_add(program->problem->arena, mass, column, value);
        }
    }
    mass->start[++mass->rows] = mass->columns.count;
}

static void add_block(Program *program, Direction direction)
{
    Problem *problem = program->problem;
    System *system = &program->system;
    const int n = system->block, offset = direction.offset;
    const Expr *mass_rates =
        rates_along(problem, system->mass.values.items, system->mass.start[n], direction);
    memcpy(program->rhs + offset, rates_along(problem, program->rhs, n, direction),
           (size_t)n * sizeof(Expr));
    memcpy(program->initial + offset, rates_along(problem, program->initial, n, direction),
           (size_t)n * sizeof(Expr));
    for (int i = 0; i < n; i++) {
        add_mass_row(program, i, offset, mass_rates);
        const char *name = format(problem->arena, "d%s/d%s", slot_name(problem, system->slots[i]),
                                  problem->parameters.items[direction.parameter].name);
        system->slots[offset + i] =
            (Slot){problem->unknowns.count, 0, -1, system->slots[i].is_highest};
        system->equation[offset + i] = system->equation[i];
        system->rhs[offset + i] = program->smooth_rhs[offset + i] = program->rhs[offset + i];
        Unknown unknown = {.name = name,
                           .span = row_span(problem, system, i),
                           .hidden = true,
                           .initial = NEW(problem->arena, InitialValue, 1)};
        PUSH(problem->arena, problem->unknowns, unknown);
    }
}

/* Adds an output for the unscaled derivative of each column. */
static void add_columns(Program *program, Direction direction, int outputs)
{
    Problem *problem = program->problem;
    const int columns = program->system.columns;
    for (int i = 0; i < columns + outputs; i++) {
        Expr value = i < columns ? make_leaf(problem->graph, OP_STATE, i)
                                 : problem->aux.items[i - columns].value;
        Output output = {.name = format(problem->arena, "d%s/d%s", column_name(program, i),
                                        problem->parameters.items[direction.parameter].name),
                         .value =
                             divide(problem->graph, *rates_along(problem, &value, 1, direction),
                                    direction.scale),
                         .span = problem->parameters.items[direction.parameter].span};
        PUSH(problem->arena, problem->aux, output);
    }
}

/* Adds the derivative of each assignment to a state. The time of the event moves with the parameter
 * too, at a rate that the runtime stores in the sensitivity's flag. */
static void extend_events(Program *program)
{
    Problem *problem = program->problem;
    for (int e = 0; e < problem->events.count; e++) {
        Event *event = &problem->events.items[e];
        for (int a = 0, count = event->assignments.count; a < count; a++) {
            Assignment assignment = event->assignments.items[a];
            for (int k = 0; k < program->options.sensitive.count &&
                            op_of(problem->graph, assignment.target) == OP_STATE;
                 k++) {
                Direction direction = direction_of(program, k);
                direction.time_rate =
                    make_leaf(problem->graph, OP_MODE,
                              program->switches.list.count - program->options.sensitive.count + k);
                const Expr *rates = rates_along(
                    problem, (Expr[]){assignment.target, assignment.value}, 2, direction);
                PUSH(problem->arena, event->assignments,
                     (Assignment){rates[0], rates[1], assignment.span});
            }
        }
    }
}

/* A delay is read at a time that moves. In a set time, t is the start, which does not. */
static void add_timing_shifts(Program *program)
{
    const Problem *problem = program->problem;
    const int count = program->options.sensitive.count;
    program->timing_shifts = NEW(problem->arena, Expr, count * problem->events.count);
    for (int i = 0; i < count * problem->events.count; i++) {
        const Event *event = &problem->events.items[i / count];
        Direction direction = direction_of(program, i % count);
        if (!event->schedule.is_set)
            direction.time_rate = make_leaf(problem->graph, OP_MODE,
                                            program->switches.list.count - count + i % count);
        program->timing_shifts[i] =
            *rates_along(problem, &(Expr){event_timing(event)}, 1, direction);
    }
}

void add_sensitivities(Program *program)
{
    Problem *problem = program->problem;
    System *system = &program->system;
    const int count = program->options.sensitive.count, outputs = problem->aux.count,
              switches = program->switches.list.count;
    system->n = system->controlled = system->block * (1 + count);
    system->slots = enlarged(program, system->slots, sizeof(Slot));
    system->equation = enlarged(program, system->equation, sizeof(int));
    system->rhs = enlarged(program, system->rhs, sizeof(Expr));
    system->mass.start = memcpy(NEW(problem->arena, int, system->n + 1), system->mass.start,
                                (size_t)(system->block + 1) * sizeof(int));
    program->rhs = enlarged(program, program->rhs, sizeof(Expr));
    program->smooth_rhs = enlarged(program, program->smooth_rhs, sizeof(Expr));
    program->initial = enlarged(program, program->initial, sizeof(Expr));

    program->switch_shifts = NEW(problem->arena, Expr, (count + 1) * switches);
    for (int k = 0; k <= count; k++) {
        Direction direction =
            k < count ? direction_of(program, k) : (Direction){system->block, -1, ZERO, ONE};
        memcpy(program->switch_shifts + k * switches,
               rates_along(problem, program->switch_values, switches, direction),
               (size_t)switches * sizeof(Expr));
        if (k < count) {
            add_block(program, direction);
            add_columns(program, direction, outputs);
        }
    }
    extend_events(program);
    add_timing_shifts(program);
}
