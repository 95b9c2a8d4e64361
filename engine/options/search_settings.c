/* Reads which search is wanted, and refuses what cannot go with one. */
#include "engine/options/search_settings.h"

#include "codegen/program/conservation.h"

static int start_point(const Chosen *chosen)
{
    return chosen->options[KEY_START] ? find_start_point(chosen->options[KEY_START]->text) : 0;
}

void drop_file_grid(Chosen *chosen, const Request *request, const Problem *problem)
{
    if ((request->settle || start_point(chosen)) && !problem->conditions.count)
        for (Key key = KEY_STEPS; key <= KEY_METHOD; key++)
            chosen->options[key] = is_flag(chosen, key) ? chosen->options[key] : NULL;
}

static const char *objection(const sc_settings *solver, const Model *model)
{
    if (model->problem.conditions.count)
        return "a boundary value problem has no steady state to start from";
    if (solver->fixed_steps || sc_has_trait(solver->method, SC_WAVELET | SC_QUOTIENT))
        return "a steady state or a cycle is sought by steps of the solver's own choosing; leave "
               "out --method and --steps";
    if (solver->seeks == SC_FROM_CYCLE && model->sensitive.count)
        return "--sens goes with a steady state, but not with a cycle; take differences of two "
               "results instead";
    return NULL;
}

void read_search(Settings *settings, Chosen *chosen, const Request *request, Model *model)
{
    sc_settings *solver = &settings->solver;
    Problem *problem = &model->problem;
    if (problem->conditions.count && !start_point(chosen))
        return;
    solver->start_from = request->settle ? SC_INITIAL_VALUES : start_point(chosen);
    solver->seeks = request->settle ? request->settle : solver->start_from;
    if (!solver->seeks)
        return;
    settings->program.only_rtol = 0; /* a search may tighten it */
    if (objection(solver, model)) {
        report_usage(chosen->diagnostics, "%s", objection(solver, model));
        chosen->status = STIFFC_BAD_USAGE;
    } else if ((solver->start_from == SC_FROM_STEADY_STATE || request->holds_time) &&
               !chosen->diagnostics->errors) {
        settings->program.hold_parameter = 1 + add_hold_parameter(problem);
    }
}
