/* What XPPAUT can do and stiffc cannot. Each could pass for an ODE, so it is refused by name. */
#ifndef PARSER_UNSUPPORTED_H
#define PARSER_UNSUPPORTED_H

#include "base/diagnostics.h"

typedef enum Unsupported {
    SUPPORTED,
    UNSUPPORTED_NOISE,
    UNSUPPORTED_MARKOV,
    UNSUPPORTED_DELAY,
    UNSUPPORTED_NETWORK,
    UNSUPPORTED_MAP,
    UNSUPPORTED_INTEGRAL,
    UNSUPPORTED_CODE,
    UNSUPPORTED_OPTION_FILE
} Unsupported;

/* For a function that the model does not define. */
Unsupported unsupported_function(const char *name);

/* The span is the text by which the feature shows. */
void report_unsupported(Diagnostics *diagnostics, Span span, Unsupported feature);

#endif
