/* What the Gauss-Newton Hessian leaves out: the residuals times their second derivatives. Without
 * that a search crawls wherever the residuals stay large, or the data say little. It is learnt from
 * the changes of the gradient, and used only while it predicts the steps better, as in NL2SOL
 * (Dennis, Gay and Welsch, ACM Transactions on Mathematical Software 7, 1981). */
#ifndef FIT_SECANT_H
#define FIT_SECANT_H

#include "engine/fit/box_step.h"

typedef struct Secant {
    double *matrix; /* in the units of the box */
    bool is_trusted;

    /* The caller fills these for a step: the change of the gradient, and the part of that which
     * the Gauss-Newton Hessian does not explain. */
    double *change, *excess;
} Secant;

Secant secant_new(Arena *arena, int most);
void secant_forget(Secant *secant, int n);

/* The unit of variable i has grown by this factor. */
void secant_rescale(Secant *secant, int n, int i, double factor);

/* Adds the matrix to the Hessian of the box. */
void secant_add(const Secant *secant, BoxStep *box);

/* Learns from the step of the box, which gained `surprise` more than was predicted. */
void secant_learn(Secant *secant, const BoxStep *box, double surprise);

#endif
