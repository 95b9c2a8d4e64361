/* The hooks by which a run starts from a steady state or from a cycle. Each does nothing in a run
 * that starts from its initial values. */
#ifndef RUNTIME_START_H
#define RUNTIME_START_H

#include "runtime/core/solver.h"

int sc_find_start(sc_solver *s);
void sc_take_found_start(sc_solver *s);

#endif
