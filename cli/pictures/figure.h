/* A picture as a gnuplot script, and the running of gnuplot on it. */
#ifndef PICTURES_FIGURE_H
#define PICTURES_FIGURE_H

#include "cli/options/arguments.h"

typedef struct Figure {
    Arena *arena;
    Text script;
    double width, height; /* in inches */
    bool has_panels;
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

Figure figure_new(Arena *arena, double width, double height);

/* For a stack of panels. */
Figure figure_of_panels(Arena *arena, int panels);

/* Any text as a gnuplot string that is only text. Whatever shows it must be `noenhanced`. */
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

/* Says so, and returns the ExitStatus. */
int refuse_empty_picture(void);

/* Says that the picture has room only for the first `shown` of the `count` columns, if so. */
void note_columns_left_out(int shown, int count);

/* Passes over what is not finite. */
void extent_add(Extent *extent, double value);

void extent_join(Extent *extent, Extent other);

/* With a margin, so that no curve lies on the frame. */
Extent extent_padded(Extent extent, bool is_log);

/* Enough for a logarithmic axis to be marked by powers of ten. */
bool spans_decades(Extent extent);

bool goes_by_decades(Reals times);

/* What --log says of the axis 'x' or 'y', or else the guess. */
bool use_log_axis(const Arguments *arguments, char axis, bool guess);

#endif
