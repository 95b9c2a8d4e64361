/* Draws a fit's data as points and its model as curves. Each observable of each experiment has a
 * plot, or if those are too many, each observable has one for all the experiments. What is measured
 * at a single time, as in a dose response, is drawn against the experiments instead. */
#include "cli/fit/fit.h"
#include "cli/pictures/grid.h"

#include <math.h>

enum {
    CURVE_POINTS = 300,
    MOST_OWN_CELLS = 24, /* beyond so many, the experiments share plots */
    MOST_NAMED_TICS = 12
};

typedef struct Cell {
    int experiment, observable; /* the first is -1 if the plot holds several */
    bool is_course;             /* its x axis is the time */
    FitSeriesList series;
} Cell;

typedef VECTOR(Cell) CellList;

static bool is_course(const stiffc_fit_result *result, const FitSeries *series)
{
    const double first = result->times[series->measurements.items[0]];
    for (int i = 0; i < series->measurements.count; i++)
        if (result->times[series->measurements.items[i]] != first)
            return true;
    return false;
}

static CellList choose_cells(const FitCommand *command, FitSeriesList all, bool shares)
{
    CellList cells = {0};
    for (int s = 0; s < all.count; s++) {
        Cell cell = {-1, all.items[s].observable, is_course(command->result, &all.items[s]), {0}};
        cell.experiment = cell.is_course && !shares ? all.items[s].experiment : -1;
        int k = 0;
        while (k < cells.count && (cells.items[k].experiment != cell.experiment ||
                                   cells.items[k].observable != cell.observable ||
                                   cells.items[k].is_course != cell.is_course))
            k++;
        if (k == cells.count)
            PUSH(command->arena, cells, cell);
        PUSH(command->arena, cells.items[k].series, all.items[s]);
    }
    return cells;
}

typedef struct Frame {
    Extent x, y;
    bool log_x, log_y;
} Frame;

static void put_point(Figure *figure, Frame *frame, double x, double y)
{
    figure_point(figure, (double[]){x, y}, 2);
    if (!isfinite(x) || (frame->log_x && x <= 0) || (frame->log_y && y <= 0))
        return;
    extent_add(&frame->x, x);
    extent_add(&frame->y, y);
}

static Reals times_of(const FitCommand *command, const Cell *cell)
{
    Reals times = {0};
    for (int s = 0; s < cell->series.count; s++) {
        const Ints measurements = cell->series.items[s].measurements;
        for (int i = 0; i < measurements.count; i++) {
            const double t = command->result->times[measurements.items[i]];
            if (isfinite(t))
                PUSH(command->arena, times, t);
        }
    }
    reals_sort(times.items, times.count);
    return times;
}

/* The points of a curve crowd towards the start, where a solution often changes fastest. On a
 * logarithmic axis only those within the data's range of values may widen it. */
static void put_curve(Figure *figure, Frame *frame, const FitCommand *command,
                      const FitSeries *series, double first)
{
    const double start = fit_start_time(command->fit);
    double times[CURVE_POINTS], values[CURVE_POINTS], last = start;
    for (int i = 0; i < series->measurements.count; i++) {
        const double t = command->result->times[series->measurements.items[i]];
        last = isfinite(t) ? fmax(last, t) : last;
    }
    for (int i = 0; i < CURVE_POINTS; i++) {
        const double share = (double)i / (CURVE_POINTS - 1);
        times[i] = frame->log_x && first > fmax(0, start) && last > first
                       ? first * pow(last / first, share)
                       : start + (last - start) * share * (1 + share) / 2;
        values[i] = NAN;
    }
    stiffc_fit_curve(command->fit, series->measurements.items[0], CURVE_POINTS, times, values);
    for (int i = 0; i < CURVE_POINTS; i++) {
        Frame unchanged = *frame;
        put_point(figure, frame->log_y ? &unchanged : frame, times[i], values[i]);
    }
}

