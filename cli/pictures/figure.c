#include "cli/pictures/figure.h"

#include "codegen/emit/number.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* Beyond this gnuplot's own arithmetic on a range overflows. */
static const double LARGEST_DRAWN = 1e300;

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

Figure figure_new(Arena *arena, double width, double height)
{
    Figure figure = {arena, text_new(arena), width, height};
    text_put(&figure.script,
             "set tics nomirror out scale 0.6,0.3\n"
             "set key outside right top Left reverse noenhanced samplen 2.5\n"
             "set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', "
             "4 '#e8d621')\n"
             "if (!in_terminal) { set grid lt 1 lc rgb '#e6e6e6' lw 0.5 }\n");
    return figure;
}

/* In octal, which gnuplot decodes only after it has looked for backquotes and macros. */
const char *figure_quote(const Figure *figure, const char *text)
{
    Text quoted = text_new(figure->arena);
    text_put(&quoted, "\"");
    for (; *text; text++) {
        unsigned char c = (unsigned char)*text;
        text_printf(&quoted, isalnum(c) ? "%c" : "\\0%03o", c < ' ' ? ' ' : c);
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

void extent_add(Extent *extent, double value)
{
    if (fabs(value) <= LARGEST_DRAWN)
        *extent = extent->known
                      ? (Extent){fmin(extent->low, value), fmax(extent->high, value), true}
                      : (Extent){value, value, true};
}

Extent extent_padded(Extent extent, bool is_log)
{
    if (is_log && extent.low > 0) {
        double factor = pow(10, 0.04 * (log10(extent.high) - log10(extent.low)));
        return (Extent){fmax(extent.low / factor, 1 / LARGEST_DRAWN),
                        fmin(extent.high * factor, LARGEST_DRAWN), true};
    }
    double margin = 0.04 * (extent.high - extent.low);
    return (Extent){extent.low - margin, extent.high + margin, extent.known};
}

bool goes_by_decades(Reals times)
{
    return times.count > 2 && times.items[0] > 0 &&
           times.items[(times.count - 1) / 2] < 0.05 * times.items[times.count - 1];
}

bool use_log_axis(const Arguments *arguments, char axis, bool guess)
{
    return arguments->log_axes ? strchr(arguments->log_axes, axis) != NULL : guess;
}

void figure_axis(Figure *figure, const char *axis, const char *label, Extent extent, bool is_log)
{
    Text *script = &figure->script;
    is_log &= extent.low > 0;
    if (extent.high - extent.low <= 1e-12 * fabs(extent.high) + 1 / LARGEST_DRAWN) {
        double margin = fabs(extent.high) > 1e-290 ? 0.1 * fabs(extent.high) : 1;
        extent = (Extent){extent.low - margin, extent.high + margin, true};
        is_log &= extent.low > 0;
    }
    double decades = is_log ? log10(extent.high) - log10(extent.low) : 0;
    text_printf(script, "unset logscale %s\nset %srange [%.17e:%.17e]\n", axis, axis, extent.low,
                extent.high);
    text_printf(script, "set %slabel %s noenhanced\n", axis, figure_quote(figure, label));
    if (*axis == 'c')
        text_printf(script, "set cblabel offset %d,0\n", is_log ? 2 : 0);
    if (is_log)
        text_printf(script, "set logscale %s\n", axis);
    if (decades >= 1.5) {
        text_printf(script, "step = in_terminal ? 1e%.0f : 1e%.0f\nset %stics step\n",
                    ceil(decades / 5), ceil(decades / (*axis == 'x' ? 9 : 6)), axis);
        text_printf(script, "set format %s (in_terminal ? '%%g' : '10^{%%T}')\n", axis);
        return;
    }
    /* A step of 1, 2 or 5, and enough digits to tell neighbours apart. */
    double rough = (extent.high - extent.low) / (*axis == 'x' ? 8 : 6);
    double unit = pow(10, floor(log10(rough)));
    double step = unit * (rough > 5 * unit ? 10 : rough > 2 * unit ? 5 : rough > unit ? 2 : 1);
    int digits = (int)fmax(5, log10(fmax(fabs(extent.low), fabs(extent.high)) / step) + 2);
    text_printf(script, "set format %s (in_terminal ? '%%.%dg' : '%%.%dh')\n", axis, digits,
                digits);
    if (!is_log) {
        text_printf(script, "set %stics %.0e\n", axis, step);
        return;
    }
    text_printf(script, "set %stics (", axis);
    for (long k = 0; k <= 10; k++) {
        double tic = (ceil(extent.low / step) + (double)k) * step;
        text_printf(script, "%.15e%s", tic, k < 10 ? ", " : ")\n");
    }
}

void figure_panel(Figure *figure, int panel, int panels, const char *label)
{
    Text *script = &figure->script;
    if (panel == 0)
        text_printf(script,
                    "set multiplot\nset lmargin 12\nset rmargin at screen 0.8\n"
                    "foot = in_terminal ? 0.14 : %f\nshare = (0.99 - foot)/%d\n",
                    0.62 / figure->height, panels);
    text_printf(script,
                "set tmargin at screen foot + share*%d - %f\n"
                "set bmargin at screen foot + share*%d\n",
                panels - panel, 0.16 / figure->height, panels - panel - 1);
    /* gnuplot would push its own label off the page, beside long numbers. */
    text_printf(script,
                "set label 1 %s at screen 0.02, graph 0.5 noenhanced\n"
                "if (!in_terminal) { set label 1 center rotate by 90 }\n",
                figure_quote(figure, label));
    if (panel < panels - 1)
        text_put(script, "unset xlabel\nset format x ''\n");
}

const char *figure_style(const Figure *figure, int curve)
{
    /* Okabe and Ito's colours, which the colour-blind can tell apart. */
    static const char *const colours[] = {"0072b2", "d55e00", "009e73", "cc79a7",
                                          "e69f00", "56b4e9", "000000"};
    return format(figure->arena, "lt %d lc rgb '#%s' lw 1.8 dt %d", curve + 1,
                  colours[curve % COUNT_OF(colours)], 1 + curve / COUNT_OF(colours) % 5);
}
