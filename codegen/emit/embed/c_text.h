/* Finding one's way through C text by its tokens, so that nothing depends on how the runtime is
 * laid out in lines. The text has already passed the compiler, so its brackets and comments are
 * closed. */
#ifndef EMBED_C_TEXT_H
#define EMBED_C_TEXT_H

#include <stdbool.h>

bool starts_with(const char *text, const char *start);

/* Whether the text starts with this word, and not merely with a longer one. */
bool token_is(const char *text, const char *word);
bool is_identifier_character(char character);

/* The next token, after any white space and comments. */
const char *skip_gap(const char *text);

/* The end of a word, a number, a string or a single other character. */
const char *token_end(const char *token);
const char *next_token(const char *token);

/* Past the bracket that closes the one at `open`. */
const char *bracket_end(const char *open);
const char *statement_end(const char *statement);

/* Past any comments that start on this line, up to its newline or to the next token on it. */
const char *skip_trailing_comment(const char *text);

/* Past the newline that ends a directive, which backslashes and comments may carry on. */
const char *directive_end(const char *directive);

#endif
