/* Draws the size of each wavelet coefficient at its place in time, coloured by level, which shows
 * where the solution needed the fine levels. */
#include "cli/pictures/plots.h"

#include <math.h>

enum {
    FIRST_COEFFICIENT = 2, /* the columns before it hold the time and the level */
    MOST_PANELS = 4        /* a taller stack would not fit on a page */
};

int plot_coefficients(const Trace *trace, const char *time_name, const char *path)
{
    int panels = (int)fmin(trace->columns - FIRST_COEFFICIENT, MOST_PANELS);
    const Lettering plain = {0};
    Figure figure = figure_of_panels(trace->arena, &plain, panels);
    note_columns_left_out(panels, trace->columns - FIRST_COEFFICIENT);
    Extent levels = trace_extent(trace, 1, false);
    figure_axis(&figure, "cb", "level", levels, false);
    text_put(&figure.script, "set cbtics 1\n");
    for (int k = 0; k < panels; k++) {
        int column = FIRST_COEFFICIENT + k;
        Extent sizes = {0};
        text_put(&figure.script, "$sizes << END\n");
        for (int row = 0; row < trace->rows; row++) {
            double size = fabs(trace_at(trace, row, column));
            extent_add(&sizes, size > 0 ? size : NAN);
            figure_point(&figure,
                         (double[]){trace_at(trace, row, 0), size, trace_at(trace, row, 1)}, 3);
        }
        text_put(&figure.script, "END\n");
        figure_axis(&figure, "x", time_name, extent_padded(trace_extent(trace, 0, false), false),
                    false);
        figure_axis(&figure, "y", "", extent_padded(sizes, true), true);
        figure_panel(&figure, k, panels,
                     format(trace->arena, "|coefficient| of %s", trace->headings[column]));
        text_put(&figure.script, "plot $sizes with points pt 7 ps 0.6 lc palette notitle\n");
    }
    return figure_draw(&figure, (Destinations){&path, 1, false});
}
