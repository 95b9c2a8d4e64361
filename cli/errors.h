/* A run's errors against the model's exact solutions, or else against a tight solution. */
#ifndef CLI_ERRORS_H
#define CLI_ERRORS_H

#include "cli/job.h"

typedef struct ColumnError {
    int column;
    Expr exact; /* NO_EXPR to use the reference */
    double largest, sum, squares;
    double relative; /* the largest, where the truth is not zero */
} ColumnError;

typedef struct Errors {
    Job *job;
    sc_solver *reference; /* may be NULL */
    VECTOR(ColumnError) columns;
    long points;
} Errors;

/* Measures the columns that have an exact solution; or all unknowns, if there is a `reference`. */
Errors errors_new(Job *job, sc_solver *reference);

/* Adds the point that the solver last showed. False if the reference cannot reach it. */
bool errors_add(Errors *errors, const sc_solver *s);

/* The same for the middle of the step that it has just taken from `start`. */
bool errors_add_midpoint(Errors *errors, sc_solver *s, double start);

#endif
