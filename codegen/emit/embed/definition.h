/* The pieces that embed.c splits the runtime into. package/trim/ works on them further. */
#ifndef EMBED_DEFINITION_H
#define EMBED_DEFINITION_H

#include "codegen/emit/embed/embed.h"

typedef enum DefinitionKind {
    DEFINITION_HEADING, /* a file's opening comment, which is kept if some of its work is */
    DEFINITION_FUNCTION,
    DEFINITION_PROTOTYPE, /* of an exported function, in the header */
    DEFINITION_OTHER,     /* a type, a table or some directives */
    DEFINITION_GENERATED,
    DEFINITION_SIZES /* the enumeration of the model's sizes */
} DefinitionKind;

typedef struct Definition {
    DefinitionKind kind;
    const char *text; /* with the comment above it */
    const char *file; /* of the runtime, or NULL if it is generated */
    struct Definition *heading;
    VECTOR(const char *) names; /* that it defines, with the prefix */
    int index, first_user;
    size_t full_length; /* of its code, before any feature is decided */
    bool is_root;       /* it is exported, or has no name by which anything could reach it */
    bool is_in_header;
    bool is_started, is_idle, is_kept;
    bool is_folded;        /* some of it was for a feature that is absent */
    const char *prototype; /* of a function that another file may call before its definition */
} Definition;

/* Gives their final text to the definitions that are reached, and marks those as kept. */
void keep_reached(Embedding *embedding);

/* fold.c. The function with a cast to void of each parameter that it does not use. It has to be
 * given the final text, since only inside stiffc does SC_MODEL use the solver. */
const char *with_unused_parameters_cast(Arena *arena, const char *function);

#endif
