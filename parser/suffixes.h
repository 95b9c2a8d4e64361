/* Advice on numbers that are written with a metric prefix. */
#ifndef PARSER_SUFFIXES_H
#define PARSER_SUFFIXES_H

#include "base/text.h"

/* If the text starts with such a number as 10u or 4.7 kOhm, the same as 10e-6 or 4.7e3; else NULL.
 */
const char *without_metric_prefix(Arena *arena, const char *text);

#endif
