/* Solves one model by several methods and settings, and gives each trial's errors and work as plain
 * values. The errors are against the model's exact solutions, or else against a tight solution. */
#ifndef ENGINE_COMPARE_H
#define ENGINE_COMPARE_H

#include "engine/client.h"
#include "engine/options/values.h"

/* Delta and sigma are the measures of U. Lepik, "Haar wavelet method for solving stiff differential
 * equations" (2009). They are taken at the middles of the steps. */
typedef struct ErrorMeasures {
    double largest, mean; /* of the absolute error at the ends of the steps */
    double delta;         /* the largest relative error */
    double sigma;         /* the 2-norm of the errors, over their number */
} ErrorMeasures;

typedef struct Trial {
    const char *method;
    const char *label; /* the method, and its order if that was a choice */
    int order;         /* 0 if the method chooses it as it goes */
    double rtol;
    long fixed_steps; /* 0 if the tolerances choose the steps */

    bool is_solved;
    bool reference_failed; /* if it is not solved, whether the tight solution was the cause */
    double t;              /* the time reached */

    /* The rest means something only if it is solved. */
    long steps, evaluations, factorisations;
    double seconds;
    ErrorMeasures worst, *of_column; /* the second has an entry for each measured column */
    bool has_midpoint_errors;        /* delta and sigma */
    double observed_order; /* against the trial before, on a fixed grid; else not finite */
} Trial;

typedef struct Trials {
    VECTOR(Trial) list;
    Ints columns; /* those that are measured */
    bool has_wavelets;
} Trials;

/* Makes a trial for each combination of the lists' values that a method can use, with the last list
 * changing fastest. The job must be loaded for USE_COMPARE, and the results live as long as it. */
stiffc_status compare_methods(Job *job, OptionLists lists, Trials *trials);

#endif
