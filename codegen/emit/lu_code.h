/* The LU factorisation and the triangular solves, written out for one matrix. These are the bodies
 * of the functions that runtime/core/model.h declares; runtime/linear/sparse_lu.c does the same by
 * tables. */
#ifndef EMIT_LU_CODE_H
#define EMIT_LU_CODE_H

#include "codegen/program/program.h"

void write_factor(Text *text, const Program *program, bool is_complex);
void write_solve(Text *text, const Program *program, bool is_complex);

#endif
