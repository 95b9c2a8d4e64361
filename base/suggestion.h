/* Finding the known name that is nearest to a misspelt one, for "did you mean" in messages. Set
 * `wanted`, offer each candidate to suggestion_consider, and then ask for the text. */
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
