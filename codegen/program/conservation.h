/* What the search for a steady state or a cycle needs to know of a model beyond a run's needs. */
#ifndef PROGRAM_CONSERVATION_H
#define PROGRAM_CONSERVATION_H

#include "codegen/program/program.h"

/* conservation.c. Each row of the result is a law: weights, which may depend on the parameters, for
 * rows of f whose sum is zero. Its first weight is 1, and is for a row that no other law has. The
 * columns are in no order. In a model that would take too long, none are found. */
Sparse find_conservation_laws(const Program *program);

/* forcing.c. How the equations and the events depend on time, as an sc_forcing_kind. */
int forcing_kind(const Program *program);

/* The periods of the sines, floors and endless schedules that are linear in time. */
Exprs find_forcing_periods(const Program *program);

/* Makes the equations and the conditions of events read the start time for t, while a new parameter
 * is not zero. Returns that parameter, or -1 if the model does not depend on time. */
int add_hold_parameter(Problem *problem);

#endif
