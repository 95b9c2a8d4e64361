/* The solver's options, from the model's `@` lines and then the command line. */
#ifndef OPTIONS_SETTINGS_H
#define OPTIONS_SETTINGS_H

#include "codegen/program/program.h"
#include "engine/options/options.h"
#include "runtime/core/settings.h"

typedef enum RowKind {
    ROWS_STEPS,
    ROWS_SPACED,
    ROWS_LISTED,
    ROWS_FINAL
} RowKind;

typedef struct Settings {
    sc_settings solver;
    ProgramOptions program;
    bool default_atol;
    bool shishkin;
    bool method_from_xppaut;
    bool steps_open; /* a fixed-step method was given no step */
    RowKind rows;
    double dt;        /* with the sign of the run's direction */
    long every;       /* with ROWS_STEPS, one row in so many is printed */
    double transient; /* rows before this time are left out, unless it is 0 */
    Reals at;         /* in the order that the run meets them */
} Settings;

/* Also sets the times of the model's problem. A failure comes after a message. */
stiffc_status read_settings(Settings *settings, Model *model, const Request *request);

#endif
