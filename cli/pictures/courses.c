/* A solution against time: curves in panels by size, or a map if there are too many. */
#include "cli/pictures/plots.h"

enum {
    MOST_CURVES = 14,
    MOST_PANELS = 5,
    MAP_CELLS = 300 /* along each side, at most */
};

/* A curve shares a panel only if it still fills this much of the height. */
static const double LEAST_SHARE = 0.07;

typedef struct Panel {
    Ints columns;
    Extent extent;
    double least_range;
    bool is_log;
} Panel;

typedef VECTOR(Panel) Panels;

typedef struct TimeAxis {
    Extent extent;
    bool is_log;
} TimeAxis;

static TimeAxis choose_time_axis(const Arguments *arguments, const Trace *trace)
{
    double start = INFINITY;
    for (int column = 1; column < trace->columns && trace->columns - 1 <= MOST_CURVES; column++)
        start = fmin(start, trace_layer_start(trace, column));
    Extent positive = trace_extent(trace, 0, true);
    bool is_log = positive.known &&
                  use_log_axis(arguments, 'x', isfinite(start) || goes_by_decades(arguments->at));
    if (isfinite(start) && !arguments->at.count)
        positive.low = fmax(positive.low, start);
    return (TimeAxis){is_log ? positive : trace_extent(trace, 0, false), is_log};
}

/* Near a pole the values would flatten all else, so the axis follows their geometric mean. */
static Extent extent_between_poles(const Trace *trace, int column)
{
    double sum = 0, width = 0;
    for (int row = 1; row < trace->rows; row++) {
        double step = fabs(trace_at(trace, row, 0) - trace_at(trace, row - 1, 0));
        double size = log(fabs(trace_at(trace, row, column)));
        sum += isfinite(size) ? step * size : 0;
        width += step;
    }
    double limit = 12 * exp(sum / width);
    Extent whole = trace_extent(trace, column, false);
    return (Extent){fmax(whole.low, -limit), fmin(whole.high, limit), whole.known};
}

static bool suits(const Panel *panel, const Panel *single)
{
    double range =
        fmax(panel->extent.high, single->extent.high) - fmin(panel->extent.low, single->extent.low);
    return panel->is_log == single->is_log &&
           (panel->is_log || fmin(panel->least_range, single->least_range) >= LEAST_SHARE * range);
}

static Panels choose_panels(const Arguments *arguments, const Trace *trace, bool time_is_log)
{
    Panels panels = {0};
    for (int column = 1; column < trace->columns; column++) {
        bool is_log =
            trace_extent(trace, column, true).known &&
            use_log_axis(arguments, 'y',
                         !trace->has_poles && trace_spans_decades(trace, column, time_is_log));
        Extent extent = trace->has_poles && !is_log ? extent_between_poles(trace, column)
                                                    : trace_extent(trace, column, is_log);
        double range = extent.high > extent.low ? extent.high - extent.low : INFINITY;
        Panel single = {.extent = extent, .least_range = range, .is_log = is_log};
        int k = 0;
        while (k < panels.count && k < MOST_PANELS - 1 && !suits(&panels.items[k], &single))
            k++;
        if (k == panels.count)
            PUSH(trace->arena, panels, single);
        Panel *panel = &panels.items[k];
        PUSH(trace->arena, panel->columns, column);
        extent_add(&panel->extent, extent.low);
        extent_add(&panel->extent, extent.high);
        panel->least_range = fmin(panel->least_range, range);
    }
    return panels;
}

static void write_curve(Figure *figure, const Trace *trace, const Panel *panel, int column)
{
    for (int row = 0; row < trace->rows; row++) {
        double y = trace_at(trace, row, column);
        /* No line joins the two sides of a pole. */
        if (trace->has_poles && row && y * trace_at(trace, row - 1, column) < 0 &&
            fabs(y - trace_at(trace, row - 1, column)) > panel->extent.high - panel->extent.low)
            text_put(&figure->script, "\n");
        figure_point(figure, (double[]){trace_at(trace, row, 0), y}, 2);
    }
    text_put(&figure->script, "e\n");
}

