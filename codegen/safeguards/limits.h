/* Repairing formulas that are sound as mathematics but fail in floating point, such as x/(exp(x) -
 * 1) at x = 0. Rate laws in neuroscience and chemistry are full of them. */
#ifndef SAFEGUARDS_LIMITS_H
#define SAFEGUARDS_LIMITS_H

#include "codegen/graph/problem.h"

/* Gives a removable 0/0 its limit, and keeps an overflowing exp from spoiling a quotient or a
 * logarithm. Away from those places each formula stays as it was written. */
void take_limits(const Problem *problem, Expr *exprs, int count);

/* removable.c. `direct` is a formula for numerator/denominator. Returns it with a second formula
 * that takes over near each zero that the two share, or NO_EXPR if none is found. */
Expr remove_singularity(const Problem *problem, Expr numerator, Expr denominator, Expr direct);

/* Terms of more nodes than this are not searched, which keeps the pass linear in the model's
 * size. */
enum {
    MAX_SEARCHED_TERM = 300
};

#endif
