/* The part of a sensitivity that comes through the past. A reading of x at an earlier time moves
 * with parameter k as the kept sensitivity did then. So that the ordinary gradients find this, each
 * reading is given a term for each parameter, in a *variation* of it that is then set to zero. */
#ifndef PROGRAM_PAST_RATES_H
#define PROGRAM_PAST_RATES_H

#include "codegen/program/program.h"

/* Gives each kept entry and each reading a companion for every declared parameter. */
void keep_past_rates(Program *program);

/* The variation of declared parameter k is the parameter numbered k after the problem's own. */
void add_variations(const Program *program, Expr *exprs, int count);
void drop_variations(const Program *program, Expr *exprs, int count);

#endif
