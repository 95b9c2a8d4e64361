/* Putting the user's names into generated C. A name may hold any character, so it is made safe for
 * the identifier, comment or string where it stands. */
#ifndef EMIT_NAMES_H
#define EMIT_NAMES_H

#include "codegen/program/program.h"

/* A name spelt with only the characters that C allows in an identifier. A prime becomes "_d". The
 * result may start with a digit. */
char *identifier_characters(Arena *arena, const char *name);

/* Text that is safe inside a C comment. */
const char *comment_safe(Arena *arena, const char *text);

/* Returns `wanted` followed by `ending`, with a number between them if that name is in `taken`, and
 * adds the result to `taken`. */
const char *claim_name(Arena *arena, Table *taken, const char *wanted, const char *ending);

/* Writes a C string literal, with an octal escape for all but letters, digits, underscores and
 * primes. */
void write_string(Text *text, const char *string);

/* With more unknowns than this the C is written as loops, and making comments would waste time. */
enum {
    MOST_COMMENTED = 1000
};

static inline bool has_comments(const Program *program)
{
    return program->system.n <= MOST_COMMENTED;
}

/* "x', line 4" for the row of x. */
const char *row_comment(const Program *program, int row);

/* "d(x')/d(y)" for an entry of the Jacobian. */
const char *entry_name(const Program *program, int row, int column); /* column -1 is t */

#endif
