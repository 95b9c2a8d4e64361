/* The settings of a model's runs, from the defaults, its `@` lines and then the caller's
 * options. */
#ifndef OPTIONS_SETTINGS_H
#define OPTIONS_SETTINGS_H

#include "codegen/program/program.h"
#include "engine/options/options.h"
#include "runtime/core/settings.h"

enum {
    /* The steps of a Shishkin mesh are a multiple of this, since a quarter are in the layer. */
    SHISHKIN_MULTIPLE = 4
};

typedef enum RowKind {
    ROWS_STEPS,  /* at the ends of the solver's own steps */
    ROWS_SPACED, /* every dt */
    ROWS_LISTED, /* at the times `at` */
    ROWS_FINAL
} RowKind;

typedef struct Settings {
    sc_settings solver;
    ProgramOptions program;
    bool default_atol;       /* the user gave no atol */
    bool shishkin;           /* the fixed steps form a Shishkin mesh */
    bool method_from_xppaut; /* the method is that of a file written for XPPAUT */
    bool steps_open;         /* a fixed-step method was given no step */
    bool is_graded;          /* with noise, the grading of the steps is to be found */
    RowKind rows;
    double dt;        /* with the sign of the run's direction */
    long every;       /* with ROWS_STEPS, one row in so many is printed */
    double transient; /* rows before this time are left out, unless it is 0 */
    Reals at;         /* in the order that the run meets them */
} Settings;

/* For these values of the parameters, or with NULL for the problem's own, and the default rtol. */
double default_atol(const Problem *problem, const double *parameters);

/* Also sets the times of the model's problem. A failure comes after a message. */
stiffc_status read_settings(Settings *settings, Model *model, const Request *request);

#endif
