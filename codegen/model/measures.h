/* The names amount(S) and concentration(S), by which a user chooses a measure of a species. */
#ifndef MODEL_MEASURES_H
#define MODEL_MEASURES_H

#include "base/arena.h"

#include <string.h>

/* The S of such a name, or NULL unless `measure` is the word that it starts with. */
static inline const char *measured_name(Arena *arena, const char *name, const char *measure)
{
    const size_t start = strlen(measure) + 1, length = strlen(name);
    if (length <= start || strncmp(name, measure, start - 1) != 0 || name[start - 1] != '(' ||
        name[length - 1] != ')')
        return NULL;
    return arena_string(arena, name + start, length - start - 1);
}

#endif
