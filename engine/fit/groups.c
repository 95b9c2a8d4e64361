/* Sorts the rows of a table into experiments. Those are told apart by the columns of labels, or if
 * there are none, by the values of the columns that set a parameter or an initial value. */
#include "base/number.h"
#include "engine/fit/sheet.h"

#include <string.h>

static bool holds_any(const Sheet *sheet, int row, ColumnUse use)
{
    for (int c = 0; c < sheet->columns.count; c++)
        if (sheet->columns.items[c].use == use && !isnan(sheet->columns.items[c].values[row]))
            return true;
    return false;
}

/* Such as "subject=3" or "dose=10 x(0)=1". NULL after a message. */
static const char *name_of_group(const Sheet *sheet, int row, bool has_labels)
{
    Arena *arena = sheet->diagnostics->arena;
    Text name = text_new(arena);
    for (int c = 0; c < sheet->columns.count; c++) {
        const SheetColumn *column = &sheet->columns.items[c];
        if (has_labels ? !column->is_label : column->use != COLUMN_SETTING)
            continue;
        const char *label = has_labels                   ? sheet_label(sheet, row, c)
                            : isnan(column->values[row]) ? NULL
                                                         : number_text(arena, column->values[row]);
        if (!label) {
            sheet_refuse(sheet, row, c,
                         "%s is missing, so the row belongs to no experiment; fill it in",
                         column->heading);
            return NULL;
        }
        text_printf(&name, "%s%s=%s", name.length ? " " : "", column->heading, label);
    }
    return name.data;
}

/* Within an experiment, a value need stand in only one row. */
static bool take_settings(Fit *fit, const Sheet *sheet, int row, Experiment *experiment)
{
    for (int c = 0; c < sheet->columns.count; c++) {
        const SheetColumn *column = &sheet->columns.items[c];
        const double value = column->values[row];
        if (column->use != COLUMN_SETTING || isnan(value))
            continue;
        const int input = add_input(fit, column->subject, column->span);
        int k = 0;
        while (k < experiment->settings.count && experiment->settings.items[k].input != input)
            k++;
        if (k == experiment->settings.count)
            PUSH(fit->arena, experiment->settings, (Setting){input, constant_value(value)});
        else if (experiment->settings.items[k].value.number != value)
            return sheet_refuse(sheet, row, c,
                                "%s is %g here and %g earlier in the experiment %s, but has one "
                                "value for a whole run; add it to --group to make these two "
                                "experiments, or give the model a table of it",
                                column->subject.name, value,
                                experiment->settings.items[k].value.number, experiment->name);
    }
    return true;
}

/* A label without what two typists might spell differently: case, blanks and a final stop. */
static const char *plain_label(Arena *arena, const char *name)
{
    char *plain = format(arena, "%s", lower_case(arena, name)), *end = plain;
    for (const char *c = plain; *c; c++)
        if (*c != ' ' && (*c != '.' || c[1]))
            *end++ = *c;
    *end = '\0';
    return plain;
}

/* A slip in a label, or a spreadsheet's row of totals, would silently be one more experiment. */
static void question_label(Fit *fit, const Sheet *sheet, int row, const char *name, Table *plains)
{
    static const char *const summaries[] = {"=total", "=sum", "=mean", "=average"};
    const char *plain = plain_label(fit->arena, name);
    const int like = table_get(plains, plain);
    if (like >= 0)
        report_warning(&fit->diagnostics, sheet_row_span(sheet, row),
                       "'%s' is taken as another experiment than '%s'; if they are one, spell "
                       "them alike",
                       name, fit->experiments.items[like].name);
    for (int i = 0; i < COUNT_OF(summaries) && row == sheet->rows - 1; i++)
        if (!strcmp(strrchr(plain, '='), summaries[i]))
            report_warning(&fit->diagnostics, sheet_row_span(sheet, row),
                           "'%s' is fitted as an experiment; if this row sums up the others, "
                           "remove it",
                           name);
    table_set(fit->arena, plains, plain, fit->experiments.count);
}

const int *read_groups(Fit *fit, const Sheet *sheet)
{
    int *experiments = ints_filled(fit->arena, sheet->rows, -1);
    Table known = {0}, plains = {0};
    bool has_labels = false;
    for (int c = 0; c < sheet->columns.count; c++)
        has_labels |= sheet->columns.items[c].is_label;
    for (int row = 0; row < sheet->rows; row++) {
        const bool has_data = holds_any(sheet, row, COLUMN_MEASURED);
        if (!has_data && !(has_labels && holds_any(sheet, row, COLUMN_SETTING)))
            continue;
        const char *name = name_of_group(sheet, row, has_labels);
        if (!name)
            return NULL;
        if (table_get(&known, name) < 0) {
            if (has_labels)
                question_label(fit, sheet, row, name, &plains);
            table_set(fit->arena, &known, name, fit->experiments.count);
            const char *shown = !*name ? sheet->name
                                : fit->sheets.count == 1
                                    ? name
                                    : format(fit->arena, "%s %s", sheet->name, name);
            PUSH(fit->arena, fit->experiments, (Experiment){.name = shown, .before = -1});
        }
        experiments[row] = has_data ? table_get(&known, name) : -1;
        if (!take_settings(fit, sheet, row, &fit->experiments.items[table_get(&known, name)]))
            return NULL;
    }
    return experiments;
}
