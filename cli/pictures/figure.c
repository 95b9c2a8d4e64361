/* Writes what all gnuplot scripts share: axes, tics, panels, styles and quoted text. Ranges and
 * tics are worked out here, since gnuplot's own choices fail on very wide or narrow ranges. */
#include "cli/pictures/figure.h"

#include "base/number.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* Times go by decades if their median is below this share of the last, since a linear axis would
 * then press half of them against its left edge. */
static const double CROWDED_MEDIAN = 0.05;

/* A range below FLAT_RANGE times its values is rounding error, and gnuplot refuses an empty one. It
 * is widened by FLAT_MARGIN times the value, or by 1 if the value is below NEARLY_ZERO, where the
 * wider range would still be too small to draw. */
static const double FLAT_RANGE = 1e-12, FLAT_MARGIN = 0.1, NEARLY_ZERO = 1e-290;

/* The layout of a stack of panels, in inches. A figure is at least as high as a single plot. The
 * frame holds the labels of the shared x axis, at its foot. */
static const double STACK_WIDTH = 6.4, LEAST_STACK_HEIGHT = 4, PANEL_HEIGHT = 1.7,
                    FRAME_HEIGHT = 0.8, FOOT_HEIGHT = 0.62, TITLE_HEIGHT = 0.25, PANEL_GAP = 0.16;

/* The most intervals between tics that leave room for their labels. Along x, labels of more than
 * SHORT_DIGITS or LONG_DIGITS need more room. */
enum {
    TERMINAL_DECADE_TICS = 5,
    X_DECADE_TICS = 9,
    Y_TICS = 6,
    X_TICS = 8,
    X_MEDIUM_TICS = 5,
    X_LONG_TICS = 3,
    SHORT_DIGITS = 5,
    LONG_DIGITS = 8
};

enum {
    LONGEST_UPRIGHT = 4 /* a label as short as f'' is hard to read on its side */
};

Destinations destinations_of(const Arguments *arguments)
{
    return (Destinations){arguments->outputs.items, arguments->outputs.count, arguments->plot};
}

bool wants_picture(const Arguments *arguments)
{
    for (int i = 0; i < arguments->outputs.count; i++)
        if (is_picture(arguments->outputs.items[i]))
            return true;
    return arguments->plot;
}

Figure figure_new(Arena *arena, const Lettering *lettering, double width, double height)
{
    Figure figure = {.arena = arena,
                     .lettering = lettering,
                     .script = text_new(arena),
                     .width = width,
                     .height = height};
    text_put(&figure.script,
             "set tics nomirror out scale 0.6,0.3\n"
             "set key outside right top Left reverse noenhanced samplen 2.5\n"
             "set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', "
             "4 '#e8d621')\n"
             "if (!in_terminal) { set grid lt 1 lc rgb '#e6e6e6' lw 0.5 }\n");
    if (lettering->title)
        figure_title(&figure, "");
    return figure;
}

Figure figure_of_panels(Arena *arena, const Lettering *lettering, int panels)
{
    Figure figure = figure_new(arena, lettering, STACK_WIDTH,
                               fmax(LEAST_STACK_HEIGHT, FRAME_HEIGHT + PANEL_HEIGHT * panels) +
                                   (lettering->title ? TITLE_HEIGHT : 0));
    figure.has_panels = true;
    return figure;
}

void figure_title(Figure *figure, const char *title)
{
    text_printf(&figure->script, "set title %s noenhanced\n",
                figure_quote(figure, figure->lettering->title ? figure->lettering->title : title));
}

const char *figure_name(const Figure *figure, const char *name)
{
    const char *unit = unit_of(figure->lettering, name), *label = label_of(figure->lettering, name);
    return *unit ? format(figure->arena, "%s (%s)", label, unit) : label;
}

const char *figure_moment(const Figure *figure, const char *time_name, double t)
{
    const char *unit = unit_of(figure->lettering, time_name);
    return format(figure->arena, "at %s = %g%s%s", time_name, t, *unit ? " " : "", unit);
}

int refuse_empty_picture(void)
{
    fputs("stiffc: error: there are no values to draw\n", stderr);
    return EXIT_BAD_MODEL;
}

void note_columns_left_out(int shown, int count)
{
    if (shown < count)
        fprintf(stderr,
                "stiffc: note: the picture shows %d of the %d columns; --columns chooses them\n",
                shown, count);
}

