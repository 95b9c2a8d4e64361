/* Reads a linear multistep formula that the user has typed, so that its stability can be analysed
 * like a built-in method's: y[n+2] = y[n+1] + h*(3*f[n+1] - f[n])/2. */
#ifndef STABILITY_TYPED_FORMULA_H
#define STABILITY_TYPED_FORMULA_H

#include "base/diagnostics.h"
#include "engine/stability/region.h"

/* False after a message. */
bool read_typed_formula(Diagnostics *diagnostics, const char *text, Characteristic *result);

#endif
