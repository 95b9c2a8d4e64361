/* Draws a model's arrays, such as the cells of a discretised PDE, as colour maps, profiles and
 * images. An array is recognised from the headings of its columns alone. */
#include "cli/pictures/courses.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_MEMBERS = 25,   /* a smaller array is easier to read as curves */
    MOST_PIXELS = 300,     /* along a side; each pixel is a line of the script */
    MOST_INDEX_DIGITS = 8, /* so that an index fits an int */
    NAMED_INTERVALS = 5,   /* between the names on the axis of a list; more would overlap */
    /* The plotting area of an ordinary terminal, in characters. */
    LINES = 24,
    CHARACTERS = 72
};

/* A logarithmic scale of colours ends at this share of the largest value, and smaller values get
 * its lowest colour. More decades would spend the colours on rounding error. */
static const double LEAST_COLOURED = 1e-12;

/* On a linear scale, a value below FAINT times the largest has the colour of zero. If more than
 * MOSTLY of the pixels are so faint the scale is logarithmic, unless a value is more negative than
 * the solver's error explains, which is NEGATIVE_NOISE times the largest. */
static const double FAINT = 0.01, MOSTLY = 0.8, NEGATIVE_NOISE = 1e-6;

/* Where the digits before `end` start. */
static const char *before_digits(const char *heading, const char *end)
{
    while (end > heading && isdigit((unsigned char)end[-1]))
        end--;
    return end;
}

/* Splits a heading such as u3_4' into the name u' and the indices 3 and 4. Returns their number. */
static int read_indices(Arena *arena, const char *heading, const char **name, int indices[2])
{
    const char *primes = heading + strcspn(heading, "'"), *last = before_digits(heading, primes);
    if (last == primes || last == heading || primes - last > MOST_INDEX_DIGITS)
        return 0;
    const char *first = last[-1] == '_' ? before_digits(heading, last - 1) : last;
    const int count =
        first > heading && first < last - 1 && last - first <= MOST_INDEX_DIGITS ? 2 : 1;
    first = count == 2 ? first : last;
    *name = format(arena, "%.*s%s", (int)(first - heading), heading, primes);
    indices[0] = (int)strtol(first, NULL, 10);
    indices[1] = (int)strtol(last, NULL, 10);
    return count;
}

Fields find_fields(const Trace *trace, Ints *others)
{
    Arena *arena = trace->arena;
    Fields all = {0}, large = {0};
    Table known[2] = {{0}};
    for (int column = 1; column < trace->columns; column++) {
        const char *name = NULL;
        int indices[2], count = read_indices(arena, trace->headings[column], &name, indices);
        if (!count) {
            PUSH(arena, *others, column);
            continue;
        }
        if (table_get(&known[count - 1], name) < 0) {
            table_set(arena, &known[count - 1], name, all.count);
            PUSH(arena, all, (Field){.name = name, .dimensions = count});
        }
        Field *field = &all.items[table_get(&known[count - 1], name)];
        PUSH(arena, field->columns, column);
        for (int k = 0; k < count; k++)
            PUSH(arena, field->indices[k], indices[k]);
    }
    for (int k = 0; k < all.count; k++) {
        Ints columns = all.items[k].columns;
        if (columns.count >= FEWEST_MEMBERS)
            PUSH(arena, large, all.items[k]);
        for (int i = 0; i < columns.count && columns.count < FEWEST_MEMBERS; i++)
            PUSH(arena, *others, columns.items[i]);
    }
    ints_sort(others->items, others->count);
    return large;
}

static Extent extent_of_indices(Ints indices, double margin)
{
    Extent extent = {0};
    for (int k = 0; k < indices.count; k++)
        extent_add(&extent, indices.items[k]);
    return (Extent){extent.low - margin, extent.high + margin, true};
}

/* Values on an even grid of cells over x and y; NaN where there is none. */
typedef struct Raster {
    Extent x, y;
    int width, height;
    double *values;
} Raster;

static Raster raster_new(Arena *arena, Extent x, int width, Extent y, int height)
{
    /* gnuplot draws no image that is one pixel wide. */
    Raster raster = {x, y, (int)fmax(2, fmin(width, MOST_PIXELS)),
                     (int)fmax(2, fmin(height, MOST_PIXELS)), NULL};
    raster.values = NEW(arena, double, raster.width *raster.height);
    for (int i = 0; i < raster.width * raster.height; i++)
        raster.values[i] = NAN;
    return raster;
}

static double centre_of(Extent extent, int cells, int cell)
{
    return extent.low + (extent.high - extent.low) * (cell + 0.5) / cells;
}

static int cell_of(Extent extent, int cells, double place)
{
    return (int)fmin(cells - 1, cells * (place - extent.low) / (extent.high - extent.low));
}

