/* Printing expressions, in C or in the model's own language, with only the brackets that are needed
 * to keep the order of evaluation. */
#ifndef EMIT_FORMULA_H
#define EMIT_FORMULA_H

#include "base/fold.h"
#include "codegen/graph/subgraph.h"

typedef struct Printer {
    const Graph *graph;
    const Subgraph *subgraph;
    const char **names; /* by position; every leaf but a constant has one */
    bool as_c;
    const char *lanes;   /* the prefix of the SIMD functions, or NULL for scalar code */
    const char *runtime; /* that of the function which reads the past */
} Printer;

/* Prints the node as a number, by its name if it has one. */
void print_value(const Printer *printer, Text *text, int position);

/* Prints the node's formula even if it has a name. A comparison is left as a truth value. */
void print_definition(const Printer *printer, Text *text, int position);

#endif
