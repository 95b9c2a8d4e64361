/* Tells from its heading what each column of a table of data is for. A name of the model comes
 * before any other meaning, and a unit in brackets may follow it. */
#include "engine/fit/sheet.h"

#include <string.h>
#include <strings.h>

/* These mark standard deviations: alone, or before or after a measured name. */
static const char *const DEVIATION_WORDS[] = {"sd",    "std", "stdev", "stddev", "sigma",
                                              "error", "err", "se",    "sem",    "stderr"};

/* Unless the caller names the columns that tell experiments apart, these do. */
static const char *const GROUP_WORDS[] = {"experiment", "condition", "group",
                                          "subject",    "patient",   "id"};

/* The time is often named after its unit. */
static const char *const TIME_UNITS[] = {"seconds", "sec",   "minutes", "min",   "hours",
                                         "hour",    "days",  "day",     "weeks", "week",
                                         "months",  "years", "year"};

static bool is_among(const char *word, const char *const *words, int count)
{
    for (int i = 0; i < count; i++)
        if (!strcasecmp(word, words[i]))
            return true;
    return false;
}

/* A heading as "stem (aside)" or "stem [aside] more". */
typedef struct Heading {
    const char *stem, *aside;
} Heading;

static const char *without_blanks(Arena *arena, const char *text, size_t length)
{
    for (; length && *text == ' '; length--)
        text++;
    while (length && text[length - 1] == ' ')
        length--;
    return arena_string(arena, text, length);
}

/* Chemists write a concentration as [A]. */
static Heading split_heading(Arena *arena, const char *text)
{
    const size_t length = strcspn(text, "([");
    const char *rest = text + length + (text[length] != '\0');
    const Heading heading = {without_blanks(arena, text, length),
                             without_blanks(arena, rest, strcspn(rest, ")]"))};
    if (*heading.stem || text[length] != '[')
        return heading;
    return (Heading){heading.aside, split_heading(arena, rest + strcspn(rest, "]")).aside};
}

void list_heading_names(const Sheet *sheet, Paths *names)
{
    Arena *arena = sheet->diagnostics->arena;
    for (int c = 0; c < sheet->columns.count; c++) {
        PUSH(arena, *names, sheet->columns.items[c].heading);
        PUSH(arena, *names, split_heading(arena, sheet->columns.items[c].heading).stem);
    }
}

/* The name whose deviations a heading such as x_sd, sd_x, sd(x) or x (sd) stands for; "" for a word
 * alone; or NULL. */
static const char *deviations_of(Arena *arena, Heading heading)
{
    const size_t length = strlen(heading.stem);
    for (int i = 0; i < COUNT_OF(DEVIATION_WORDS); i++) {
        const char *word = DEVIATION_WORDS[i];
        const size_t size = strlen(word);
        if (!strcasecmp(heading.aside, word))
            return heading.stem;
        if (!strcasecmp(heading.stem, word))
            return "";
        if (length <= size + 1)
            continue;
        if (!strncasecmp(heading.stem, word, size) && strchr("_. ", heading.stem[size]))
            return heading.stem + size + 1;
        if (!strcasecmp(heading.stem + length - size, word) &&
            strchr("_. ", heading.stem[length - size - 1]))
            return arena_string(arena, heading.stem, length - size - 1);
    }
    return NULL;
}

static bool is_group(const Fit *fit, const SheetColumn *column, Heading heading)
{
    if (fit->groups.count)
        return is_among(column->heading, fit->groups.items, fit->groups.count) ||
               is_among(heading.stem, fit->groups.items, fit->groups.count);
    return !column->subject.name && is_among(heading.stem, GROUP_WORDS, COUNT_OF(GROUP_WORDS));
}

/* A value that does not move is set, unless the model shows it as a column of its own. */
static void match_with_model(Fit *fit, SheetColumn *column)
{
    const Heading heading = split_heading(fit->arena, column->heading);
    ModelName name = find_model_name(fit, column->heading, true);
    if (!name.name && !is_among(heading.aside, DEVIATION_WORDS, COUNT_OF(DEVIATION_WORDS)))
        name = find_model_name(fit, heading.stem, true);
    column->subject = name;
    column->deviations = -1;
    column->is_label = is_group(fit, column, heading);
    if (!name.name)
        return;
    const int own = stiffc_find_column(fit->model, name.name);
    const bool is_shown = own >= 0 && !strcmp(stiffc_column_name(fit->model, own), name.name);
    column->use = !strcmp(heading.aside, "0") || (name.is_fixed && !is_shown) ? COLUMN_SETTING
                                                                              : COLUMN_MEASURED;
}

/* The reasons to take a column for the time, from the weakest. */
typedef enum TimeClaim {
    CLAIM_NONE,
    CLAIM_BY_PLACE,
    CLAIM_BY_UNIT,
    CLAIM_BY_WORD,
    CLAIM_BY_MODEL
} TimeClaim;

