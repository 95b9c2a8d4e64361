/* Printing expressions, in C or in the model's own language. */
#ifndef EMIT_FORMULA_H
#define EMIT_FORMULA_H

#include "base/fold.h"
#include "codegen/graph/subgraph.h"

typedef struct Printer {
    const Graph *graph;
    const Subgraph *subgraph;
    const char **names; /* by position; every leaf but a constant has one */
    bool as_c;
    const char *lanes; /* if the values are vectors, the prefix of the functions for them */
} Printer;

/* As a number, by its name if it has one. */
void print_value(const Printer *printer, Text *text, int position);

/* Written out, even if it has a name; a comparison is left as a truth value. */
void print_definition(const Printer *printer, Text *text, int position);

#endif
