/* The methods' numbers and traits. Code outside a method's own file asks for a trait, and not for
 * the method by name, so that a new method is treated rightly with no change there. */
#ifndef RUNTIME_TRAITS_H
#define RUNTIME_TRAITS_H

#include "runtime/core/solver.h"

enum sc_method {
#define SC_METHOD(id, ...) SC_##id,
#include "runtime/methods/catalogue.h"
    SC_METHOD_COUNT
};

enum sc_trait {
    SC_EXPLICIT = 1 << 0, /* it uses no matrix, and cannot solve algebraic equations */

    /* When choosing its own steps it damps every mode that they do not resolve, and it leaves in
     * s->error an estimate that is valid for stiff and algebraic entries. */
    SC_STIFF = 1 << 1,
    SC_COMPLEX_MATRICES = 1 << 2,
    SC_DRIFTS = 1 << 3, /* its step does not end on the algebraic equations */
    SC_USES_SERIES = 1 << 4,
    SC_QUOTIENT = 1 << 5, /* its step is a quotient of polynomials, which may pass a pole */
    SC_WAVELET = 1 << 6,  /* it solves or plans a whole phase of cells at once */

    SC_REFUSES_GRID = 1 << 7,
    SC_NEEDS_GRID = 1 << 8,
    SC_KEEPS_POINTS = 1 << 9, /* on a fixed grid it uses points.c */
    SC_FORMULA = 1 << 10,     /* on a fixed grid it is a linear formula in past values and slopes */
    SC_MULTISTEP = 1 << 11,   /* it is a family of those, which a one-step method has to start */
    SC_LINEARISES =
        1 << 12, /* it solves no equation at the end of its step, but takes J anew at each start */
    SC_ON_GRID = SC_NEEDS_GRID | SC_KEEPS_POINTS
};

/* Below this tolerance `auto` prefers the Taylor method to rk, if the recurrences are cheap. Its
 * order rises with the digits wanted, while that of rk stays at 8. */
#define SC_TAYLOR_TOLERANCE 3e-10

#if SC_WITH(HOST)
/* A row's expansion that has this in it is left out of a standalone file that lacks the method. */
#define SC_IF_WITH(id)
#endif

/* Whether the method has any of the traits. */
static inline int sc_has_trait(int method, int wanted)
{
    switch (method) {
#define SC_METHOD(id, attempt, dense_output, forget, reset, stability, traits, ...)                \
    SC_IF_WITH(id) case SC_##id : return ((traits)&wanted) != 0;
#include "runtime/methods/catalogue.h"
    default:
        return 0;
    }
}

/* Whether the run's method can take long steps in the very stiff layer of a smoothed switch. */
static inline int sc_method_can_smooth(const sc_solver *s)
{
    return !s->fixed_steps && (s->method == SC_AUTO || sc_has_trait(s->method, SC_STIFF));
}

#if SC_WITH(HOST)
/* What the library and the code generator know of a method. */
typedef struct sc_method_info {
    const char *name, *purpose;
    int least_order, most_order, order_stride;
    int usual_order; /* on a fixed grid; 0 lets the method choose */
    int vectors;     /* of the length of y, that it needs in s->methods.stages */
} sc_method_info;

extern const sc_method_info sc_methods[SC_METHOD_COUNT];
#endif

#endif
