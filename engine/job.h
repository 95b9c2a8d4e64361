/* A Job is one model on its way from a file to running solvers. It is what the public handle
 * stiffc_model points to. Only engine/ may include this header. */
#ifndef ENGINE_JOB_H
#define ENGINE_JOB_H

#include "codegen/emit/features.h"
#include "codegen/jit/jit.h"
#include "engine/client.h"
#include "engine/options/settings.h"
#include "engine/run/solvers.h"
#include "engine/run/tier.h"

#include <locale.h>
#include <pthread.h>
#include <stdatomic.h>

/* The stages whose times the statistics show. */
typedef enum Stage {
    STAGE_PARSE,
    STAGE_MODEL,
    STAGE_ANALYSE,
    STAGE_EMIT,
    STAGE_COMPILE,
    STAGE_SOLVE,
    STAGE_COUNT
} Stage;

typedef struct Compiled {
    Needs needs;
    Jit *jit;
} Compiled;

struct stiffc_model {
    Arena *arena; /* points to `memory` */
    Arena memory;
    Diagnostics diagnostics;
    stiffc_sink *sink;
    void *sink_context;
    locale_t c_locale;

    /* Runs on several threads share the job. Whatever uses its arena, its graph or its sink holds
     * the lock, which is recursive. Even evaluating an expression writes to the graph. */
    pthread_mutex_t lock;
    atomic_bool out_of_memory;

    Request request;
    stiffc_status failure; /* of an option, of loading or of compiling; it lasts */

    /* These are filled by loading. */
    bool is_loaded;
    const Source *source;
    const Source *translation; /* to the .ode language, if the source is SBML */
    Graph graph;
    Model model;
    Settings settings;
    Program program;
    VECTOR(const char *) column_names;
    Ints settable; /* the problem's parameters that a run may set */

    /* These are filled by stiffc_compile. */
    bool has_grid, is_compiled;
    Tier tier;

    VECTOR(Compiled) compiled;
    Jit *jit;               /* the one that job_compile returned last */
    VECTOR(Native) natives; /* what the system's compiler has made for its sweeps */
    Solvers solvers;
    double seconds[STAGE_COUNT], stage_start;
};

/* Whether the job is loaded and can be solved: its method suits it, and its fixed grid, if it has
 * one, is complete. The first call works that grid out. */
stiffc_status job_make_ready(Job *job);

/* Compiles the model's functions that `needs` asks for, by libtcc. NULL after a message. */
const sc_model *job_compile(Job *job, Needs needs);

/* Has the job unload the build's code when it is freed. Returns the build. */
Native job_keep_native(Job *job, Native native);

/* Frees all that job_compile has made, and the builds that were kept. */
void job_free_code(Job *job);

/* A solver with the file's parameters, set up but not started. The job frees it. */
sc_solver *job_new_solver(Job *job, const sc_model *model, const sc_settings *settings);

/* Adds the time since the last stage ended to this stage's. */
void job_end_stage(Job *job, Stage stage);

/* Begins a stage after time that belongs to none, such as the caller's own. */
void job_begin_stage(Job *job);

#endif
