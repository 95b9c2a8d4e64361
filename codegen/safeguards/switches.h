/* Making the model smooth within a step. Each comparison, abs, min, max and flr of something that
 * varies becomes a switch: an event function, and a mode that records which side of zero it is on.
 * The formulas read the mode, which the solver holds fixed during a step and changes at the
 * crossing. Roots and divisions get guards, which keep a step from leaving their domain. */
#ifndef SAFEGUARDS_SWITCHES_H
#define SAFEGUARDS_SWITCHES_H

#include "codegen/graph/expr_refs.h"
#include "codegen/graph/system.h"
#include "runtime/events/switch_kind.h"

typedef struct Switch {
    Expr value;  /* the event function; the mode is its sign, or its floor */
    Expr active; /* false while it lies in a branch that is not taken */
    bool is_floor;
    bool is_flag;    /* it has no event function: the runtime sets its mode directly */
    bool jumps;      /* the model, and not only its slope, is discontinuous here */
    bool is_equated; /* it is tested with == */
    bool is_helper;  /* it was added for the sliding of another */
    bool is_lag;     /* it tells when a delayed time reaches a breaking point */
    Span span;

    /* For a switch that the solution can slide along; see sliding.c. Helpers come after the
     * switches that were written, so 0 stands for none. */
    int layer;       /* the flag that says how it slides */
    int exits;       /* the first of two helpers that hold its rates above and below */
    int lead;        /* the flag that holds the factor of its rate in its value */
    int slide_group; /* only one switch of a group can slide by Filippov's formula */
} Switch;

/* A value that the runtime checks after each step; its kind says for what. */
typedef struct Guard {
    Expr value;
    Expr active;
    enum sc_guard_kind kind;
    Span span;
} Guard;

typedef struct Switches {
    VECTOR(Switch) list; /* mode k belongs to switch k */
    VECTOR(Guard) guards;
    Expr *outputs_by_mode; /* the outputs, in terms of the modes that the dynamics have */
    int left_out;          /* switches that got no sliding motion, since the model is too large */
} Switches;

/* Rewrites `dynamics` in terms of modes and guarded roots. `outputs` are read only at single
 * points, so they keep their comparisons and get only the guarded roots. The list starts with
 * `reserved` flags, which the formulas may read already.
 *
 * A path with noise crosses a threshold endlessly, and may overshoot a root's domain by any amount.
 * So the first `noisy` of the dynamics keep the comparisons that depend on the unknowns, and such a
 * model has guards only in those. */
Switches find_switches(Problem *problem, ExprRefs dynamics, int noisy, ExprRefs outputs,
                       int reserved);

/* For each node, the condition under which its value is used, given that a selection, an `and` and
 * an `or` need their later operands only in some cases. */
Expr *find_demand(Arena *arena, Graph *graph, const Expr *roots, int count);

/* sliding.c. Adds sliding motion to `rhs` and the outputs, for the switches that may need it. */
void add_sliding(Problem *problem, const System *system, Switches *switches, Expr *rhs);

/* The condition that the solution is sliding along the switch by Filippov's formula. */
Expr slides_exactly(Graph *graph, const Switch *item);

/* definitions.c. Where an algebraic unknown is defined by a formula with a switch, puts that
 * formula in its place in the other rows and in the outputs. */
void substitute_switched_unknowns(Problem *problem, const System *system, Expr *rhs);

/* The value of a switch or a guard as the runtime sees it: 1 while it is not active, so that it
 * cannot cross zero in a branch that is not taken. */
Expr value_where_active(Graph *graph, Expr value, Expr active);

#endif
