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

static const char *polynomial_text(Arena *arena, SeriesPolynomial terms, double t0)
{
    const char *variable =
        t0 == 0 ? "t"
                : format(arena, "(t %c %s)", t0 > 0 ? '-' : '+', number_text(arena, fabs(t0)));
    Text sum = text_new(arena);
    for (int k = 0; k < terms.count; k++)
        put_term(&sum, terms.items[k].text, variable, terms.items[k].power);
    return sum_text(&sum);
}

static const char *pade_text(Arena *arena, const UnknownSeries *unknown, double t0)
{
    const char *numerator = polynomial_text(arena, unknown->numerator, t0),
               *denominator = polynomial_text(arena, unknown->denominator, t0);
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

    printf("# Series to order %d. A number with a point or an exponent is rounded; the others are "
           "exact.\n",
           order);
    for (int i = 0; i < series.unknowns.count; i++)
        printf("%s = %s\n", stiffc_column_name(invocation->model, i),
               polynomial_text(arena, series.unknowns.items[i].taylor, series.t0));
    if (!arguments->pade)
        return EXIT_DONE;
    printf("\n# Pade approximants [%d/%d]\n", order - order / 2, order / 2);
    for (int i = 0; i < series.unknowns.count; i++)
        printf("%s = %s\n", stiffc_column_name(invocation->model, i),
               pade_text(arena, &series.unknowns.items[i], series.t0));
    return EXIT_DONE;
}
