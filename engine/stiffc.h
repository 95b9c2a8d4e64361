/* stiffc as a library: compile a model of differential equations, and solve it.
 *
 * A model is set up in this order: stiffc_new; any number of the calls that set options;
 * stiffc_load_file or stiffc_load_text; and stiffc_compile. Then its runs solve it, as often as is
 * wanted. The defaults and the safeguards are those of the stiffc command, which is a client of
 * this library.
 *
 * The library prints nothing, handles no signal and does not end the program. Its messages go to a
 * sink that the caller gives. During a call, the thread has the C locale, so numbers are read and
 * written with a point. A function of the caller's that the library calls must return to it, and
 * not leave by longjmp or an exception.
 *
 * Threads. Different models may be used on different threads at once. One thread at a time sets a
 * model up. Once it is compiled, any number of threads may make runs of it and use it. A run
 * belongs to one thread at a time.
 *
 * Compatibility. Later releases may add functions, options, statistics and enumerators, and may add
 * members at the end of the structs here. Only the library makes those structs. The wording of
 * messages may change. */
#ifndef STIFFC_H
#define STIFFC_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stiffc_model stiffc_model;
typedef struct stiffc_run stiffc_run;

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
    const struct stiffc_message *next; /* in a report; NULL after the last */
} stiffc_message;

/* The message lasts only for the call. A model calls its sink on one thread at a time. The sink
 * must not call the library on that model. */
typedef void stiffc_sink(void *context, const stiffc_message *message);

/* Making a model */

/* Returns NULL if memory runs out. With a null sink the messages are dropped. */
stiffc_model *stiffc_new(stiffc_sink *sink, void *context);

/* Frees the model and all that it has handed out. Free its runs first. NULL is harmless. */
void stiffc_free(stiffc_model *model);

/* The calls from here to stiffc_compile copy their arguments. If one of them finds a fault in an
 * option or in the model, the later ones and stiffc_new_run do nothing and return the same status,
 * so it is enough to check the last. They take a null model for one that has run out of memory. */

/* Sets an option, in place of any on the model's `@` lines. The names and values are those of the
 * command's flags, without the dashes: "method", "rtol", "atol", "t0", "to", "dt" and so on. These
 * options, which are "0" or "1", belong to the library alone:
 *
 *   "final"        the last row is the only one (--final)
 *   "specialise"   compile the solver with the model, by the system's compiler (-O)
 *   "libtcc-only"  never start the system's compiler, as a long run otherwise does (-O0)
 *   "standalone"   the model is for export, so prefer linear algebra that needs only libm
 *   "exact-errors" report the largest error of the rows against the model's `exact` lines
 *
 * So does "settle", which is "steady" or "cycle", and prepares the model for stiffc_settle. */
stiffc_status stiffc_set_option(stiffc_model *model, const char *name, const char *value);
stiffc_status stiffc_set_number(stiffc_model *model, const char *name, double value);

/* Adds times at which a row is wanted, in any order (--at). */
stiffc_status stiffc_add_times(stiffc_model *model, const double *times, int count);

/* Replaces the file's value of a parameter, a constant or an initial value (--set NAME=VALUE). */
stiffc_status stiffc_override(stiffc_model *model, const char *name, double value);

/* Takes the values of the model's `set NAME {...}` (--set NAME). */
stiffc_status stiffc_choose_set(stiffc_model *model, const char *name);

/* Declares that runs will give a parameter or an initial value other values than `value`, between
 * `least` and `most`. The safeguards are chosen for that range, and whatever the file defines in
 * terms of the name follows it. */
stiffc_status stiffc_vary(stiffc_model *model, const char *name, double value, double least,
                          double most);

/* Adds columns for the derivatives with respect to a parameter or an initial value (--sens). */
stiffc_status stiffc_add_sensitivity(stiffc_model *model, const char *name);

/* Reads and analyses the model. A text is treated as if it had been read from the file `name`,
 * which messages cite, and beside which the files that it includes are sought. */
stiffc_status stiffc_load_file(stiffc_model *model, const char *path);
stiffc_status stiffc_load_text(stiffc_model *model, const char *name, const char *text);

/* Turns a loaded model into machine code. If its method takes fixed steps and was given none, this
 * also solves it to find how many meet the tolerances, which may end in STIFFC_SOLVER_FAILED. */
