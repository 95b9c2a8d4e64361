/* Lays out a grid of plots. The user's title stands above them all. */
#include "cli/pictures/grid.h"

#include <math.h>

/* In inches: a plot that is alone, one among others, and the title. */
static const double LONE_WIDTH = 6.4, LONE_HEIGHT = 4.2, CELL_WIDTH = 3.9, CELL_HEIGHT = 2.8,
                    TITLE_HEIGHT = 0.3;

Figure figure_of_cells(Arena *arena, const Lettering *lettering, int cells)
{
    Lettering *untitled = NEW(arena, Lettering, 1);
    *untitled = *lettering;
    untitled->title = NULL;
    const int columns = cells <= 3 ? cells : (int)ceil(sqrt(cells)),
              rows = (cells + columns - 1) / columns;
    Figure figure = figure_new(arena, untitled, cells > 1 ? CELL_WIDTH * columns : LONE_WIDTH,
                               (cells > 1 ? CELL_HEIGHT * rows : LONE_HEIGHT) +
                                   (lettering->title ? TITLE_HEIGHT : 0));
    text_printf(&figure.script, "unset key\nset title offset 0,-0.6\nset multiplot layout %d,%d",
                rows, columns);
    if (lettering->title)
        text_printf(&figure.script, " title %s noenhanced",
                    figure_quote(&figure, lettering->title));
    text_put(&figure.script, "\n");
    return figure;
}

int limit_cells(int count, const char *things)
{
    if (count > MOST_CELLS)
        fprintf(stderr, "stiffc: note: the picture shows the first %d of the %d %s\n", MOST_CELLS,
                count, things);
    return count > MOST_CELLS ? MOST_CELLS : count;
}
