/* Growing and formatting strings. A text that outgrows its buffer moves to one with room for as
 * much again, so appending takes linear time in all. */
#include "base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum {
    FIRST_CAPACITY = 32, /* most texts are names or short keys */
    READ_BLOCK = 1 << 14 /* bytes read at a time, into a buffer on the stack */
};

Text text_new(Arena *arena)
{
    return (Text){
        .arena = arena, .data = NEW(arena, char, FIRST_CAPACITY), .capacity = FIRST_CAPACITY};
}

/* The room to spare does not count what is being added. That may be a whole file, which nothing
 * follows, and each page of a buffer costs time at start-up. */
static void reserve(Text *text, size_t extra)
{
    if (text->length + extra < text->capacity)
        return;
    text->capacity = 2 * text->length + extra + FIRST_CAPACITY;
    text->data = memcpy(NEW(text->arena, char, text->capacity), text->data, text->length);
}

void text_append(Text *text, const char *bytes, size_t length)
{
    reserve(text, length);
    memcpy(text->data + text->length, bytes, length);
    text->length += length;
    text->data[text->length] = '\0';
}

void text_put(Text *text, const char *string)
{
    text_append(text, string, strlen(string));
}

void text_vprintf(Text *text, const char *pattern, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    size_t room = text->capacity - text->length;
    size_t length = (size_t)vsnprintf(text->data + text->length, room, pattern, arguments);
    if (length >= room) {
        reserve(text, length);
        vsnprintf(text->data + text->length, length + 1, pattern, again);
    }
    va_end(again);
    text->length += length;
}

void text_printf(Text *text, const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    text_vprintf(text, pattern, arguments);
    va_end(arguments);
}

bool text_read(Text *text, FILE *stream, size_t most)
{
    char block[READ_BLOCK];
    struct stat status;
    if (fstat(fileno(stream), &status) == 0 && S_ISREG(status.st_mode) &&
        (size_t)status.st_size <= most)
        reserve(text, (size_t)status.st_size);
    for (size_t got; text->length <= most && (got = fread(block, 1, sizeof block, stream));)
        text_append(text, block, got);
    return !ferror(stream);
}

char *format(Arena *arena, const char *pattern, ...)
{
    Text text = text_new(arena);
    va_list arguments;
    va_start(arguments, pattern);
    text_vprintf(&text, pattern, arguments);
    va_end(arguments);
    return text.data;
}

static char *map_characters(Arena *arena, const char *string, int (*map)(int))
{
    char *copy = arena_string(arena, string, strlen(string));
    for (char *c = copy; *c; c++)
        *c = (char)map((unsigned char)*c);
    return copy;
}

char *lower_case(Arena *arena, const char *string)
{
    return map_characters(arena, string, tolower);
}

char *upper_case(Arena *arena, const char *string)
{
    return map_characters(arena, string, toupper);
}

const char *plural(long count)
{
    return count == 1 ? "" : "s";
}
