/* A method's region of stability, with a model's eigenvalues. */
#include "cli/pictures/plots.h"

enum {
    SHADING_CELLS = 240
};

/* A boundary that goes further than this is taken to be unbounded. */
static const double FARTHEST_BOUNDARY = 50;

static void choose_window(Points boundary, Points modes, Extent *re, Extent *im)
{
    Extent across = {-1, 0.5, true};
    double up = 1;
    bool unbounded = false;
    for (int i = 0; i < boundary.count; i++)
        unbounded |= sc_size(boundary.items[i]) > FARTHEST_BOUNDARY;
    for (int i = 0; i < boundary.count + modes.count; i++) {
        sc_complex z = i < boundary.count ? boundary.items[i] : modes.items[i - boundary.count];
        if (i >= boundary.count || !unbounded || sc_size(z) < 4) {
            extent_add(&across, z.re);
            up = fmax(up, fabs(z.im));
        }
    }
    double middle = (across.low + across.high) / 2;
    double half = 1.2 * fmax((across.high - across.low) / 2, up);
    *re = (Extent){middle - half, middle + half, true};
    *im = (Extent){-half, half, true};
}

/* A box for each run of stable cells in a row. */
static void write_shading(Figure *figure, const Characteristic *method, Extent re, Extent im)
{
    double cell = (re.high - re.low) / SHADING_CELLS;
    text_put(&figure->script, "$stable << END\n");
    figure_point(figure, (double[]){0, 0, 0, 0}, 4); /* so that there is always one */
    for (int row = 0; row < SHADING_CELLS; row++) {
        double y = im.low + (row + 0.5) * cell;
        for (int k = 0, run = 0; k <= SHADING_CELLS; k++) {
            sc_complex z = {re.low + (k + 0.5) * cell, y};
            bool stable = k < SHADING_CELLS && amplification(method, z) <= 1 + 1e-9;
            if (!stable && run) /* the rows overlap, so that no seams show */
                figure_point(figure,
                             (double[]){re.low + (k - run / 2.0) * cell, y, run * cell / 2, cell},
                             4);
            run = stable ? run + 1 : 0;
        }
    }
    text_put(&figure->script, "END\n");
}

static void write_points(Figure *figure, const char *name, Points points, double longest_line)
{
    text_printf(&figure->script, "$%s << END\n", name);
    for (int i = 0; i < points.count; i++) {
        if (i && sc_size(sc_minus(points.items[i], points.items[i - 1])) > longest_line)
            text_put(&figure->script, "\n");
        figure_point(figure, (double[]){points.items[i].re, points.items[i].im}, 2);
    }
    text_put(&figure->script, "END\n");
}

int plot_region(Arena *arena, const Arguments *arguments, const Characteristic *method,
                const char *title, Points boundary, Points modes, double h)
{
    Figure figure = figure_new(arena, 5.2, 5.6);
    Extent re, im;
    choose_window(boundary, modes, &re, &im);
    write_shading(&figure, method, re, im);
    write_points(&figure, "boundary", boundary, (re.high - re.low) / 20);
    write_points(&figure, "modes", modes, INFINITY);
    figure_axis(&figure, "x", "Re hλ", re, false);
    figure_axis(&figure, "y", "Im hλ", im, false);
    text_printf(&figure.script,
                "set title %s noenhanced\nset size ratio -1\nset bmargin 6.5\nset key at screen "
                "0.5, screen 0.01 center bottom horizontal\n"
                "set zeroaxis lt 1 lc rgb '#808080'\nset tics front\n"
                "plot $stable with boxxyerror fs solid noborder lc rgb '#cfe5f3' title 'stable'",
                figure_quote(&figure, arena_string(arena, title, strcspn(title, "."))));
    if (boundary.count)
        text_printf(&figure.script, ", $boundary with lines %s notitle", figure_style(&figure, 0));
    if (modes.count)
        text_printf(&figure.script,
                    ", $modes with points pt 2 lw 1.5 lc rgb '#d55e00' "
                    "title 'eigenvalues, at h = %.4g'",
                    h);
    return figure_draw(&figure, destinations_of(arguments));
}
