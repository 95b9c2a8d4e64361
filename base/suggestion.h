/* The search for the nearest name to a misspelt one. */
#ifndef BASE_SUGGESTION_H
#define BASE_SUGGESTION_H

#include "base/text.h"

typedef struct Suggestion {
    const char *wanted, *best;
    int distance;
} Suggestion;

void suggestion_consider(Suggestion *suggestion, const char *candidate);

/* "; did you mean 'x'?", or `otherwise` when no name was near. */
const char *suggestion_text(Arena *arena, const Suggestion *suggestion, const char *otherwise);

#endif
