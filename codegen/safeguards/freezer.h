/* The state shared by switches.c, which gives out the modes, and watches.c. */
#ifndef SAFEGUARDS_FREEZER_H
#define SAFEGUARDS_FREEZER_H

#include "codegen/safeguards/signs.h"
#include "codegen/safeguards/switches.h"

typedef struct Freezer {
    Problem *problem;
    Graph *graph;
    Switches *switches;
    Table known;             /* a kind and a value, to the switch or guard */
    int old_count;           /* the arrays below cover the nodes before this one */
    const Expr *demand;      /* when each node's value is used; NO_EXPR outside the dynamics */
    const bool *only_in_exp; /* it is used for nothing but the argument of an exponential */
    const Signs *signs;
    Expr *frozen;
    bool collecting;
} Freezer;

/* switches.c. `a op b`, read from a mode. */
Expr compare_by_mode(Freezer *freezer, Expr site, Op op, Expr a, Expr b, bool jumps);

/* watches.c. Adds the guards and landmarks that an operation calls for. */
void add_watches(Freezer *freezer, Expr original, const Expr operands[3]);

/* The operation on its new operands; if it is a root, one that is zero below its domain. */
Expr clamp_root(Freezer *freezer, Expr original, const Expr operands[3]);

#endif
