/* Builds a model from an SBML file's translation. The caller goes on using SBML's ids, so the few
 * that the translation holds under other names are exchanged on the way in and on the way out. */
#include "engine/import.h"

#include "base/number.h"
#include "codegen/sbml/sbml.h"
#include "parser/parser.h"

#include <math.h>
#include <string.h>

static const Alias *find_start(const Translation *translation, const char *id)
{
    for (int i = 0; i < translation->starts.count; i++)
        if (!strcmp(translation->starts.items[i].id, id))
            return &translation->starts.items[i];
    return NULL;
}

/* A tunable's value, and a choice of a `set`, which will be refused. The translation has the rest.
 */
static bool is_left_to_builder(const Request *request, Override override)
{
    bool found = isnan(override.value);
    for (int k = 0; k < request->tunables.count; k++)
        found |= !strcmp(request->tunables.items[k].name, override.name);
    return found;
}

static void build(Job *job, Workspace workspace, const Translation *translation,
                  StatementList statements)
{
    const Request *request = &job->request;
    Model *model = &job->model;
    VECTOR(Override) overrides = {0};
    for (int i = 0; i < request->overrides.count; i++) {
        Override override = request->overrides.items[i];
        const Alias *start = find_start(translation, override.name);
        if (is_left_to_builder(request, override))
            PUSH(job->arena, overrides,
                 (Override){start ? start->name : override.name, override.value});
    }
    const Tunables asked = model->tunables;
    model->tunables = (Tunables){0};
    for (int k = 0; k < asked.count; k++) {
        Tunable tunable = asked.items[k];
        const Alias *start = find_start(translation, tunable.name);
        tunable.name = start ? start->name : tunable.name;
        PUSH(job->arena, model->tunables, tunable);
    }
    const bool is_built =
        model_build(model, workspace, statements, overrides.items, overrides.count);
    for (int k = 0; k < asked.count && is_built; k++) {
        const Alias *start = find_start(translation, asked.items[k].name);
        Tunable made = model->tunables.items[k];
        made.name = asked.items[k].name;
        made.heading = model->problem.parameters.items[made.parameter].name =
            start ? start->heading : made.heading;
        asked.items[k] = made;
    }
    model->tunables = asked;
}

/* The column amount(S) is then the state itself, and no output is needed for it. */
static void name_amounts(Job *job, Aliases amounts)
{
    Problem *problem = &job->model.problem;
    Table places = {0}, renamed = {0};
    for (int i = 0; i < amounts.count; i++)
        table_set(job->arena, &places, amounts.items[i].name, i);
    for (int j = 0; j < problem->unknowns.count && amounts.count; j++) {
        const int i = table_get(&places, problem->unknowns.items[j].name);
        if (i < 0)
            continue;
        problem->unknowns.items[j].name = amounts.items[i].heading;
        table_set(job->arena, &renamed, amounts.items[i].heading, j);
    }
    int kept = 0;
    for (int i = 0; i < problem->aux.count; i++)
        if (table_get(&renamed, problem->aux.items[i].name) < 0)
            problem->aux.items[kept++] = problem->aux.items[i];
    problem->aux.count = kept;
}

/* A search for a steady state or a diagram uses the end only as a hint. */
static bool shows_time_course(const Request *request)
{
    return request->intent.use != USE_OTHER ||
           (request->tunables.count && !request->settle && !request->holds_time);
}

/* SBML has no end time. It is that of the last row if the caller lists any. */
static void supply_end(Job *job)
{
    const Request *request = &job->request;
    if (find_option(request, "to") || find_option(request, "total"))
        return;
    const Option *t0 = find_option(request, "t0");
    const double start = t0 ? t0->number : 0;
    double end = start;
    for (int i = 0; i < request->at.count; i++)
        end = fmax(end, request->at.items[i]);
    if (end == start)
        end += likely_duration(&job->model.problem);
    job->model.has_probed_tunable |=
        request->tunables.count && !request->at.count && !request->settle;
    if (!request->at.count && shows_time_course(request))
        report_remark(&job->diagnostics,
                      "SBML gives no end time, so the run ends at %s = %g, which suits the model's "
                      "rates at the start; --to sets another",
                      job->model.problem.time_name, end);
    const Span span = {job->translation, 0, 0};
    PUSH(job->arena, job->model.options,
         (Option){"to", number_text(job->arena, end), end, span, span, false});
}

void import_model(Job *job, Workspace workspace, const Source *source)
{
    const Request *request = &job->request;
    Translation translation;
    const Wishes wishes = {request->overrides.items, request->overrides.count, request->tunables,
                           request->intent.columns};
    StatementList statements = {0};
    if (sbml_translate(&translation, source, wishes, &job->diagnostics))
        statements = parse(job->arena, translation.source, &job->diagnostics);
    job_end_stage(job, STAGE_PARSE);
    job->translation = translation.source;
    job->model.bad_override = translation.bad_wish;
    if (job->diagnostics.errors || job->model.bad_override)
        return;
    build(job, workspace, &translation, statements);
    if (job->diagnostics.errors || job->model.bad_override)
        return;
    name_amounts(job, translation.amounts);
    supply_end(job);
}

const char *imported_text(Job *job)
{
    const sc_settings *solver = &job->settings.solver;
    const char *start =
        solver->t0 != 0 ? format(job->arena, "t0 = %s, ", number_text(job->arena, solver->t0)) : "";
    return format(job->arena, "%s@ %sto = %s\n", job->translation->written, start,
                  number_text(job->arena, solver->t_end));
}
