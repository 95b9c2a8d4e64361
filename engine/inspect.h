/* What the commands that describe the methods or a model print, as plain values. The job must be
 * loaded, and the results live as long as it does. */
#ifndef ENGINE_INSPECT_H
#define ENGINE_INSPECT_H

#include "engine/stability/stability.h"

typedef struct MethodSummary {
    const char *name, *orders, *stepping, *purpose;
    bool solves_daes;
} MethodSummary;

/* methods.c. The methods are numbered from 0. False if there is none of that number. */
bool describe_method(Arena *arena, int method, MethodSummary *summary);

/* One of the constraints that index reduction has made by differentiating an equation. */
typedef struct ReducedEquation {
    int row, line;
    int times; /* that the equation is differentiated in all */
} ReducedEquation;

typedef struct Anatomy {
    const char *kind; /* "ODE", "implicit ODE" or "DAE" */
    int unknowns;
    int n; /* the unknowns as solved, with those that the compiler has added */
    int equations, parameters, outputs, events, switches, delays, noises;
    int index, freedom;
    VECTOR(ReducedEquation) constraints; /* those of one equation are consecutive */

    /* Row i of the solver's Jacobian has the entries from row_start[i] up to row_start[i + 1]. */
    const int *row_start, *entry_columns;
    const char *linear_algebra;
    double lu_entries, lu_operations;
} Anatomy;

/* anatomy.c */
Anatomy describe_model(Job *job);

/* A row of the system in the user's terms, with its line. */
const char *equation_label(const Job *job, int row);

/* The eigenvalues at one time. Zeros, which conservation laws give, do not count for the ratio. */
typedef struct StiffnessSample {
    double t;
    const char *failure; /* why there are no eigenvalues, or NULL */
    Points eigenvalues;  /* largest first */
    int nonzero;         /* how many of them are not zero */
    double ratio;        /* of the largest modulus to the smallest; 1 if there are none */
} StiffnessSample;

typedef struct Stiffness {
    VECTOR(StiffnessSample) samples; /* in order; the first is at the start */
    double ratio, t;                 /* the largest, and where it is first reached */
    const char *class_name;          /* "not stiff", "stiff" or "very stiff" */
    struct sc_solver *solver;        /* for explain_survey; NULL if nothing could be compiled */
} Stiffness;

/* stiffness.c. The most unknowns for which it finds all the eigenvalues. */
extern const int most_for_stiffness;

/* Solves the model, and samples its eigenvalues as far as that succeeds. */
Stiffness survey_stiffness(Job *job);

/* Reports why that run failed, or else any initial values that it had to change. */
stiffc_status explain_survey(Job *job, const Stiffness *stiffness);

typedef struct NamedFormula {
    const char *name, *text;
} NamedFormula;

typedef VECTOR(NamedFormula) Formulas;

typedef struct JacobianListing {
    bool is_ode; /* if not, each row also has its right-hand side and its entries of M */
    int n, nonzeros;
    Formulas shared; /* the terms that later formulas refer to by name */
    Formulas *rows;
} JacobianListing;

/* jacobian.c */
JacobianListing list_jacobian(Job *job);

#endif
