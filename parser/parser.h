/* Text to syntax tree. */
#ifndef PARSER_PARSER_H
#define PARSER_PARSER_H

#include "base/diagnostics.h"
#include "parser/ast.h"

/* The statements that could be read; faults are counted in `diagnostics`. */
StatementList parse(Arena *arena, const Source *source, Diagnostics *diagnostics);

#endif
