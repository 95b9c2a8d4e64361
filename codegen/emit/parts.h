/* The parts that runtime/core/model_parts.h lists, made for one model. The JIT binds them to an
 * sc_model, and a standalone file holds those that its runtime mentions. */
#ifndef EMIT_PARTS_H
#define EMIT_PARTS_H

#include "codegen/emit/names.h"
#include "codegen/program/program.h"
#include "codegen/program/tape.h"

typedef enum PartKind {
    PART_SIZE,
    PART_TABLE,
    PART_REALS,
    PART_FUNCTION
} PartKind;

typedef struct Part {
    const char *name;
    PartKind kind;
    int count; /* the size itself, or a table's length */
    const int *table;
    const double *reals;
    const char *result, *arguments, *body; /* of a function */
    bool is_private;                       /* a table that only one of the functions reads */
} Part;

typedef struct Parts {
    Arena *arena;
    const char *prefix;
    Tape tape;
    const Graph *graph;

    int scratch; /* doubles that the functions need at the end of q */
    VECTOR(Part) list;
} Parts;

/* What the methods to be used need, so that nothing else is made. */
typedef struct Needs {
    bool matrix, complex_matrix, series;
    bool series_if_small;
    bool jacobian; /* even with no matrix to factorise */
    bool lanes;
} Needs;

/* `prefix` is that of the runtime functions which the parts call. */
Parts make_parts(const Program *program, Needs needs, const char *prefix);

/* features.c. Whether `auto` takes bdf where it is stiff. */
enum sc_bdf_use prefers_bdf(const Program *program);

/* NULL if the model has no use for it. */
const Part *find_part(const Parts *parts, const char *name);
int part_size(const Parts *parts, const char *name);

/* A table or function as a C definition, named `prefix` followed by the part's name. */
void write_part(Text *text, const Part *part, const char *storage, const char *prefix);

/* functions.c */
void add_size(Parts *parts, const char *name, int value);
void add_functions(Parts *parts, const Program *program, Needs needs);

/* series_code.c */
void write_series_order(Text *text, const Graph *graph, const Tape *tape, const char *prefix);
int *tape_table(Arena *arena, const Tape *tape, int *count);

#endif