static Figure draw_curves(const Arguments *arguments, const Trace *trace, TimeAxis time)
{
    Panels panels = choose_panels(arguments, trace, time.is_log);
    Figure figure = figure_new(trace->arena, 6.4, fmax(4, 0.8 + 1.7 * panels.count));
    for (int k = 0; k < panels.count; k++) {
        const Panel *panel = &panels.items[k];
        figure_axis(&figure, "x", trace->headings[0], time.extent, time.is_log);
        figure_axis(&figure, "y", "", extent_padded(panel->extent, panel->is_log), panel->is_log);
        figure_panel(&figure, k, panels.count, "");
        text_put(&figure.script, "set key at graph 1.02, graph 1 left top\n");
        for (int i = 0; i < panel->columns.count; i++)
            text_printf(&figure.script, "%s '-' using 1:2 with %s %s title %s", i ? "," : "plot",
                        trace->rows <= 30 ? "linespoints" : "lines",
                        figure_style(&figure, panel->columns.items[i] - 1),
                        figure_quote(&figure, trace->headings[panel->columns.items[i]]));
        text_put(&figure.script, "\n");
        for (int i = 0; i < panel->columns.count; i++)
            write_curve(&figure, trace, panel, panel->columns.items[i]);
    }
    return figure;
}

/* Linear between the rows, whose times may rise or fall. */
static double value_at(const Trace *trace, int column, double t)
{
    int low = 0, high = trace->rows - 1;
    bool rising = trace_at(trace, high, 0) > trace_at(trace, low, 0);
    while (high - low > 1) {
        int middle = (low + high) / 2;
        *((trace_at(trace, middle, 0) < t) == rising ? &low : &high) = middle;
    }
    double width = trace_at(trace, high, 0) - trace_at(trace, low, 0);
    double part = width != 0 ? (t - trace_at(trace, low, 0)) / width : 0;
    return (1 - part) * trace_at(trace, low, column) + part * trace_at(trace, high, column);
}

static Figure draw_map(const Trace *trace)
{
    Figure figure = figure_new(trace->arena, 6.4, 4.4);
    int count = trace->columns - 1, stride = 1 + (count - 1) / MAP_CELLS;
    Extent times = trace_extent(trace, 0, false), values = {0};
    text_put(&figure.script, "$map << END\n");
    for (int column = 1; column <= count; column += stride) {
        for (int k = 0; k < MAP_CELLS; k++) {
            double t = times.low + (times.high - times.low) * (k + 0.5) / MAP_CELLS;
            double value = value_at(trace, column, t);
            extent_add(&values, value);
            figure_point(&figure, (double[]){t, column, value}, 3);
        }
    }
    text_put(&figure.script, "END\n");
    figure_axis(&figure, "x", trace->headings[0], times, false);
    figure_axis(&figure, "y", "", (Extent){0.5, count + 0.5, true}, false);
    figure_axis(&figure, "cb", "", values, false);
    for (int k = 0; k <= 6; k++) {
        int column = 1 + (count - 1) * k / 6;
        text_printf(&figure.script, "%s%s %d", k ? ", " : "set ytics noenhanced (",
                    figure_quote(&figure, trace->headings[column]), column);
    }
    text_put(&figure.script, ")\nunset grid\nplot $map with image notitle\n");
    return figure;
}

/* At a single time, the values go across the picture, as a profile. */
static Figure draw_profile(const Trace *trace)
{
    Figure figure = figure_new(trace->arena, 6.4, 4);
    int last = trace->rows - 1, count = trace->columns - 1;
    Extent values = {0};
    for (int column = 1; column <= count; column++)
        extent_add(&values, trace_at(trace, last, column));
    figure_axis(
        &figure, "x",
        format(trace->arena, "column, from %s to %s", trace->headings[1], trace->headings[count]),
        (Extent){1, count, true}, false);
    figure_axis(&figure, "y", format(trace->arena, "value at t = %g", trace_at(trace, last, 0)),
                extent_padded(values, false), false);
    text_printf(&figure.script, "plot '-' with lines %s notitle\n", figure_style(&figure, 0));
    for (int column = 1; column <= count; column++)
        figure_point(&figure, (double[]){column, trace_at(trace, last, column)}, 2);
    text_put(&figure.script, "e\n");
    return figure;
}

int plot_courses(const Arguments *arguments, const Trace *trace)
{
    if (!trace->rows || trace->columns < 2) {
        fputs("stiffc: error: there are no values to draw\n", stderr);
        return EXIT_BAD_MODEL;
    }
    Extent times = trace_extent(trace, 0, false);
    Figure figure = trace->columns - 1 <= MOST_CURVES
                        ? draw_curves(arguments, trace, choose_time_axis(arguments, trace))
                    : times.high > times.low ? draw_map(trace)
                                             : draw_profile(trace);
    return figure_draw(&figure, destinations_of(arguments));
}
