/* Linear stability theory: what a method does to y' = lambda y, as a function of z = h lambda. The
 * stability command reports it, and the monitor of a fixed-step run checks steps against it. */
#ifndef STABILITY_REGION_H
#define STABILITY_REGION_H

#include "base/arena.h"
#include "runtime/core/complex.h"
#include "runtime/methods/stability.h"
#include "runtime/methods/traits.h"
#include "runtime/series/series.h"

#include <stdbool.h>

enum {
    MAX_X_DEGREE = SC_MOST_FORMULA_STEPS,
    MAX_Z_DEGREE = SC_MAX_DEGREE
};

typedef sc_characteristic Characteristic;

/* The modulus of the largest root. The method is stable at z if this is at most 1. */
double amplification(const Characteristic *method, sc_complex z);
double amplification_at_infinity(const Characteristic *method);
bool is_in_region(const Characteristic *method, sc_complex z);
bool is_zero_stable(const Characteristic *method);

/* The order to which the principal root follows exp(z), or 0. */
int linear_order(const Characteristic *method);

/* How far the region reaches along the negative real axis; infinite if it holds all of it. */
double real_axis_limit(const Characteristic *method);

/* In degrees; 0 if the region holds no sector. */
double stability_angle(const Characteristic *method);

/* The points z at which exp(i angle) is a root. Returns their number. */
int boundary_points(const Characteristic *method, double angle, sc_complex *points);

/* Whether steps of h keep the mode with this eigenvalue bounded over a run of length `span`. A mode
 * that truly grows always passes. A lightly damped oscillation may grow by a factor of 2 over the
 * run, since many explicit methods amplify one a little at any step. */
bool is_stable_step(const Characteristic *method, sc_complex eigenvalue, double h, double span);

/* The longest step up to which is_stable_step holds; infinite if it does up to `span`. */
double longest_stable_step(const Characteristic *method, sc_complex eigenvalue, double span);

#endif
