/* The comparisons of transcript.h. The manual rounds its numbers, both to be readable and because
 * the last digits depend on the machine's libm. */
#include "tests/transcript.h"

#include "tests/support.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool starts_number(const char *text)
{
    return isdigit((unsigned char)text[*text == '-']);
}

/* Moves past the number. A full stop that ends a sentence is no part of it. */
static const char *take_number(const char **text)
{
    char *end;
    (void)strtod(*text, &end);
    const size_t length = (size_t)(end - *text) - (end[-1] == '.');
    const char *number = arena_string(&test_arena, *text, length);
    *text += length;
    return number;
}

static bool number_matches(const char *shown, const char *printed)
{
    const double value = strtod(printed, NULL);
    return strpbrk(shown, ".e") ? rounds_to(value, shown) : value == strtod(shown, NULL);
}

static const char *after_line(const char *text)
{
    text += strcspn(text, "\n");
    return text + (*text != '\0');
}

static bool ends_line(const char *text)
{
    text += strspn(text, " ");
    return *text == '\n' || *text == '\0';
}

static bool line_matches(const char *shown, const char *printed)
{
    while (!ends_line(shown)) {
        if (!strncmp(shown, "...", 3)) {
            while (!line_matches(shown + 3, printed))
                if (ends_line(printed++))
                    return false;
            return true;
        }
        if (starts_number(shown)) {
            if (!starts_number(printed) ||
                !number_matches(take_number(&shown), take_number(&printed)))
                return false;
        } else if (*shown != *printed) {
            return false;
        } else if (*shown == ' ') {
            shown += strspn(shown, " ");
            printed += strspn(printed, " ");
        } else {
            shown++;
            printed++;
        }
    }
    return ends_line(printed);
}

bool transcript_matches(const char *shown, const char *printed)
{
    for (; *shown; shown = after_line(shown), printed = after_line(printed)) {
        const char *start = shown + strspn(shown, " ");
        if (!strncmp(start, "...", 3) && ends_line(start + 3)) {
            for (; !transcript_matches(after_line(shown), printed); printed = after_line(printed))
                if (!*printed)
                    return false;
            return true;
        }
        if (!*printed || !line_matches(shown, printed))
            return false;
    }
    return !*printed;
}

/* NULL at the end of the text. */
static const char *next_number(const char **text)
{
    while (**text && !starts_number(*text))
        ++*text;
    return **text ? take_number(text) : NULL;
}

const char *number_not_printed(const char *shown, const char *printed)
{
    for (const char *wanted; (wanted = next_number(&shown));) {
        const char *rest = printed, *found;
        do
            found = next_number(&rest);
        while (found && !number_matches(wanted, found));
        if (!found)
            return wanted;
    }
    return NULL;
}
