/* What the formulas call beyond C99's libm: the model's tables, and Bessel functions. */
#ifndef EMIT_LOOKUPS_H
#define EMIT_LOOKUPS_H

#include "base/text.h"
#include "codegen/graph/graph.h"

/* The name of the array, or of the pointer to it. */
#define SAMPLES_SYMBOL "lookup_data"

/* Code that stiffc loads itself has only a pointer to the samples, which the loader sets to
 * graph->lists. As text they would take the compiler a hundred times their size in memory. */
typedef enum SamplesForm {
    SAMPLES_AS_TEXT,
    SAMPLES_BY_POINTER
} SamplesForm;

/* Each writes the definitions that must precede `code`, and nothing that it does not use. */
void write_lookups(Text *text, const Graph *graph, const char *code, SamplesForm form);
void write_bessel_functions(Text *text, const char *code);

/* The generator of random numbers, if the code calls it. */
void write_draws(Text *text, const char *code);

#endif
