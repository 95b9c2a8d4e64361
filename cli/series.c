/* stiffc series: prints the solution's power series, and with --pade its Pade approximants, as
 * formulas that can be pasted into a model. */
#include "engine/series/series.h"
#include "base/number.h"
#include "cli/command.h"
#include "cli/output/polynomial.h"

#include <math.h>
#include <string.h>

enum {
    USUAL_ORDER = 6 /* enough to show the pattern of the terms, and it gives the Pade form [3/3] */
};

static const char *polynomial_text(Arena *arena, SeriesPolynomial terms, const char *variable)
{
    Text sum = text_new(arena);
    for (int k = 0; k < terms.count; k++)
        put_term(&sum, terms.items[k].text, variable, terms.items[k].power);
    return sum_text(&sum);
}

static const char *pade_text(Arena *arena, const UnknownSeries *unknown, const char *variable)
{
    const char *numerator = polynomial_text(arena, unknown->numerator, variable),
               *denominator = polynomial_text(arena, unknown->denominator, variable);
    return strcmp(denominator, "1") ? format(arena, "(%s) / (%s)", numerator, denominator)
                                    : numerator;
}

int command_series(const Invocation *invocation)
{
    Arena *arena = invocation->arena;
    const Arguments *arguments = invocation->arguments;
    const int order = arguments->order ? arguments->order : USUAL_ORDER;
    Series series = {0};
    stiffc_status status = load_model(invocation);
    if (status == STIFFC_OK)
        status = find_series(invocation->model, (SeriesOptions){order, arguments->pade}, &series);
    if (status != STIFFC_OK)
        return status;

    const char *variable = stiffc_time_name(invocation->model);
    if (series.t0 != 0)
        variable = format(arena, "(%s %c %s)", variable, series.t0 > 0 ? '-' : '+',
                          number_text(arena, fabs(series.t0)));
    printf("# Series to order %d. A number with a point or an exponent is rounded; the others are "
           "exact.\n",
           order);
    for (int i = 0; i < series.unknowns.count; i++)
        printf("%s = %s\n", stiffc_column_name(invocation->model, i),
               polynomial_text(arena, series.unknowns.items[i].taylor, variable));
    if (!arguments->pade)
        return EXIT_DONE;
    printf("\n# Pade approximants [%d/%d]\n", order - order / 2, order / 2);
    for (int i = 0; i < series.unknowns.count; i++)
        printf("%s = %s\n", stiffc_column_name(invocation->model, i),
               pade_text(arena, &series.unknowns.items[i], variable));
    return EXIT_DONE;
}
