/* Forward sensitivities. For each parameter, y gains a block that holds the derivative of the
 * model's own entries with respect to it. Every diagonal block of the enlarged iteration matrix
 * equals the model's own, so one factorisation serves them all. */
#ifndef PROGRAM_SENSITIVITY_H
#define PROGRAM_SENSITIVITY_H

#include "codegen/program/program.h"

/* Reports an error and returns false if the model is of a kind whose sensitivities cannot be
 * computed. */
bool check_sensitivities(const Program *program);

/* Extends the system, the events and the outputs. If there are switches, the last ones must be one
 * flag for each sensitivity. */
void add_sensitivities(Program *program);

#endif
