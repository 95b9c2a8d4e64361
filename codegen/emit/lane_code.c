/* What the lanes need beyond the model's ordinary functions: the test of whether a model can use
 * them, the parameters that time its crossings, the change from doubles to vectors, and vector
 * versions of libm's functions. */
#include "codegen/emit/lane_code.h"

#include "codegen/graph/subgraph.h"
#include "runtime/lanes/lanes.h"

#include <string.h>

/* The lanes' state is on the stack, and these keep it to a few megabytes. */
enum {
    MOST_UNKNOWNS = 300,
    MOST_FACTOR_ENTRIES = 8000,
    MOST_TERMS = 10000,   /* the parameters, and the operations of f */
    MOST_WITH_NOISE = 150 /* unknowns, or noises; each lane then has a whole solver of its own */
};

static bool is_too_large(const Program *program, const sc_settings *settings)
{
    const Problem *problem = program->problem;
    const int n = program->system.n;
    if ((program->lu.kind != SC_LU_WRITTEN && program->lu.kind != SC_LU_TABLE) ||
        n > MOST_UNKNOWNS || program->lu.entries > MOST_FACTOR_ENTRIES)
        return true;
    if (problem->noises.count > MOST_WITH_NOISE || (problem->noises.count && n > MOST_WITH_NOISE))
        return true;
    const Subgraph f = subgraph_of(problem->arena, problem->graph, program->rhs, n);
    if (f.count + problem->parameters.count > MOST_TERMS)
        return true;
    return settings->method == SC_TAYLOR &&
           make_tape(problem->arena, problem->graph, program->rhs, n).rows.count >
               SC_MOST_LANE_SERIES;
}

const char *lane_objection(const Program *program, const sc_settings *settings)
{
    const System *system = &program->system;
    if (!has_noise(program) && ((settings->method != SC_AUTO && settings->method != SC_ROSENBROCK &&
                                 settings->method != SC_RK && settings->method != SC_TAYLOR) ||
                                settings->fixed_steps))
        return "lanes run only 'auto', 'rosenbrock', 'rk' and 'taylor', on steps of their own "
               "choosing";
    if (has_lags(program))
        return "it has a delay";
    if (settings->seeks)
        return "lanes do not seek a steady state or a cycle";
    if (!system->is_ode || system->columns != system->n || system->pinned.count ||
        program->options.sensitive.count)
        return "it is not a plain ODE, or has sensitivities";
    return is_too_large(program, settings) ? "it is too large" : NULL;
}

/* Adds what events assign to the parameters that are marked. */
static void add_assigned_values(Arena *arena, const Problem *problem, const bool *is_marked,
                                Exprs *formulas)
{
    for (int e = 0; e < problem->events.count; e++) {
        for (int k = 0; k < problem->events.items[e].assignments.count; k++) {
            const Assignment assignment = problem->events.items[e].assignments.items[k];
            const Node target = node_of(problem->graph, assignment.target);
            if (target.op == OP_PARAMETER && is_marked[target.index])
                PUSH(arena, *formulas, assignment.value);
        }
    }
}

/* By XPPAUT's rules a parameter changes only when all simultaneous events have fired, which an
 * itinerary does not repeat. */
static bool holds_parameters_back(const Problem *problem, const Event *event)
{
    for (int k = 0; k < event->assignments.count; k++)
        if (op_of(problem->graph, event->assignments.items[k].target) == OP_PARAMETER &&
            (event->rule == EVENT_RISES || event->rule == EVENT_ZERO))
            return true;
    return false;
}

