/* Lays out the picture of one run. It decides which columns become curves, and which are members of
 * an array and become a colour map, a profile or an image, so that any model is legible. */
#include "cli/pictures/courses.h"
#include "cli/pictures/plots.h"

enum {
    MOST_PANELS = 6, /* a taller stack would not fit on a page */
    MOST_FIELDS = 4, /* images stand two by two, and maps leave two panels for curves */
    /* More columns than the panels have colours for are drawn as one map instead. */
    MOST_CURVES = MOST_PANELS * CURVE_COLOURS,
    MOST_CURVES_BESIDE_FIELDS = (MOST_PANELS - MOST_FIELDS) * CURVE_COLOURS
};

/* Chooses the fields that have so many dimensions, and adds their sizes to `columns`. */
static Fields with_dimensions(Arena *arena, Fields fields, int dimensions, int *columns)
{
    Fields chosen = {0};
    for (int k = 0; k < fields.count && chosen.count < MOST_FIELDS; k++) {
        if (fields.items[k].dimensions == dimensions) {
            PUSH(arena, chosen, fields.items[k]);
            *columns += fields.items[k].columns.count;
        }
    }
    return chosen;
}

/* Makes a field with no name out of unrelated columns. */
static Field as_list(Arena *arena, Ints columns)
{
    Field list = {.dimensions = 1, .columns = columns};
    for (int k = 0; k < columns.count; k++)
        PUSH(arena, list.indices[0], k + 1);
    return list;
}

static Figure draw_against_time(const Arguments *arguments, const Trace *whole, Fields maps,
                                Ints curves)
{
    Trace cropped = *whole;
    trace_crop(&cropped, arguments->lettering->x);
    const Trace *trace = &cropped;
    TimeAxis time = trace_time_axis(trace, arguments);
    time.is_log &= !maps.count || spans_decades(time.extent);
    /* A label or a range for y speaks of one axis. */
    const AxisWish y = arguments->lettering->y;
    const bool is_single = !maps.count && (y.label || y.has_low || y.has_high);
    Panels panels = choose_panels(arguments, trace, curves, time.is_log,
                                  is_single ? 1 : MOST_PANELS - maps.count);
    const int count = maps.count + panels.count;
    Figure figure = figure_of_panels(trace->arena, arguments->lettering, count);
    for (int k = 0; k < panels.count; k++)
        draw_curves(&figure, trace, &panels.items[k], time, k, count);
    for (int k = 0; k < maps.count; k++)
        draw_map(&figure, arguments, trace, &maps.items[k], time, panels.count + k, count);
    return figure;
}

int plot_courses(const Arguments *arguments, const Trace *trace)
{
    if (!trace->rows || trace->columns < 2)
        return refuse_empty_picture();
    Arena *arena = trace->arena;
    const Extent times = trace_extent(trace, 0, false);
    Ints curves = {0};
    Fields fields = find_fields(trace, &curves);
    if (curves.count > (fields.count ? MOST_CURVES_BESIDE_FIELDS : MOST_CURVES)) {
        PUSH(arena, fields, as_list(arena, curves));
        curves.count = 0;
    }
    int shown = 0;
    const Fields planes = with_dimensions(arena, fields, 2, &shown);
    const Fields lines = planes.count ? (Fields){0} : with_dimensions(arena, fields, 1, &shown);
    const bool at_one_time = planes.count || (lines.count && times.high == times.low);
    Figure figure = planes.count  ? draw_images(arguments, trace, planes)
                    : at_one_time ? draw_profiles(arguments, trace, lines)
                                  : draw_against_time(arguments, trace, lines, curves);
    note_columns_left_out(shown + (at_one_time ? 0 : curves.count), trace->columns - 1);
    return figure_draw(&figure, destinations_of(arguments));
}
