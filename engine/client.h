/* What the stiffc command needs of a model beyond the promises of stiffc.h. This header is not
 * installed. Like the other headers that cli/ includes, it shows only plain types.
 *
 * These functions are for one thread. Unless they say otherwise they set no recovery point, so the
 * program must have set a last resort for running out of memory; see base/recovery.h. */
#ifndef ENGINE_CLIENT_H
#define ENGINE_CLIENT_H

#include "base/diagnostics.h"
#include "engine/sampling/point_sink.h"
#include "engine/stiffc.h"

/* The engine's own name for a model, since Model is the compiler's. job.h has its members. */
typedef struct stiffc_model Job;

typedef enum ModelUse {
    USE_SOLVE,
    USE_COMPARE, /* it will be solved by several methods, so the options need not suit `auto` */
    USE_ANALYSE, /* it will be expanded or linearised, so f may depend on the present alone */
    USE_OTHER    /* like USE_ANALYSE, it is not warned of tables that a run would extrapolate */
} ModelUse;

/* What the command will do with the model, so that loading can refuse it before the analysis. */
typedef struct Intent {
    ModelUse use;
    bool wants_coefficients; /* of wavelets */
    bool is_only_run;        /* one run will be solved, so its random tables are constants */
    Paths written;           /* none of these may be a file that is read */
    Paths columns; /* names that it will print, of which any that is no column is made one */
    const char *also_read; /* a file besides the model's own, or NULL */
} Intent;

/* Comes before loading. The paths are not copied. */
void job_set_intent(Job *job, Intent intent);

/* As stiffc_load_file, for a source that has been read already and that outlives the job. */
stiffc_status job_load_source(Job *job, const Source *source);

/* Reports that the file of the diagnostics could not be read, with this errno. */
void report_unreadable(Diagnostics *diagnostics, int error);

/* Their arena lasts as long as the job, and their file is the model's name. */
Diagnostics *job_diagnostics(Job *job);

/* An option of a loaded model that concerns only its pictures. The key is in lower case, and the
 * text is without its quotes. */
typedef struct PictureOption {
    const char *key, *text;
    Span span;
} PictureOption;

typedef VECTOR(PictureOption) PictureOptions;

PictureOptions job_picture_options(Job *job);
void job_tolerances(const Job *job, double *rtol, double *atol);

/* Whether a loaded model has white noise, and whether it has that or makes a random draw. */
bool job_has_noise(const Job *job);
bool job_is_random(const Job *job);

/* For a command that cannot apply to noise. True after a message that `what` cannot, and why. */
bool job_refuses_noise(Job *job, const char *what, const char *reason);

/* Whether the chosen method can solve the model. False after a message. */
bool job_method_suits(Job *job);

/* The statistics of the stages' times, for a model that has no run to report on. */
const stiffc_statistic *job_times(Job *job);

/* Makes stiffc_solve also hand over points within its steps, in order between the rows, for a
 * smooth picture. It does so only where the rows are all of the solver's own steps. */
void run_trace_curve(stiffc_run *run, PointSink sink);

bool run_passed_poles(const stiffc_run *run);

/* Stops the system's compiler, if it is working on the run's model in the background. For a model
 * that is solved again and again, it waits for it instead. */
void run_stop_compiler(stiffc_run *run);

/* Keeps the run's report from casting doubt on results that could not be written anyway. */
void run_withhold_advice(stiffc_run *run);

/* How every exported C file starts, and every exported .ode file. */
extern const char generated_mark[], translated_mark[];

/* Whether stiffc_set_option takes this name for an option of the solver. */
bool is_option_name(const char *name);
void suggest_options(Suggestion *suggestion);

/* Whether the solver's option `name` can have this value. False after a message. */
bool check_option(Diagnostics *diagnostics, const char *name, const char *value);

/* What a sink is told when memory runs out. */
extern const stiffc_message no_memory_message;

/* A monotonic clock. */
double seconds_now(void);

#endif
