/* The features of XPPAUT that stiffc lacks. A model that uses one could be misread as an ODE, so
 * each is refused by name. */
#ifndef PARSER_UNSUPPORTED_H
#define PARSER_UNSUPPORTED_H

#include "base/diagnostics.h"

typedef enum Unsupported {
    SUPPORTED,
    UNSUPPORTED_POISSON,
    UNSUPPORTED_MARKOV,
    UNSUPPORTED_MAP,
    UNSUPPORTED_INTEGRAL,
    UNSUPPORTED_CODE,
    UNSUPPORTED_OPTION_FILE
} Unsupported;

/* The feature that a call of this undefined function asks for, or SUPPORTED if there is none. */
Unsupported unsupported_function(const char *name);

/* `span` is the text that asks for the feature. */
void report_unsupported(Diagnostics *diagnostics, Span span, Unsupported feature);

#endif
