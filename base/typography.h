/* Typeset characters, such as a true minus sign, a prime or a superscript, which arrive when a
 * formula is pasted from a paper. */
#ifndef BASE_TYPOGRAPHY_H
#define BASE_TYPOGRAPHY_H

#include "base/text.h"

/* Replaces each character that has an unambiguous ASCII spelling by that spelling. Line numbers do
 * not change. Returns `text` itself if it is all ASCII. */
const char *plain_typography(Arena *arena, const char *text);

/* The English name of a Greek letter, in lower case, or NULL. */
const char *greek_letter_name(unsigned code);

/* The length in bytes of the letters, digits and underscores that `text` starts with. */
int name_length(const char *text);

#endif
