/* Formulas that are sound as mathematics but not in floating point. */
#ifndef SAFEGUARDS_LIMITS_H
#define SAFEGUARDS_LIMITS_H

#include "codegen/graph/problem.h"

/* Gives a removable 0/0 its limit, and keeps an overflowing exp from spoiling a quotient or a
 * logarithm. Away from those places each formula stays as it was written. */
void take_limits(const Problem *problem, Expr *exprs, int count);

/* removable.c. `direct`, which equals numerator/denominator, with a second formula near a zero that
 * the two share; NO_EXPR if none is found. */
Expr remove_singularity(const Problem *problem, Expr numerator, Expr denominator, Expr direct);

/* Larger terms are not searched, which keeps the pass linear. */
enum {
    MAX_SEARCHED_TERM = 300
};

#endif
