/* A run's errors against the model's exact solutions, or else against a tight solution. */
#ifndef ENGINE_ACCURACY_H
#define ENGINE_ACCURACY_H

#include "engine/job.h"

typedef struct ColumnError {
    int column;
    Expr exact;                   /* NO_EXPR to use the reference */
    double largest, sum, squares; /* of the absolute errors */
    double relative;              /* the largest, where the truth is not zero */
} ColumnError;

typedef struct Accuracy {
    Job *job;
    sc_solver *reference; /* may be NULL */
    VECTOR(ColumnError) columns;
    long points;
} Accuracy;

/* Measures the columns that have an exact solution; or all unknowns, if there is a `reference`. */
Accuracy accuracy_new(Job *job, Arena *arena, sc_solver *reference);

/* Adds the point that the solver last showed. False if the reference cannot reach it. */
bool accuracy_add(Accuracy *errors, const sc_solver *s);

/* The same for the middle of the step that it has just taken from `start`. */
bool accuracy_add_midpoint(Accuracy *errors, sc_solver *s, double start);

#endif