const char *figure_legend(Figure *figure, const char *text)
{
    int width = 0;
    for (const char *c = text; *c; c++)
        width += ((unsigned char)*c & 0xc0) != 0x80; /* the first byte of a UTF-8 character */
    figure->legend_width = width > figure->legend_width ? width : figure->legend_width;
    return figure_quote(figure, text);
}

/* All but letters, digits and spaces are written as octal escapes, which gnuplot decodes only after
 * it has looked for backquotes and macros. */
const char *figure_quote(const Figure *figure, const char *text)
{
    Text quoted = text_new(figure->arena);
    text_put(&quoted, "\"");
    for (; *text; text++) {
        unsigned char c = (unsigned char)*text;
        text_printf(&quoted, isalnum(c) || c == ' ' ? "%c" : "\\0%03o", c < ' ' ? ' ' : c);
    }
    text_put(&quoted, "\"");
    return quoted.data;
}

void figure_point(Figure *figure, const double *values, int count)
{
    for (int i = 0; i < count; i++) {
        char number[NUMBER_SIZE] = "NaN";
        if (fabs(values[i]) <= LARGEST_DRAWN)
            number[write_number(number, values[i])] = '\0';
        text_put(&figure->script, number);
        text_put(&figure->script, i < count - 1 ? " " : "\n");
    }
}

bool goes_by_decades(Reals times)
{
    return times.count > 2 && times.items[0] > 0 &&
           times.items[(times.count - 1) / 2] < CROWDED_MEDIAN * times.items[times.count - 1];
}

bool use_log_axis(const Arguments *arguments, char axis, bool guess)
{
    const char *axes = arguments->lettering->log_axes;
    return axes ? strchr(axes, axis) != NULL : guess;
}

static int decades_per_tic(const char *axis, double decades, bool in_terminal)
{
    return (int)ceil(decades / (in_terminal    ? TERMINAL_DECADE_TICS
                                : *axis == 'x' ? X_DECADE_TICS
                                               : Y_TICS));
}

/* gnuplot's own series of tics fails over some hundred decades, so long strides are listed. */
static void write_decade_tics(Figure *figure, const char *axis, Extent extent)
{
    const double low = log10(extent.low), high = log10(extent.high);
    for (int in_terminal = 0; in_terminal < 2; in_terminal++) {
        const int stride = decades_per_tic(axis, high - low, in_terminal),
                  first = stride * (int)ceil(low / stride);
        text_printf(&figure->script, "if (in_terminal == %d) { set %stics %s", in_terminal, axis,
                    stride > 1 ? "(" : "10");
        for (int power = first; stride > 1 && power <= high; power += stride)
            text_printf(&figure->script, "%s1e%d", power > first ? ", " : "", power);
        text_put(&figure->script, stride > 1 ? ") }\n" : " }\n");
    }
    text_printf(&figure->script, "set format %s (in_terminal ? '%%g' : '10^{%%T}')\n", axis);
}

/* Rounds up to 1, 2 or 5 times a power of ten. */
static double round_step(double rough)
{
    double unit = pow(10, floor(log10(rough)));
    return unit * (rough > 5 * unit ? 10 : rough > 2 * unit ? 5 : rough > unit ? 2 : 1);
}

/* The labels get enough digits to tell neighbours apart, and the longer they are, the fewer. */
static void write_even_tics(Figure *figure, const char *axis, Extent extent, bool is_log)
{
    const double range = extent.high - extent.low, size = fmax(fabs(extent.low), fabs(extent.high));
    const int digits = (int)fmax(SHORT_DIGITS, log10(size / range) + 3);
    const int width = digits + 1 + (size >= pow(10, digits) || size < 1e-3 ? 4 : 0);
    const double step = round_step(range / (*axis != 'x'            ? Y_TICS
                                            : digits > LONG_DIGITS  ? X_LONG_TICS
                                            : digits > SHORT_DIGITS ? X_MEDIUM_TICS
                                                                    : X_TICS));
    int *room = *axis == 'y' ? &figure->tic_width : *axis == 'c' ? &figure->legend_width : NULL;
    if (room && width > *room)
        *room = width;
    text_printf(&figure->script, "set format %s (in_terminal ? '%%.%dg' : '%%.%dh')\n", axis,
                digits, digits);
    if (!is_log) {
        text_printf(&figure->script, "set %stics %.0e\n", axis, step);
        return;
    }
    text_printf(&figure->script, "set %stics (", axis);
    for (long k = 0; k <= 10; k++) {
        double tic = (ceil(extent.low / step) + (double)k) * step;
        text_printf(&figure->script, "%.15e%s", tic, k < 10 ? ", " : ")\n");
    }
}

