/* Puts the gradients of all groups of formulas end to end in one set of tables. */
#include "codegen/emit/gradient_tables.h"

#include "codegen/program/sensitivity.h"

static const MemberId function_of[SC_FORMULA_GROUPS] = {
    [SC_OF_RHS] = MODEL_rhs_gradients,
    [SC_OF_BEND] = MODEL_bend_gradients,
    [SC_OF_CANCELLATION] = MODEL_gradient_cancellation,
    [SC_OF_INITIAL] = MODEL_initial_gradients,
    [SC_OF_START] = MODEL_start_gradients,
    [SC_OF_AUX] = MODEL_aux_gradients,
    [SC_OF_MASS] = MODEL_mass_gradients,
    [SC_OF_SWITCHES] = MODEL_switch_gradients,
    [SC_OF_TIMINGS] = MODEL_timing_gradients,
    [SC_OF_ASSIGNMENTS] = MODEL_assignment_gradients};

static void add_ints(Members *members, MemberId id, Ints table)
{
    add_table(members, id, table.items, table.count);
}

static void add_declared(Members *members, Ints declared)
{
    Ints places = {0};
    for (int k = 0; k < declared.count; k++)
        PUSH(members->arena, places, k);
    set_size(members, MODEL_sensitivities, declared.count);
    set_size(members, MODEL_declared_count, declared.count);
    add_ints(members, MODEL_declared, declared);
    add_ints(members, MODEL_declared_place, places);
}

/* Returns the event of each assignment. */
static Ints add_assignments(Members *members, const Problem *problem)
{
    Ints start = {0}, targets = {0}, events = {0};
    for (int e = 0; e < problem->events.count; e++) {
        const Event *event = &problem->events.items[e];
        PUSH(members->arena, start, targets.count);
        for (int a = 0; a < event->assignments.count; a++) {
            const Node target = node_of(problem->graph, event->assignments.items[a].target);
            if (target.op != OP_STATE)
                continue;
            PUSH(members->arena, targets, target.index);
            PUSH(members->arena, events, e);
        }
    }
    PUSH(members->arena, start, targets.count);
    add_ints(members, MODEL_assignment_start, start);
    add_ints(members, MODEL_assignment_target, targets);
    return events;
}

typedef struct Layout {
    Arena *arena;
    Ints columns, event_of_assignment;
    GradientFunction *functions;
} Layout;

static void append_rows(Layout *layout, int group, const Sparse *matrix, Ints *start)
{
    for (int i = 0; i < matrix->rows; i++) {
        const int event = group == SC_OF_ASSIGNMENTS ? layout->event_of_assignment.items[i]
                          : group == SC_OF_TIMINGS   ? i
                                                     : 0;
        PUSH(layout->arena, *start, layout->columns.count);
        for (int e = matrix->start[i]; e < matrix->start[i + 1]; e++) {
            PUSH(layout->arena, layout->functions[group].stores[event],
                 (Store){layout->columns.count, matrix->values.items[e], NULL});
            PUSH(layout->arena, layout->columns, matrix->columns.items[e]);
        }
    }
}

void add_gradient_tables(Members *members, const Program *program, Needs needs,
                         GradientFunction functions[SC_FORMULA_GROUPS])
{
    Arena *arena = members->arena;
    const int n = program->system.n;
    Layout layout = {arena, {0}, add_assignments(members, program->problem), functions};
    Gradient gradients[SC_FORMULA_GROUPS] = {0};
    Ints group_start = {0}, by_state = {0}, by_parameter = {0}, rows = {0};
    for (int group = 0; group < SC_FORMULA_GROUPS && program->options.sensitive.count; group++) {
        const bool is_by_event = group == SC_OF_TIMINGS || group == SC_OF_ASSIGNMENTS;
        gradients[group] = group == SC_OF_BEND && (!needs.matrix || needs.uncoupled)
                               ? (Gradient){sparse_new(arena, n), sparse_new(arena, n)}
                               : gradient_of_group(program, (enum sc_formula_group)group);
        functions[group] = (GradientFunction){
            function_of[group], is_by_event,
            NEW(arena, Stores, is_by_event ? program->problem->events.count : 1)};
        PUSH(arena, group_start, by_state.count);
        append_rows(&layout, group, &gradients[group].by_state, &by_state);
    }
    PUSH(arena, by_state, layout.columns.count);
    for (int group = 0; group < SC_FORMULA_GROUPS; group++) {
        const Sparse *matrix = &gradients[group].by_parameter;
        append_rows(&layout, group, matrix, &by_parameter);
        for (int i = 0; i < matrix->rows; i++)
            for (int e = matrix->start[i]; e < matrix->start[i + 1]; e++)
                PUSH(arena, rows, i);
    }
    PUSH(arena, by_parameter, layout.columns.count);

    add_declared(members, program->options.sensitive);
    set_size(members, MODEL_gradient_size, layout.columns.count);
    set_size(members, MODEL_moving_masses, gradients[SC_OF_MASS].by_state.rows);
    add_ints(members, MODEL_group_start, group_start);
    add_ints(members, MODEL_by_state_start, by_state);
    add_ints(members, MODEL_by_parameter_start, by_parameter);
    add_ints(members, MODEL_gradient_row, rows);
    add_ints(members, MODEL_gradient_column, layout.columns);
}
