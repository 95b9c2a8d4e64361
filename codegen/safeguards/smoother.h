/* The state of the pass that makes a model smooth within a step. It is private to switches.c, which
 * assigns the modes, lifting.c and guards.c. */
#ifndef SAFEGUARDS_SMOOTHER_H
#define SAFEGUARDS_SMOOTHER_H

#include "codegen/safeguards/signs.h"
#include "codegen/safeguards/switches.h"

typedef struct Smoother {
    Problem *problem;
    Graph *graph;
    Switches *switches;
    Table known;   /* from the key of a switch or a guard to its index */
    int old_count; /* the graph's size at the start; the arrays below are indexed by those nodes */
    const Expr *demand; /* the condition under which the dynamics use it, or NO_EXPR if never */
    const bool *only_in_exp; /* it is used only within the arguments of exponentials */
    const Signs *signs;
    Expr *smoothed;     /* its rewritten form, or NO_EXPR until that is known */
    bool collecting;    /* switches and guards may still be added */
    bool follows_noise; /* what depends on the unknowns gets no switch; see find_switches */
    bool for_output;    /* a switch that is not active must not be read, since no mode follows it */
} Smoother;

/* The comparison `value op 0`. */
typedef struct Comparison {
    Op op;
    Expr value;
    Expr demand;   /* the condition under which its answer is used */
    bool jumps;    /* the model is discontinuous where the answer changes */
    bool has_jump; /* the value itself is discontinuous somewhere */
} Comparison;

/* switches.c. Reads it from the mode of one switch, on its value. */
Expr compare_by_switch(Smoother *smoother, Comparison comparison);

/* lifting.c. The comparison `a op b`, read from the modes of switches on a - b. `site` is the
 * original node that needs it, and `jumps` says whether the model is discontinuous there. */
Expr compare_by_mode(Smoother *smoother, Expr site, Op op, Expr a, Expr b, bool jumps);

/* guards.c. Adds the guards that an operation calls for. */
void add_guards(Smoother *smoother, Expr original, const Expr operands[3]);

/* The operation on its new operands. A root is extended by zero for negative arguments. */
Expr clamp_root(Smoother *smoother, Expr original, const Expr operands[3]);

#endif
