/* What the lanes need beyond the model's ordinary functions: the test of whether a model can use
 * them, the change from doubles to vectors, and vector versions of libm's functions. */
#include "codegen/emit/lane_code.h"

#include "codegen/graph/subgraph.h"

#include <string.h>

enum {
    MOST_UNKNOWNS = 100
};

const char *lane_objection(const Program *program, const sc_settings *settings)
{
    const System *system = &program->system;
    const Problem *problem = program->problem;
    if ((settings->method != SC_AUTO && settings->method != SC_ROSENBROCK &&
         settings->method != SC_RK) ||
        settings->fixed_steps || settings->order == 3)
        return "lanes run only 'auto', 'rosenbrock' and 'rk', on steps of their own choosing";
    if (!system->is_ode || system->columns != system->n || system->pinned.count ||
        program->options.sensitive.count)
        return "it is not a plain ODE, or has sensitivities";
    if (program->switches.list.count || problem->events.count)
        return "it has switches or events";
    if (problem->free_states.count)
        return "it has free states";
    if (program->lu.kind != SC_LU_WRITTEN || system->n > MOST_UNKNOWNS)
        return "it is too large";
    Subgraph subgraph = subgraph_of(problem->arena, problem->graph, program->rhs, system->n);
    for (int i = 0; i < subgraph.count; i++)
        if (op_of(problem->graph, subgraph.items[i].expr) >= OP_BESSELJ)
            return "it has tables or Bessel functions";
    return NULL;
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

static bool is_in_libmvec(Op op)
{
    return op == OP_POWER || (op >= OP_ATAN2 && op <= OP_ERFC && op != OP_SQRT);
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
                    "35\n%s_lanes %s(%s);\n#define %s_lanes_%s %s\n#else",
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
    for (Op op = 0; op < OP_BESSELJ; op++) {
        bool called = false;
        for (int i = 0; i < members->list.count && op_info[op].c_name; i++)
            called |= members->list.items[i].kind == MEMBER_FUNCTION &&
                      strstr(members->list.items[i].body,
                             format(members->arena, "_lanes_%s(", op_info[op].c_name));
        if (called)
            write_function(&text, members->prefix, op);
    }
    return text.data;
}
