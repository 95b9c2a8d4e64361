/* Draws a sweep's end values against the first axis, or its quantiles as bands. It reads them back
 * from the table, since a resumed sweep has not solved all its runs in this process. */
#include "cli/pictures/sweep.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_POINTS = 10000,    /* more would only darken the cloud, and slow gnuplot */
    MOST_LARGE_POINTS = 500 /* more are drawn smaller, so that they do not merge */
};

/* The opacity of the outermost band, and how much each band within it adds. */
static const double OUTER_OPACITY = 0.3, OPACITY_STEP = 0.2;

/* The box of a single time reaches from -1 to 1, on an axis of this half-width. */
static const double BOX_AXIS = 4;

/* Reads the first `columns` cells of each row that is to be shown. */
static Trace read_table(const SweepCommand *command, FILE *table, int columns)
{
    Trace trace = trace_new(command->arena, NULL, columns);
    double *row = NEW(trace.arena, double, columns);
    char *line = NULL;
    size_t capacity = 0;
    for (long number = -1; getline(&line, &capacity, table) > 0; number++) {
        const char *cell = line;
        for (int i = 0; i < columns; i++) {
            char *end = NULL;
            row[i] = cell && *cell != command->separator ? strtod(cell, &end) : NAN;
            row[i] = end == cell ? NAN : row[i];
            cell = cell ? strchr(cell, command->separator) : NULL;
            cell = cell ? cell + 1 : NULL;
        }
        if (number >= 0 && (command->quantiles.count ||
                            is_shown(number, command->plan->design->runs, MOST_POINTS)))
            trace_add(&trace, row[0], row + 1);
    }
    free(line);
    return trace;
}

static void set_axis(Figure *figure, const SweepCommand *command, const char *axis,
                     const char *label, const Trace *trace, int first, int count, bool guess)
{
    bool is_log = *axis == 'c' ? guess : use_log_axis(command->arguments, *axis, guess);
    Extent extent = {0};
    for (int column = first; column < first + count; column++)
        extent_join(&extent, trace_extent(trace, column, is_log));
    bool padded = *axis == 'y' || (*axis == 'x' && !command->quantiles.count);
    figure_axis(figure, axis, label, padded ? extent_padded(extent, is_log) : extent, is_log);
}

static void set_varied_axis(Figure *figure, const SweepCommand *command, const char *name,
                            const Trace *trace, int axis)
{
    set_axis(figure, command, name, figure_name(figure, command->plan->axis_headings[axis]), trace,
             axis, 1, command->plan->design->axes.items[axis].range.logarithmic);
}

/* Quantiles pair off from the outside in; one left over in the middle is a line. */
static void plot_bands(Figure *figure, const SweepCommand *command, int mean)
{
    const Reals shares = command->quantiles;
    int *order = NEW(figure->arena, int, shares.count);
    for (int i = 0; i < shares.count; i++) {
        int rank = 0;
        for (int j = 0; j < shares.count; j++)
            rank +=
                shares.items[j] < shares.items[i] || (shares.items[j] == shares.items[i] && j < i);
        order[rank] = i;
    }
    text_put(&figure->script, "set key at graph 1.02, graph 1 left top samplen 1.5\nplot ");
    for (int i = 0; 2 * i < shares.count; i++) {
        int low = order[i], high = order[shares.count - 1 - i];
        if (low == high)
            text_printf(&figure->script, "$rows using 1:%d with lines %s title '%g%%', ",
                        mean + 2 + low, figure_style(figure, 0), 100 * shares.items[low]);
        else
            text_printf(&figure->script,
                        "$rows using 1:%d:%d with filledcurves fs transparent solid %f noborder "
                        "lc rgb '#56b4e9' title '%g-%g%%', ",
                        mean + 2 + low, mean + 2 + high, fmin(OUTER_OPACITY + OPACITY_STEP * i, 1),
                        100 * shares.items[low], 100 * shares.items[high]);
    }
    text_printf(&figure->script,
                "$rows using 1:%d with lines lc rgb '#d55e00' lw 1.5 dt 2 title 'mean'\n",
                mean + 1);
}

static void write_rows(Figure *figure, const Trace *trace)
{
    text_put(&figure->script, "$rows << END\n");
    for (int row = 0; row < trace->rows; row++)
        figure_point(figure, trace->values.items + row * trace->columns, trace->columns);
    text_put(&figure->script, "END\n");
}

/* The quantiles of a single time are drawn as a box. */
static void draw_bands(Figure *figure, const SweepCommand *command, Trace *trace, int panels)
{
    const int width = 1 + command->quantiles.count;
    const bool is_box = trace->rows == 1;
    const char *time = stiffc_time_name(command->model),
               *label = is_box ? figure_moment(figure, time, trace_at(trace, 0, 0))
                               : figure_name(figure, time);
    if (is_box) {
        trace->values.items[0] = -1;
        trace_add(trace, 1, trace->values.items + 1);
    }
    write_rows(figure, trace);
    for (int k = 0; k < panels; k++) {
        if (is_box) {
            figure_axis(figure, "x", label, (Extent){-BOX_AXIS, BOX_AXIS, true}, false);
            text_put(&figure->script, "unset xtics\n");
        } else {
            set_axis(figure, command, "x", label, trace, 0, 1,
                     goes_by_decades(command->plan->times.list));
        }
        set_axis(figure, command, "y", "", trace, 1 + k * width, width, false);
        figure_panel(figure, k, panels,
                     figure_name(figure, stiffc_column_name(command->model,
                                                            command->plan->columns.items[k])));
        plot_bands(figure, command, 1 + k * width);
    }
}

static void draw_end_values(Figure *figure, const SweepCommand *command, const Trace *trace,
                            int panels)
{
    const int axes = command->plan->design->axes.count;
    write_rows(figure, trace);
    for (int k = 0; k < panels; k++) {
        set_varied_axis(figure, command, "x", trace, 0);
        set_axis(figure, command, "y", "", trace, axes + 1 + k, 1, false);
        if (axes > 1)
            set_varied_axis(figure, command, "cb", trace, 1);
        figure_panel(figure, k, panels,
                     figure_name(figure, stiffc_column_name(command->model,
                                                            command->plan->columns.items[k])));
        text_printf(&figure->script, "plot $rows using 1:%d%s pt 7 ps %.1f notitle\n", axes + 2 + k,
                    axes > 1 ? ":2 with points lc palette" : " with points lc rgb '#0072b2'",
                    trace->rows > MOST_LARGE_POINTS ? 0.2 : 0.6);
    }
}

int plot_sweep_table(const SweepCommand *command, FILE *table)
{
    const int panels = (int)fmin(command->plan->columns.count, MOST_SWEEP_PANELS),
              quantiles = command->quantiles.count;
    Trace trace = read_table(command, table,
                             (quantiles ? 0 : command->plan->design->axes.count) + 1 +
                                 panels * (1 + quantiles));
    if (!trace.rows || !panels)
        return refuse_empty_picture();
    Figure figure = figure_of_panels(command->arena, command->arguments->lettering, panels);
    if (quantiles)
        draw_bands(&figure, command, &trace, panels);
    else
        draw_end_values(&figure, command, &trace, panels);
    note_columns_left_out(panels, command->plan->columns.count);
    return figure_draw(&figure, destinations_of(command->arguments));
}
