/* Turning a Problem's delayed values into readings of the past that the solver keeps. A lag is one
 * delayed time, which any number of values may share. runtime/history/ explains the other terms. */
#ifndef PROGRAM_LAGS_H
#define PROGRAM_LAGS_H

#include "codegen/safeguards/switches.h"

typedef struct Lags {
    /* For each lag, the time that it reads; in a branch that is not taken, that is the present. */
    Exprs times;
    Exprs is_read; /* whether its branch is taken */
    VECTOR(Span) spans;
    Expr reach;     /* the longest delay that is known ahead */
    bool some_vary; /* a delay may grow beyond that */

    Ints entries, parameters; /* those of y and of p whose past is kept */

    /* A reading is one kept entry at one lag's time. The lag after the last is the present. */
    Ints reading_lag, reading_channel;

    /* A held value is one kept parameter at one lag's time. */
    Ints held_lag, held_channel;
} Lags;

/* Comes before the System is built. A delayed derivative that is no entry of y, as in a neutral
 * equation, gets an algebraic unknown, so that its past is under error control. False after an
 * error. */
bool add_delayed_derivatives(Problem *problem);

/* Rewrites `rhs` and the problem's outputs and events. False after an error. */
bool find_lags(Lags *lags, Problem *problem, const System *system, Expr *rhs,
               bool has_sensitivities);

/* The lags take so many switches, which come first. */
int lag_switch_count(const Lags *lags);

/* Gives those their values, once the times are written in terms of modes. */
void fill_lag_switches(const Lags *lags, Graph *graph, Switches *switches);

#endif
