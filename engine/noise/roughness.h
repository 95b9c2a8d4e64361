/* What single steps of a model with noise show of their own error. A step's linear part has the
 * right law however stiff it is, so these measure what is not linear. Unlike a comparison of whole
 * paths, they tell as much of a chaotic model as of any other. */
#ifndef NOISE_ROUGHNESS_H
#define NOISE_ROUGHNESS_H

#include "base/arena.h"
#include "runtime/core/solver.h"

/* Sums over steps, with an entry for each of y. */
typedef struct Roughness {
    sc_solver *solver;
    double *errors, *moves; /* of the squares */
    double *low, *high;
    double fastest_rate; /* the largest |eigenvalue| seen */
    long steps, paths;
    double *work;
} Roughness;

Roughness roughness_new(Arena *arena, sc_solver *solver);
void roughness_clear(Roughness *roughness);

/* Takes in the step that the solver has just taken. */
void roughness_add_step(Roughness *roughness);

/* Takes in the fastest rate at the point that the solver has reached, for steps of this length. */
void roughness_add_rate(Roughness *roughness, double step);

/* The largest ratio, among the entries, of the steps' errors to their moves. */
double worst_roughness(const Roughness *roughness, int *entry);

#endif
