/* Strings that grow in an arena, for messages and generated code. They are freed with the arena, so
 * a caller never has to size or free a buffer. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/arena.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

typedef struct Text {
    Arena *arena;
    char *data; /* always terminated */
    size_t length, capacity;
} Text;

Text text_new(Arena *arena);
void text_append(Text *text, const char *bytes, size_t length);
void text_put(Text *text, const char *string);
void text_printf(Text *text, const char *pattern, ...) PRINTF_LIKE(2);
void text_vprintf(Text *text, const char *pattern, va_list arguments);

/* Appends the rest of the stream, but stops once the text is longer than `most`. False if reading
 * fails. */
bool text_read(Text *text, FILE *stream, size_t most);

char *format(Arena *arena, const char *pattern, ...) PRINTF_LIKE(2);
char *lower_case(Arena *arena, const char *string);
char *upper_case(Arena *arena, const char *string);

/* "s" unless the count is one. */
const char *plural(long count);

#endif
