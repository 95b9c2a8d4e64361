#include "engine/decimal.h"

#include <math.h>

DecimalGrid decimal_grid(double start, double step)
{
    double scale = 1;
    for (int digits = 0; digits <= 22; digits++) { /* 10^22 is the last exact power */
        DecimalGrid grid = {round(start * scale), round(step * scale), scale};
        if (fabs(grid.start) > 1e14 || fabs(grid.step) > 1e14)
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
