/* The model's functions, as runtime/core/model_members.h lists them. */
#include "codegen/emit/block.h"
#include "codegen/emit/gradient_tables.h"
#include "codegen/emit/lane_code.h"
#include "codegen/emit/lu_code.h"
#include "codegen/emit/members.h"
#include "codegen/graph/simplify.h"
#include "runtime/core/solver.h"

#define ARGUMENTS "double t, const double *y, const double *q, double *out"
#define MAY_BE_UNUSED "    (void)t, (void)y, (void)q, (void)out;\n"

#include <math.h>

typedef struct Maker {
    Members *members;
    Arena *arena;
    const Program *program;
    BlockContext context;
    Stores stores;
    const GradientFunction *gradient; /* the one being made */
    Needs needs;
} Maker;

static const char *function_name(const Maker *maker, MemberId id)
{
    return format(maker->arena, "%s%s", maker->context.lanes ? "lanes_" : "", member_names[id]);
}

static void add_function(Maker *maker, MemberId id, const char *result, const char *arguments,
                         Text body)
{
    if (maker->context.lanes) {
        result = on_lanes(maker->members, result);
        arguments = on_lanes(maker->members, arguments);
        body.data = (char *)on_lanes(maker->members, body.data);
    }
    PUSH(maker->arena, maker->members->list,
         (ModelMember){.name = function_name(maker, id),
                       .kind = MEMBER_FUNCTION,
                       .result = result,
                       .arguments = arguments,
                       .body = body.data});
}

static void store_at(Maker *maker, int index, Expr value, const char *comment)
{
    PUSH(maker->arena, maker->stores, (Store){index, value, comment});
}

static void store(Maker *maker, Expr value, const char *comment)
{
    store_at(maker, maker->stores.count, value, comment);
}

static void store_all(Maker *maker, const Expr *values, int count)
{
    for (int i = 0; i < count; i++)
        store(maker, values[i], NULL);
}

static const char *line_comment(const Maker *maker, Span span)
{
    return format(maker->arena, "line %d", span_line(span));
}

/* Makes a function of the stores gathered so far. */
static void finish_function(Maker *maker, MemberId id)
{
    Text body = text_new(maker->arena);
    text_put(&body, MAY_BE_UNUSED);
    maker->context.function = function_name(maker, id);
    /* Only Radau IIA, which is the method with complex matrices, returns to the same times. */
    maker->context.keeps_calls =
        id == MODEL_rhs && maker->needs.complex_matrix && !maker->context.lanes;
    maker->context.may_batch = maker->needs.optimised && !maker->context.lanes &&
                               (id == MODEL_rhs || id == MODEL_term_arguments);
    maker->context.may_regroup = id == MODEL_rhs || id == MODEL_linearise;
    write_block(&body, &maker->context, maker->stores);
    add_function(maker, id, "void", ARGUMENTS, body);
    maker->members->list.items[maker->members->list.count - 1].is_empty = !maker->stores.count;
    maker->stores.count = 0;
}

static void store_rhs(Maker *maker)
{
    for (int i = 0; i < maker->program->system.n; i++)
        store(maker, maker->program->rhs[i],
              !has_comments(maker->program) ? NULL : row_comment(maker->program, i));
}

static void add_linearise(Maker *maker)
{
    const Program *program = maker->program;
    const Sparse *jacobian = &program->jacobian;
    int n = program->system.n;
    store_rhs(maker);
    for (int i = 0; i < n && program->uses_time; i++)
        store(maker, program->time_slopes[i],
              !has_comments(program) ? NULL : entry_name(program, i, -1));
    for (int i = 0; i < n; i++) {
        for (int e = jacobian->start[i]; e < jacobian->start[i + 1]; e++) {
            store_at(maker, 2 * n + e, jacobian->values.items[e],
                     !has_comments(program) ? NULL
                                            : entry_name(program, i, jacobian->columns.items[e]));
        }
    }
    finish_function(maker, MODEL_linearise);
}