/* The terminal has no colours, so it gets characters that grow darker. */
static void write_shades(Figure *figure, const Raster *raster, Extent colours, bool is_log)
{
    static const char shades[] = ".:-=+*%#";
    const double levels = sizeof shades - 1;
    text_put(&figure->script, "$shades << END\n");
    for (int j = 0; j < 2 * LINES; j++) {
        for (int i = 0; i < CHARACTERS; i++) {
            double x = centre_of(raster->x, CHARACTERS, i), y = centre_of(raster->y, 2 * LINES, j);
            double value = raster->values[cell_of(raster->y, raster->height, y) * raster->width +
                                          cell_of(raster->x, raster->width, x)];
            double share = is_log ? log(value / colours.low) / log(colours.high / colours.low)
                                  : (value - colours.low) / (colours.high - colours.low);
            text_printf(
                &figure->script, "%.9g %g %s\n", x, y,
                figure_quote(figure,
                             (char[]){shades[(int)fmin(levels - 1, fmax(0, levels * share))], 0}));
        }
    }
    text_printf(
        &figure->script,
        "END\nif (in_terminal) { set label 2 \"# %.3g\\n. %.3g\" at graph 1.03, graph 1 }\n",
        colours.high, colours.low);
}

static void draw_raster(Figure *figure, const Raster *raster, const char *label, bool is_log)
{
    Extent colours = {0};
    for (int i = 0; i < raster->width * raster->height; i++)
        extent_add(&colours, is_log && raster->values[i] <= 0 ? NAN : raster->values[i]);
    is_log &= colours.known;
    colours.low = is_log ? fmax(colours.low, LEAST_COLOURED * colours.high) : colours.low;
    colours = extent_wished(colours, figure->lettering->y);
    text_put(&figure->script, "$pixels << END\n");
    for (int j = 0; j < raster->height; j++) {
        for (int i = 0; i < raster->width; i++) {
            double value = raster->values[j * raster->width + i];
            figure_point(figure,
                         (double[]){centre_of(raster->x, raster->width, i),
                                    centre_of(raster->y, raster->height, j),
                                    value < colours.low ? colours.low : value},
                         3);
        }
    }
    text_put(&figure->script, "END\n");
    write_shades(figure, raster, colours, is_log);
    figure_axis(figure, "cb", label, colours, is_log);
    text_put(&figure->script, "unset grid\nif (in_terminal) { plot $shades with labels notitle } "
                              "else { plot $pixels with image notitle }\n");
}

/* Whether a few large values would leave nearly all the rest the colour of zero. */
static bool is_mostly_faint(const Raster *raster)
{
    const int count = raster->width * raster->height;
    Extent values = {0};
    int faint = 0;
    for (int i = 0; i < count; i++)
        extent_add(&values, raster->values[i]);
    for (int i = 0; i < count; i++)
        faint += raster->values[i] > LEAST_COLOURED * values.high &&
                 raster->values[i] < FAINT * values.high;
    return values.low > -NEGATIVE_NOISE * values.high && faint > MOSTLY * count;
}

static void name_members(Figure *figure, const Trace *trace, const Field *list, const char *axis)
{
    for (int k = 0; k <= NAMED_INTERVALS; k++) {
        int member = (list->columns.count - 1) * k / NAMED_INTERVALS;
        const char *name = trace->headings[list->columns.items[member]];
        if (*axis == 'y')
            figure->tic_width = (int)fmax(figure->tic_width, (double)strlen(name));
        text_printf(&figure->script, "%s%s %d",
                    k ? ", " : format(figure->arena, "set %stics noenhanced (", axis),
                    figure_quote(figure, name), member + 1);
    }
    text_put(&figure->script, ")\n");
}

/* Such as u[i] (mM), in the unit of the array's first member. */
static const char *field_label(const Figure *figure, const Trace *trace, const Field *field)
{
    const char *unit = unit_of(figure->lettering, field->name),
               *label = label_of(figure->lettering, field->name);
    unit = *unit ? unit : unit_of(figure->lettering, trace->headings[field->columns.items[0]]);
    if (label == field->name)
        label = format(figure->arena, "%s[%s]", label, field->dimensions > 1 ? "i,j" : "i");
    return *unit ? format(figure->arena, "%s (%s)", label, unit) : label;
}

