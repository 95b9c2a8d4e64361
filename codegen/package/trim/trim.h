/* Trims a standalone solver to the code that its model can reach, and lays it out for a reader.
 *
 * emit/embed/ decides the features, which is quick and is all that a compiler needs. What it leaves
 * still has loops over empty tables, hooks that return a constant, and members that nothing reads.
 * This folder is a small partial evaluator that removes those:
 *
 *   items.c, parse_*.c  read the embedded definitions into trees;
 *   survey.c            finds what is reached, what is read, and which values each integer can
 * take; simplify_*.c        rewrite the trees with that knowledge, after which they are surveyed
 * again; write.c, layout.c, comments.c   write the result, in sections.
 *
 * No floating-point operation is changed or reordered, so the solver gives the same bits as before.
 * A function that the parser does not understand is kept as it stands, with all that it mentions.
 */
#ifndef TRIM_TRIM_H
#define TRIM_TRIM_H

#include "codegen/emit/embed/embed.h"

/* What holds of every run, though the solver's code does not show it. */
typedef struct Assumptions {
    Ints methods, active_methods; /* the values of s->method, and of s->active */
    bool has_grid;                /* no run can start unless s->fixed_steps is positive */
    const char *callers;          /* code that is written apart, and uses the solver */
} Assumptions;

typedef struct Trimmed {
    /* The parts of the header. */
    const char *prototypes, *types, *sizes, *solver;

    /* The source. */
    const char *includes, *code;
} Trimmed;

/* The embedding holds the sizes and solver.h, by embed_sizes and embed_header, and all the rest. */
Trimmed trim_solver(Embedding *embedding, Assumptions assumptions);

/* Writes a comment that marks the start of a section. The text may be empty. */
void write_section_heading(Text *text, const char *title, const char *comment);

/* Writes the words as a comment, in lines of the usual width. */
void write_comment(Text *text, const char *words, int indent);

/* The function, casting to void just those parameters that it does not use. */
const char *with_needed_casts(Arena *arena, const char *function);

#endif
