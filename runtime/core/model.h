/* How the runtime reaches a model when it is compiled into stiffc: through a struct of sizes,
 * tables and function pointers, with every feature present.
 *
 * A standalone file does not contain this header. There, SC_MODEL(x) becomes the constant, table or
 * static function PREFIX_model_x, and each SC_WITH is decided for the model at hand. */
#ifndef RUNTIME_MODEL_H
#define RUNTIME_MODEL_H

/* `q` holds the parameters, then the modes of the switches, then the scales of the sensitivities,
 * then the terms that depend only on the parameters. A large model's functions use the rest of it
 * as scratch space. */
typedef void sc_function(double t, const double *y, const double *q, double *out);

/* Writes the values that one event assigns into `out`: a copy of the model's own entries of y,
 * then the parameters, then whether it does not stop the run after all, and the same for a row. */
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

/* See kept_calls in model_members.h. */
#define SC_KEPT_STAGES 8

#define SC_MODEL(member) (s->model->member)

/* This is 1 unless SC_WITHOUT_feature is defined, whose extra argument moves a 0 into second place.
 * It serves in `#if` and in `if`; docs/architecture.md gives the forms that a standalone file
 * folds. The build checks that each name is a feature. */
#define SC_WITH(feature) SC_SECOND(SC_WITHOUT_##feature, 1, ~)
#define SC_SECOND(...) SC_SECOND_OF(__VA_ARGS__)
#define SC_SECOND_OF(first, second, ...) second

/* These need the model at compile time. */
#define SC_WITHOUT_UNROLLING ~, 0
#define SC_WITHOUT_LANES ~, 0
#define SC_WITHOUT_BATCH ~, 0
#define SC_WITHOUT_CELLS ~, 0
#define SC_WITHOUT_ITINERARY ~, 0

#if !HAVE_SUITESPARSE
#define SC_WITHOUT_KLU ~, 0
#endif

#endif
