/* The summary of a result, as the lines "name: text" that the command prints. */
#include "base/number.h"
#include "engine/fit/report.h"

#include <stdlib.h>

enum {
    MOST_CORRELATIONS = 15 /* as many as six estimates have; of more, the strongest are shown */
};

/* A correlation is worth naming among many if it is at least this strong. */
static const double STRONG_CORRELATION = 0.9;

typedef struct Lines {
    Fit *fit;
    Arena *arena;
    const stiffc_statistic **end;
} Lines;

static void add_line(Lines *lines, const char *name, const char *text, double value)
{
    stiffc_statistic *line = NEW(lines->arena, stiffc_statistic, 1);
    *line = (stiffc_statistic){name, text, value, NULL};
    *lines->end = line;
    lines->end = &line->next;
}

static void add_number(Lines *lines, const char *name, double value)
{
    add_line(lines, name, format(lines->arena, "%.12g", value), value);
}

static void add_objective(Lines *lines)
{
    const Fit *fit = lines->fit;
    const stiffc_fit_result *result = &fit->result;
    const int shown = result->estimate_count;
    add_number(lines, "measurements", fit->measurements.count);
    if (fit->experiments.count > 1)
        add_number(lines, "experiments", fit->experiments.count);
    add_number(lines, "dof", result->dof);
    if (!fit->petab)
        add_number(lines, "rss", result->rss);
    for (int k = shown; k < fit->estimates.count && result->dof > 0; k++)
        add_number(lines, fit->estimates.items[k].name,
                   fit->best[k] * sqrt((double)fit->measurements.count / result->dof));
    if (shown == fit->estimates.count) /* a hidden level makes it the number of measurements */
        add_number(lines, "chi2", result->chi2);
    add_number(lines, "nllh", result->nllh);
    if (result->objective != result->nllh)
        add_number(lines, "objective", result->objective);
    add_number(lines, "aic", result->aic);
    add_number(lines, "bic", result->bic);
}

static void add_marked(Lines *lines, const char *name, stiffc_mark mark)
{
    const stiffc_fit_result *result = &lines->fit->result;
    Text names = text_new(lines->arena);
    for (int k = 0; k < result->estimate_count; k++)
        if (result->marks[k] == mark)
            text_printf(&names, "%s%s", names.length ? ", " : "", result->names[k]);
    if (names.length)
        add_line(lines, name, names.data, NAN);
}

typedef struct Pair {
    int first, second;
    double correlation;
} Pair;

static int strongest_first(const void *left, const void *right)
{
    const Pair *a = left, *b = right;
    const double difference = fabs(b->correlation) - fabs(a->correlation);
    return difference != 0        ? (difference > 0) - (difference < 0)
           : a->first != b->first ? a->first - b->first
                                  : a->second - b->second;
}

static void add_correlations(Lines *lines)
{
    const stiffc_fit_result *result = &lines->fit->result;
    const int n = result->estimate_count;
    const double least = n * (n - 1) / 2 > MOST_CORRELATIONS ? STRONG_CORRELATION : 0;
    VECTOR(Pair) pairs = {0};
    for (int i = 0; i < n; i++)
        for (int j = i + 1; j < n; j++)
            if (fabs(result->correlations[(long)i * n + j]) >= least)
                PUSH(lines->arena, pairs, (Pair){i, j, result->correlations[(long)i * n + j]});
    if (pairs.items)
        qsort(pairs.items, (size_t)pairs.count, sizeof(Pair), strongest_first);
    for (int k = 0; k < pairs.count && k < MOST_CORRELATIONS; k++) {
        const Pair pair = pairs.items[k];
        add_line(lines,
                 format(lines->arena, "correlation(%s, %s)", result->names[pair.first],
                        result->names[pair.second]),
                 format(lines->arena, "%.4f", pair.correlation), pair.correlation);
    }
}

void write_summary_lines(Fit *fit)
{
    const stiffc_fit_result *result = &fit->result;
    Lines lines = {fit, &fit->result_memory, &fit->result.summary};
    add_objective(&lines);
    add_marked(&lines, "on a bound", STIFFC_ON_BOUND);
    add_marked(&lines, "not identifiable", STIFFC_NOT_IDENTIFIABLE);
    add_correlations(&lines);
    if (!fit->work.ending)
        return;
    if (result->profile_first)
        add_line(&lines, "intervals", "from profile likelihoods", NAN);
    if (fit->starts > 1) {
        add_number(&lines, "starts", result->start_count);
        add_number(&lines, "hits", result->hits);
        add_number(&lines, "failed starts", (double)fit->work.failures);
    }
    add_number(&lines, "simulations", (double)fit->work.simulations);
    add_line(&lines, "ended", fit->work.ending, NAN);
}
