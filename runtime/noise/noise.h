/* The hooks by which the core solves Ito's equations, M dy = f(t, y) dt + G(t, y) dW. */
#ifndef RUNTIME_NOISE_H
#define RUNTIME_NOISE_H

#include "runtime/core/core.h"

/* A step may be halved this often beyond its grading. The error in the time at which a path first
 * reaches a threshold goes as the root of the step, so this divides it by 256. */
#define SC_MOST_SPLITS 16

/* path.c */
void sc_reset_path(sc_solver *s);
double sc_time_after(const sc_solver *s, double t, int level, double limit);
int sc_is_on_grid(const sc_solver *s, double t);
void sc_draw_increments(sc_solver *s, sc_uniform from, sc_uniform to);

/* noisy_step.c */
int sc_noisy_attempt(sc_solver *s);
void sc_resume_noise(sc_solver *s);
void sc_noisy_point_at(sc_solver *s, double t, double *y);
void sc_prepare_noisy_row(sc_solver *s, double t);

#endif
