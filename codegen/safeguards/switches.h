/* Making the model smooth within a step. Each comparison, abs, min, max and flr of something that
 * varies gets a mode, which the solver holds fixed and changes where the switch's value crosses
 * its threshold. Roots and divisions get guards, which keep a step from leaving their domain. */
#ifndef SAFEGUARDS_SWITCHES_H
#define SAFEGUARDS_SWITCHES_H

#include "codegen/structure/system.h"
#include "runtime/events/switch_kind.h"

typedef struct Switch {
    Expr value;  /* the mode is its sign, or its floor */
    Expr active; /* false while it lies in a branch that is not taken */
    bool is_floor;
    bool is_flag; /* no switch, but a mode that the runtime sets itself */
    bool jumps;   /* the model, and not only its slope, is discontinuous here */
    Span span;

    /* For a switch that the solution can slide along; see sliding.c. */
    int exits; /* the first of three helpers: the rates above and below, and the flag; or -1 */
    int slide_group;
} Switch;

typedef struct Guard {
    Expr value;
    Expr active;
    enum sc_guard_kind kind;
    Span span;
} Guard;

typedef struct Switches {
    VECTOR(Switch) list; /* mode k belongs to switch k */
    VECTOR(Guard) guards;
    Expr *frozen_outputs; /* the outputs, in terms of the modes that the dynamics have */
} Switches;

/* Rewrites `dynamics` in terms of modes and guarded roots. `outputs` are read only at single
 * points, so they keep their comparisons and get only the guarded roots. */
Switches find_switches(Problem *problem, Places dynamics, Places outputs);

/* sliding.c. Adds Filippov's sliding motion to `rhs` for the switches that may need it. */
void add_sliding(Problem *problem, const System *system, Switches *switches, Expr *rhs);

Expr is_sliding(Graph *graph, int exits);

/* The value that the runtime watches: a constant while it is not active. */
Expr value_where_active(Graph *graph, Expr value, Expr active);

#endif
