/* Text to syntax tree. */
#ifndef PARSER_PARSER_H
#define PARSER_PARSER_H

#include "parser/ast.h"
#include "parser/diagnostics.h"

/* The statements that could be read; faults are counted in `diagnostics`. */
StatementList parse(Arena *arena, const Source *source, Diagnostics *diagnostics);

#endif
