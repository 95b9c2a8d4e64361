/* The LU factorisation and the triangular solves as straight-line code for one sparsity pattern.
 * These are the bodies of functions that runtime/core/model.h declares. For a larger matrix
 * runtime/linear/sparse_lu.c does the same from tables. */
#ifndef EMIT_LU_CODE_H
#define EMIT_LU_CODE_H

#include "codegen/program/program.h"

void write_factor(Text *text, const Program *program, bool is_complex);
void write_solve(Text *text, const Program *program, bool is_complex);

#endif
