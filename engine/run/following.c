/* Choosing at run time which sensitivities to follow. The runtime reads the number of them, and the
 * place of each, from the model, so a choice is a copy of that struct with smaller sizes. */
#include "engine/run/following.h"

#include "engine/run/run.h"

#include <string.h>

sc_model cut_to_places(const sc_model *model, const int *places)
{
    sc_model cut = *model;
    if (!model->declared_count)
        return cut;
    cut.declared_place = places;
    cut.sensitivities = 0;
    for (int k = 0; k < model->declared_count; k++)
        cut.sensitivities += places[k] >= 0;
    cut.n = cut.controlled = cut.lu_n * (1 + cut.sensitivities);
    return cut;
}

const sc_model *model_following(Arena *arena, const sc_model *model, const int *places)
{
    sc_model *cut = NEW(arena, sc_model, 1);
    *cut = cut_to_places(model, places ? places : ints_filled(arena, model->declared_count, -1));
    return cut;
}

bool column_is_followed(const sc_model *model, int column)
{
    const int block = column / (model->columns + model->outputs);
    return block == 0 || model->declared_place[block - 1] >= 0;
}

const char *name_of_entry(Arena *arena, const Program *program, const sc_solver *s, int entry)
{
    const sc_model *model = s->model;
    const char *name = slot_name(program->problem, program->system.slots[sc_own_entry(s, entry)]);
    for (int k = 0; k < model->declared_count && entry >= model->lu_n; k++)
        if (model->declared_place[k] == (entry - model->lu_n) % model->sensitivities)
            return format(arena, "d%s/d%s", name,
                          program->problem->parameters.items[model->declared[k]].name);
    return name;
}

/* A solver that was compiled together with the model has its sizes as constants. */
void run_follow_choice(stiffc_run *run)
{
    run->solver->model = run->model;
    run->calls = run->job->tier.calls;
    if (!run->places)
        return;
    run->chosen_model = cut_to_places(run->model, run->places);
    run->solver->model = &run->chosen_model;
    if (run->chosen_model.n < run->model->n)
        run->calls = general_calls;
}

/* The name's place among the declared parameters, or -1. */
static int find_declared(const Job *job, const char *name)
{
    for (int k = 0, place = 0; k < job->model.tunables.count; k++) {
        const Tunable *tunable = &job->model.tunables.items[k];
        if (tunable->is_shift && (!strcmp(tunable->name, name) || !strcmp(tunable->heading, name)))
            return place;
        place += tunable->is_shift;
    }
    return -1;
}

static stiffc_status choose(stiffc_run *run, const char *const *names, int count)
{
    Job *job = run->job;
    const int declared = run->model->declared_count;
    for (int i = 0; i < count; i++)
        if (find_declared(job, names[i]) < 0)
            return refuse_call(job,
                               "no sensitivity to '%s' was declared; call stiffc_add_sensitivity "
                               "before the model is loaded",
                               names[i]);
    if (!run->places)
        run->places = NEW(&run->memory, int, declared);

    /* The recurrences of power series are written out for all. */
    for (int k = 0; k < declared; k++)
        run->places[k] = sc_has_trait(job->settings.solver.method, SC_USES_SERIES);
    for (int i = 0; i < count; i++)
        run->places[find_declared(job, names[i])] = 1;
    for (int k = 0, chosen = 0; k < declared; k++)
        run->places[k] = run->places[k] ? chosen++ : -1;

    Cleanup held;
    job_lock(job, &held);
    run_clear_course(run);
    run_follow_choice(run);
    job_unlock(job, &held);
    return STIFFC_OK;
}

stiffc_status stiffc_choose_sensitivities(stiffc_run *run, const char *const *names, int count)
{
    RETURN_GUARDED_RUN(run, choose(run, names, count));
}
