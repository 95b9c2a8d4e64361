/* The mean of a formula while the solution slides along some switches. Each of them is then on its
 * upper side for a share of the time, its duty cycle, and on its lower side for the rest,
 * independently of the others. The mean is taken of the whole formula, so the square of a relay's
 * output is the mean of the squares, as in Filippov's solution. */
#ifndef SAFEGUARDS_MIXTURE_H
#define SAFEGUARDS_MIXTURE_H

#include "codegen/graph/graph.h"

typedef struct Duty {
    Expr sliding; /* the condition under which the switch slides; ZERO if it never does */
    Expr share;   /* of the time that it then spends on its upper side */
    bool is_floor;
} Duty;

typedef struct Mixer {
    Arena *arena;
    Graph *graph;
    const Duty *duties; /* by mode; a share must be set before a formula with that mode is mixed */
    int modes;
    long work_left; /* in nodes visited; once it is negative, the results are not valid */
    VECTOR(struct MixedNode) nodes;
} Mixer;

/* Replaces each expression by its mean, which has the same value while no switch slides. */
void mix_all(Mixer *mixer, Expr *exprs, int count);

/* Replaces each condition by one that also holds if it would on some side of a sliding switch. */
void allow_either_side(Mixer *mixer, Expr *conditions, int count);

/* The condition that some switch which the expression reads is sliding. */
Expr any_sliding(Mixer *mixer, Expr expr);

/* below + share*(above - below). */
Expr blend(Graph *graph, Expr share, Expr above, Expr below);

#endif
