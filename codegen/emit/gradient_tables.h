/* The gradients that the sensitivities need, laid out as runtime/core/model_members.h describes:
 * their sizes and tables, and what each group's function stores. */
#ifndef EMIT_GRADIENT_TABLES_H
#define EMIT_GRADIENT_TABLES_H

#include "codegen/emit/block.h"
#include "runtime/sensitivity/formula_group.h"

typedef struct GradientFunction {
    MemberId id;
    bool is_by_event;
    Stores *stores; /* for each event, or else just one */
} GradientFunction;

/* Adds the sizes and tables, which are empty if no parameter was declared. */
void add_gradient_tables(Members *members, const Program *program, Needs needs,
                         GradientFunction functions[SC_FORMULA_GROUPS]);

#endif
