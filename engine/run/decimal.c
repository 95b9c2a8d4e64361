/* Finds the power of ten that makes a start and a step whole numbers. A point of the grid is then
 * one division of exact numbers, so it is the double nearest to the decimal. */
#include "engine/run/decimal.h"

#include <math.h>

enum {
    MOST_EXACT_POWER = 22 /* of ten, in a double */
};

/* Whole numbers are exact up to 2^53, about 9e15. This leaves room for their sums. */
static const double LARGEST_WHOLE = 1e14;

DecimalGrid decimal_grid(double start, double step)
{
    double scale = 1;
    for (int digits = 0; digits <= MOST_EXACT_POWER; digits++) {
        DecimalGrid grid = {round(start * scale), round(step * scale), scale};
        if (fabs(grid.start) > LARGEST_WHOLE || fabs(grid.step) > LARGEST_WHOLE)
            break;
        if (grid.start / scale == start && grid.step / scale == step)
            return grid;
        scale *= 10;
    }
    return (DecimalGrid){start, step, 1};
}

double decimal_point(DecimalGrid grid, double k)
{
    return (grid.start + k * grid.step) / grid.scale;
}

double decimal_sum(double start, double step, double k)
{
    return decimal_point(decimal_grid(start, step), k);
}
