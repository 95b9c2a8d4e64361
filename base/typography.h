/* The signs of print, as they arrive when a formula is pasted from a paper. */
#ifndef BASE_TYPOGRAPHY_H
#define BASE_TYPOGRAPHY_H

#include "base/text.h"

/* Replaces each sign that has one plain meaning by its ASCII spelling. Lines stay as they are. */
const char *plain_typography(Arena *arena, const char *text);

/* The English name of a Greek letter, in lower case, or NULL. */
const char *greek_letter_name(unsigned code);

/* The length in bytes of the letters, digits and underscores that `text` starts with. */
int name_length(const char *text);

#endif
