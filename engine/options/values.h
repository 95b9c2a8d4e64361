/* Numbers, lists and ranges as they are typed. A fault in one is wrong usage. */
#ifndef OPTIONS_VALUES_H
#define OPTIONS_VALUES_H

#include "base/diagnostics.h"

/* Cuts the next field off `*text`, which becomes NULL after the last. */
char *next_field(Arena *arena, const char **text, const char *separator);

/* Numbers and ranges between commas. False after a message. */
bool parse_list(Diagnostics *diagnostics, const char *list, Reals *values);

/* The values that one option of the solver takes in turn. */
typedef struct OptionList {
    const char *name;
    VECTOR(const char *) values;
} OptionList;

typedef VECTOR(OptionList) OptionLists;

typedef struct Range {
    double from, to;
    long count; /* 1 if it has none */
    bool logarithmic;
} Range;

/* FROM:TO, then :COUNT if `most_points` is positive, then perhaps :log. False after a message,
 * which ends in `advice`. */
bool parse_range(Diagnostics *diagnostics, const char *text, double most_points, const char *advice,
                 Range *range);

/* The point of that number, counted from 0, rounded to the decimal that a user would have typed. */
double range_point(Range range, long place);

/* The name without any "(0)", since x(0) and x both mean the initial value of x. */
const char *tunable_name(Arena *arena, const char *written);

/* NaN unless the whole text is a number. */
double parse_number(const char *text);

#endif
