/* Solves a fit's experiments at given values of the estimates, and stores the columns that the
 * measurements read, with their derivatives. Each thread has a simulator of its own. */
#ifndef FIT_SIMULATOR_H
#define FIT_SIMULATOR_H

#include "engine/fit/fit.h"

typedef struct Simulator {
    Fit *fit;
    Arena *arena;
    Solvers solvers;
    Cleanup cleanup;
    sc_solver *solver;

    /* The fastest code so far, and the model as it is cut to one experiment's sensitivities. */
    const sc_model *code;
    SolverCalls code_calls, calls;
    bool has_final_code;
    double seconds; /* of solving, of which the tier has not been told */
    sc_model cut;
    int *no_places;

    double rtol;
    long step_limit;     /* for each experiment; 0 for none */
    bool gives_warnings; /* as a single run would, each kind once */

    double *stored, *spare[2], *nearby;
    long steps;            /* the most that any experiment took */
    int failed_experiment; /* -1 if there is none */
} Simulator;

/* The two calls must nest with those of other simulators on the thread. */
void simulator_begin(Simulator *simulator, Fit *fit, Arena *arena);
void simulator_end(Simulator *simulator);

/* Fills `stored`. False if the model fails, takes too many steps, or the fit is to stop. */
bool simulate(Simulator *simulator, const double *values);

/* Solves one experiment, or a copy of one with other readouts, without derivatives. */
bool simulate_readouts(Simulator *simulator, const Experiment *experiment, const double *values,
                       double *stored);

/* Reports why the last simulation failed. */
void explain_simulation(Simulator *simulator);

/* handover.c. Stores the steady state that the solver shows, as a preparation does. */
void store_steady_state(const sc_solver *s, const Experiment *preparation, double *stored);

/* handover.c. Makes the solver's next run or search start from that, as far as the experiment does
 * not set its own values. */
void take_steady_state(sc_solver *s, const Experiment *experiment, const Experiment *preparation,
                       const double *stored);

#endif
