/* The groups of a model's formulas whose gradients the sensitivities need. The compiler and the
 * runtime share this list. */
#ifndef RUNTIME_FORMULA_GROUP_H
#define RUNTIME_FORMULA_GROUP_H

enum sc_formula_group {
    SC_OF_RHS,          /* f, by the parameters alone, since J has the rest */
    SC_OF_BEND,         /* the derivative of f along a direction in y and t */
    SC_OF_CANCELLATION, /* no gradient, but the size of the terms that may cancel in that of f */
    SC_OF_INITIAL,
    SC_OF_AUX,
    SC_OF_MASS,  /* the entries of M; none in an ODE, where SC_OF_RHS accounts for them */
    SC_OF_START, /* the sides of the start conditions */
    SC_OF_SWITCHES,
    SC_OF_TIMINGS,     /* each event's delay or set time */
    SC_OF_ASSIGNMENTS, /* to states, of all events in turn */
    SC_FORMULA_GROUPS
};

#endif
