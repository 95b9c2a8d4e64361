/* A picture is a gnuplot script with its data inside, so that it can be drawn at once or saved and
 * edited. This is what every kind of picture builds its script from. */
#ifndef PICTURES_FIGURE_H
#define PICTURES_FIGURE_H

#include "cli/options/arguments.h"

enum {
    CURVE_COLOURS = 7, /* figure_style has so many before it repeats them with dashes */
    /* A curve is resolved to this many pixels across, a few more than a PNG file has. */
    CURVE_PIXELS = 1500
};

/* Beyond these sizes gnuplot's own arithmetic on a range overflows or underflows. */
#define LARGEST_DRAWN 1e300
#define SMALLEST_DRAWN 1e-300

typedef struct Figure {
    Arena *arena;
    const Lettering *lettering;
    Text script;
    double width, height; /* in inches */
    bool has_panels;
    bool shows_values_by_colour; /* so what the user says of y holds for the colours */
    int tic_width, legend_width; /* in characters; the margins of panels grow with them */
} Figure;

/* The values seen along one axis; all zeros is the empty one. */
typedef struct Extent {
    double low, high;
    bool known;
} Extent;

typedef struct Destinations {
    const char *const *paths; /* those that name no picture are passed over */
    int count;
    bool terminal;
} Destinations;

/* The -o files and --plot. */
Destinations destinations_of(const Arguments *arguments);
bool wants_picture(const Arguments *arguments);

/* The user's title, labels and ranges replace any that the functions below are given. */
Figure figure_new(Arena *arena, const Lettering *lettering, double width, double height);

/* A figure that is tall enough for a stack of so many panels. */
Figure figure_of_panels(Arena *arena, const Lettering *lettering, int panels);

/* The title of a single plot, unless the user has given one. */
void figure_title(Figure *figure, const char *title);

/* A name of the model as the user wants it shown, with its unit. */
const char *figure_name(const Figure *figure, const char *name);

/* Such as "at t = 5 ms". */
const char *figure_moment(const Figure *figure, const char *time_name, double t);

/* Quotes any text so that gnuplot cannot read it as a command. The label or title that shows it
 * must be `noenhanced`, or gnuplot takes _ and ^ for markup. */
const char *figure_quote(const Figure *figure, const char *text);

/* One line of data; what is not finite leaves a gap. */
void figure_point(Figure *figure, const double *values, int count);

/* `axis` is "x", "y" or "cb". */
void figure_axis(Figure *figure, const char *axis, const char *label, Extent extent, bool is_log);

/* An image needs evenly spaced pixels, so its logarithmic axis is a linear one in the exponent. */
void figure_exponent_axis(Figure *figure, const char *axis, const char *label, Extent extent);

/* figure_quote, for a text that stands in the margin beside a panel. */
const char *figure_legend(Figure *figure, const char *text);

/* Places the next plot as one of a stack with a shared x axis, whose labels only the last shows. */
void figure_panel(Figure *figure, int panel, int panels, const char *label);

/* The colour and dashes of the nth curve. */
const char *figure_style(const Figure *figure, int curve);

/* gnuplot.c. Returns an ExitStatus, after a message if that is not EXIT_DONE. */
int figure_draw(const Figure *figure, Destinations destinations);

/* Reports that there are no values to draw, and returns the ExitStatus. */
int refuse_empty_picture(void);

/* Says that the picture has room only for the first `shown` of the `count` columns, if so. */
void note_columns_left_out(int shown, int count);

/* extent.c. A value that cannot be drawn, such as NaN, is ignored. */
void extent_add(Extent *extent, double value);

void extent_join(Extent *extent, Extent other);

/* The extent, with each end that the user has given in place of its own. */
Extent extent_wished(Extent extent, AxisWish wish);

/* Adds a margin, so that no curve lies on the frame. */
Extent extent_padded(Extent extent, bool is_log);

/* Whether the extent is wide enough for a logarithmic axis to be marked by powers of ten. */
bool spans_decades(Extent extent);

/* Whether rising times crowd towards zero, as 0.1, 1, 10 and 100 do. */
bool goes_by_decades(Reals times);

/* What --log says of the axis 'x' or 'y', or else the guess. */
bool use_log_axis(const Arguments *arguments, char axis, bool guess);

#endif