/* T is more often a temperature than a time. */
static TimeClaim claim_to_time(const Fit *fit, const Sheet *sheet, int c)
{
    const SheetColumn *column = &sheet->columns.items[c];
    const char *stem = split_heading(fit->arena, column->heading).stem;
    if (!strcmp(stem, stiffc_time_name(fit->model)))
        return CLAIM_BY_MODEL;
    if (column->subject.name || column->is_label)
        return CLAIM_NONE;
    if (!strcmp(stem, "t") ||
        (!strncasecmp(stem, "time", strlen("time")) && strchr("_./ ", stem[strlen("time")])))
        return CLAIM_BY_WORD;
    if (is_among(stem, TIME_UNITS, COUNT_OF(TIME_UNITS)))
        return CLAIM_BY_UNIT;
    return c == 0 || sheet->columns.items[c - 1].is_label ? CLAIM_BY_PLACE : CLAIM_NONE;
}

static bool find_time(Fit *fit, Sheet *sheet)
{
    const char *own = stiffc_time_name(fit->model);
    TimeClaim best = CLAIM_NONE;
    sheet->time = -1;
    for (int c = 0; c < sheet->columns.count; c++) {
        if (claim_to_time(fit, sheet, c) > best) {
            best = claim_to_time(fit, sheet, c);
            sheet->time = c;
        }
    }
    if (sheet->time < 0)
        return sheet_refuse(sheet, -1, 0, "no column holds the time; put it first, or call it '%s'",
                            own);
    sheet->columns.items[sheet->time].use = COLUMN_TIME;
    return true;
}

static int find_measured(const Fit *fit, const Sheet *sheet, const char *name)
{
    const char *spelt = find_model_name(fit, name, true).name;
    for (int c = 0; c < sheet->columns.count && spelt; c++)
        if (sheet->columns.items[c].use == COLUMN_MEASURED &&
            !strcmp(sheet->columns.items[c].subject.name, spelt))
            return c;
    return -1;
}

/* Deviations that name no column serve all that have none of their own. */
static bool match_deviations(Fit *fit, Sheet *sheet)
{
    SheetColumn *columns = sheet->columns.items;
    int shared = -1;
    for (int c = 0; c < sheet->columns.count; c++) {
        const Heading heading = split_heading(fit->arena, columns[c].heading);
        const char *name = columns[c].use ? NULL : deviations_of(fit->arena, heading);
        const int measured = name ? find_measured(fit, sheet, *name ? name : heading.aside) : -1;
        if (!name || (*name && measured < 0))
            continue;
        int *taken = measured < 0 ? &shared : &columns[measured].deviations;
        if (*taken >= 0)
            return sheet_refuse(sheet, -1, c,
                                "this column and '%s' give the same standard deviations; remove "
                                "one, or name each after its column, as in x_sd",
                                columns[*taken].heading);
        *taken = c;
        columns[c].use = COLUMN_DEVIATION;
    }
    for (int c = 0; c < sheet->columns.count; c++)
        if (columns[c].use == COLUMN_MEASURED && columns[c].deviations < 0)
            columns[c].deviations = shared;
    return true;
}

static bool report_unused(Fit *fit, const Sheet *sheet)
{
    bool has_data = false, has_unused = false;
    fit->diagnostics.file = sheet->name;
    for (int c = 0; c < sheet->columns.count; c++) {
        const SheetColumn *column = &sheet->columns.items[c];
        has_data |= column->use == COLUMN_MEASURED;
        if (column->use || column->is_label)
            continue;
        has_unused = true;
        Suggestion nearest = {.wanted = split_heading(fit->arena, column->heading).stem};
        suggest_model_names(fit, &nearest);
        report_warning(&fit->diagnostics, column->span,
                       "the column '%s' matches nothing in the model, and is not used%s",
                       column->heading, suggestion_text(fit->arena, &nearest, ""));
    }
    const SheetColumn *time = &sheet->columns.items[sheet->time];
    if (has_unused && claim_to_time(fit, sheet, sheet->time) <= CLAIM_BY_UNIT)
        report_warning(
            &fit->diagnostics, time->span,
            "the time is taken from the column '%s'; if it is in another, call that '%s'",
            time->heading, stiffc_time_name(fit->model));
    fit->diagnostics.file = fit->source->name;
    return has_data ||
           sheet_refuse(sheet, -1, sheet->time,
                        "no column is named after a variable or an 'aux' output of the model, such "
                        "as '%s', so there is nothing to fit",
                        stiffc_column_name(fit->model, 0));
}

bool read_headings(Fit *fit, Sheet *sheet)
{
    for (int c = 0; c < sheet->columns.count; c++)
        match_with_model(fit, &sheet->columns.items[c]);
    if (!find_time(fit, sheet) || !match_deviations(fit, sheet) || !report_unused(fit, sheet))
        return false;
    for (int c = 0; c < sheet->columns.count; c++)
        if (sheet->columns.items[c].use && !sheet_check_numbers(sheet, c))
            return false;
    return true;
}

bool has_group_column(const Fit *fit, const char *name)
{
    for (int k = 0; k < fit->sheets.count; k++) {
        for (int c = 0; c < fit->sheets.items[k]->columns.count; c++) {
            const char *heading = fit->sheets.items[k]->columns.items[c].heading;
            if (!strcasecmp(heading, name) ||
                !strcasecmp(split_heading(fit->arena, heading).stem, name))
                return true;
        }
    }
    return false;
}
