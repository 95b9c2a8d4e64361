/* Looks methods up in the catalogue: their names, their orders, and which models they suit. */
#include "engine/methods.h"

#include "engine/inspect.h"

#include <strings.h>

Stepping method_stepping(int method)
{
    return sc_has_trait(method, SC_NEEDS_GRID)     ? STEPS_FIXED
           : sc_has_trait(method, SC_REFUSES_GRID) ? STEPS_ADAPTIVE
                                                   : STEPS_EITHER;
}

int find_method(const char *name)
{
    for (int method = 0; method < SC_METHOD_COUNT; method++)
        if (strcasecmp(sc_methods[method].name, name) == 0)
            return method;
    return -1;
}

const char *unknown_method_message(Arena *arena, const char *name)
{
    Suggestion nearest = {.wanted = name};
    for (int method = 0; method < SC_METHOD_COUNT; method++)
        suggestion_consider(&nearest, sc_methods[method].name);
    return format(arena, "there is no method '%s'%s", name,
                  suggestion_text(arena, &nearest, "; 'stiffc methods' lists them"));
}

bool method_has_order(int method, int order)
{
    const sc_method_info *info = &sc_methods[method];
    return order >= info->least_order && order <= info->most_order &&
           (order - info->least_order) % info->order_stride == 0;
}

const char *method_orders(Arena *arena, int method)
{
    const sc_method_info *info = &sc_methods[method];
    if (info->least_order == info->most_order)
        return info->least_order ? format(arena, "%d", info->least_order) : "its own";
    if (info->order_stride == 1)
        return format(arena, "%d to %d", info->least_order, info->most_order);
    Text list = text_new(arena);
    for (int order = info->least_order; order < info->most_order; order += info->order_stride)
        text_printf(&list, "%s%d", list.length ? ", " : "", order);
    return format(arena, "%s or %d", list.data, info->most_order);
}

const char *method_objection(const Program *program, int method, Span *span)
{
    const System *system = &program->system;
    Arena *arena = program->problem->arena;
    if (program->problem->conditions.count && method != SC_HAAR) {
        *span = program->problem->conditions.items[0].span;
        return format(arena,
                      "this condition makes a boundary value problem, which the method '%s' cannot "
                      "solve; use 'auto' or 'haar'",
                      sc_methods[method].name);
    }
    if (has_lags(program) && sc_has_trait(method, SC_USES_SERIES | SC_WAVELET)) {
        *span = program->lags.spans.items[0];
        return format(arena, "the method '%s' cannot solve a model with a delay; use 'auto'",
                      sc_methods[method].name);
    }
    if (program->options.sensitive.count && method == SC_HAAR)
        return "the method 'haar' gives no sensitivities; use 'auto'";
    if (sc_has_trait(method, SC_EXPLICIT) && !system->is_ode) {
        int row = 0; /* the first whose row of M is not just its diagonal entry */
        while (row < system->n - 1 && system->mass.start[row + 1] == row + 1 &&
               system->mass.columns.items[row] == row)
            row++;
        *span = row_span(program->problem, system, row);
        return format(arena,
                      "the method '%s' is explicit, and cannot solve implicit or algebraic "
                      "equations; use 'auto'",
                      sc_methods[method].name);
    }
    for (int k = 0; k < program->switches.list.count && sc_has_trait(method, SC_QUOTIENT); k++) {
        *span = program->switches.list.items[k].span;
        if (depends_on(program->problem->graph, program->switch_values[k], ON_STATE))
            return format(arena,
                          "the method '%s' lets the solution pass through infinity, so it cannot "
                          "locate a switch or an event that depends on it; use 'auto' or 'taylor'",
                          sc_methods[method].name);
    }
    return NULL;
}

bool describe_method(Arena *arena, int method, MethodSummary *summary)
{
    static const char *const steppings[] = {
        [STEPS_EITHER] = "either", [STEPS_ADAPTIVE] = "adaptive", [STEPS_FIXED] = "fixed"};
    if (method >= SC_METHOD_COUNT)
        return false;
    *summary = (MethodSummary){.name = sc_methods[method].name,
                               .orders = method_orders(arena, method),
                               .stepping = steppings[method_stepping(method)],
                               .purpose = sc_methods[method].purpose,
                               .solves_daes = !sc_has_trait(method, SC_EXPLICIT)};
    return true;
}
