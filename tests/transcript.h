/* Compares what a command printed with what the manual shows it printing. */
#ifndef TESTS_TRANSCRIPT_H
#define TESTS_TRANSCRIPT_H

#include <stdbool.h>

/* Whether `shown` is a faithful account of all of `printed`. A number that is shown with a point or
 * an exponent may be rounded, and runs of spaces may differ in length. "..." stands for any text
 * within a line, or on a line of its own for any number of lines. */
bool transcript_matches(const char *shown, const char *printed);

/* The first number of `shown` to which no number of `printed` rounds, or NULL if there is none. */
const char *number_not_printed(const char *shown, const char *printed);

#endif
