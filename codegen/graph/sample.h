/* Reproducible points in general position, at which the compiler tests what algebra cannot tell
 * it: whether a matrix is singular, or whether two terms cancel. */
#ifndef GRAPH_SAMPLE_H
#define GRAPH_SAMPLE_H

#include "codegen/graph/problem.h"

/* Trial 0 lies near the initial values; later ones lie elsewhere, in case a formula overflows
 * there or takes a branch that hides a term. */
enum {
    SAMPLE_TRIALS = 4
};

typedef struct Sample {
    const Problem *problem;
    const double *start; /* each unknown's initial value; may be NULL */
    int trial;
    bool vary_parameters;
} Sample;

Sample sample_near_start(Arena *arena, const Problem *problem);

/* A LeafValue over a Sample. */
double sample_value(const void *sample, const Node *leaf);

/* A number in (0.1, 0.9) that depends on the arguments alone. */
double scattered(int a, int b, int c);

#endif
