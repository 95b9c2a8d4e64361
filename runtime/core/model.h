/* What the runtime needs of a model, and how it reaches that inside stiffc.
 *
 * This file is the one part of the runtime that a standalone file does not contain. There,
 * SC_MODEL(x) becomes the constant, table or static function PREFIX_model_x, an SC_ARRAY becomes an
 * array of fixed size, and the #if lines below are decided for the model at hand. */
#ifndef RUNTIME_MODEL_H
#define RUNTIME_MODEL_H

/* `q` holds the parameters, then the modes, then what is derived from the parameters. A large
 * model's functions use the rest as scratch. */
typedef void sc_function(double t, const double *y, const double *q, double *out);

/* Writes the values that one event assigns into `out`: a copy of y, followed by the parameters. */
typedef void sc_event_function(int event, double t, const double *y, const double *q, double *out);

/* Works out coefficient k of every row of `series` but the states' and the time's. */
typedef void sc_series_function(int k, double *series);

/* The factors of sigma*M - J, in `lu`. They return the sum of the multipliers' squares. A complex
 * entry is two doubles. The solves overwrite their right-hand side. */
typedef double sc_real_factor(double sigma, const double *jacobian, const double *mass, double *lu);
typedef double sc_complex_factor(double sigma, double sigma_im, const double *jacobian,
                                 const double *mass, double *lu);
typedef void sc_real_solve(const double *lu, double *b);
typedef void sc_complex_solve(const double *lu, double *b, double *b_im);

typedef struct sc_model {
#define SC_SIZE(name) int name;
#define SC_TABLE(name) const int *name;
#define SC_REALS(name) const double *name;
#define SC_FUNCTION(type, name) type *name;
#include "runtime/core/model_members.h"
} sc_model;

#define SC_MODEL(part) (s->model->part)
#define SC_INTERNAL

#define SC_HOSTED 1
#define SC_IN_STIFFC 1 /* also when specialised by -O, which is not hosted */
#define SC_CAN_GROW 1  /* there, and in a shared library */
#define SC_UNROLLED 0
#define SC_WITH_RK 1
#define SC_WITH_ROSENBROCK 1
#define SC_WITH_RADAU 1
#define SC_WITH_TAYLOR 1
#define SC_WITH_PADE 1
#define SC_WITH_RATIONAL 1
#define SC_WITH_SIMPLE_RK 1
#define SC_WITH_MULTISTEP 1
#define SC_WITH_WAVELETS 1
#define SC_WITH_HAAR 1
#define SC_WITH_HAAR_BASIS 1
#define SC_WITH_SPLINE 1
#define SC_WITH_BOUNDARY 1
#define SC_WITH_SERIES 1
#define SC_WITH_QUOTIENTS 1
#define SC_WITH_HISTORY 1
#define SC_WITH_AUTO 1
#define SC_WITH_CHANGEOVER 1
#define SC_WITH_MATRIX 1
#define SC_WITH_WRITTEN_LU 1
#define SC_WITH_TABLE_LU 1
#define SC_WITH_BAND_LU 1
#ifndef SC_WITH_KLU /* a build without SuiteSparse makes it 0 */
#define SC_WITH_KLU 1
#endif
#define SC_WITH_KRYLOV 1
#define SC_WITH_BDF 1
#define SC_WITH_SENSITIVITY 1
#define SC_WITH_LANES 0 /* they need the model at compile time */
#define SC_WITH_BATCH 0
#define SC_WITH_PIVOTING 1
#define SC_WITH_MASS 1
#define SC_WITH_ALGEBRAIC 1
#define SC_WITH_CONSTRAINTS 1
#define SC_WITH_PINNED 1
#define SC_WITH_SWITCHES 1
#define SC_WITH_SLIDING 1
#define SC_WITH_EVENTS 1
#define SC_WITH_GUARDS 1
#define SC_WITH_NONNEGATIVE 1
#define SC_WITH_AUX 1

#endif
