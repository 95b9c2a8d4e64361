/* What the files of this folder share. */
#ifndef RUNTIME_SWITCHES_H
#define RUNTIME_SWITCHES_H

#include "runtime/dae/dae.h"
#include "runtime/events/events.h"

/* modes.c */
double sc_natural_mode(const sc_solver *s, int k, double value);
void sc_set_mode(sc_solver *s, int k, double mode);
int sc_leaves_band(const sc_solver *s, int k, double value);
void sc_read_switches(sc_solver *s);
void sc_bound_near(sc_solver *s, const double *radius, const double *slope);
void sc_read_rates(sc_solver *s);
void sc_remember_rates(sc_solver *s);

/* Switch k's rate along the run, after sc_read_rates. */
SC_INLINE double sc_switch_rate(const sc_solver *s, int k)
{
    return s->switches.bounds[4 * k + 2];
}

/* firing.c */
void sc_read_conditions(sc_solver *s);

/* sensitivity.c */
void sc_shift_to_crossing(sc_solver *s);
int sc_shift_from_crossing(sc_solver *s, int status);

#endif
