/* Forward sensitivities. For each parameter, y gains a block that is its derivative. The blocks'
 * matrices are all the model's own, so one factorisation serves them. */
#ifndef PROGRAM_SENSITIVITY_H
#define PROGRAM_SENSITIVITY_H

#include "codegen/program/program.h"

/* False after an error. */
bool check_sensitivities(const Program *program);

/* Extends the system, the events and the outputs. The switches must have their flags already. */
void add_sensitivities(Program *program);

#endif