static void put_series(Figure *figure, Frame *frame, const FitCommand *command, const Cell *cell,
                       int s, double first)
{
    const stiffc_fit_result *result = command->result;
    const FitSeries *series = &cell->series.items[s];
    const Ints measurements = series->measurements;
    text_printf(&figure->script, "$data%d << END\n", s);
    for (int i = 0; i < measurements.count; i++) {
        const int m = measurements.items[i];
        const double x = cell->is_course ? result->times[m] : s + 1;
        put_point(figure, frame, x, result->measured[m]);
        if (isfinite(x) && (!frame->log_y || result->fitted[m] > 0))
            extent_add(&frame->y, result->fitted[m]);
    }
    text_printf(&figure->script, "END\n$model%d << END\n", s);
    if (cell->is_course)
        put_curve(figure, frame, command, series, first);
    for (int side = -1; side <= 1 && !cell->is_course; side += 2)
        put_point(figure, frame, s + 1 + side / 3.0, result->fitted[measurements.items[0]]);
    text_put(&figure->script, "END\n");
}

static const char *experiment_of(const FitCommand *command, const Cell *cell, int s)
{
    return command->result->experiments[cell->series.items[s].measurements.items[0]];
}

static void name_tics(Figure *figure, const FitCommand *command, const Cell *cell)
{
    text_put(&figure->script, "set xtics norotate center\n");
    if (cell->is_course || cell->series.count > MOST_NAMED_TICS)
        return;
    for (int s = 0; s < cell->series.count; s++)
        text_printf(&figure->script, "%s%s %d", s ? ", " : "set xtics (",
                    figure_quote(figure, experiment_of(command, cell, s)), s + 1);
    text_printf(&figure->script, ") noenhanced\n%s",
                cell->series.count > 2 ? "set xtics rotate by 45 right\n" : "");
}

static Frame choose_scales(const FitCommand *command, const Cell *cell, Reals times)
{
    Extent measured = {0};
    for (int s = 0; s < cell->series.count; s++)
        for (int i = 0; i < cell->series.items[s].measurements.count; i++)
            extent_add(&measured,
                       command->result->measured[cell->series.items[s].measurements.items[i]]);
    return (Frame){.log_x = cell->is_course &&
                            use_log_axis(command->arguments, 'x', goes_by_decades(times)),
                   .log_y = use_log_axis(command->arguments, 'y',
                                         cell->series.items[0].is_log && spans_decades(measured))};
}

static void draw_cell(Figure *figure, const FitCommand *command, const Cell *cell, bool is_titled)
{
    const Reals times = times_of(command, cell);
    Frame frame = choose_scales(command, cell, times);
    int first = 0;
    while (first < times.count - 1 && times.items[first] <= 0)
        first++;
    for (int s = 0; s < cell->series.count; s++)
        put_series(figure, &frame, command, cell, s, times.count ? times.items[first] : 0);
    const char *name = command->result->observables[cell->series.items[0].measurements.items[0]];
    figure_title(figure, is_titled && cell->experiment >= 0 ? experiment_of(command, cell, 0) : "");
    text_put(&figure->script, "set xtics enhanced\n");
    figure_axis(figure, "x",
                cell->is_course ? figure_name(figure, stiffc_time_name(command->model))
                                : "experiment",
                extent_padded(frame.x, frame.log_x), frame.log_x);
    figure_axis(figure, "y", figure_name(figure, name), extent_padded(frame.y, frame.log_y),
                frame.log_y);
    name_tics(figure, command, cell);
    for (int s = 0; s < cell->series.count; s++) {
        const bool is_one_of_many = cell->is_course && cell->series.count > 1;
        text_printf(&figure->script,
                    "%s $model%d with lines %s notitle, $data%d with points %s pt 7 ps 0.5 notitle",
                    s ? "," : "plot", s, figure_style(figure, is_one_of_many ? s : 0), s,
                    figure_style(figure, is_one_of_many ? s : 1));
    }
    text_put(&figure->script, "\n");
}

int plot_fitted(const FitCommand *command)
{
    const FitSeriesList all = fit_series(command->arena, command->fit);
    CellList cells = choose_cells(command, all, false);
    if (cells.count > MOST_OWN_CELLS)
        cells = choose_cells(command, all, true);
    bool has_several = false;
    for (int s = 0; s < all.count; s++)
        has_several |= all.items[s].experiment != all.items[0].experiment;
    const int count = limit_cells(cells.count, "plots");
    Figure figure = figure_of_cells(command->arena, command->arguments->lettering, count);
    for (int k = 0; k < count; k++)
        draw_cell(&figure, command, &cells.items[k], has_several);
    return figure_draw(&figure, destinations_of(command->arguments));
}
