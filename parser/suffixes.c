/* Recognises a number that is written with a metric prefix, as 10u, 4.7k and 4k7 are in circuits,
 * so that a message can say how to write it. They are not read, since 2m could be a product. */
#include "parser/suffixes.h"

#include "base/typography.h"

#include <string.h>

#define DIGITS "0123456789"

/* The longer spellings come first. Two of them are the signs for micro, in UTF-8. */
static const struct {
    const char *letters;
    int exponent;
} prefixes[] = {{"meg", 6}, {"Meg", 6}, {"MEG", 6},       {"f", -15},       {"p", -12},
                {"n", -9},  {"u", -6},  {"\xc2\xb5", -6}, {"\xce\xbc", -6}, {"m", -3},
                {"k", 3},   {"K", 3},   {"M", 6},         {"G", 9}};

static bool is_unit(const char *text)
{
    static const char *const units[] = {"",  "F", "H",  "V",   "A",   "W", "S",       "s",
                                        "M", "g", "Hz", "ohm", "Ohm", "L", "\xce\xa9"};
    for (int i = 0; i < COUNT_OF(units); i++)
        if ((size_t)name_length(text) == strlen(units[i]) &&
            !strncmp(text, units[i], strlen(units[i])))
            return true;
    return false;
}

const char *without_metric_prefix(Arena *arena, const char *text)
{
    const int length = (int)strspn(text, DIGITS ".");
    const char *letters = text + length + strspn(text + length, " ");
    for (int i = 0; i < COUNT_OF(prefixes) && length; i++) {
        if (strncmp(letters, prefixes[i].letters, strlen(prefixes[i].letters)) != 0)
            continue;
        const char *rest = letters + strlen(prefixes[i].letters);
        const int decimals = memchr(text, '.', (size_t)length) ? 0 : (int)strspn(rest, DIGITS);
        if (is_unit(rest + decimals))
            return format(arena, "%.*s%s%.*se%d", length, text, decimals ? "." : "", decimals, rest,
                          prefixes[i].exponent);
    }
    return NULL;
}
