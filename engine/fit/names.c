/* Loads copies of a fit's model, and looks names up in the probe. */
#include "engine/fit/names.h"

#include <string.h>

typedef struct Names {
    ModelName *items;
    Table by_spelling, by_lower_case;
} Names;

void pass_message(Fit *fit, const stiffc_message *message)
{
    Cleanup held;
    job_lock(fit->model, &held);
    if (fit->model->sink)
        fit->model->sink(fit->model->sink_context, message);
    job_unlock(fit->model, &held);
}

typedef struct Inbox {
    Arena *arena;
    VECTOR(stiffc_message) messages;
} Inbox;

/* The strings of a message last as long as the job that sent it. */
static void keep_message(void *context, const stiffc_message *message)
{
    Inbox *inbox = context;
    if (message != &no_memory_message)
        PUSH(inbox->arena, inbox->messages, *message);
}

stiffc_status load_copy(Fit *fit, Job **job, Request request, Loudness loudness, bool compiles)
{
    Inbox *inbox = NEW(fit->arena, Inbox, 1);
    inbox->arena = fit->arena;
    stiffc_free(*job);
    *job = NULL;
    *job = must_have(stiffc_new(keep_message, inbox));
    (*job)->request = request;
    stiffc_status status = job_load_source(*job, fit->source);
    if (status == STIFFC_OK && compiles)
        status = stiffc_compile(*job);
    if (status == STIFFC_NO_MEMORY)
        out_of_memory();
    bool is_shown = false;
    for (int i = 0; i < inbox->messages.count; i++) {
        const stiffc_severity severity = inbox->messages.items[i].severity;
        if (severity != STIFFC_NOTE)
            is_shown = severity != STIFFC_WARNING && loudness.shows_errors;
        if (is_shown || loudness.shows_all)
            pass_message(fit, &inbox->messages.items[i]);
    }
    return status;
}

static bool stop_loading(void *fit, Model *model)
{
    (void)model;
    job_refuses_noise(((Fit *)fit)->probe, "a fit",
                      "one random path is no prediction to compare with data");
    return false;
}

/* An unknown comes before an output of the same name. */
static void list_names(Fit *fit, const Problem *problem)
{
    Arena *arena = fit->arena;
    Graph *graph = problem->graph;
    Paths names = {0};
    Exprs exprs = {0};
    for (int j = 0; j < problem->unknowns.count; j++) {
        const Unknown *unknown = &problem->unknowns.items[j];
        for (int order = 0; order < unknown_columns(unknown) && !unknown->hidden; order++) {
            PUSH(arena, names, derivative_name(problem, j, order));
            PUSH(arena, exprs, make_unknown(graph, j, order));
        }
    }
    for (int i = 0; i < problem->aux.count; i++) {
        PUSH(arena, names, problem->aux.items[i].name);
        PUSH(arena, exprs, problem->aux.items[i].value);
    }
    const Expr *at_start = values_at_start(arena, problem, exprs.items, exprs.count);
    const bool *is_assigned = assigned_parameters(arena, problem);
    Names *known = fit->names = NEW(arena, Names, 1);
    known->items = NEW(arena, ModelName, names.count);
    for (int i = names.count - 1; i >= 0; i--) {
        const Node node = node_of(graph, exprs.items[i]);
        const bool is_set = is_fixed(graph, exprs.items[i]);
        known->items[i] =
            (ModelName){.name = names.items[i],
                        .value = evaluate(graph, at_start[i], start_value, problem),
                        .is_fixed = is_set,
                        .is_assigned = is_set && reads_marked(graph, exprs.items[i], is_assigned),
                        .has_formula = node.op == OP_PARAMETER
                                           ? problem->parameters.items[node.index].has_formula
                                           : node.op != OP_CONSTANT};
        table_set(arena, &known->by_spelling, names.items[i], i);
        table_set(arena, &known->by_lower_case, lower_case(arena, names.items[i]), i);
    }
}

/* The caller has seen the warnings of a model that it has loaded itself. */
stiffc_status probe_model(Fit *fit, Paths names)
{
    Request request = fit->request;
    request.intent.columns = names;
    request.intent.use = USE_OTHER;
    request.amend = stop_loading;
    request.amend_context = fit;
    const stiffc_status status =
        load_copy(fit, &fit->probe, request, (Loudness){true, !fit->model->is_loaded}, false);
    if (status != STIFFC_STOPPED)
        return status;
    list_names(fit, &fit->probe->model.problem);
    return STIFFC_OK;
}

ModelName find_model_name(const Fit *fit, const char *name, bool may_fold)
{
    int found = table_get(&fit->names->by_spelling, name);
    if (found < 0 && may_fold)
        found = table_get(&fit->names->by_lower_case, lower_case(fit->arena, name));
    return found < 0 ? (ModelName){0} : fit->names->items[found];
}

void suggest_model_names(const Fit *fit, Suggestion *suggestion)
{
    const Problem *problem = &fit->probe->model.problem;
    for (int j = 0; j < problem->unknowns.count; j++)
        if (!problem->unknowns.items[j].hidden)
            suggestion_consider(suggestion, problem->unknowns.items[j].name);
    for (int i = 0; i < problem->aux.count; i++)
        suggestion_consider(suggestion, problem->aux.items[i].name);
    for (int i = 0; i < problem->parameters.count; i++)
        suggestion_consider(suggestion, problem->parameters.items[i].name);
}

int find_input(const Fit *fit, const char *name)
{
    for (int k = 0; k < fit->inputs.count; k++)
        if (!strcmp(fit->inputs.items[k].name, name))
            return k;
    return -1;
}

int add_input(Fit *fit, ModelName name, Span span)
{
    if (find_input(fit, name.name) >= 0)
        return find_input(fit, name.name);
    PUSH(fit->arena, fit->inputs,
         (Input){.name = name.name,
                 .span = span,
                 .own_value = name.value,
                 .is_state = !name.is_fixed,
                 .is_assigned = name.is_assigned,
                 .has_formula = name.has_formula});
    return fit->inputs.count - 1;
}

int add_column(Fit *fit, const char *name)
{
    for (int k = 0; k < fit->columns.count; k++)
        if (!strcmp(fit->columns.items[k], name))
            return k;
    PUSH(fit->arena, fit->columns, name);
    return fit->columns.count - 1;
}
