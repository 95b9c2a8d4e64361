/* Writing the body of a C function that stores the values of some expressions in an array. Every
 * function of a model is written through this. */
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
    bool y_is_box;          /* y holds intervals, as interval.h lays them out */
    bool y_has_increments;  /* y is followed by the increment of each noise, and by the step */
    bool keep_quotients;    /* see reduce_strength */
    bool may_batch;         /* see batches.h; it takes an optimising compiler and the runtime */
    bool keeps_calls;       /* of time alone; see kept_calls in runtime/core/model_members.h */
    bool may_regroup;       /* see regroup.h */
    const char *indent;
    const char *lanes;   /* the prefix of the SIMD functions, or NULL for scalar code */
    const char *runtime; /* that of the runtime's functions, where the model calls any */
    const char *target;  /* the name of the array stored to */

    /* For a function that may be written as loops. */
    Members *members;     /* receives their index tables; NULL forbids loops */
    const char *function; /* its name, with which those tables' names start */
    bool has_scratch;     /* there is scratch space after the parameters */
} BlockContext;

/* The target must not overlap what the values read. */
void write_block(Text *text, const BlockContext *context, Stores stores);

#endif
