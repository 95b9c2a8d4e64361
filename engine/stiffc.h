/* stiffc as a library: compile a model of differential equations, and solve it.
 *
 * A model goes through four stages, in this order: stiffc_new; any number of the calls that set
 * options; stiffc_load_file or stiffc_load_text; and stiffc_compile. It has the defaults and the
 * safeguards of the stiffc command, which is a client of this library.
 *
 * The library prints nothing, handles no signal and never ends the program. Its messages go to a
 * sink that the caller gives. Numbers are read and written with a point, whatever the locale.
 *
 * Compatibility. Later releases may add functions, options, statistics and enumerators, and may add
 * members at the end of the structs here. Only the library makes those structs. */
#ifndef STIFFC_H
#define STIFFC_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stiffc_model stiffc_model;

/* A positive status is a failure. The first three of those are the command's exit statuses. */
typedef enum stiffc_status {
    STIFFC_PAUSED = -2,  /* one of the caller's functions asked the run to return */
    STIFFC_STOPPED = -1, /* an event of the model said `stop` */
    STIFFC_OK = 0,
    STIFFC_BAD_MODEL = 1, /* a file is at fault, or the model does not allow what was asked */
    STIFFC_BAD_USAGE = 2, /* an option or an argument is at fault, or the order of the calls */
    STIFFC_SOLVER_FAILED = 3,
    STIFFC_NO_MEMORY = 4 /* from then on, the model and its runs can only be freed */
} stiffc_status;

/* The release of the library, as "0.1.0". */
const char *stiffc_version(void);

/* Messages */

typedef enum stiffc_severity {
    STIFFC_NOTE,
    STIFFC_WARNING,
    STIFFC_ERROR,
    STIFFC_USAGE_ERROR /* the reason for a STIFFC_BAD_USAGE */
} stiffc_severity;

typedef struct stiffc_message {
    stiffc_severity severity;
    const char *file; /* NULL if it concerns no file */
    int line, column; /* counted from 1, or 0 if it concerns no place in the file */
    const char *text;
    const char *formatted; /* as the command prints it, with the source line, in whole lines */
} stiffc_message;

/* The message lasts only for the call. A model calls its sink on one thread at a time. The sink
 * must return, and must not call the library on that model. */
typedef void stiffc_sink(void *context, const stiffc_message *message);

/* Making a model */

/* Returns NULL if memory runs out. With a null sink the messages are dropped. */
stiffc_model *stiffc_new(stiffc_sink *sink, void *context);

/* Frees the model and every string that it has handed out. NULL is harmless. */
void stiffc_free(stiffc_model *model);

/* The calls from here to stiffc_compile copy their arguments. If one of them fails, the later ones
 * do nothing and return the same status, so it is enough to check the last. They take a null model
 * for one that has run out of memory. */

/* Sets an option, in place of any on the model's `@` lines. The names and values are those of the
 * command's flags, without the dashes: "method", "rtol", "atol", "t0", "to", "dt" and so on. These
 * options, which are "0" or "1", belong to the library alone:
 *
 *   "final"        the last row is the only one (--final)
 *   "specialise"   compile the solver with the model, by the system's compiler (-O)
 *   "libtcc-only"  never start the system's compiler, as a long run otherwise does (-O0)
 *   "standalone"   the model is for export, so prefer linear algebra that needs only libm
 *   "exact-errors" report the largest error of the rows against the model's `exact` lines */
stiffc_status stiffc_set_option(stiffc_model *model, const char *name, const char *value);
stiffc_status stiffc_set_number(stiffc_model *model, const char *name, double value);

/* Adds times at which a row is wanted, in any order (--at). */
stiffc_status stiffc_add_times(stiffc_model *model, const double *times, int count);

/* Replaces the file's value of a parameter, a constant or an initial value (--set NAME=VALUE). */
stiffc_status stiffc_override(stiffc_model *model, const char *name, double value);

/* Takes the values of the model's `set NAME {...}` (--set NAME). */
stiffc_status stiffc_choose_set(stiffc_model *model, const char *name);

/* Declares that runs will give a parameter or an initial value other values than `value`, between
 * `least` and `most`. Whatever the file defines in terms of it then follows it. */
stiffc_status stiffc_vary(stiffc_model *model, const char *name, double value, double least,
                          double most);

/* Adds columns for the derivatives with respect to a parameter or an initial value (--sens). */
stiffc_status stiffc_add_sensitivity(stiffc_model *model, const char *name);

/* Reads and analyses the model. A text is treated as if it had been read from the file `name`,
 * which messages cite, and beside which the files that it includes are sought. */
stiffc_status stiffc_load_file(stiffc_model *model, const char *path);
stiffc_status stiffc_load_text(stiffc_model *model, const char *name, const char *text);

/* What a loaded model holds */

/* The columns are the unknowns, then the aux outputs and the sensitivities. The time is not one.
 * A count is 0 until the model is loaded. A name is NULL if the index is out of range. */
int stiffc_column_count(const stiffc_model *model);
const char *stiffc_column_name(const stiffc_model *model, int column);

/* Returns -1 if there is no such column. Letter case matters only if two names differ by it. */
int stiffc_find_column(const stiffc_model *model, const char *name);

/* What exported C may hold besides the model and its solver. */
enum {
    STIFFC_WITH_BATCH = 1,    /* a function that solves many runs at once (--batch) */
    STIFFC_WITH_SUNDIALS = 2, /* a header of callbacks for CVODE or IDA (--adapter sundials) */
    STIFFC_WITH_GSL = 4       /* the same for GSL (--adapter gsl) */
};

#ifdef __cplusplus
}
#endif

#endif
