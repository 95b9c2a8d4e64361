/* One run of `stiffc MODEL.ode`, as its files share it. */
#ifndef SOLVE_RUN_H
#define SOLVE_RUN_H

#include "cli/output/csv.h"
#include "cli/output/progress.h"
#include "cli/pictures/sketch.h"
#include "cli/solve/tier.h"
#include "engine/accuracy.h"
#include "engine/stability/monitor.h"

typedef struct Run {
    Job *job;
    sc_solver *solver;
    VECTOR(Csv) tables;
    int columns;
    Ints printed; /* the columns that `only` leaves */
    double *printed_row;
    long rows, rows_asked;
    double last_t, *last_row;

    Sketch sketch;
    Tier tier;
    Progress progress;
    double started;
    long next_look; /* in steps */
    Accuracy errors;
    StabilityMonitor monitor;
    long poles_reported;
    bool write_failed, warned_of_nan;
} Run;

/* rows.c. From here on, an interrupt pauses the run and keeps its rows. */
void catch_interrupts(void);

/* Takes the started solver to the end, writing the rows that the settings ask for. Returns its
 * status, which is SC_PAUSED after an interrupt or a failure to write. */
int write_rows(Run *run);

/* report.c. Closes the tables and says how the run ended. Returns an ExitStatus. */
int report_end(Run *run, int status);
void print_statistics(const Run *run);

#endif
