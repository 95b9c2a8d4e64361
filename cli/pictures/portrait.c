/* Draws the phase portrait that --portrait X,Y asks for: one column against another, with the start
 * marked. */
#include "cli/pictures/plots.h"

#include <math.h>
#include <string.h>

/* Two columns get equal scales unless one's range exceeds the other's by the first factor, which
 * suggests that they measure different things. If they are known to be alike, the second holds. */
static const double MOST_GUESSED_RATIO = 4, MOST_KNOWN_RATIO = 100;

/* With equal scales, the shorter axis is at least this share of the longer. The figure shrinks
 * with it, from a frame that is about so many inches square. */
static const double LEAST_SIDE = 0.5, FRAME_SIDE = 3.2;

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

/* Such as x and y, or x1 and z1. */
static bool are_coordinates(const char *a, const char *b)
{
    return *a && *b && strchr("xyz", *a) && strchr("xyz", *b) && !strcmp(a + 1, b + 1);
}

static bool wants_equal_scales(const Lettering *lettering, const char *const names[2], double ratio)
{
    const char *unit = unit_of(lettering, names[0]);
    if (lettering->aspect != ASPECT_AUTO || strcmp(unit, unit_of(lettering, names[1])) != 0)
        return lettering->aspect == ASPECT_EQUAL;
    return ratio <=
           (*unit || are_coordinates(names[0], names[1]) ? MOST_KNOWN_RATIO : MOST_GUESSED_RATIO);
}

void set_orbit_axes(Figure *figure, const char *const names[2], Extent extents[2],
                    const bool is_log[2])
{
    double ranges[2];
    for (int k = 0; k < 2; k++) {
        extents[k] = extent_wished(extent_padded(extents[k], is_log[k]),
                                   k ? figure->lettering->y : figure->lettering->x);
        ranges[k] = extents[k].high - extents[k].low;
    }
    const int shorter = ranges[1] < ranges[0];
    if (!is_log[0] && !is_log[1] &&
        wants_equal_scales(figure->lettering, names, ranges[!shorter] / ranges[shorter])) {
        const double margin = fmax(0, LEAST_SIDE * ranges[!shorter] - ranges[shorter]) / 2;
        extents[shorter].low -= margin;
        extents[shorter].high += margin;
        *(shorter ? &figure->height : &figure->width) -=
            FRAME_SIDE * (1 - fmax(LEAST_SIDE, ranges[shorter] / ranges[!shorter]));
        text_put(&figure->script, "if (!in_terminal) { set size ratio -1 }\n");
    }
    for (int k = 0; k < 2; k++)
        figure_axis(figure, k ? "y" : "x", figure_name(figure, names[k]), extents[k], is_log[k]);
}

int plot_portrait(const Arguments *arguments, const Trace *trace)
{
    int columns[2] = {0};
    if (!portrait_columns(arguments, trace, &columns[0], &columns[1]))
        return EXIT_USAGE;
    if (!trace->rows)
        return plot_courses(arguments, trace);
    Figure figure = figure_new(trace->arena, arguments->lettering, 5.2, 4.6);
    text_put(&figure.script, "$path << END\n");
    for (int row = 0; row < trace->rows; row++)
        figure_point(&figure,
                     (double[]){trace_at(trace, row, columns[0]), trace_at(trace, row, columns[1])},
                     2);
    text_put(&figure.script, "END\n");
    const char *names[2];
    Extent extents[2];
    bool is_log[2];
    for (int k = 0; k < 2; k++) {
        names[k] = trace->headings[columns[k]];
        is_log[k] =
            use_log_axis(arguments, k ? 'y' : 'x', trace_spans_decades(trace, columns[k], false));
        extents[k] = is_log[k] ? trace_resolved_extent(trace, columns[k], arguments->lettering)
                               : trace_extent(trace, columns[k], false);
    }
    set_orbit_axes(&figure, names, extents, is_log);
    /* The word stands on the side of the point that faces the middle. */
    const bool is_right = trace_at(trace, 0, columns[0]) > (extents[0].low + extents[0].high) / 2;
    text_printf(&figure.script,
                "plot $path with lines %s notitle, $path every ::0::0 with points pt 7 lc rgb "
                "'#d55e00' notitle, $path every ::0::0 using 1:2:('start') with labels %s tc rgb "
                "'#d55e00' notitle\n",
                figure_style(&figure, 0), is_right ? "right offset -1,0" : "left offset 1,0");
    return figure_draw(&figure, destinations_of(arguments));
}
