/* The pictures of a fit's objective: its profiles, and the waterfall of its starts. */
#include "cli/fit/fit.h"
#include "cli/pictures/grid.h"

#include <math.h>

/* A profile is drawn up to this many times its threshold. */
static const double PROFILE_HEIGHT = 1.5;

/* The waterfall has a logarithmic axis, on which the best start stands at this height. */
static const double WATERFALL_OFFSET = 1;

static Destinations destinations_in(Paths paths)
{
    return (Destinations){paths.items, paths.count, false};
}

/* The user's labels and ranges are meant for the picture of the data. */
static const Lettering *plain_lettering(const FitCommand *command)
{
    Lettering *lettering = NEW(command->arena, Lettering, 1);
    *lettering = *command->arguments->lettering;
    if (wants_picture(command->arguments))
        lettering->x = lettering->y = (AxisWish){0};
    return lettering;
}

static void draw_profile(Figure *figure, const FitCommand *command, int k)
{
    const stiffc_fit_result *result = command->result;
    const double threshold = result->profile_threshold - result->objective;
    Extent values = {0}, rises = {0, PROFILE_HEIGHT * threshold, true};
    text_printf(&figure->script, "$profile%d << END\n", k);
    for (int i = result->profile_first[k]; i < result->profile_first[k + 1]; i++) {
        const double rise = result->profile_objectives[i] - result->objective;
        figure_point(figure, (double[]){result->profile_values[i], rise}, 2);
        extent_add(&values, result->profile_values[i]);
        extent_add(&rises, fmin(0, rise));
    }
    text_printf(&figure->script, "END\n$best%d << END\n", k);
    figure_point(figure, (double[]){result->values[k], 0}, 2);
    text_put(&figure->script, "END\n");
    const bool is_log = fit_is_log(command->fit, k) && spans_decades(values);
    figure_axis(figure, "x", figure_name(figure, result->names[k]), extent_padded(values, is_log),
                is_log);
    figure_axis(figure, "y", "rise of the objective", extent_padded(rises, false), false);
    text_printf(
        &figure->script,
        "plot %.17e with lines lc rgb '#808080' dt 2 notitle, $profile%d with linespoints %s "
        "pt 7 ps 0.4 notitle, $best%d with points %s pt 7 ps 0.9 notitle\n",
        threshold, k, figure_style(figure, 0), k, figure_style(figure, 1));
}

int plot_profiles(const FitCommand *command)
{
    const int count = limit_cells(command->result->estimate_count, "profiles");
    Figure figure = figure_of_cells(command->arena, plain_lettering(command), count);
    for (int k = 0; k < count; k++)
        draw_profile(&figure, command, k);
    return figure_draw(&figure, destinations_in(command->arguments->fit.profiles));
}

int plot_waterfall(const FitCommand *command)
{
    const stiffc_fit_result *result = command->result;
    Figure figure = figure_of_cells(command->arena, plain_lettering(command), 1);
    Extent ranks = {1, result->start_count, true}, heights = {0};
    int failures = 0;
    extent_add(&heights, 2 * WATERFALL_OFFSET);
    text_put(&figure.script, "$starts << END\n");
    for (int i = 0; i < result->start_count; i++) {
        const double height =
            fmax(0, result->start_objectives[i] - result->objective) + WATERFALL_OFFSET;
        figure_point(&figure, (double[]){i + 1, height}, 2);
        extent_add(&heights, height);
        failures += !isfinite(height);
    }
    text_put(&figure.script, "END\n");
    figure_title(&figure,
                 format(command->arena, "%d of %d starts reached %.7g%s", result->hits,
                        result->start_count, result->objective,
                        failures ? format(command->arena, ", and %d failed", failures) : ""));
    figure_axis(&figure, "x", "starts, from best to worst", extent_padded(ranks, false), false);
    figure_axis(&figure, "y", "objective - best + 1", extent_padded(heights, true), true);
    text_printf(
        &figure.script,
        "plot $starts with points %s pt 7 ps 0.5 notitle, $starts every ::0::%d with points "
        "%s pt 7 ps 0.5 notitle\n",
        figure_style(&figure, 0), result->hits - 1, figure_style(&figure, 1));
    return figure_draw(&figure, destinations_in(command->arguments->fit.waterfalls));
}
