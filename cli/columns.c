#include "cli/columns.h"

#include <string.h>
#include <strings.h>

static int find_column(const Program *program, int count, const char *name)
{
    int similar = -1;
    for (int i = 0; i < count; i++) {
        const char *heading = column_name(program, i);
        if (strcmp(heading, name) == 0)
            return i;
        if (similar < 0 && strcasecmp(heading, name) == 0)
            similar = i;
    }
    return similar;
}

static void report_missing(Job *job, int count, const Option *item)
{
    Suggestion nearest = {.wanted = item->key};
    for (int i = 0; i < count; i++)
        suggestion_consider(&nearest, column_name(&job->program, i));
    (job->model.done.source ? report_warning : report_error)(
        &job->diagnostics, item->key_span, "there is no column '%s'%s", item->key,
        suggestion_text(job->arena, &nearest, "; 'only' takes unknowns and aux names"));
}

Ints printed_columns(Job *job)
{
    int count = job->program.system.columns + job->model.problem.aux.count;
    Ints chosen = {0}, all = {0};
    for (int k = 0; k < job->model.only.count; k++) {
        const Option *item = &job->model.only.items[k];
        int column = strcmp(item->key, "t") ? find_column(&job->program, count, item->key) : -1;
        if (column >= 0)
            PUSH(job->arena, chosen, column);
        else if (strcasecmp(item->key, "t") != 0)
            report_missing(job, count, item);
    }
    if (chosen.count && job->settings.rows != ROWS_FINAL)
        return chosen;
    for (int i = 0; i < count; i++)
        PUSH(job->arena, all, i);
    return all;
}
