/* Reads PEtab's tables. Unlike a file of data they are mostly text, in which # starts no comment,
 * and the format fixes their layout: a row of headings, tabs, and decimal points. Commas or
 * semicolons in place of the tabs are taken too, since spreadsheets save them so. */
#include "engine/fit/petab/petab.h"

#include <string.h>
#include <strings.h>

static Span next_line(const Source *source, int *index)
{
    while (*index < source->line_starts.count) {
        const char *start = source->text + source->line_starts.items[(*index)++];
        const Span line = span_between(source, start, start + strcspn(start, "\n"));
        if (!is_empty(trimmed(line, " \t,;\"")) && *start != '#')
            return line;
    }
    return (Span){0};
}

static int find_heading(const PetabTable *table, const char *heading)
{
    for (int c = 0; c < table->names.count; c++)
        if (!strcmp(table->names.items[c], heading))
            return c;
    return -1;
}

/* The table's column for each of the file's, or -1 for one with no name. NULL after a message. */
static const int *add_headings(PetabTable *table, Cells headings)
{
    Arena *arena = table->diagnostics->arena;
    int *columns = ints_filled(arena, headings.count, -1);
    for (int k = 0; k < headings.count; k++) {
        const char *name = span_text(arena, headings.items[k]);
        if (*name && find_heading(table, name) < 0) {
            PUSH(arena, table->names, name);
            PUSH(arena, table->headings, headings.items[k]);
        }
        columns[k] = find_heading(table, name);
        for (int earlier = 0; earlier < k && *name; earlier++) {
            if (columns[earlier] == columns[k]) {
                report_error(table->diagnostics, headings.items[k],
                             "this column is named twice; rename or remove one");
                return NULL;
            }
        }
    }
    return columns;
}

static bool has_heading(Arena *arena, Cells headings, const char *name)
{
    for (int k = 0; k < headings.count; k++)
        if (!strcmp(span_text(arena, headings.items[k]), name))
            return true;
    return false;
}

/* pandas and R write the rows' numbers in a first column that has no name. */
static bool add_row(PetabTable *table, Span line, Cells cells, const int *columns, int count)
{
    Arena *arena = table->diagnostics->arena;
    const Cells row = {NEW(arena, Span, table->names.count), table->names.count,
                       table->names.count};
    for (int k = 0; k < cells.count; k++) {
        if (k < count && columns[k] >= 0) {
            row.items[columns[k]] = cells.items[k];
        } else if (k > 0 && !is_empty(cells.items[k])) {
            report_error(table->diagnostics, cells.items[k],
                         "this value is in column %d, which has no name; name it or remove it",
                         k + 1);
            return false;
        }
    }
    PUSH(arena, table->rows, row);
    PUSH(arena, table->lines, line);
    return true;
}

static char separator_of(Span headings)
{
    for (const char *mark = "\t;,"; *mark && headings.source; mark++)
        if (span_holds(headings, *mark))
            return *mark;
    return '\t';
}

bool add_petab_file(PetabTable *table, const Source *source, const char *const *required)
{
    Arena *arena = table->diagnostics->arena;
    int index = 0;
    Span line = next_line(source, &index);
    const char separator = separator_of(line);
    Cells headings = {0}, cells = {0};
    if (line.source)
        split_cells(arena, line, separator, EMPTY_KEPT, &headings);
    for (; *required; required++) {
        if (!has_heading(arena, headings, *required)) {
            report_error(table->diagnostics, line.source ? line : (Span){source, 0, 0},
                         "this table needs the column '%s' in its first line, and tabs between "
                         "its columns",
                         *required);
            return false;
        }
    }
    const int *columns = add_headings(table, headings);
    while (columns && (line = next_line(source, &index)).source) {
        split_cells(arena, line, separator, EMPTY_KEPT, &cells);
        if (!add_row(table, line, cells, columns, headings.count))
            return false;
    }
    return columns != NULL;
}

Span petab_cell(const PetabTable *table, int row, const char *heading)
{
    const int column = find_heading(table, heading);
    const Cells cells = table->rows.items[row];
    const Span line = table->lines.items[row];
    if (column < 0 || column >= cells.count || !cells.items[column].source)
        return (Span){line.source, line.end, line.end};
    Span cell = cells.items[column];
    if (cell.end - cell.start == 3 && !strncasecmp(text_at(cell), "nan", 3))
        cell.end = cell.start;
    return cell;
}

const char *petab_text(const PetabTable *table, int row, const char *heading)
{
    return span_text(table->diagnostics->arena, petab_cell(table, row, heading));
}

double petab_number_in(Span cell)
{
    if (!is_empty(cell) && is_infinity(trimmed(cell, "-")))
        return *text_at(cell) == '-' ? -INFINITY : INFINITY;
    return span_holds(cell, ',') ? NAN : number_in(cell);
}

double petab_number(const PetabTable *table, int row, const char *heading)
{
    const Span cell = petab_cell(table, row, heading);
    const double number = petab_number_in(cell);
    if (isnan(number))
        report_error(table->diagnostics, cell,
                     is_empty(cell) ? "%s is missing; fill it in"
                                    : "%s must be a number, with a decimal point and no unit",
                     heading);
    return number;
}

int petab_choice(const PetabTable *table, int row, const char *heading, const char *const *words)
{
    const char *text = petab_text(table, row, heading);
    Text choices = text_new(table->diagnostics->arena);
    for (int i = 0; words[i]; i++) {
        if (!*text || !strcmp(text, words[i]))
            return i;
        text_printf(&choices, "%s%s", !i ? "" : words[i + 1] ? ", " : " or ", words[i]);
    }
    report_error(table->diagnostics, petab_cell(table, row, heading),
                 "the %s '%s' is not supported; it may be %s", heading, text, choices.data);
    return -1;
}

const char *petab_id(const PetabTable *table, int row, const char *heading, Table *ids)
{
    const char *id = petab_text(table, row, heading);
    if (*id && table_get(ids, id) < 0) {
        table_set(table->diagnostics->arena, ids, id, row);
        return id;
    }
    report_error(table->diagnostics, petab_cell(table, row, heading),
                 *id ? "this %s has a row already; remove one" : "the %s is missing; fill it in",
                 heading);
    return NULL;
}

int petab_find(const PetabTable *other, const Table *ids, const char *heading, Span cell)
{
    Arena *arena = other->diagnostics->arena;
    Suggestion nearest = {.wanted = span_text(arena, cell)};
    const int found = table_get(ids, nearest.wanted);
    for (int row = 0; row < other->rows.count && found < 0; row++)
        suggestion_consider(&nearest, petab_text(other, row, heading));
    if (found < 0)
        report_error(other->diagnostics, cell, "no table has the %s '%s'%s", heading,
                     nearest.wanted, suggestion_text(arena, &nearest, ""));
    return found;
}

Cells petab_list(Arena *arena, Span cell)
{
    Cells parts = {0};
    if (!is_empty(cell))
        split_cells(arena, cell, ';', EMPTY_KEPT, &parts);
    return parts;
}
