/* What the options need to know of a method, all of it derived from runtime/methods/catalogue.h. */
#ifndef ENGINE_METHODS_H
#define ENGINE_METHODS_H

#include "codegen/program/program.h"
#include "runtime/core/settings.h"

typedef enum Stepping {
    STEPS_EITHER,   /* by the tolerances, or on a fixed grid if one is given */
    STEPS_ADAPTIVE, /* never on a fixed grid */
    STEPS_FIXED
} Stepping;

Stepping method_stepping(int method);

/* -1 if there is none. */
int find_method(const char *name);

/* "there is no method 'x'; did you mean 'y'?" */
const char *unknown_method_message(Arena *arena, const char *name);

bool method_has_order(int method, int order);

/* "5, 9 or 13", "1 to 6" and the like. */
const char *method_orders(Arena *arena, int method);

/* Why the method cannot solve the model, and where; NULL if it can. */
const char *method_objection(const Program *program, int method, Span *span);

#endif
