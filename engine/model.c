/* The public functions that make a model, free it, and say what it holds. */
#include "config.h"
#include "engine/entry.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *stiffc_version(void)
{
    return PACKAGE_VERSION;
}

static void pass_to_sink(void *context, const Message *message)
{
    const Job *job = context;
    const stiffc_message shown = public_message(message);
    job->sink(job->sink_context, &shown);
}

stiffc_model *stiffc_new(stiffc_sink *sink, void *context)
{
    Job *job = calloc(1, sizeof *job);
    if (!job || !(job->c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0))) {
        free(job);
        return NULL;
    }
    job->memory.is_lasting = true;
    job->arena = job->solvers.arena = &job->memory;
    job->sink = sink;
    job->sink_context = context;
    job->diagnostics =
        (Diagnostics){.arena = job->arena, .sink = sink ? pass_to_sink : NULL, .context = job};
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&job->lock, &attributes);
    pthread_mutexattr_destroy(&attributes);
    return job;
}

void stiffc_free(stiffc_model *model)
{
    if (!model)
        return;
    tier_free(&model->tier);
    solvers_release(&model->solvers);
    job_free_code(model);
    graph_free(&model->graph);
    arena_free(model->arena);
    pthread_mutex_destroy(&model->lock);
    freelocale(model->c_locale);
    free(model);
}

static bool is_loaded(const stiffc_model *model)
{
    return model && model->is_loaded;
}

double stiffc_start_time(const stiffc_model *model)
{
    return is_loaded(model) ? model->settings.solver.t0 : NAN;
}

double stiffc_end_time(const stiffc_model *model)
{
    return is_loaded(model) ? model->settings.solver.t_end : NAN;
}

const char *stiffc_time_name(const stiffc_model *model)
{
    return is_loaded(model) ? model->model.problem.time_name : "t";
}

int stiffc_column_count(const stiffc_model *model)
{
    return is_loaded(model) ? model->column_names.count : 0;
}

const char *stiffc_column_name(const stiffc_model *model, int column)
{
    return column >= 0 && column < stiffc_column_count(model) ? model->column_names.items[column]
                                                              : NULL;
}

int stiffc_find_column(const stiffc_model *model, const char *name)
{
    int similar = -1;
    for (int i = 0; i < stiffc_column_count(model); i++) {
        if (strcmp(model->column_names.items[i], name) == 0)
            return i;
        if (similar < 0 && strcasecmp(model->column_names.items[i], name) == 0)
            similar = i;
    }
    return similar;
}

int stiffc_parameter_count(const stiffc_model *model)
{
    return is_loaded(model) ? model->settable.count : 0;
}

static Parameter settable_parameter(const stiffc_model *model, int parameter)
{
    return parameter >= 0 && parameter < stiffc_parameter_count(model)
               ? model->program.problem->parameters.items[model->settable.items[parameter]]
               : (Parameter){.value = NAN};
}

const char *stiffc_parameter_name(const stiffc_model *model, int parameter)
{
    return settable_parameter(model, parameter).name;
}

double stiffc_parameter_value(const stiffc_model *model, int parameter)
{
    return settable_parameter(model, parameter).value;
}
