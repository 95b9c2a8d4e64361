/* Finding the terms of f that can change abruptly although the solution is smooth, and so could
 * hide a pulse between the points at which a method looks. However a pulse is written, it owes its
 * narrowness to some exponential, sigmoid, sine, high power or small denominator. This pass lists
 * the arguments of those, and runtime/safeguards/pulses.c follows them through each step. */
#ifndef SAFEGUARDS_PULSES_H
#define SAFEGUARDS_PULSES_H

#include "codegen/graph/graph.h"

typedef struct SharpTerms {
    Ints arguments; /* as expressions; each is constant while f does not use its term */
    Ints kinds;     /* each an sc_term_kind, plus SC_TERM_INNER */
} SharpTerms;

SharpTerms find_sharp_terms(Arena *arena, Graph *graph, const Expr *rhs, int n);

#endif
