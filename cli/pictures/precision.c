/* Draws the work-precision diagram of `stiffc compare`: each method's time against its error. */
#include "cli/pictures/plots.h"

#include <string.h>

static bool starts_curve(const Effort *runs, int i)
{
    return i == 0 || strcmp(runs[i].method, runs[i - 1].method) != 0;
}

int plot_precision(Arena *arena, const Arguments *arguments, const Effort *runs, int count)
{
    if (!count) {
        fputs("stiffc: error: no run has an error above zero to draw\n", stderr);
        return EXIT_BAD_MODEL;
    }
    Figure figure = figure_new(arena, arguments->lettering, 6.8, 4.2);
    Extent errors = {0}, times = {0};
    for (int i = 0; i < count; i++) {
        extent_add(&errors, runs[i].error);
        extent_add(&times, runs[i].milliseconds);
    }
    bool log_x = use_log_axis(arguments, 'x', true), log_y = use_log_axis(arguments, 'y', true);
    figure_axis(&figure, "x", "largest error", extent_padded(errors, log_x), log_x);
    figure_axis(&figure, "y", "time (ms)", extent_padded(times, log_y), log_y);
    for (int i = 0; i < count; i++) {
        if (starts_curve(runs, i))
            text_printf(&figure.script, "%s$from%d << END\n", i ? "END\n" : "", i);
        figure_point(&figure, (double[]){runs[i].error, runs[i].milliseconds}, 2);
    }
    text_put(&figure.script, "END\n");
    for (int i = 0, curve = 0; i < count; i++) {
        if (!starts_curve(runs, i))
            continue;
        text_printf(&figure.script, "%s $from%d with linespoints %s pt %d ps 0.8 title %s",
                    i ? "," : "plot", i, figure_style(&figure, curve), 4 + curve % 10,
                    figure_quote(&figure, runs[i].method));
        curve++;
    }
    text_put(&figure.script, "\n");
    return figure_draw(&figure, destinations_of(arguments));
}
