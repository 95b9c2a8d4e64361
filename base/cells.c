/* Cuts a data file into lines and cells, as spreadsheets, pandas, NumPy, R and people write them.
 */
#include "base/cells.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_NUMBER_LENGTH = 400 /* characters; enough for the largest double printed with %f */
};

Span trimmed(Span span, const char *padding)
{
    while (span.start < span.end && strchr(padding, *text_at(span)))
        span.start++;
    while (span.start < span.end && strchr(padding, span.source->text[span.end - 1]))
        span.end--;
    return span;
}

bool span_holds(Span span, char wanted)
{
    return memchr(text_at(span), wanted, (size_t)(span.end - span.start)) != NULL;
}

/* A spreadsheet writes #N/A, #DIV/0!, #NV or ##### where a number should be, in the user's
 * language. That must be reported, and not skipped as a comment. `text` starts with '#'. */
static bool is_error_cell(const char *text)
{
    const size_t marks = strspn(text, "#"), length = strcspn(text + marks, ",;\t|\" \n");
    const char *word = text + marks, *end = word + length;
    const bool ends_cell = *end && strchr(",;\t|\"", *end);
    if (!length)
        return marks > 2 && ends_cell;
    for (const char *c = word; c < end; c++)
        if ((unsigned char)*c < 0x80 && !isupper((unsigned char)*c) && !strchr("/0!?.", *c))
            return false;
    if (length < 2 || strchr("/0!?.", *word))
        return false;
    return ends_cell || strchr("!?", end[-1]) || memchr(word, '/', length) ||
           (length == 2 && strncmp(word, "NV", 2) == 0);
}

Span next_data_line(const Source *source, int *index)
{
    while (*index < source->line_starts.count) {
        const char *start = source->text + source->line_starts.items[(*index)++];
        const char *end = start + strcspn(start, "#\n");
        if (*end == '#' && is_error_cell(end))
            end += strcspn(end, "\n");
        const Span line = span_between(source, start, end);
        if (!is_empty(trimmed(line, " \t,;|\"")))
            return line;
    }
    return (Span){0};
}

/* A name may end in a prime, so single quotes are removed only if the cell starts with one. */
static Span unquoted(Span cell)
{
    cell = trimmed(cell, " \t\"");
    return !is_empty(cell) && *text_at(cell) == '\'' ? trimmed(cell, " \t'") : cell;
}

void split_cells(Arena *arena, Span line, char separator, EmptyCells empty, Cells *cells)
{
    const char *text = line.source->text;
    const bool is_padding = separator == ' ' || (separator == '\t' && empty == EMPTY_AS_PADDING);
    bool quoted = false;
    cells->count = 0;
    for (int at = line.start, start = at; at <= line.end; at++) {
        quoted ^= text[at] == '"';
        if (at < line.end && (quoted || text[at] != separator))
            continue;
        const Span cell = unquoted((Span){line.source, start, at});
        start = at + 1;
        if (!is_empty(cell) || !(is_padding || (empty != EMPTY_KEPT && !cells->count)))
            PUSH(arena, *cells, cell);
    }
    while (empty != EMPTY_KEPT && cells->count && is_empty(cells->items[cells->count - 1]))
        cells->count--;
}

double number_in(Span cell)
{
    char text[MAX_NUMBER_LENGTH + 1], *end;
    const int length = cell.end - cell.start;
    if (!length || length > MAX_NUMBER_LENGTH)
        return NAN;
    const char *written = text_at(cell);

    /* Next to a blank, a comma is the separator of "0, 1" or "0 ,1". */
    if ((written[0] == ',' && cell.start && isblank((unsigned char)written[-1])) ||
        written[length - 1] == ',')
        return NAN;

    /* Fortran writes its exponent with a D, which in a hexadecimal number is a digit. */
    const bool is_hexadecimal = span_holds(cell, 'x') || span_holds(cell, 'X');
    for (int i = 0; i < length; i++) {
        const char c = written[i];
        text[i] = (char)(c == ',' ? '.' : !is_hexadecimal && (c == 'd' || c == 'D') ? 'e' : c);
    }
    text[length] = '\0';
    const double value = strtod(text, &end);
    return *end || !isfinite(value) ? NAN : value;
}

bool is_gap(Span cell)
{
    static const char *const words[] = {"",     "NA",   "N/A",  "NaN", "-NaN", "null",
                                        "None", "<NA>", "#N/A", "-",   "."};
    const size_t length = (size_t)(cell.end - cell.start);
    for (int i = 0; i < COUNT_OF(words); i++)
        if (strlen(words[i]) == length && strncasecmp(text_at(cell), words[i], length) == 0)
            return true;
    return false;
}

bool is_infinity(Span cell)
{
    cell = trimmed(cell, "+");
    const size_t length = (size_t)(cell.end - cell.start);
    return length >= 3 && strncasecmp(text_at(cell), "infinity", length) == 0;
}
