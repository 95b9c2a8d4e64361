/* A figure of small plots in rows and columns, each with axes and a title of its own. */
#ifndef PICTURES_GRID_H
#define PICTURES_GRID_H

#include "cli/pictures/figure.h"

enum {
    MOST_CELLS = 36 /* more would not be read on a page */
};

Figure figure_of_cells(Arena *arena, const Lettering *lettering, int cells);

/* Says that only the first MOST_CELLS of so many `things` are drawn, if so. Returns how many are.
 */
int limit_cells(int count, const char *things);

#endif
