/* Draws a method's region of stability. A model's scaled eigenvalues are marked on it, so that one
 * can see which modes limit the step. */
#include "cli/pictures/plots.h"

#include <math.h>

enum {
    SHADING_CELLS = 240, /* along a side; the boundary's line then covers the steps at the edge */
    /* Points of the boundary that are further apart than the window divided by this belong to
     * different branches, and are not joined. */
    LINES_PER_WINDOW = 20
};

/* A boundary that goes further than the first is taken to be unbounded, and the window then follows
 * it only as far as the second, so that its shape near the origin can be seen. */
static const double FARTHEST_BOUNDARY = 50, NEAR_ORIGIN = 4;

/* The window is wider by this factor than what it has to show. */
static const double WINDOW_MARGIN = 1.2;

static double size_of(Complex z)
{
    return fabs(z.re) + fabs(z.im);
}

/* A square window that holds the origin, the boundary and the modes. */
static void choose_window(Points boundary, Points modes, Extent *re, Extent *im)
{
    Extent across = {-1, 0.5, true};
    double up = 1;
    bool unbounded = false;
    for (int i = 0; i < boundary.count; i++)
        unbounded |= size_of(boundary.items[i]) > FARTHEST_BOUNDARY;
    for (int i = 0; i < boundary.count + modes.count; i++) {
        Complex z = i < boundary.count ? boundary.items[i] : modes.items[i - boundary.count];
        if (i >= boundary.count || !unbounded || size_of(z) < NEAR_ORIGIN) {
            extent_add(&across, z.re);
            up = fmax(up, fabs(z.im));
        }
    }
    double middle = (across.low + across.high) / 2;
    double half = WINDOW_MARGIN * fmax((across.high - across.low) / 2, up);
    *re = (Extent){middle - half, middle + half, true};
    *im = (Extent){-half, half, true};
}

/* Writes a box for each stretch of stable cells in a row. */
static void write_shading(Figure *figure, const Region *region, Extent re, Extent im)
{
    double cell = (re.high - re.low) / SHADING_CELLS;
    text_put(&figure->script, "$stable << END\n");
    figure_point(figure, (double[]){0, 0, 0, 0}, 4); /* gnuplot refuses an empty block */
    for (int row = 0; row < SHADING_CELLS; row++) {
        double y = im.low + (row + 0.5) * cell;
        for (int k = 0, length = 0; k <= SHADING_CELLS; k++) {
            Complex z = {re.low + (k + 0.5) * cell, y};
            bool stable = k < SHADING_CELLS && region_contains(region, z);
            if (!stable && length) /* the rows overlap, so that no seams show */
                figure_point(
                    figure,
                    (double[]){re.low + (k - length / 2.0) * cell, y, length * cell / 2, cell}, 4);
            length = stable ? length + 1 : 0;
        }
    }
    text_put(&figure->script, "END\n");
}

static void write_points(Figure *figure, const char *name, Points points, double longest_line)
{
    text_printf(&figure->script, "$%s << END\n", name);
    for (int i = 0; i < points.count; i++) {
        const Complex *z = &points.items[i];
        if (i && size_of((Complex){z->re - z[-1].re, z->im - z[-1].im}) > longest_line)
            text_put(&figure->script, "\n");
        figure_point(figure, (double[]){z->re, z->im}, 2);
    }
    text_put(&figure->script, "END\n");
}

int plot_region(Arena *arena, const Arguments *arguments, const Region *region, const char *title,
                const ModeAnalysis *analysis)
{
    const Points modes = analysis->scaled;
    Points boundary;
    const stiffc_status status = trace_boundary(region, &boundary);
    if (status != STIFFC_OK)
        return status;
    Figure figure = figure_new(arena, arguments->lettering, 5.2, 5.6);
    Extent re, im;
    choose_window(boundary, modes, &re, &im);
    write_shading(&figure, region, re, im);
    write_points(&figure, "boundary", boundary, (re.high - re.low) / LINES_PER_WINDOW);
    write_points(&figure, "modes", modes, INFINITY);
    figure_axis(&figure, "x", "Re hλ", re, false);
    figure_axis(&figure, "y", "Im hλ", im, false);
    figure_title(&figure, title);
    text_put(&figure.script,
             "set size ratio -1\nset bmargin 6.5\nset key at screen "
             "0.5, screen 0.01 center bottom horizontal\n"
             "set zeroaxis lt 1 lc rgb '#808080'\nset tics front\n"
             "plot $stable with boxxyerror fs solid noborder lc rgb '#cfe5f3' title 'stable'");
    if (boundary.count)
        text_printf(&figure.script, ", $boundary with lines %s notitle", figure_style(&figure, 0));
    if (modes.count)
        text_printf(&figure.script,
                    ", $modes with points pt 2 lw 1.5 lc rgb '#d55e00' "
                    "title 'eigenvalues, at h = %.4g'",
                    analysis->scaling_step);
    return figure_draw(&figure, destinations_of(arguments));
}
