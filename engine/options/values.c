/* Reads numbers, lists and ranges from the text of an option or a flag. */
#include "engine/options/values.h"

#include "base/typography.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of one range in a list. Each is stored, so this keeps a slip from taking gigabytes. */
static const double MOST_LISTED_POINTS = 1e7;

double parse_number(const char *text)
{
    char *end;
    double value = strtod(text, &end);
    return end == text || end[strspn(end, " ")] ? NAN : value;
}

char *next_field(Arena *arena, const char **text, const char *separator)
{
    size_t length = strcspn(*text, separator);
    char *field = arena_string(arena, *text, length);
    *text = (*text)[length] ? *text + length + 1 : NULL;
    return field;
}

double range_point(Range range, long place)
{
    if (place == 0 || place == range.count - 1)
        return place == 0 ? range.from : range.to;
    const double from = range.logarithmic ? log10(range.from) : range.from,
                 to = range.logarithmic ? log10(range.to) : range.to;
    const double point = from + (to - from) * (double)place / (double)(range.count - 1);
    char text[32]; /* 15 digits drop the rounding error, and keep any decimal that was meant */
    snprintf(text, sizeof text, "%.15g", range.logarithmic ? pow(10, point) : point);
    return strtod(text, NULL);
}

const char *tunable_name(Arena *arena, const char *written)
{
    const char *name = plain_typography(arena, written + strspn(written, " ")),
               *start = strstr(name, "(0)");
    return start && !start[strlen("(0)")] ? arena_string(arena, name, (size_t)(start - name))
                                          : name;
}

bool parse_range(Diagnostics *diagnostics, const char *text, double most_points, const char *advice,
                 Range *range)
{
    const char *rest = text;
    double numbers[3] = {0, 0, 1};
    for (int i = 0; i < (most_points > 0 ? 3 : 2); i++)
        numbers[i] = rest ? parse_number(next_field(diagnostics->arena, &rest, ":")) : NAN;
    double from = numbers[0], to = numbers[1], count = numbers[2];
    if (!isfinite(to - from) || !(count >= 1 && count <= fmax(1, most_points)) ||
        count != floor(count) || (rest && strcmp(rest, "log") != 0))
        return report_usage(diagnostics, "'%s' is not a range; write %s", text, advice);
    *range = (Range){from, to, (long)count, rest != NULL};
    return !rest || (from > 0 && to > 0) ||
           report_usage(diagnostics, "the logarithmic range '%s' needs two positive ends", text);
}

bool parse_list(Diagnostics *diagnostics, const char *list, Reals *values)
{
    Arena *arena = diagnostics->arena;
    while (list) {
        const char *field = next_field(arena, &list, ",");
        if (strchr(field, ':')) {
            Range range = {0};
            if (!parse_range(
                    diagnostics, field, MOST_LISTED_POINTS,
                    "FROM:TO:COUNT or FROM:TO:COUNT:log, with a whole COUNT from 1 to 10000000",
                    &range))
                return false;
            for (long place = 0; place < range.count; place++)
                PUSH(arena, *values, range_point(range, place));
        } else if (isfinite(parse_number(field))) {
            PUSH(arena, *values, parse_number(field));
        } else {
            return report_usage(diagnostics, "'%s' is not a number; write a list as 1,2,5", field);
        }
    }
    return true;
}