stiffc_status stiffc_compile(stiffc_model *model);

/* What a loaded model holds */

/* The times between which it is solved. They are NaN until it is loaded. */
double stiffc_start_time(const stiffc_model *model);
double stiffc_end_time(const stiffc_model *model);

/* The name of the independent variable, which is "t" unless the model has another. */
const char *stiffc_time_name(const stiffc_model *model);

/* The columns are the unknowns, then the aux outputs and the sensitivities. The time is not one.
 * A count is 0 until the model is loaded. A name is NULL if the index is out of range. */
int stiffc_column_count(const stiffc_model *model);
const char *stiffc_column_name(const stiffc_model *model, int column);

/* Returns -1 if there is no such column. Letter case matters only if two names differ by it. */
int stiffc_find_column(const stiffc_model *model, const char *name);

/* What a run may set: the parameters, then the initial values given to stiffc_vary, as "x(0)". The
 * value is the one that a new run has, or NaN if the index is out of range. */
int stiffc_parameter_count(const stiffc_model *model);
const char *stiffc_parameter_name(const stiffc_model *model, int parameter);
double stiffc_parameter_value(const stiffc_model *model, int parameter);

/* Runs */

/* Makes a run of a compiled model. After a failure `*run` is NULL. */
stiffc_status stiffc_new_run(stiffc_model *model, stiffc_run **run);
void stiffc_free_run(stiffc_run *run); /* NULL is harmless */

/* The value holds for this run from its present time on, and for its later starts. */
stiffc_status stiffc_set_parameter(stiffc_run *run, const char *name, double value);

/* Makes the run follow only these of the sensitivities that stiffc_add_sensitivity declared, under
 * the same names or as "x(0)". A new run follows all. It pays only for those chosen,
 * and the columns of the others are NaN; but a method that steps by power series always follows
 * all. The run must then be started again. */
stiffc_status stiffc_choose_sensitivities(stiffc_run *run, const char *const *names, int count);

/* A run calls its poll function every few thousand steps, and more often for a large model. If that
 * returns nonzero, the call in progress returns STIFFC_PAUSED. It serves to show progress, and to
 * notice an interrupt. It must not call the library on that run. NULL removes it. */
typedef int stiffc_poll(void *context, double t);
void stiffc_set_poll(stiffc_run *run, stiffc_poll *poll, void *context);

/* Solves from the start to the end, and hands over the rows that the command would print, with all
 * the columns. The options choose the rows; by default there is one for each step. The values last
 * only for the call. A nonzero result ends the solve early, with STIFFC_PAUSED if rows remain. The
 * handler may be NULL, and must not start or move that run. */
typedef int stiffc_row_handler(void *context, double t, const double *values);
stiffc_status stiffc_solve(stiffc_run *run, stiffc_row_handler *handler, void *context);

/* Or drive the run yourself. stiffc_start goes to the start time, makes the initial values
 * consistent, and forgets all that the run did before. After STIFFC_SOLVER_FAILED the run shows its
 * last good point, and fails again until it is started anew. */
stiffc_status stiffc_start(stiffc_run *run);

/* Solves up to time t, which may lie past the end. The times asked for do not alter the steps.
 * After STIFFC_PAUSED, call it again to go on. */
stiffc_status stiffc_advance(stiffc_run *run, double t);

/* Takes one of the solver's own steps towards the end time. An event is a step of no length. */
stiffc_status stiffc_step(stiffc_run *run);

/* Nonzero if no step is left: the run has reached the end time, has been stopped, or has failed. */
int stiffc_is_finished(const stiffc_run *run);

/* The time reached, and there the value of each column. The array stays where it is for as long as
 * the run lives, and its contents follow the run. */
double stiffc_time(const stiffc_run *run);
const double *stiffc_values(const stiffc_run *run);

/* The report of a run */

typedef struct stiffc_statistic {
    const char *name, *text; /* --stats prints "name: text" */
    double value;            /* NaN if it is no number; a time is in seconds */
    const struct stiffc_statistic *next;
} stiffc_statistic;

