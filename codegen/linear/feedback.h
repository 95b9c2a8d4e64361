/* Where a model has feedback, which a mode needs if it is to grow at other than one unknown's own
 * rate. runtime/safeguards/growth.c uses this to look only where such a mode can be. */
#ifndef LINEAR_FEEDBACK_H
#define LINEAR_FEEDBACK_H

#include "codegen/linear/lu_plan.h"

typedef struct Feedback {
    int *group; /* for each unknown, or -1 if it lies on no loop. No loop leaves its group. */
    int groups;
    int largest; /* the unknowns in the largest group */
    int depth;   /* of the Arnoldi process, which is exact for a group of up to this size */
} Feedback;

/* For the first n rows of the pattern, which refer to no later column. */
Feedback find_feedback(Arena *arena, const Sparse *pattern, int n);

/* For each entry (i, j) of a fixed-order LU with j < i, the place of the entry (j, i), or -1. */
int *mirror_factors(Arena *arena, const LuPlan *plan);

#endif
