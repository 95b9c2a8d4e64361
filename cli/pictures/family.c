/* Draws the runs of a sweep as a family of curves, coloured by the first value varied. The runs
 * that are shown are solved again, since a smooth curve needs more points than the table has. */
#include "cli/pictures/plots.h"
#include "cli/pictures/sweep.h"
#include "engine/columns.h"

enum {
    MOST_RUNS = 200,    /* more curves could not be told apart */
    ALL_PIXELS = 60000, /* across all the curves of a panel, which bounds the size of the script */

    /* Bands have this many times for each step of the first run, within two limits: as many as a
     * sweep's table has by default, and more than the picture has pixels. */
    BAND_TIMES_PER_STEP = 4,
    FEWEST_BAND_TIMES = 101,
    MOST_BAND_TIMES = 2001
};

/* A large sweep gets fewer times for its bands, so that its values take about 160 MB. */
static const double MOST_BAND_VALUES = 2e7;

typedef struct Member {
    Trace trace;
    double value; /* on the first axis */
    long steps;
} Member;

typedef VECTOR(Member) Family;

/* Only the columns that get a panel are kept, unless a portrait may name any of them. */
static bool begin_sketch(Sketch *sketch, const SweepCommand *command, Ints columns)
{
    if (!command->arguments->portrait && columns.count > MOST_SWEEP_PANELS)
        columns.count = MOST_SWEEP_PANELS;
    return sketch_begin(sketch, command->arena, command->arguments, columns,
                        headings_of(command->model, columns));
}

bool family_is_drawable(const SweepCommand *command, Ints columns)
{
    Sketch sketch;
    return begin_sketch(&sketch, command, columns);
}

static stiffc_status solve_member(const SweepCommand *command, long run, Reals times,
                                  Member *member)
{
    const Design *design = command->plan->design;
    Sketch sketch;
    begin_sketch(&sketch, command, command->plan->columns);
    sketch.trace.most_values /= (int)fmin(MOST_RUNS, (double)design->runs);
    long steps = 0;
    const stiffc_status status =
        sweep_sample_curve(command->sweep, run, times, sketch_sink(&sketch), &steps);
    *member = (Member){sketch.trace, design_value(design, run, 0), steps};
    return status;
}

stiffc_status times_for_bands(const SweepCommand *command, Reals *times)
{
    const SweepPlan *plan = command->plan;
    Member first;
    const stiffc_status status = solve_member(command, 0, (Reals){0}, &first);
    if (status != STIFFC_OK)
        return status;
    const TimeAxis time = trace_time_axis(&first.trace, command->arguments);
    const bool is_log = time.is_log && time.extent.low < plan->t_end;
    const double wanted = is_log ? 0 : BAND_TIMES_PER_STEP * (double)first.steps,
                 affordable =
                     MOST_BAND_VALUES / (double)plan->design->runs / (plan->columns.count + 1);
    const Range range = {
        is_log ? fmax(time.extent.low, plan->t0) : plan->t0, plan->t_end,
        (long)fmax(FEWEST_BAND_TIMES, fmin(fmin(MOST_BAND_TIMES, affordable), wanted)), is_log};
    *times = (Reals){0};
    for (long k = 0; k < range.count; k++)
        PUSH(command->arena, *times, range_point(range, k));
    return STIFFC_OK;
}

static Extent extent_of_family(Family family, int column, bool is_log)
{
    Extent extent = {0};
    for (int m = 0; m < family.count; m++)
        extent_join(&extent, trace_extent(&family.items[m].trace, column, is_log));
    return extent;
}

/* A curve against time gets only the rows that can be seen. An orbit, with no `time`, gets all. */
static void draw_members(Figure *figure, const SweepCommand *command, Family family, int x, int y,
                         const TimeAxis *time)
{
    Extent values = {0};
    for (int m = 0; m < family.count; m++)
        extent_add(&values, family.items[m].value);
    figure_axis(figure, "cb", figure_name(figure, command->plan->axis_headings[0]), values,
                command->plan->design->axes.items[0].range.logarithmic);
    text_put(&figure->script, "$members << END\n");
    for (int m = 0; m < family.count; m++) {
        const Trace *trace = &family.items[m].trace;
        Ints rows =
            time ? trace_visible_rows(trace, y, *time,
                                      (int)fmin(CURVE_PIXELS, (double)ALL_PIXELS / family.count))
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
    text_put(&figure->script,
             "END\nplot $members using 1:2:3 with lines lw 1.2 lc palette notitle\n");
}

static Figure draw_orbits(const SweepCommand *command, Family family)
{
    const Trace *first = &family.items[0].trace;
    Figure figure = figure_new(first->arena, command->arguments->lettering, 6, 4.6);
    int x = 0, y = 0;
    portrait_columns(command->arguments, first, &x, &y);
    const bool is_log[2] = {use_log_axis(command->arguments, 'x', false),
                            use_log_axis(command->arguments, 'y', false)};
    set_orbit_axes(
        &figure, (const char *[]){first->headings[x], first->headings[y]},
        (Extent[]){extent_of_family(family, x, is_log[0]), extent_of_family(family, y, is_log[1])},
        is_log);
    draw_members(&figure, command, family, x, y, NULL);
    return figure;
}

static Figure draw_courses(const SweepCommand *command, Family family)
{
    const Trace *first = &family.items[0].trace;
    const int panels = first->columns - 1;
    Figure figure = figure_of_panels(first->arena, command->arguments->lettering, panels);
    TimeAxis time = trace_time_axis(first, command->arguments);
    const Extent all = extent_of_family(family, 0, time.is_log);
    time.extent = extent_wished((Extent){time.is_log ? time.extent.low : all.low, all.high, true},
                                figure.lettering->x);
    const bool is_log = use_log_axis(command->arguments, 'y', false);
    for (int k = 0; k < panels; k++) {
        figure_axis(&figure, "x", figure_name(&figure, first->headings[0]), time.extent,
                    time.is_log);
        figure_axis(&figure, "y", "",
                    extent_padded(extent_of_family(family, k + 1, is_log), is_log), is_log);
        figure_panel(&figure, k, panels, figure_name(&figure, first->headings[k + 1]));
        draw_members(&figure, command, family, 0, k + 1, &time);
    }
    note_columns_left_out(panels, command->plan->columns.count);
    return figure;
}

int plot_family(const SweepCommand *command)
{
    const SweepPlan *plan = command->plan;
    const Reals times = plan->times.is_default ? (Reals){0} : plan->times.list;
    Family family = {0};
    for (long run = 0; run < plan->design->runs; run++) {
        if (!is_shown(run, plan->design->runs, MOST_RUNS))
            continue;
        Member member;
        const stiffc_status status = solve_member(command, run, times, &member);
        if (status != STIFFC_OK)
            return status;
        if (!command->arguments->portrait)
            trace_crop(&member.trace, command->arguments->lettering->x);
        if (member.trace.rows)
            PUSH(command->arena, family, member);
    }
    if (!family.count || !plan->columns.count)
        return refuse_empty_picture();
    Figure figure =
        command->arguments->portrait ? draw_orbits(command, family) : draw_courses(command, family);
    return figure_draw(&figure, destinations_of(command->arguments));
}