static void add_lu(Maker *maker, bool is_complex)
{
    Text factor = text_new(maker->arena), solve = text_new(maker->arena);
    write_factor(&factor, maker->program, is_complex);
    write_solve(&solve, maker->program, is_complex);
    add_function(maker, is_complex ? MODEL_factor_complex : MODEL_factor, "double",
                 format(maker->arena,
                        "double sigma, %sconst double *jacobian, const double *mass, double *lu",
                        is_complex ? "double sigma_im, " : ""),
                 factor);
    add_function(maker, is_complex ? MODEL_solve_complex : MODEL_solve, "void",
                 is_complex ? "const double *lu, double *b, double *b_im"
                            : "const double *lu, double *b",
                 solve);
}

static void add_series_functions(Maker *maker)
{
    const Tape *tape = &maker->members->tape;
    for (int r = 0; r < tape->rows.count; r++)
        store_at(maker, r * SC_SERIES_STRIDE, tape->rows.items[r].expr, NULL);
    finish_function(maker, MODEL_series_start);
    Text body = text_new(maker->arena);
    write_series_order(&body, maker->program->problem->graph, tape, maker->members->prefix,
                       maker->context.lanes != NULL);
    add_function(maker, MODEL_series_order, "void", "int k, double *series", body);
}

static void add_switch_functions(Maker *maker)
{
    const Program *program = maker->program;
    const Switches *switches = &program->switches;
    for (int k = 0; k < switches->list.count; k++)
        store(maker, program->switch_values[k], line_comment(maker, switches->list.items[k].span));
    maker->context.keep_quotients = true;
    finish_function(maker, MODEL_switch_values);
    maker->context.y_is_box = true;
    store_all(maker, program->switch_bounds, 4 * switches->list.count);
    finish_function(maker, MODEL_switch_bounds);
    maker->context.y_is_box = maker->context.keep_quotients = false;
}

static void store_assignments(Maker *maker, int e)
{
    const Problem *problem = maker->program->problem;
    const Event *event = &problem->events.items[e];
    for (int k = 0; k < event->assignments.count; k++) {
        Assignment assignment = event->assignments.items[k];
        Node target = node_of(problem->graph, assignment.target);
        int offset = target.op == OP_PARAMETER ? maker->program->system.n : 0;
        store_at(maker, offset + target.index, assignment.value,
                 line_comment(maker, assignment.span));
    }
    const int after_parameters = maker->program->system.n + problem->parameters.count;
    if (event->no_stop != ZERO)
        store_at(maker, after_parameters, event->no_stop, "whether it does not stop");
    if (event->no_row != ZERO)
        store_at(maker, after_parameters + 1, event->no_row, "whether it adds no row");
}

static void store_timing(Maker *maker, int e)
{
    const Event *event = &maker->program->problem->events.items[e];
    if (event_timing(event) != ZERO)
        store(maker, event_timing(event), line_comment(maker, event->span));
}

/* Makes a function with a case for each event that has something to store. */
static void add_function_of_event(Maker *maker, MemberId id, void (*store_for)(Maker *, int))
{
    Text body = text_new(maker->arena), cases = text_new(maker->arena);
    BlockContext inner = maker->context;
    inner.members = NULL;
    inner.indent = "        ";
    for (int e = 0; e < maker->program->problem->events.count; e++) {
        store_for(maker, e);
        if (!maker->stores.count)
            continue;
        text_printf(&cases, "    case %d: {\n", e);
        write_block(&cases, &inner, maker->stores);
        text_put(&cases, "        break;\n    }\n");
        maker->stores.count = 0;
    }
    text_put(&body, MAY_BE_UNUSED);
    if (cases.length)
        text_printf(&body, "    switch (event) {\n%s    }\n", cases.data);
    else
        text_put(&body, "    (void)event;\n");
    add_function(maker, id, "void", "int event, " ARGUMENTS, body);
}

