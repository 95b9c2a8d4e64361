/* What a binding to another language needs beyond stiffc.h. This header is not installed. Unlike
 * those of client.h, these functions set their own recovery point, and any thread may call them. */
#ifndef ENGINE_BINDING_H
#define ENGINE_BINDING_H

#include "engine/client.h"

typedef struct Input {
    const char *name;
    const char *folder; /* where the files that it names are sought; it ends in a slash */
    const char *bytes;  /* in any encoding that a file may have */
    size_t size;
} Input;

/* Copies the input into a source that lasts as long as the job. */
stiffc_status job_make_source(Job *job, Input input, const Source **source);

/* Loads a model as stiffc_load_text does, and finds the columns of `list`, which is as --columns
 * takes it. With NULL those are all the model's own. No two have the same name. */
stiffc_status job_load_bytes(Job *job, Input input, const char *list, Ints *columns);

/* The files that a loaded model includes or reads as tables. */
Sources job_named_files(const Job *job);

/* Gives the run a value for each name that was declared by stiffc_vary, in that order, and
 * then, if the model is random, its seed and the number of its run. `*suits` says whether the
 * compiled model serves these values as well as one loaded with them would. It does not if they
 * leave their ranges, or if loading drew something from the first values that would now differ: the
 * equations' shape, an option, the default atol or the number of steps. */
stiffc_status run_take_values(stiffc_run *run, const double *values, bool *suits);

#endif