typedef struct stiffc_report {
    stiffc_status status;           /* that of the last call that moved the run */
    const stiffc_message *messages; /* all since the start, or NULL */
    const stiffc_message *failure;  /* the one of those that says why the solver failed, or NULL */
    int failed_column;              /* the column that the failure concerns, or -1 */
    const stiffc_statistic *statistics;
} stiffc_report;

/* Reviews the run, and sends to the sink why it failed, or what casts doubt on its results. Call it
 * after each run whose results matter, since no other call gives those messages. They are given
 * once for each start. The report lasts until the run is started again or freed. */
stiffc_status stiffc_get_report(stiffc_run *run, const stiffc_report **report);

/* The value of the statistic of that name, such as "steps", or NaN if there is none. */
double stiffc_statistic_value(const stiffc_report *report, const char *name);

/* Steady states and cycles */

typedef struct stiffc_attractor {
    int stable;
    double period; /* 0 for a steady state */

    /* For each column: its value at the steady state or at a point of the cycle, and its range. */
    const double *values, *low, *high;

    /* Pairs of a real and an imaginary part, with the least stable first: the eigenvalues of a
     * steady state, or the multipliers of a cycle. Those that conservation laws and the flow along
     * a cycle account for are left out. Of a large model, only the leading ones are found. */
    int eigenvalue_count;
    const double *eigenvalues;

    int law_count; /* the conservation laws that were found and kept */
} stiffc_attractor;

/* Finds the steady state or the cycle, as the option "settle" says, that the solution reaches from
 * its initial values with the run's parameters (stiffc steady). If there is none, the status is
 * STIFFC_SOLVER_FAILED, and the report says why. `*found` is NULL unless the status is STIFFC_OK,
 * and lasts until the run is started or settled again. To make runs start from such a point, set
 * the option "start" to "steady" or "cycle" instead. */
stiffc_status stiffc_settle(stiffc_run *run, const stiffc_attractor **found);

/* Verification */

/* Each array has an entry for each column, unless it says otherwise. */
typedef struct stiffc_verdict {
    const char *method; /* of the tighter solution */
    double rtol;
    int is_same_method; /* no other method suits the model */
    double t;           /* the time up to which the two solutions were compared */
    double error_in_t;  /* of the time at which an event stopped the run */

    const double *values, *errors; /* at t */
    const int *digits;             /* the significant digits of each value that can be trusted */
    const double *largest_errors;  /* along the run */
    const int *worst_first;        /* the columns, in order of falling relative error */

    /* Whether the error has grown to the size of the solution, as in chaos. For d from 1 to 15,
     * d digits of every column's range hold up to holds_until[d], or throughout if that is NaN. */
    int diverges;
    const double *holds_until;

    const char *failure; /* why the comparison ended early, or NULL */
} stiffc_verdict;

/* Measures the global error of a run that has been solved (--verify). It repeats the run from start
 * to end, with the parameters that it started with, beside a tighter one by an unrelated method.
 * If that fails, there is a verdict as far as it came, and the status is STIFFC_SOLVER_FAILED.
 * After any other failure `*verdict` is NULL. It lasts until the run is started again or freed. */
stiffc_status stiffc_verify(stiffc_run *run, const stiffc_verdict **verdict);

/* Export */

/* What exported C may hold besides the model and its solver. */
enum {
    STIFFC_WITH_BATCH = 1,    /* a function that solves many runs at once (--batch) */
    STIFFC_WITH_SUNDIALS = 2, /* a header of callbacks for CVODE or IDA (--adapter sundials) */
    STIFFC_WITH_GSL = 4,      /* the same for GSL (--adapter gsl) */
    STIFFC_WITHOUT_SOLVER = 8 /* only the model's functions, and any adapters (--no-solver) */
};

typedef struct stiffc_file {
    const char *path;
    const char *bytes; /* followed by a zero */
    size_t size;
    const struct stiffc_file *next;
} stiffc_file;

/* Makes standalone code of a loaded model, as `-o path` does: for "x.c" the source, then its
 * headers, and for "x.so" a shared library. `extras` is a sum of the constants above. Nothing is
 * written; the caller gets the files' contents, which last as long as the model. */
stiffc_status stiffc_export(stiffc_model *model, const char *path, unsigned extras,
                            const stiffc_file **files);

#ifdef __cplusplus
}
#endif

#endif
