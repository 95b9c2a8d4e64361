/* Printing a double as the shortest decimal text that reads back exactly, in any locale. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include "base/arena.h"

enum {
    NUMBER_SIZE = 40 /* bytes that write_number may touch, which is more than it keeps */
};

/* Writes terminated text to a buffer of NUMBER_SIZE bytes, and returns its length. */
int write_number(char *text, double value);

const char *number_text(Arena *arena, double value);

/* As a C expression of type double. */
const char *c_number(Arena *arena, double value);

#endif