static void add_event_functions(Maker *maker)
{
    const Problem *problem = maker->program->problem;
    for (int e = 0; e < problem->events.count; e++)
        store(maker, problem->events.items[e].condition,
              line_comment(maker, problem->events.items[e].span));
    finish_function(maker, MODEL_conditions);
    for (int e = 0; e < problem->events.count && problem->events_take_turns; e++) {
        const Event *event = &problem->events.items[e];
        store(maker,
              event->has_priority ? event->priority : make_constant(problem->graph, -INFINITY),
              line_comment(maker, event->span));
    }
    finish_function(maker, MODEL_priorities);
    add_function_of_event(maker, MODEL_assign, store_assignments);
    add_function_of_event(maker, MODEL_timing, store_timing);
}

static void add_boundary_functions(Maker *maker)
{
    const Boundary *boundary = &maker->program->boundary;
    const Sparse *gradients = &boundary->gradients;
    const int n = maker->program->system.n, stride = (3 + boundary->interior_times.count) * n + 1;
    for (int k = 0; k < boundary->residuals.count; k++) {
        for (int e = gradients->start[k]; e < gradients->start[k + 1]; e++)
            store_at(maker, k * stride + gradients->columns.items[e], gradients->values.items[e],
                     NULL);
        store_at(maker, (k + 1) * stride - 1,
                 negate(maker->program->problem->graph, boundary->residuals.items[k]), NULL);
    }
    finish_function(maker, MODEL_boundary);
    store_all(maker, boundary->guess, n);
    finish_function(maker, MODEL_starting_guess);
}

static void store_gradient(Maker *maker, int e)
{
    maker->stores = maker->gradient->stores[e];
}

static void add_gradient_functions(Maker maker, Needs needs)
{
    GradientFunction functions[SC_FORMULA_GROUPS];
    add_gradient_tables(maker.members, maker.program, needs, functions);
    for (int group = 0; group < SC_FORMULA_GROUPS && maker.program->options.sensitive.count;
         group++) {
        maker.gradient = &functions[group];
        if (functions[group].is_by_event) {
            add_function_of_event(&maker, functions[group].id, store_gradient);
        } else {
            store_gradient(&maker, 0);
            finish_function(&maker, functions[group].id);
        }
    }
}

static void add_noise_functions(Maker *maker)
{
    const Program *program = maker->program;
    for (int i = 0; i < program->system.n; i++)
        store(maker, program->noise.terms[i],
              !has_comments(program) ? NULL : row_comment(program, i));
    maker->context.y_has_increments = true;
    finish_function(maker, MODEL_noise);
    maker->context.y_has_increments = false;
    store_all(maker, program->noise.switch_variances, program->switches.list.count);
    finish_function(maker, MODEL_switch_variances);
}

/* Those that the lanes have too. */
static void add_core_functions(Maker *maker)
{
    const Program *program = maker->program;
    const System *system = &program->system;
    store_rhs(maker);
    finish_function(maker, MODEL_rhs);
    store_all(maker, system->mass.values.items,
              system->identity_mass ? 0 : system->mass.values.count);
    finish_function(maker, MODEL_mass);
    for (int k = 0; k < program->switches.guards.count; k++)
        store(maker, program->guard_values[k],
              line_comment(maker, program->switches.guards.items[k].span));
    finish_function(maker, MODEL_guard_values);
    store_all(maker, program->sharp_terms.arguments.items, program->sharp_terms.arguments.count);
    finish_function(maker, MODEL_term_arguments);
    if (has_noise(program))
        add_noise_functions(maker);
}

static void add_prepare(Maker maker, const Hoisted *hoisted)
{
    for (int i = 0; i < hoisted->terms.count; i++)
        store_at(&maker, hoisted->first_index + i, hoisted->terms.items[i], NULL);
    maker.context.hoisted = NULL;
    finish_function(&maker, MODEL_prepare);
}

