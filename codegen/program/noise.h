/* White noise in the equations. Their right side has to be f + G w, which is Ito's equation
 * M dy = f dt + G dW. runtime/noise/ solves that. */
#ifndef PROGRAM_NOISE_H
#define PROGRAM_NOISE_H

#include "codegen/graph/sparse.h"

typedef struct WhiteNoise {
    Sparse strengths;       /* G, with a column for each noise */
    Expr *terms;            /* each row of G dW; states n on are the increments, and then h */
    Expr *switch_variances; /* in unit time */
    bool *is_counted;       /* for each switch; see SC_SWITCH_COUNTED */
    int corrections;        /* that Newton's method needs in an implicit step */
    bool drift_jumps;
    bool is_shown;          /* an output reads a noise */
    bool is_multiplicative; /* Ito's solution differs from Stratonovich's */
} WhiteNoise;

struct Program;

/* The states that cannot become negative, whatever the noise does. */
Ints nonnegative_under_noise(const struct Program *program);

/* Takes G out of the program's `rhs`, which is left with the drift. False, after a message, if
 * noise stands anywhere else. */
bool split_noise(struct Program *program);

/* Fills in the rest, once the switches and the Jacobian are known. */
void finish_noise(struct Program *program);

#endif
