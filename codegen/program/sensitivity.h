/* What forward sensitivities need of a model: the sparse gradients of its formulas, with respect to
 * y and to the parameters that were declared. The runtime applies the chain rule to them for each
 * parameter, so no equation is written out again; see runtime/sensitivity/sensitivity.h. */
#ifndef PROGRAM_SENSITIVITY_H
#define PROGRAM_SENSITIVITY_H

#include "codegen/program/program.h"
#include "runtime/sensitivity/formula_group.h"

/* Both parts have a row for each formula. A column of the first is an entry of y, or n for the
 * time. One of the second is a place in the list of declared parameters. */
typedef struct Gradient {
    Sparse by_state, by_parameter;
} Gradient;

/* Reports an error and returns false if the model is of a kind whose sensitivities cannot be
 * computed. */
bool check_sensitivities(const Program *program);

/* df/dp. In an ODE y' is known, so the term (dM/dp) y' joins it, which makes it M d(f/M)/dp. */
Sparse rhs_by_parameters(const Program *program);

/* The formulas of SC_OF_BEND read their direction as the states from n to 2n, the last being that
 * of the time. */
Gradient gradient_of_group(const Program *program, enum sc_formula_group group);

/* The number of entries of y, with those of all sensitivities. */
int enlarged_size(const Program *program);

/* f for all those entries, which only power series need. Its size grows with the number of
 * parameters. It reads their scales as the modes after those of the switches. */
Expr *enlarged_rhs(const Program *program);

#endif
