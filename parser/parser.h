/* The parser's one entry point: from the text of a .ode file to its syntax tree. The parser
 * recovers at the end of each statement, so one run reports every syntax error. */
#ifndef PARSER_PARSER_H
#define PARSER_PARSER_H

#include "base/diagnostics.h"
#include "parser/ast.h"

/* The statements that could be read; faults are counted in `diagnostics`. */
StatementList parse(Arena *arena, const Source *source, Diagnostics *diagnostics);

#endif
