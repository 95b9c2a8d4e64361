/* The options of a model with noise. It is solved on a fixed grid, by `euler`, `backward-euler` or
 * `trapezoid`. `auto` is the last of those, with graded steps whose number is found for it. */
#include "engine/options/noise_settings.h"

#include "engine/methods.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

double span_of_paths(const Chosen *chosen, double default_total)
{
    const double span = chosen->options[KEY_TO]
                            ? option_value(chosen, KEY_TO, 0) - option_value(chosen, KEY_T0, 0)
                            : option_value(chosen, KEY_TOTAL, default_total);
    return span > 0 ? span : default_total;
}

static bool suits_noise(int method)
{
    return method == SC_AUTO || method == SC_EULER || method == SC_BACKWARD_EULER ||
           method == SC_TRAPEZOID;
}

const Option *choose_for_noise(Settings *settings, Chosen *chosen, const Model *model,
                               const Option *file_dt)
{
    const Option *named = chosen->options[KEY_METHOD];
    const int method = named ? find_method(named->text) : SC_AUTO;
    if (!suits_noise(method) && settings->method_from_xppaut) {
        report_warning(chosen->diagnostics, named->value_span,
                       "'%s' has no form for noise, so 'auto' is used", sc_methods[method].name);
        chosen->options[KEY_METHOD] = chosen->options[KEY_ORDER] = NULL;
    } else if (!suits_noise(method)) {
        refuse_option(chosen, named,
                      format(chosen->arena,
                             "the method '%s' cannot solve a model with noise, as this one has in "
                             "'%s'; use auto, euler, backward-euler or trapezoid",
                             sc_methods[method].name,
                             model->problem.parameters.items[model->problem.noises.items[0]].name));
    }
    /* Asking for fewer rows must not change the path. */
    const bool thins_rows = file_dt && is_flag(chosen, KEY_DT) && !is_flag(chosen, KEY_METHOD) &&
                            option_value(chosen, KEY_DT, 0) > file_dt->number;
    return thins_rows ? file_dt : NULL;
}

static const char *objection(const Settings *settings, const Request *request, const Model *model)
{
    if (model->problem.conditions.count)
        return "a boundary value problem cannot have noise";
    if (request->settle || settings->solver.seeks)
        return "a path with noise reaches no steady state or cycle; remove the noise, or sweep "
               "many paths with --random N";
    if (model->sensitive.count)
        return "--sens does not go with noise; sweep two values with the same --seed, and take the "
               "difference";
    if (request->intent.use == USE_COMPARE)
        return "'compare' needs a solution to measure errors against, and noise leaves none; solve "
               "with several --steps instead, which follow one path if they double";
    if (settings->solver.t_end < settings->solver.t0)
        return "a model with noise cannot be solved backward";
    if (settings->shishkin)
        return "a model with noise takes no Shishkin mesh; 'auto' grades its steps by itself";
    return NULL;
}

/* A file for XPPAUT often has tolerances that its method does not read either. */
static void warn_of_tolerance(const Chosen *chosen, int key, const Model *model)
{
    const Option *tolerance = chosen->options[key];
    if (tolerance && (is_flag(chosen, key) || !model->done.source))
        report_warning(chosen->diagnostics, tolerance->key_span,
                       "%s does not choose the steps of a model with noise; for finer ones give "
                       "--dtmax or --steps",
                       tolerance->key);
}

void finish_for_noise(Settings *settings, Chosen *chosen, const Request *request,
                      const Model *model)
{
    sc_settings *solver = &settings->solver;
    if (objection(settings, request, model) && !chosen->status) {
        report_usage(chosen->diagnostics, "%s", objection(settings, request, model));
        chosen->status = STIFFC_BAD_USAGE;
    }
    warn_of_tolerance(chosen, KEY_RTOL, model);
    warn_of_tolerance(chosen, KEY_ATOL, model);
    if (solver->method == SC_AUTO) {
        solver->method = SC_TRAPEZOID;
        solver->order = sc_methods[SC_TRAPEZOID].usual_order;
        settings->is_graded = true;
        settings->steps_open = !solver->fixed_steps;
        solver->fixed_steps += settings->steps_open;
    }
    ProgramOptions *program = &settings->program;
    program->has_milstein = solver->method == SC_TRAPEZOID;
    program->has_grid = true;
    program->has_own_atol = false;
    program->shared_sums = SUMS_KEPT;
}

/* XPPAUT holds each draw through all the stages of a step, and its default method is RK4. */
void warn_of_xppaut_noise(const Model *model, const Program *program, const Request *request)
{
    const Option *method = NULL;
    for (int i = 0; i < model->options.count; i++)
        if (!strncasecmp(model->options.items[i].key, "meth", strlen("meth")) &&
            *model->options.items[i].text)
            method = &model->options.items[i];
    const int letter = method ? tolower((unsigned char)*method->text) : 'r';
    Diagnostics *diagnostics = program->problem->diagnostics;
    if (!model->done.source || find_option(request, "method") || letter == 'e')
        return;
    if (method && strchr("cg52", letter))
        report_warning(diagnostics, method->value_span,
                       "the noise counts here, but under this method XPPAUT takes it for 0");
    else if (program->noise.is_multiplicative)
        report_warning(
            diagnostics, model->problem.parameters.items[model->problem.noises.items[0]].span,
            "this is solved in Ito's sense, but XPPAUT's %s would give %s, which "
            "differs since the noise depends on the unknowns; write '@ meth=euler' for "
            "Ito's in both, or add g*(dg/dx)/2 to the drift for Stratonovich's",
            method ? "method" : "default method",
            letter == 'b' ? "neither that nor Stratonovich's solution" : "Stratonovich's solution");
}
