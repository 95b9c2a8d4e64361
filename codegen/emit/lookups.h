/* What the formulas call beyond C99's libm: the model's tables, and Bessel functions. */
#ifndef EMIT_LOOKUPS_H
#define EMIT_LOOKUPS_H

#include "base/text.h"
#include "codegen/graph/graph.h"

/* Each writes the definitions that must precede `code`, and nothing that it does not use. */
void write_lookups(Text *text, const Graph *graph, const char *code);
void write_bessel_functions(Text *text, const char *code);

#endif
