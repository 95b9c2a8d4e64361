/* Draws the phase portrait that --portrait X,Y asks for: one column against another, with the start
 * marked. */
#include "cli/pictures/plots.h"

#include <string.h>

static int find_heading(const Trace *trace, const char *name, size_t length)
{
    for (int i = 0; i < trace->columns; i++)
        if (strlen(trace->headings[i]) == length && !strncmp(trace->headings[i], name, length))
            return i;
    return -1;
}

bool portrait_columns(const Arguments *arguments, const Trace *trace, int *x, int *y)
{
    const char *names = arguments->portrait, *comma = strchr(names, ',');
    *x = comma ? find_heading(trace, names, (size_t)(comma - names)) : -1;
    *y = comma ? find_heading(trace, comma + 1, strlen(comma + 1)) : -1;
    return (*x >= 0 && *y >= 0) ||
           usage_error("--portrait takes two of the output's columns, as X,Y, not '%s'", names);
}

int plot_portrait(const Arguments *arguments, const Trace *trace)
{
    int columns[2] = {0};
    if (!portrait_columns(arguments, trace, &columns[0], &columns[1]))
        return EXIT_USAGE;
    if (!trace->rows)
        return plot_courses(arguments, trace);
    Figure figure = figure_new(trace->arena, 5.2, 4.6);
    text_put(&figure.script, "$path << END\n");
    for (int row = 0; row < trace->rows; row++)
        figure_point(&figure,
                     (double[]){trace_at(trace, row, columns[0]), trace_at(trace, row, columns[1])},
                     2);
    text_put(&figure.script, "END\n");
    for (int k = 0; k < 2; k++) {
        const char *axis = k ? "y" : "x";
        bool is_log = use_log_axis(arguments, *axis, trace_spans_decades(trace, columns[k], false));
        figure_axis(&figure, axis, trace->headings[columns[k]],
                    extent_padded(trace_extent(trace, columns[k], is_log), is_log), is_log);
    }
    text_printf(&figure.script,
                "set key above right horizontal\nplot $path with lines %s notitle, "
                "$path every ::0::0 with points pt 7 lc rgb '#d55e00' title 'start'\n",
                figure_style(&figure, 0));
    return figure_draw(&figure, destinations_of(arguments));
}
