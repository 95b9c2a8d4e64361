/* What the public handle stiffc_run points to. run.c moves a run, rows.c takes it through the rows
 * that the options ask for, and report.c and verify.c look back on it. */
#ifndef ENGINE_RUN_H
#define ENGINE_RUN_H

#include "engine/entry.h"
#include "engine/report/accuracy.h"
#include "engine/stability/monitor.h"

/* All that a run knows of what it has done since it last started. A start clears it. */
typedef struct Course {
    bool is_started;
    stiffc_status status;
    double *first_parameters; /* those that it started with */
    Diagnostics diagnostics;  /* to be used only under the job's lock, since they reach its sink */
    stiffc_message *first_message, *last_message;
    const stiffc_message *failure;

    long next_poll; /* in steps */
    long poles_reported;
    StabilityMonitor monitor;
    Accuracy errors; /* of the rows, against the model's exact solutions */
    bool is_reviewed, withholds_advice;
    double seconds; /* spent in solving */
} Course;

struct stiffc_run {
    Job *job;
    Arena memory;
    Solvers solvers;
    sc_solver *solver;
    SolverCalls calls;
    const sc_model
        *model;  /* the tier's; the solver's differs if only some sensitivities are chosen */
    int *places; /* of the declared ones among those chosen, or NULL before any choice */
    sc_model chosen_model;

    stiffc_poll *poll;
    void *poll_context;
    PointSink curve;  /* see run_trace_curve */
    bool wants_pause; /* one of the caller's functions has asked for it, during the present call */

    const char *code; /* which compiler's, in words */
    Level level;
    bool has_final_code;       /* the model's tier will offer no other */
    double clock;              /* when the seconds were last counted */
    double seconds_unreported; /* to the tier */
    bool has_checked_formulas;

    Course course;
    Arena course_memory;
    Solvers course_solvers; /* those that verify it */
};

/* As RETURN_GUARDED, for a public function of a run. */
#define RETURN_GUARDED_RUN(run, work)                                                              \
    do {                                                                                           \
        if (!(run))                                                                                \
            return STIFFC_BAD_USAGE;                                                               \
        RETURN_GUARDED((run)->job, work);                                                          \
    } while (0)

/* Clears the course, and makes the run ready to start or to settle. */
void run_begin_course(stiffc_run *run);

/* These three return the solver's own status, an sc_status. */
int run_start(stiffc_run *run);
int run_step(stiffc_run *run);

/* Returns SC_PAUSED every so many steps, whether or not the run wants to pause. */
int run_advance(stiffc_run *run, double t);

/* Forgets all that the run has done since it started. The caller holds the lock of the job. */
void run_clear_course(stiffc_run *run);

/* following.c. Gives the solver the run's model, cut to the sensitivities that were chosen. */
void run_follow_choice(stiffc_run *run);

/* Ends a public call that has moved the run. Records its status, and returns it. */
stiffc_status run_end_call(stiffc_run *run, int solver_status);

#endif
