/* Doubles as the shortest decimal text that reads back exactly, whatever the locale. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include "base/arena.h"

enum {
    NUMBER_SIZE = 40 /* room for any, and for what writing it may touch */
};

/* Returns the length. */
int write_number(char *text, double value);

const char *number_text(Arena *arena, double value);

/* As a C expression of type double. */
const char *c_number(Arena *arena, double value);

#endif