/* The columns of an unnamed list have units of their own, so each is scaled by its largest size. */
void draw_map(Figure *figure, const Arguments *arguments, const Trace *trace, const Field *field,
              TimeAxis time, int place, int panels)
{
    const Extent x =
        time.is_log ? (Extent){log10(time.extent.low), log10(time.extent.high), true} : time.extent;
    const Extent y = extent_of_indices(field->indices[0], 0.5);
    Raster raster = raster_new(figure->arena, x, MOST_PIXELS, y,
                               (int)fmin(field->columns.count, y.high - y.low));
    for (int k = 0; k < field->columns.count; k++) {
        const int column = field->columns.items[k];
        double *row =
            raster.values + cell_of(y, raster.height, field->indices[0].items[k]) * raster.width;
        if (!isnan(*row))
            continue;
        const Extent own = trace_extent(trace, column, false);
        const double size =
            field->name ? 1 : fmax(fmax(fabs(own.low), fabs(own.high)), SMALLEST_DRAWN);
        for (int i = 0; i < raster.width; i++) {
            double at = centre_of(x, raster.width, i);
            row[i] = trace_value_at(trace, column, time.is_log ? pow(10, at) : at) / size;
        }
    }
    figure->shows_values_by_colour = true;
    if (time.is_log)
        figure_exponent_axis(figure, "x", figure_name(figure, trace->headings[0]), time.extent);
    else
        figure_axis(figure, "x", figure_name(figure, trace->headings[0]), x, false);
    figure_axis(figure, "y", "", y, false);
    if (!field->name)
        name_members(figure, trace, field, "y");
    figure_panel(figure, place, panels, field->name ? "i" : "");
    draw_raster(figure, &raster,
                field->name ? field_label(figure, trace, field) : "share of the largest",
                use_log_axis(arguments, 'y', is_mostly_faint(&raster)));
}

Figure draw_images(const Arguments *arguments, const Trace *trace, Fields fields)
{
    const int across = fields.count > 1 ? 2 : 1, down = fields.count > 2 ? 2 : 1,
              last = trace->rows - 1;
    Figure figure = figure_new(trace->arena, arguments->lettering, across > 1 ? 9 : 5.2,
                               (across > 1 ? 3.7 : 4.4) * down);
    text_printf(
        &figure.script,
        "set multiplot layout %d,%d title %s noenhanced\nif (!in_terminal) { set size ratio -1 } "
        "else { set "
        "rmargin 12 }\n",
        down, across,
        figure_quote(&figure, arguments->lettering->title ? arguments->lettering->title : ""));
    figure.shows_values_by_colour = true;
    for (int k = 0; k < fields.count; k++) {
        const Field *field = &fields.items[k];
        const Extent x = extent_of_indices(field->indices[0], 0.5),
                     y = extent_of_indices(field->indices[1], 0.5);
        Raster raster =
            raster_new(trace->arena, x, (int)(x.high - x.low), y, (int)(y.high - y.low));
        for (int m = 0; m < field->columns.count; m++)
            raster.values[cell_of(y, raster.height, field->indices[1].items[m]) * raster.width +
                          cell_of(x, raster.width, field->indices[0].items[m])] =
                trace_at(trace, last, field->columns.items[m]);
        figure_axis(&figure, "x", "i", x, false);
        figure_axis(&figure, "y", "j", y, false);
        text_printf(
            &figure.script, "set title %s noenhanced\n",
            figure_quote(&figure, format(trace->arena, "%s %s", field_label(&figure, trace, field),
                                         figure_moment(&figure, trace->headings[0],
                                                       trace_at(trace, last, 0)))));
        draw_raster(&figure, &raster, "", use_log_axis(arguments, 'y', false));
    }
    return figure;
}

Figure draw_profiles(const Arguments *arguments, const Trace *trace, Fields fields)
{
    Figure figure = figure_of_panels(trace->arena, arguments->lettering, fields.count);
    const int last = trace->rows - 1;
    const bool is_log = use_log_axis(arguments, 'y', false);
    Extent indices = {0};
    for (int k = 0; k < fields.count; k++)
        extent_join(&indices, extent_of_indices(fields.items[k].indices[0], 0));
    for (int k = 0; k < fields.count; k++) {
        const Field *field = &fields.items[k];
        Extent values = {0};
        text_put(&figure.script, "$profile << END\n");
        for (int m = 0; m < field->columns.count; m++) {
            double value = trace_at(trace, last, field->columns.items[m]);
            extent_add(&values, is_log && value <= 0 ? NAN : value);
            figure_point(&figure, (double[]){field->indices[0].items[m], value}, 2);
        }
        text_put(&figure.script, "END\n");
        figure_axis(&figure, "x", field->name ? "i" : "column", indices, false);
        figure_axis(&figure, "y", "", extent_padded(values, is_log), is_log);
        if (!field->name)
            name_members(&figure, trace, field, "x");
        figure_panel(&figure, k, fields.count,
                     format(trace->arena, "%s %s",
                            field->name ? field_label(&figure, trace, field) : "value",
                            figure_moment(&figure, trace->headings[0], trace_at(trace, last, 0))));
        text_printf(&figure.script, "plot $profile with %s %s notitle\n",
                    field->name ? "lines" : "points pt 7 ps 0.5",
                    field->name ? figure_style(&figure, k) : "lc rgb '#0072b2'");
    }
    return figure;
}
