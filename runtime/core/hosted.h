/* Setting a solver up inside stiffc, where the sizes are known only at run time. This header also
 * brings in what the library may ask of a solver beyond its public interface. */
#ifndef RUNTIME_HOSTED_H
#define RUNTIME_HOSTED_H

#include "runtime/core/settings.h"
#include "runtime/events/events.h"
#include "runtime/linear/linear.h"

#include <stddef.h>

/* Clears the solver and points its arrays into `memory`, which must be zeroed and aligned for a
 * double. Returns the bytes needed; with no memory it only counts. */
size_t sc_attach(sc_solver *s, const sc_model *model, void *memory);

void sc_apply_settings(sc_solver *s, const sc_settings *settings);

#endif
