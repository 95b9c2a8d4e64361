/* A file's bytes as UTF-8, however it was saved. */
#ifndef BASE_ENCODING_H
#define BASE_ENCODING_H

#include "base/text.h"

/* Reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and takes a line that is none
 * of them for Windows-1252, which includes Latin-1. Every kind of line end becomes '\n'. */
Text decode_text(Arena *arena, const char *bytes, size_t length);

/* The length of the UTF-8 character at `bytes`, or 0 if there is no valid one. */
int read_character(const char *bytes, size_t length, unsigned *code);
void put_character(Text *text, unsigned code);

#endif
