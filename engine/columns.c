/* Finds the columns that --columns or a model's `only` lines name. */
#include "engine/columns.h"

#include "base/typography.h"
#include "engine/job.h"
#include "engine/options/values.h"

#include <fnmatch.h>
#include <string.h>
#include <strings.h>

static void report_missing(Job *job, int count, const Option *item)
{
    Suggestion nearest = {.wanted = item->key};
    for (int i = 0; i < count; i++)
        suggestion_consider(&nearest, column_name(&job->program, i));
    (job->model.done.source ? report_warning : report_error)(
        &job->diagnostics, item->key_span, "there is no column '%s'%s", item->key,
        suggestion_text(job->arena, &nearest,
                        job->model.done.source ? "; 'only' takes unknowns and aux names" : ""));
}

Paths column_list(Arena *arena, const char *list)
{
    Paths names = {0};
    for (const char *rest = list; rest;) {
        rest += strspn(rest, " ");
        PUSH(arena, names, plain_typography(arena, next_field(arena, &rest, ",")));
    }
    return names;
}

/* Names, and patterns in which * stands for any text and ? for any character. */
static Ints listed_columns(Job *job, int count, const char *list)
{
    Ints chosen = {0};
    const Paths names = column_list(job->arena, list);
    for (int k = 0; k < names.count; k++) {
        const char *name = names.items[k];
        int before = chosen.count, column = stiffc_find_column(job, name);
        Suggestion nearest = {.wanted = name};
        if (!strcmp(name, stiffc_time_name(job)))
            continue;
        for (int i = 0; i < count; i++)
            if (column >= 0 ? i == column : fnmatch(name, column_name(&job->program, i), 0) == 0)
                PUSH(job->arena, chosen, i);
        if (chosen.count > before)
            continue;
        for (int i = 0; i < count; i++)
            suggestion_consider(&nearest, column_name(&job->program, i));
        for (int i = 0; i < stiffc_parameter_count(job); i++)
            suggestion_consider(&nearest, stiffc_parameter_name(job, i));
        report_usage(&job->diagnostics, "--columns: there is no column '%s'%s", name,
                     suggestion_text(job->arena, &nearest,
                                     job->translation
                                         ? "; the local parameter k of reaction R is called R_k"
                                         : "; u[3,4] is spelt u3_4"));
        return (Ints){.count = -1};
    }
    return chosen;
}

static Ints with_sensitivities(Job *job, Ints columns)
{
    const int own = job->program.system.columns + job->program.problem->aux.count;
    Ints all = {0};
    for (int first = 0; first < column_count(&job->program); first += own)
        for (int i = 0; i < columns.count; i++)
            PUSH(job->arena, all, first + columns.items[i]);
    return all;
}

static Ints chosen_columns(Job *job, const char *list)
{
    int count = stiffc_column_count(job);
    if (list)
        return listed_columns(job, count, list);
    Ints chosen = {0}, all = {0};
    Table places = {0}; /* an SBML model's `only` lines may name thousands */
    for (int i = count - 1; i >= 0 && job->model.only.count; i--)
        table_set(job->arena, &places, stiffc_column_name(job, i), i);
    for (int k = 0; k < job->model.only.count; k++) {
        const Option *item = &job->model.only.items[k];
        int column = table_get(&places, item->key);
        if (!strcmp(item->key, stiffc_time_name(job)))
            continue;
        column = column >= 0 ? column : stiffc_find_column(job, item->key);
        if (column >= 0)
            PUSH(job->arena, chosen, column);
        else if (strcasecmp(item->key, stiffc_time_name(job)) != 0)
            report_missing(job, count, item);
    }
    /* An SBML model's `only` lines are not the user's choice, so they must hide nothing that the
     * user has asked for. */
    if (job->translation)
        return with_sensitivities(job, chosen);
    if (chosen.count && job->settings.rows != ROWS_FINAL)
        return chosen;
    for (int i = 0; i < count; i++)
        PUSH(job->arena, all, i);
    return all;
}

Ints printed_columns(Job *job, const char *list)
{
    const Ints chosen = chosen_columns(job, list);
    const int own = job->program.system.columns + job->program.problem->aux.count;
    bool hides_all = chosen.count > 0 && column_count(&job->program) > own;
    for (int i = 0; i < chosen.count; i++)
        hides_all &= chosen.items[i] < own;
    if (hides_all)
        report_warning(&job->diagnostics, (Span){0},
                       "none of the chosen columns is a sensitivity; add those that you want, as "
                       "in --columns '%s,d%s/*'",
                       column_name(&job->program, chosen.items[0]),
                       column_name(&job->program, chosen.items[0]));
    return chosen;
}

const char **headings_of(const Job *job, Ints columns)
{
    const char **headings = NEW(job->arena, const char *, columns.count + 1);
    for (int i = 0; i <= columns.count; i++)
        headings[i] = i ? column_name(&job->program, columns.items[i - 1]) : stiffc_time_name(job);
    return headings;
}
