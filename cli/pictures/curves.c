/* Draws columns as curves against time. Columns of very different size get separate panels, so that
 * a small one does not become a flat line beside a large one. */
#include "cli/pictures/courses.h"

#include <math.h>
#include <string.h>

enum {
    MOST_IN_PANEL = CURVE_COLOURS,
    LONGEST_BESIDE_PANEL = 22, /* a longer name would run past the panel's height */
    MOST_MARKED_ROWS = 30 /* a curve through so few rows is visibly a polygon, so they are marked */
};

/* A curve shares a panel only if it still fills this much of the height. */
static const double LEAST_SHARE = 0.07;

/* Values near a pole would flatten the rest of the curve, so the axis ends at this multiple of the
 * geometric mean of their sizes. A smaller one cuts the curve off before it shows the pole. */
static const double POLE_HEADROOM = 12;

/* Added for each curve of a full panel to the distance between two sizes. It exceeds the logarithm
 * of the ratio of any two doubles, so a panel with fewer curves always wins. */
static const double CROWDING_PENALTY = 1e4;

static Extent extent_between_poles(const Trace *trace, int column)
{
    double sum = 0, width = 0;
    for (int row = 1; row < trace->rows; row++) {
        double step = fabs(trace_at(trace, row, 0) - trace_at(trace, row - 1, 0));
        double size = log(fabs(trace_at(trace, row, column)));
        sum += isfinite(size) ? step * size : 0;
        width += step;
    }
    double limit = POLE_HEADROOM * exp(sum / width);
    Extent whole = trace_extent(trace, column, false);
    return (Extent){fmax(whole.low, -limit), fmin(whole.high, limit), whole.known};
}

static Extent extent_of_curve(const Arguments *arguments, const Trace *trace, int column,
                              bool is_log)
{
    if (is_log)
        return trace_resolved_extent(trace, column, arguments->lettering);
    return trace->has_poles ? extent_between_poles(trace, column)
                            : trace_extent(trace, column, false);
}

/* Curves that must share one panel get a logarithmic axis only if each is positive. */
static bool may_be_log(const Trace *trace, Ints columns, int most)
{
    bool is_positive = true;
    for (int i = 0; i < columns.count && most == 1; i++)
        is_positive &= trace_extent(trace, columns.items[i], false).low >= 0;
    return is_positive && !trace->has_poles;
}

static bool suits(const Panel *panel, const Panel *single)
{
    double range =
        fmax(panel->extent.high, single->extent.high) - fmin(panel->extent.low, single->extent.low);
    return panel->columns.count < MOST_IN_PANEL && panel->is_log == single->is_log && panel->unit &&
           !strcmp(panel->unit, single->unit) &&
           (panel->is_log || fmin(panel->least_range, single->least_range) >= LEAST_SHARE * range);
}

/* For a column that suits no panel, finds the one nearest in size, preferring those with room. */
static int nearest_panel(Panels panels, const Panel *single)
{
    const double size = fmax(fabs(single->extent.low), fabs(single->extent.high));
    int best = 0;
    double least = INFINITY;
    for (int k = 0; k < panels.count; k++) {
        const Panel *panel = &panels.items[k];
        double own = fmax(fabs(panel->extent.low), fabs(panel->extent.high));
        double distance =
            fabs(log((own + SMALLEST_DRAWN) / (size + SMALLEST_DRAWN))) +
            (panel->columns.count >= MOST_IN_PANEL ? CROWDING_PENALTY * panel->columns.count : 0);
        best = distance < least ? k : best;
        least = fmin(least, distance);
    }
    return best;
}

Panels choose_panels(const Arguments *arguments, const Trace *trace, Ints columns, bool time_is_log,
                     int most)
{
    Panels panels = {0};
    const bool may_guess_log = may_be_log(trace, columns, most);
    for (int i = 0; i < columns.count; i++) {
        const int column = columns.items[i];
        bool is_log =
            trace_extent(trace, column, true).known &&
            use_log_axis(arguments, 'y',
                         may_guess_log && trace_spans_decades(trace, column, time_is_log));
        Extent extent = extent_of_curve(arguments, trace, column, is_log);
        double range = extent.high > extent.low ? extent.high - extent.low : INFINITY;
        Panel single = {.extent = extent,
                        .least_range = range,
                        .is_log = is_log,
                        .unit = unit_of(arguments->lettering, trace->headings[column])};
        int k = 0;
        while (k < panels.count && !suits(&panels.items[k], &single))
            k++;
        if (k == most)
            k = nearest_panel(panels, &single);
        if (k == panels.count)
            PUSH(trace->arena, panels, single);
        Panel *panel = &panels.items[k];
        PUSH(trace->arena, panel->columns, column);
        extent_join(&panel->extent, extent_of_curve(arguments, trace, column, panel->is_log));
        if (panel->unit && strcmp(panel->unit, single.unit) != 0)
            panel->unit = NULL;
        panel->least_range = fmin(panel->least_range, range);
    }
    return panels;
}

static void write_curve(Figure *figure, const Trace *trace, const Panel *panel, int column,
                        TimeAxis time)
{
    Ints rows = trace_visible_rows(trace, column, time, CURVE_PIXELS);
    text_printf(&figure->script, "$column%d << END\n", column);
    for (int k = 0; k < rows.count; k++) {
        double y = trace_at(trace, rows.items[k], column),
               before = trace_at(trace, rows.items[k - (k > 0)], column);
        /* No line joins the two sides of a pole. */
        if (trace->has_poles && y * before < 0 &&
            fabs(y - before) > panel->extent.high - panel->extent.low)
            text_put(&figure->script, "\n");
        figure_point(figure, (double[]){trace_at(trace, rows.items[k], 0), y}, 2);
    }
    text_put(&figure->script, "END\n");
}

void draw_curves(Figure *figure, const Trace *trace, const Panel *panel, TimeAxis time, int place,
                 int panels)
{
    figure_axis(figure, "x", figure_name(figure, trace->headings[0]), time.extent, time.is_log);
    figure_axis(figure, "y", "", extent_padded(panel->extent, panel->is_log), panel->is_log);
    /* A single curve is named on its axis, and several in a key. */
    const char *first = figure_name(figure, trace->headings[panel->columns.items[0]]);
    const bool is_alone = panel->columns.count == 1 && !figure->lettering->y.label &&
                          strlen(first) <= LONGEST_BESIDE_PANEL;
    figure_panel(figure, place, panels, is_alone ? first : panel->unit ? panel->unit : "");
    text_put(&figure->script, "set key at graph 1.02, graph 1 left top\n");
    for (int i = 0; i < panel->columns.count; i++)
        write_curve(figure, trace, panel, panel->columns.items[i], time);
    for (int i = 0; i < panel->columns.count; i++) {
        const int column = panel->columns.items[i];
        const char *name = trace->headings[column];
        text_printf(&figure->script, "%s $column%d using 1:2 with %s %s title %s", i ? "," : "plot",
                    column, trace->rows <= MOST_MARKED_ROWS ? "linespoints" : "lines",
                    figure_style(figure, trace->columns - 1 <= MOST_IN_PANEL ? column - 1 : i),
                    figure_legend(figure, is_alone      ? ""
                                          : panel->unit ? label_of(figure->lettering, name)
                                                        : figure_name(figure, name)));
    }
    text_put(&figure->script, "\n");
}