void add_timing_parameters(Members *members, const Program *program)
{
    const Problem *problem = program->problem;
    Arena *arena = members->arena;
    Exprs formulas = {0};
    for (int k = 0; k < program->switches.list.count; k++)
        PUSH(arena, formulas, program->switch_values[k]);
    for (int e = 0; e < problem->events.count; e++) {
        if (problem->events_take_turns || holds_parameters_back(problem, &problem->events.items[e]))
            return;
        PUSH(arena, formulas, problem->events.items[e].condition);
        PUSH(arena, formulas, event_timing(&problem->events.items[e]));
    }

    /* A parameter that an event assigns passes the timing on to those in its new value. */
    Ints timing = {0};
    for (int known = -1; timing.count > known;) {
        bool *is_timing = NEW(arena, bool, problem->parameters.count);
        for (int i = 0; i < timing.count; i++)
            is_timing[timing.items[i]] = true;
        add_assigned_values(arena, problem, is_timing, &formulas);
        known = timing.count;
        timing = leaf_indices(arena, problem->graph, formulas.items, formulas.count, OP_PARAMETER);
    }
    if (!formulas.count ||
        leaf_indices(arena, problem->graph, formulas.items, formulas.count, OP_STATE).count)
        return;
    set_size(members, MODEL_timing_parameter_count, timing.count);
    PUSH(arena, members->list,
         (ModelMember){.name = member_names[MODEL_timing_parameters],
                       .kind = MEMBER_TABLE,
                       .count = timing.count,
                       .table = timing.items});
}

const char *on_lanes(const Members *members, const char *text)
{
    Text out = text_new(members->arena);
    for (const char *found; (found = strstr(text, "double")); text = found + strlen("double")) {
        bool is_type = (found[strlen("double")] == ' ' || !found[strlen("double")]) &&
                       (found == text || strchr(" (", found[-1]));
        text_append(&out, text, (size_t)(found - text));
        text_printf(&out, is_type ? "%s_lanes" : "double", members->prefix);
    }
    text_put(&out, text);
    return out.data;
}

/* See runtime/lanes/lane_type.h. */
static bool is_in_runtime(Op op)
{
    return (op >= OP_MIN && op <= OP_FLOOR) || op == OP_SQRT;
}

static bool is_in_libmvec(Op op)
{
    return op == OP_POWER || (op >= OP_ATAN2 && op <= OP_ERFC);
}

static void write_function(Text *text, const char *prefix, Op op)
{
    const char *name = op_info[op].c_name, *upper = upper_case(text->arena, prefix);
    const bool binary = op_info[op].arity == 2;
    const char *arguments = binary ? format(text->arena, "%s_lanes a, %s_lanes b", prefix, prefix)
                                   : format(text->arena, "%s_lanes a", prefix);
    const char *from_library =
        format(text->arena, "%s_LIBMVEC(%s, %s)", upper, binary ? "vv" : "v", name);
    if (is_in_libmvec(op))
        text_printf(text,
                    "\n#if defined(__x86_64__) && defined(__GLIBC__) && __GLIBC_MINOR__ >= "
                    "35\n%s_lanes %s(%s) __attribute__((const));\n#define %s_lanes_%s %s\n#else",
                    prefix, from_library, arguments, prefix, name, from_library);
    text_printf(text,
                "\nstatic inline %s_lanes %s_lanes_%s(%s)\n{\n    for (int lane = 0; lane < "
                "%s_LANES; lane++)\n        a[lane] = %s(a[lane]%s);\n    return a;\n}\n%s",
                prefix, prefix, name, arguments, upper, name, binary ? ", b[lane]" : "",
                is_in_libmvec(op) ? "#endif\n" : "");
}

const char *lane_library(const Members *members)
{
    Text text = text_new(members->arena);
    for (Op op = 0; op < OP_COUNT; op++) {
        bool called = false;
        for (int i = 0; i < members->list.count && op_info[op].c_name; i++)
            called |= members->list.items[i].kind == MEMBER_FUNCTION &&
                      strstr(members->list.items[i].body,
                             format(members->arena, "_lanes_%s(", op_info[op].c_name));
        if (called && !is_in_runtime(op))
            write_function(&text, members->prefix, op);
    }
    return text.data;
}
