/* The table of methods, and what follows from it: names, orders, and which models suit. */
#include "engine/methods.h"

#include "engine/inspect.h"

#include <strings.h>

const Method methods[SC_METHOD_COUNT] = {
    [SC_AUTO] = {"auto", STEPS_EITHER, false, false, 0, 0, 1, 0,
                 "chooses for you, and changes as the stiffness does"},
    [SC_ROSENBROCK] = {"rosenbrock", STEPS_EITHER, false, false, 5, 5, 1, 5,
                       "stiff models and DAEs, at loose tolerances"},
    [SC_RADAU] = {"radau", STEPS_EITHER, false, false, 5, 13, 4, 0,
                  "stiff models and DAEs, at tight tolerances"},
    [SC_RK] = {"rk", STEPS_EITHER, true, false, 8, 8, 1, 8, "models that are not stiff"},
    [SC_TAYLOR] = {"taylor", STEPS_EITHER, false, false, 1, 40, 1, 4,
                   "models that are not stiff, to the last digit"},
    [SC_PADE] = {"pade", STEPS_ADAPTIVE, true, true, 20, 20, 1, 20,
                 "solutions with poles, which it passes and reports"},
    [SC_RATIONAL] = {"rational", STEPS_FIXED, true, true, 1, 5, 2, 5,
                     "simple poles on a fixed grid; not for stiff models"},
    [SC_EULER] = {"euler", STEPS_FIXED, true, false, 1, 1, 1, 1,
                  "teaching: the simplest explicit method"},
    [SC_HEUN] = {"heun", STEPS_FIXED, true, false, 2, 2, 1, 2,
                 "teaching: the explicit trapezoid rule"},
    [SC_RK4] = {"rk4", STEPS_FIXED, true, false, 4, 4, 1, 4, "the classical Runge-Kutta method"},
    [SC_BACKWARD_EULER] = {"backward-euler", STEPS_FIXED, false, false, 1, 1, 1, 1,
                           "stable at any step, and damps fast modes"},
    [SC_TRAPEZOID] = {"trapezoid", STEPS_FIXED, false, false, 2, 2, 1, 2,
                      "stable at any step, but fast modes ring"},
    [SC_MIDPOINT] = {"midpoint", STEPS_FIXED, false, false, 2, 2, 1, 2,
                     "implicit; keeps quadratic invariants"},
    [SC_ADAMS_BASHFORTH] = {"adams-bashforth", STEPS_FIXED, true, false, 1, 8, 1, 4,
                            "explicit multistep: one evaluation a step"},
    [SC_ADAMS_MOULTON] = {"adams-moulton", STEPS_FIXED, false, false, 1, 8, 1, 4,
                          "implicit multistep; not stiff from order 3"},
    [SC_BDF] = {"bdf", STEPS_EITHER, false, false, 1, 6, 1, 2, "large stiff models and DAEs"},
    [SC_HAAR] = {"haar", STEPS_EITHER, false, false, 2, 2, 1, 2,
                 "Haar wavelets: boundary value problems, and stiff ones"},
    [SC_SPLINE] = {"spline", STEPS_EITHER, false, false, 4, 4, 1, 4,
                   "cubic spline wavelets: stiff models and DAEs"},
};

int find_method(const char *name)
{
    for (int method = 0; method < SC_METHOD_COUNT; method++)
        if (strcasecmp(methods[method].name, name) == 0)
            return method;
    return -1;
}

const char *unknown_method_message(Arena *arena, const char *name)
{
    Suggestion nearest = {.wanted = name};
    for (int method = 0; method < SC_METHOD_COUNT; method++)
        suggestion_consider(&nearest, methods[method].name);
    return format(arena, "there is no method '%s'%s", name,
                  suggestion_text(arena, &nearest, "; 'stiffc methods' lists them"));
}

bool method_has_order(int method, int order)
{
    const Method *info = &methods[method];
    return order >= info->least_order && order <= info->most_order &&
           (order - info->least_order) % info->order_stride == 0;
}

const char *method_orders(Arena *arena, int method)
{
    const Method *info = &methods[method];
    if (info->least_order == info->most_order)
        return info->least_order ? format(arena, "%d", info->least_order) : "its own";
    if (info->order_stride == 1)
        return format(arena, "%d to %d", info->least_order, info->most_order);
    return format(arena, "%d, %d or %d", info->least_order, info->least_order + info->order_stride,
                  info->most_order);
}

const char *method_objection(const Program *program, int method, Span *span)
{
    const System *system = &program->system;
    Arena *arena = program->problem->arena;
    if (program->problem->conditions.count && method != SC_HAAR) {
        *span = program->problem->conditions.items[0].span;
        return format(arena,
                      "this condition makes a boundary value problem, which the method '%s' cannot "
                      "solve; use 'haar'",
                      methods[method].name);
    }
    if (program->options.sensitive.count && method == SC_HAAR)
        return "the method 'haar' gives no sensitivities; use 'auto'";
    if (methods[method].needs_ode && !system->is_ode) {
        int row = 0;
        while (row < system->n - 1 && system->mass.start[row + 1] == row + 1 &&
               system->mass.columns.items[row] == row)
            row++;
        *span = row_span(program->problem, system, row);
        return format(arena,
                      "the method '%s' is explicit, and cannot solve implicit or algebraic "
                      "equations; use 'auto'",
                      methods[method].name);
    }
    for (int k = 0; k < program->switches.list.count && methods[method].needs_smooth; k++) {
        *span = program->switches.list.items[k].span;
        if (depends_on(program->problem->graph, program->switch_values[k], ON_STATE))
            return format(arena,
                          "the method '%s' lets the solution pass through infinity, so it cannot "
                          "locate a switch or an event "
                          "that depends on it; use 'auto' or 'taylor'",
                          methods[method].name);
    }
    return NULL;
}

bool describe_method(Arena *arena, int method, MethodSummary *summary)
{
    static const char *const steppings[] = {
        [STEPS_EITHER] = "either", [STEPS_ADAPTIVE] = "adaptive", [STEPS_FIXED] = "fixed"};
    if (method >= SC_METHOD_COUNT)
        return false;
    *summary = (MethodSummary){.name = methods[method].name,
                               .orders = method_orders(arena, method),
                               .stepping = steppings[methods[method].stepping],
                               .purpose = methods[method].purpose,
                               .solves_daes = !methods[method].needs_ode};
    return true;
}
