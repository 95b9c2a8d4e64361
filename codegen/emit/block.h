/* The statements of a C function that assigns some expressions. */
#ifndef EMIT_BLOCK_H
#define EMIT_BLOCK_H

#include "codegen/emit/members.h"
#include "codegen/emit/optimise.h"

typedef struct Store {
    int index;
    Expr value;
    const char *comment; /* may be NULL */
} Store;

typedef VECTOR(Store) Stores;

typedef struct BlockContext {
    const Program *program;
    const char *parameters; /* the name of their array */
    Hoisted *hoisted;       /* NULL to compute everything in place */
    bool y_is_box;          /* as interval.h lays it out */
    bool keep_quotients;    /* the values are compared with whole numbers */
    const char *indent;
    const char *lanes;  /* as a Printer has it */
    const char *target; /* the name of the array stored to */

    /* For loops: who gets their tables, or NULL for no loops; and the function's name. */
    Members *members;
    const char *function;
    bool has_scratch; /* at the end of the parameters */
} BlockContext;

/* The target must not overlap what the values read. */
void write_block(Text *text, const BlockContext *context, Stores stores);

#endif
