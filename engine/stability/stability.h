/* The linear stability of a method, and the steps that it can take on a given model, as plain
 * values. Throughout, z is h lambda: the step times an eigenvalue.
 *
 * What these functions return lives as long as the job. Only analyse_modes needs that to be loaded;
 * the others use just its memory and its sink. */
#ifndef STABILITY_STABILITY_H
#define STABILITY_STABILITY_H

#include "engine/client.h"

typedef struct Complex {
    double re, im;
} Complex;

typedef VECTOR(Complex) Points;

/* A method's region of absolute stability. */
typedef struct Region Region;

/* `subject` is the name of a method, or a multistep formula such as "y[n+1] = y[n] + h*f[n]". An
 * order of 0 takes the method's usual one. */
stiffc_status find_region(Job *job, const char *subject, int order, const Region **region);

typedef struct RegionProperties {
    const char *title;  /* "bdf, of order 4" */
    const char *caveat; /* NULL, or a sentence on what the region means for a nonlinear method */

    /* Coefficients by rising power. A one-step method has the stability function N(z)/D(z), and a
     * multistep one the characteristic polynomial rho(x) - z sigma(x). */
    bool is_multistep;
    Reals numerator, denominator, rho, sigma;

    bool is_zero_stable, is_a_stable, is_l_stable;
    double at_zero, at_infinity; /* the amplification there */
    double real_axis_limit;      /* infinite if the whole negative axis is stable */
    double angle;                /* of A(alpha) stability, in degrees; 0 if there is none */
} RegionProperties;

stiffc_status describe_region(const Region *region, RegionProperties *properties);

/* Points of the boundary, branch after branch. */
stiffc_status trace_boundary(const Region *region, Points *boundary);

/* Whether the amplification at z is at most 1, apart from rounding error. */
bool region_contains(const Region *region, Complex z);

typedef enum ModeVerdict {
    MODE_GROWS, /* in the true solution too */
    MODE_INSIDE,
    MODE_OUTSIDE
} ModeVerdict;

/* One eigenvalue of the model. Of a conjugate pair, only the one above the real axis is given. */
typedef struct Mode {
    double t;
    Complex eigenvalue;
    double longest_step; /* infinite if any step is stable */

    /* These are set only if the options give a step. */
    Complex z;
    double amplification;
    ModeVerdict verdict;
} Mode;

typedef VECTOR(Mode) Modes;

typedef struct ModeAnalysis {
    double step; /* that the model's options give, or 0 */

    /* Largest first: the modes at the start, and those at the time where they restrict the step
     * most. There are none of the second kind if that is the start. */
    Modes at_start, at_tightest;
    double longest_step, fewest_steps; /* over the whole run */

    /* For a picture, z for every eigenvalue seen. The step is the one given, or else the longest
     * stable one, or else a small share of the run. */
    Points scaled;
    double scaling_step;
} ModeAnalysis;

/* Solves the job's model with error control, and sets its eigenvalues against the region. */
stiffc_status analyse_modes(const Region *region, ModeAnalysis *analysis);

/* To six digits, as in "-1+2i" or "-30". */
const char *complex_text(Arena *arena, Complex z);

#endif