static AxisWish wish_for(const Figure *figure, const char *axis)
{
    if (*axis == 'x')
        return figure->lettering->x;
    return (*axis == 'c') == figure->shows_values_by_colour ? figure->lettering->y : (AxisWish){0};
}

static const char *label_for(const Figure *figure, const char *axis, const char *label)
{
    const char *wished = wish_for(figure, axis).label;
    return wished ? wished : label;
}

/* In a stack, figure_panel writes the label of y. */
static void write_range(Figure *figure, const char *axis, const char *label, double low,
                        double high)
{
    label = figure->has_panels && *axis == 'y' ? "" : label_for(figure, axis, label);
    text_printf(&figure->script,
                "unset logscale %s\nset %srange [%.17e:%.17e]\nset %slabel %s noenhanced\n", axis,
                axis, low, high, axis, figure_quote(figure, label));
}

void figure_axis(Figure *figure, const char *axis, const char *label, Extent extent, bool is_log)
{
    extent = extent_wished(extent, wish_for(figure, axis));
    if (extent.high - extent.low <= FLAT_RANGE * fabs(extent.high) + 1 / LARGEST_DRAWN) {
        double margin = fabs(extent.high) > NEARLY_ZERO ? FLAT_MARGIN * fabs(extent.high) : 1;
        extent = (Extent){extent.low - margin, extent.high + margin, true};
    }
    is_log &= extent.low > 0;
    write_range(figure, axis, label, extent.low, extent.high);
    if (*axis == 'c')
        text_printf(&figure->script, "set cblabel offset %d,0\n", is_log ? 2 : 1);
    if (is_log)
        text_printf(&figure->script, "set logscale %s\n", axis);
    if (is_log && spans_decades(extent))
        write_decade_tics(figure, axis, extent);
    else
        write_even_tics(figure, axis, extent, is_log);
}

void figure_exponent_axis(Figure *figure, const char *axis, const char *label, Extent extent)
{
    const double low = log10(extent.low), high = log10(extent.high);
    write_range(figure, axis, label, low, high);
    text_printf(&figure->script,
                "step = in_terminal ? %d : %d\nset %stics step\nset format %s (in_terminal ? "
                "'1e%%.0f' : '10^{%%.0f}')\n",
                decades_per_tic(axis, high - low, true), decades_per_tic(axis, high - low, false),
                axis, axis);
}

void figure_panel(Figure *figure, int panel, int panels, const char *label)
{
    Text *script = &figure->script;
    if (panel == 0)
        text_printf(script,
                    "set multiplot\nset lmargin left_margin\nset rmargin at screen right_edge\n"
                    "foot = in_terminal ? 0.14 : %f\nhead = %d*(in_terminal ? 0.06 : %f)\n"
                    "share = (0.99 - foot - head)/%d\n",
                    FOOT_HEIGHT / figure->height, figure->lettering->title != NULL,
                    TITLE_HEIGHT / figure->height, panels);
    else
        text_put(script, "unset title\n");
    if (panel == 0 && figure->lettering->title)
        text_put(script, "set title offset 0,(in_terminal ? 1 : -0.6)\n");
    text_printf(
        script,
        "set tmargin at screen foot + share*%d - %f\nset bmargin at screen foot + share*%d\n",
        panels - panel, PANEL_GAP / figure->height, panels - panel - 1);
    /* gnuplot would push its own label off the page, beside long numbers. A terminal cannot turn
     * text, so there the label stands above the panel. */
    label = label_for(figure, "y", label);
    text_printf(script,
                "set label 1 %s noenhanced\nif (in_terminal) { set label 1 at graph 0, graph 1 "
                "offset 0,1 } else { set label 1 at screen %s }\n",
                figure_quote(figure, label),
                strlen(label) > LONGEST_UPRIGHT ? "0.02, graph 0.5 center rotate by 90"
                                                : "0.04, graph 0.5 center norotate");
    if (panel < panels - 1)
        text_put(script, "unset xlabel\nset format x ''\n");
}

const char *figure_style(const Figure *figure, int curve)
{
    /* Okabe and Ito's colours, which the colour-blind can tell apart. */
    static const char *const colours[CURVE_COLOURS] = {"0072b2", "d55e00", "009e73", "cc79a7",
                                                       "e69f00", "56b4e9", "000000"};
    return format(figure->arena, "lt %d lc rgb '#%s' lw 1.8 dt %d", curve + 1,
                  colours[curve % CURVE_COLOURS], 1 + curve / CURVE_COLOURS % 5);
}
