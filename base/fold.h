/* Folds a long formula into lines, for generated C and for the formulas that the commands print. */
#ifndef BASE_FOLD_H
#define BASE_FOLD_H

#include "base/text.h"

/* Appends the line and a newline. Each further line that it needs starts with `continuation`. */
void put_folded(Text *text, const char *line, const char *continuation);

#endif
