/* The user's names in generated text, where they must stay names. */
#ifndef EMIT_NAMES_H
#define EMIT_NAMES_H

#include "codegen/program/program.h"

/* A user's name with only what C allows in an identifier; a prime becomes "_d". */
char *identifier_part(Arena *arena, const char *name);

/* Text that is safe inside a C comment. */
const char *comment_safe(Arena *arena, const char *text);

/* `wanted`, with a number put before `ending` if the table has it already; then it has. */
const char *claim_name(Arena *arena, Table *taken, const char *wanted, const char *ending);

/* As a C string, in octal but for what is plainly harmless. */
void write_string(Text *text, const char *string);

/* Past this many unknowns the C has loops, and comments would only cost time. */
static inline bool has_comments(const Program *program)
{
    return program->system.n <= 1000;
}

/* "x', line 4" for the row of x. */
const char *row_comment(const Program *program, int row);

/* "d(x')/dy" for an entry of the Jacobian. */
const char *entry_name(const Program *program, int row, int column); /* column -1 is t */

#endif
