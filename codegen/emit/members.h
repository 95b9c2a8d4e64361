/* The sizes, tables and functions that runtime/core/model_members.h lists, made for one model. The
 * JIT binds them to an sc_model, and a standalone file holds those that its solver mentions. */
#ifndef EMIT_MEMBERS_H
#define EMIT_MEMBERS_H

#include "codegen/emit/names.h"
#include "codegen/program/program.h"
#include "codegen/program/tape.h"

/* Members are named by these and not by strings, so that a misspelt one does not compile. */
typedef enum MemberId {
#define SC_SIZE(name) MODEL_##name,
#define SC_TABLE(name) MODEL_##name,
#define SC_REALS(name) MODEL_##name,
#define SC_FUNCTION(type, name) MODEL_##name,
#define SC_COMPILED_IN(name) MODEL_##name,
#include "runtime/core/model_members.h"
    MODEL_MEMBER_COUNT
} MemberId;

extern const char *const member_names[MODEL_MEMBER_COUNT];

typedef enum MemberKind {
    MEMBER_SIZE,
    MEMBER_TABLE,
    MEMBER_REALS,
    MEMBER_FUNCTION
} MemberKind;

typedef struct ModelMember {
    const char *name;
    MemberKind kind;
    int count; /* the size itself, or a table's length */
    int zeros; /* that follow those entries of a table */
    const int *table;
    const double *reals;
    const char *result, *arguments, *body; /* of a function */
    bool is_empty;                         /* a function that stores nothing */
    bool is_private;                       /* a table that only one of the functions reads */
} ModelMember;

typedef struct Members {
    Arena *arena;
    const char *prefix;
    Tape tape;
    Sparse laws;
    Exprs forcing_periods;
    const Graph *graph;

    int scratch; /* doubles that the functions need at the end of q */
    int kept_calls;
    VECTOR(ModelMember) list;
} Members;

/* What the methods to be used need, so that nothing else is made. */
typedef struct Needs {
    bool matrix, complex_matrix, series;
    bool series_if_small;
    bool jacobian; /* even with no matrix to factorise */
    bool lanes;
    bool optimised; /* an optimising compiler gets the code, so more of it is written out */
    bool uncoupled; /* the matrix may leave out how sensitivities depend on the own entries */
    bool settling;  /* what the search for a steady state or a cycle needs */
} Needs;

/* `prefix` is that of the runtime functions which the members call. */
Members make_members(const Program *program, Needs needs, const char *prefix);

/* NULL for a function that was not needed. Every size and table is always made. */
const ModelMember *find_member(const Members *members, MemberId id);
int model_size(const Members *members, MemberId id);

/* A table or function as a C definition, named `prefix` followed by the member's name. */
void write_member(Text *text, const ModelMember *member, const char *storage, const char *prefix);

/* Adds the size, or changes it. */
void set_size(Members *members, MemberId id, int value);

/* The table is not copied. */
void add_table(Members *members, MemberId id, const int *table, int count);

/* Adds a table of zeros, for the caller to fill. */
int *new_table(Members *members, MemberId id, int count);

/* matrix_tables.c. The cost is that of one evaluation of f, in multiplications. */
int evaluation_cost(const Program *program);
void add_matrix_tables(Members *members, const Program *program, Needs needs, int cost);

/* functions.c */
void add_functions(Members *members, const Program *program, Needs needs);

/* settling.c */
void add_settling(Members *members, const Program *program, Needs needs);

/* series_code.c */
void write_series_order(Text *text, const Graph *graph, const Tape *tape, const char *prefix,
                        bool is_on_lanes);
int *tape_table(Arena *arena, const Tape *tape, int *count);

#endif