/* The lanes' q has the terms of their own functions alone. */
static void add_lane_functions(Maker maker)
{
    Hoisted hoisted = {.arena = maker.arena,
                       .graph = maker.program->problem->graph,
                       .first_index = maker.context.hoisted->first_index};
    maker.context.lanes = maker.members->prefix;
    maker.context.has_scratch = false;
    maker.context.hoisted = &hoisted;
    add_core_functions(&maker);
    add_switch_functions(&maker);
    if (maker.members->tape.rows.count)
        add_series_functions(&maker);
    add_linearise(&maker);
    if (model_size(maker.members, MODEL_lu_written))
        add_lu(&maker, false);
    add_prepare(maker, &hoisted);
    add_timing_parameters(maker.members, maker.program);
    set_size(maker.members, MODEL_lanes_q_size, hoisted.first_index + hoisted.terms.count);
}

void add_functions(Members *members, const Program *program, Needs needs)
{
    const Problem *problem = program->problem;
    const System *system = &program->system;
    Hoisted hoisted = {.arena = members->arena,
                       .graph = problem->graph,
                       .first_index = problem->parameters.count + program->switches.list.count +
                                      program->options.sensitive.count};
    Maker maker = {members,
                   members->arena,
                   program,
                   {.program = program,
                    .parameters = "q",
                    .hoisted = &hoisted,
                    .indent = "    ",
                    .runtime = members->prefix,
                    .target = "out",
                    .members = members,
                    .has_scratch = true},
                   {0},
                   NULL,
                   needs};

    for (int i = 0; i < system->n; i++)
        store(&maker, program->initial[i], slot_name(problem, system->slots[i]));
    finish_function(&maker, MODEL_initial);
    add_core_functions(&maker);
    for (int i = 0; i < problem->aux.count; i++)
        store(&maker, problem->aux.items[i].value, problem->aux.items[i].name);
    finish_function(&maker, MODEL_aux);
    store_all(&maker, system->residuals.items, system->residuals.count);
    finish_function(&maker, MODEL_residuals);
    for (int i = 0; i < system->n && program->cancelling_sizes; i++)
        if (program->cancelling_sizes[i] != ZERO)
            store_at(&maker, i, program->cancelling_sizes[i], NULL);
    finish_function(&maker, MODEL_cancelling_sizes);
    store_all(&maker, program->start_sides.items, program->start_sides.count);
    finish_function(&maker, MODEL_start_sides);
    add_switch_functions(&maker);
    store_all(&maker, program->guard_scales, 3 * program->switches.guards.count);
    finish_function(&maker, MODEL_guard_scales);
    add_event_functions(&maker);
    store_all(&maker, program->lags.times.items, program->lags.times.count);
    store_all(&maker, &program->lags.reach, has_lags(program));
    store_all(&maker, program->lags.is_read.items, program->lags.is_read.count);
    finish_function(&maker, MODEL_lag_times);
    if (program->boundary.residuals.count)
        add_boundary_functions(&maker);
    if (needs.settling) {
        store_all(&maker, members->laws.values.items, members->laws.values.count);
        finish_function(&maker, MODEL_law_weights);
        store_all(&maker, members->forcing_periods.items, members->forcing_periods.count);
        finish_function(&maker, MODEL_forcing_periods);
    }
    if (members->tape.rows.count)
        add_series_functions(&maker);
    add_gradient_functions(maker, needs);
    if (needs.matrix || needs.jacobian || program->options.sensitive.count)
        add_linearise(&maker);
    if (needs.matrix && model_size(members, MODEL_lu_written))
        add_lu(&maker, false);
    if (needs.complex_matrix && program->lu.kind == SC_LU_WRITTEN)
        add_lu(&maker, true);

    add_prepare(maker, &hoisted);
    if (needs.lanes)
        add_lane_functions(maker);
    set_size(members, MODEL_scratch, hoisted.first_index + hoisted.terms.count);
    const int link = hoisted.first_index + hoisted.terms.count + members->scratch,
              kept = link + has_lags(program);
    set_size(members, MODEL_past_link, link);
    set_size(members, MODEL_kept_calls, members->kept_calls);
    set_size(members, MODEL_kept_stage, kept);
    set_size(members, MODEL_q_size,
             kept + (members->kept_calls ? 1 + 2 * SC_KEPT_STAGES * members->kept_calls : 0));
}
