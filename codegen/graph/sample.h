/* Reproducible sample points in general position. The compiler evaluates formulas there to learn
 * what its algebra cannot tell it, such as whether a matrix is singular or two terms cancel. */
#ifndef GRAPH_SAMPLE_H
#define GRAPH_SAMPLE_H

#include "codegen/graph/problem.h"

/* Trial 0 lies near the initial values. The others give the unknowns values of order one, small
 * values and negative values, in case a formula overflows at the start or takes a branch that hides
 * a term. */
enum {
    SAMPLE_TRIALS = 4
};

typedef struct Sample {
    const Problem *problem;
    const double *start; /* each unknown's initial value; may be NULL */
    int trial;
    bool vary_parameters; /* to test whether a property holds only for their present values */
} Sample;

Sample sample_near_start(Arena *arena, const Problem *problem);

/* A LeafValue over a Sample. */
double sample_value(const void *sample, const Node *leaf);

/* A pseudo-random number that depends on the arguments alone. It lies between SCATTER_LOW and
 * SCATTER_LOW + SCATTER_WIDTH, away from 0 and 1, where formulas are often singular. */
double scattered(int a, int b, int c);

#define SCATTER_LOW 0.1
#define SCATTER_WIDTH 0.8

#endif
