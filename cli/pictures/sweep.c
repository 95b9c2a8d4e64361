/* A sweep's table as a family of curves, as bands of quantiles, or as end values. */
#include "cli/sweep.h"
#include "cli/pictures/plots.h"

#include <stdlib.h>

enum {
    MOST_PANELS = 4,
    MOST_CURVES = 200,
    MOST_POINTS = 10000
};

/* Runs from all over the design: a stride could alias with a grid's. */
static bool is_shown(long run, long runs, long most)
{
    const double golden = 0.6180339887498949;
    return runs <= most || fmod((double)run * golden, 1) * (double)runs < (double)most;
}

/* The first `columns` cells of the runs to be shown. */
static Trace read_table(const Sweep *sweep, FILE *table, int columns)
{
    Trace trace = trace_new(sweep->job->arena, NULL, columns);
    double *row = NEW(trace.arena, double, columns);
    bool is_final = sweep->job->settings.rows == ROWS_FINAL;
    char *line = NULL;
    size_t capacity = 0;
    for (long number = -1; getline(&line, &capacity, table) > 0; number++) {
        const char *cell = line;
        for (int i = 0; i < columns; i++) {
            char *end = NULL;
            row[i] = cell && *cell != sweep->separator ? strtod(cell, &end) : NAN;
            row[i] = end == cell ? NAN : row[i];
            cell = cell ? strchr(cell, sweep->separator) : NULL;
            cell = cell ? cell + 1 : NULL;
        }
        if (number >= 0 && (sweep->quantiles.count ||
                            is_shown(is_final ? number : (long)row[0], sweep->design->runs,
                                     is_final ? MOST_POINTS : MOST_CURVES)))
            trace_add(&trace, row[0], row + 1);
    }
    free(line);
    return trace;
}

static void set_axis(Figure *figure, const Sweep *sweep, const char *axis, const char *label,
                     const Trace *trace, int first, int count, bool guess)
{
    bool is_log = *axis == 'c' ? guess : use_log_axis(sweep->job->arguments, *axis, guess);
    Extent extent = {0};
    for (int column = first; column < first + count; column++) {
        Extent own = trace_extent(trace, column, is_log);
        extent_add(&extent, own.known ? own.low : NAN);
        extent_add(&extent, own.known ? own.high : NAN);
    }
    bool has_points = sweep->job->settings.rows == ROWS_FINAL;
    bool padded = *axis == 'y' || (*axis == 'x' && has_points);
    figure_axis(figure, axis, label, padded ? extent_padded(extent, is_log) : extent, is_log);
}

static void set_knob_axis(Figure *figure, const Sweep *sweep, const char *axis, const Trace *trace,
                          int knob, int column)
{
    set_axis(figure, sweep, axis, sweep->job->model.knobs.items[knob].heading, trace, column, 1,
             sweep->design->axes.items[knob].range.logarithmic);
}

static void set_time_axis(Figure *figure, const Sweep *sweep, const Trace *trace, int column)
{
    set_axis(figure, sweep, "x", "t", trace, column, 1, goes_by_decades(sweep->times));
}

/* Quantiles pair off from the outside in; one left over in the middle is a line. */
static void plot_bands(Figure *figure, const Sweep *sweep, int mean)
{
    const Reals shares = sweep->quantiles;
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
                        mean + 2 + low, mean + 2 + high, fmin(0.3 + 0.2 * i, 1),
                        100 * shares.items[low], 100 * shares.items[high]);
    }
    text_printf(&figure->script,
                "$rows using 1:%d with lines lc rgb '#d55e00' lw 1.5 dt 2 title 'mean'\n",
                mean + 1);
}

int plot_sweep(const Sweep *sweep, FILE *table)
{
    const Job *job = sweep->job;
    const int axes = sweep->design->axes.count,
              panels = (int)fmin(sweep->printed.count, MOST_PANELS);
    const bool is_summary = sweep->quantiles.count, is_final = job->settings.rows == ROWS_FINAL;
    const int time = is_summary ? 0 : axes + !is_final, width = 1 + sweep->quantiles.count;
    Trace trace = read_table(sweep, table, time + 1 + panels * width);
    if (!trace.rows || !panels) {
        fputs("stiffc: error: there are no values to draw\n", stderr);
        return EXIT_BAD_MODEL;
    }
    Figure figure = figure_new(job->arena, 6.4, fmax(4, 0.8 + 1.7 * panels));
    text_put(&figure.script, "$rows << END\n");
    for (int row = 0; row < trace.rows; row++) {
        if (row && !is_summary && !is_final &&
            trace_at(&trace, row, 0) != trace_at(&trace, row - 1, 0))
            text_put(&figure.script, "\n");
        figure_point(&figure, trace.values.items + row * trace.columns, trace.columns);
    }
    text_put(&figure.script, "END\n");

    for (int k = 0; k < panels; k++) {
        int column = time + 1 + k * width;
        if (is_final && !is_summary)
            set_knob_axis(&figure, sweep, "x", &trace, 0, 0);
        else
            set_time_axis(&figure, sweep, &trace, time);
        set_axis(&figure, sweep, "y", "", &trace, column, width, false);
        if (!is_summary && (!is_final || axes > 1))
            set_knob_axis(&figure, sweep, "cb", &trace, is_final, 1);
        figure_panel(&figure, k, panels, column_name(&job->program, sweep->printed.items[k]));
        if (is_summary)
            plot_bands(&figure, sweep, column);
        else if (!is_final)
            text_printf(&figure.script,
                        "plot $rows using %d:%d:2 with lines lw 1.2 lc palette notitle\n", time + 1,
                        column + 1);
        else
            text_printf(&figure.script, "plot $rows using 1:%d%s pt 7 ps %.1f notitle\n",
                        column + 1,
                        axes > 1 ? ":2 with points lc palette" : " with points lc rgb '#0072b2'",
                        trace.rows > 500 ? 0.2 : 0.6);
    }
    return figure_draw(&figure, destinations_of(job->arguments));
}
