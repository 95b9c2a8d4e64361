/* Times as the user would work them out: 0.1 three times is 0.3. */
#ifndef ENGINE_DECIMAL_H
#define ENGINE_DECIMAL_H

/* start + k*step, kept as whole numbers over a power of ten where both are short decimals. */
typedef struct DecimalGrid {
    double start, step, scale;
} DecimalGrid;

DecimalGrid decimal_grid(double start, double step);
double decimal_point(DecimalGrid grid, double k);

/* start + k*step, for a single point. */
double decimal_sum(double start, double step, double k);

/* A point of a grid that is closer than this share of a step to the end of the run counts as the
 * end. Otherwise rounding would add a last step, or a last row, of next to no length. */
#define NEGLIGIBLE_SHARE_OF_DT 1e-6

#endif
