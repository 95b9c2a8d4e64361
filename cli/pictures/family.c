/* The runs of a sweep as a family of curves, coloured by the first value varied. */
#include "engine/columns.h"
#include "cli/pictures/plots.h"
#include "cli/pictures/sweep.h"

enum {
    MOST_RUNS = 200,
    ALL_PIXELS = 60000 /* across all the runs' curves */
};

typedef struct Member {
    Trace trace;
    double value;
} Member;

typedef VECTOR(Member) Family;

/* A portrait may name any column. */
static bool begin_sketch(Sketch *sketch, const Sweep *sweep)
{
    Ints columns = sweep->printed;
    if (!sweep->job->arguments->portrait && columns.count > MOST_SWEEP_PANELS)
        columns.count = MOST_SWEEP_PANELS;
    return sketch_begin(sketch, sweep->job, columns, headings_of(sweep->job, columns));
}

bool family_is_drawable(const Sweep *sweep)
{
    Sketch sketch;
    return begin_sketch(&sketch, sweep);
}

static Member solve_member(SweepWorker *worker, long run, Reals times)
{
    Sketch sketch;
    begin_sketch(&sketch, worker->sweep);
    sketch.trace.most_values /= (int)fmin(MOST_RUNS, (double)worker->sweep->design->runs);
    load_run(worker, run);
    sketch_run(&sketch, worker->solver, times);
    return (Member){sketch.trace, worker->values[0]};
}

Reals times_for_bands(const Sweep *sweep)
{
    const sc_settings *settings = &sweep->job->settings.solver;
    SweepWorker worker = sweep_worker(sweep);
    Member first = solve_member(&worker, 0, (Reals){0});
    const TimeAxis time = trace_time_axis(&first.trace, sweep->job->arguments);
    const bool is_log = time.is_log && time.extent.low < settings->t_end;
    const double affordable = 2e7 / (double)sweep->design->runs / (sweep->printed.count + 1);
    const Range range = {
        is_log ? time.extent.low : settings->t0, settings->t_end,
        (long)fmax(101, fmin(fmin(2001, affordable),
                             is_log ? 0 : 4.0 * (double)worker.solver->stats.steps)),
        is_log};
    Reals times = {0};
    for (long k = 0; k < range.count; k++)
        PUSH(sweep->job->arena, times, range_point(range, k));
    return times;
}

static Extent extent_of_family(Family family, int column, bool is_log)
{
    Extent extent = {0};
    for (int m = 0; m < family.count; m++)
        extent_join(&extent, trace_extent(&family.items[m].trace, column, is_log));
    return extent;
}

static void set_value_axis(Figure *figure, const Sweep *sweep, Family family, const char *axis,
                           int column, const char *label)
{
    const bool is_log = use_log_axis(sweep->job->arguments, *axis, false);
    figure_axis(figure, axis, label,
                extent_padded(extent_of_family(family, column, is_log), is_log), is_log);
}

/* Against time only the rows that show are written; an orbit has them all. */
static void draw_members(Figure *figure, const Sweep *sweep, Family family, int x, int y,
                         const TimeAxis *time)
{
    Extent values = {0};
    for (int m = 0; m < family.count; m++)
        extent_add(&values, family.items[m].value);
    figure_axis(figure, "cb", sweep->job->model.tunables.items[0].heading, values,
                sweep->design->axes.items[0].range.logarithmic);
    text_put(&figure->script, "plot '-' using 1:2:3 with lines lw 1.2 lc palette notitle\n");
    for (int m = 0; m < family.count; m++) {
        const Trace *trace = &family.items[m].trace;
        Ints rows = time ? trace_visible_rows(trace, y, *time,
                                              (int)fmin(1500, (double)ALL_PIXELS / family.count))
                         : (Ints){0};
        for (int k = 0; k < (time ? rows.count : trace->rows); k++) {
            int row = time ? rows.items[k] : k;
            figure_point(
                figure,
                (double[]){trace_at(trace, row, x), trace_at(trace, row, y), family.items[m].value},
                3);
        }
        text_put(&figure->script, "\n");
    }
    text_put(&figure->script, "e\n");
}

static Figure draw_orbits(const Sweep *sweep, Family family)
{
    const Trace *first = &family.items[0].trace;
    Figure figure = figure_new(first->arena, 6, 4.6);
    int x = 0, y = 0;
    portrait_columns(sweep->job->arguments, first, &x, &y);
    set_value_axis(&figure, sweep, family, "x", x, first->headings[x]);
    set_value_axis(&figure, sweep, family, "y", y, first->headings[y]);
    draw_members(&figure, sweep, family, x, y, NULL);
    return figure;
}

static Figure draw_courses(const Sweep *sweep, Family family)
{
    const Trace *first = &family.items[0].trace;
    const int panels = first->columns - 1;
    Figure figure = figure_of_panels(first->arena, panels);
    TimeAxis time = trace_time_axis(first, sweep->job->arguments);
    const Extent all = extent_of_family(family, 0, time.is_log);
    time.extent = (Extent){time.is_log ? time.extent.low : all.low, all.high, true};
    for (int k = 0; k < panels; k++) {
        figure_axis(&figure, "x", "t", time.extent, time.is_log);
        set_value_axis(&figure, sweep, family, "y", k + 1, "");
        figure_panel(&figure, k, panels, first->headings[k + 1]);
        draw_members(&figure, sweep, family, 0, k + 1, &time);
    }
    note_columns_left_out(panels, sweep->printed.count);
    return figure;
}

int plot_family(const Sweep *sweep)
{
    const Job *job = sweep->job;
    SweepWorker worker = sweep_worker(sweep);
    Family family = {0};
    for (long run = 0; run < sweep->design->runs; run++) {
        if (!is_shown(run, sweep->design->runs, MOST_RUNS))
            continue;
        Member member = solve_member(&worker, run,
                                     job->settings.rows == ROWS_STEPS ? (Reals){0} : sweep->times);
        if (member.trace.rows)
            PUSH(job->arena, family, member);
    }
    if (!family.count || !sweep->printed.count)
        return refuse_empty_picture();
    Figure figure =
        job->arguments->portrait ? draw_orbits(sweep, family) : draw_courses(sweep, family);
    return figure_draw(&figure, destinations_of(job->arguments));
}
