/* The step of a trust-region method with bounds: it lowers the quadratic g's + s'Hs/2 as far as it
 * can within a ball and a box. H is symmetric, and need not be positive. */
#ifndef FIT_BOX_STEP_H
#define FIT_BOX_STEP_H

#include "base/arena.h"

typedef struct BoxStep {
    /* The caller fills these. The box holds the origin. */
    int n;
    double *gradient, *hessian, *low, *high;

    /* The step, which has exactly the bound's value where it ends on one. */
    double *step;
    double length, gain; /* the gain is how much lower the quadratic is there */

    /* Scratch space. */
    int *free;
    bool *is_fixed;
    double *factor, *side, *target, *image;
} BoxStep;

/* With room for up to so many variables. */
BoxStep box_step_new(Arena *arena, int most);
void find_box_step(BoxStep *box, double radius);

#endif
