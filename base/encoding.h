/* Decoding a file's bytes to UTF-8, whichever editor or spreadsheet saved it. */
#ifndef BASE_ENCODING_H
#define BASE_ENCODING_H

#include "base/text.h"

enum {
    REPLACEMENT_CHARACTER = 0xfffd /* stands for bytes that are no character */
};

/* Reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. A line that is not valid UTF-8
 * is read as Windows-1252, which includes Latin-1. Every kind of line end becomes '\n'. */
Text decode_text(Arena *arena, const char *bytes, size_t length);

/* The length of the UTF-8 character at `bytes`, or 0 if there is no valid one. */
int read_character(const char *bytes, size_t length, unsigned *code);
void put_character(Text *text, unsigned code);

#endif
