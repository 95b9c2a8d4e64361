/* Times as the user would work them out: 0.1 three times is 0.3. */
#ifndef OUTPUT_DECIMAL_H
#define OUTPUT_DECIMAL_H

/* start + k*step, kept as whole numbers over a power of ten where both are short decimals. */
typedef struct DecimalGrid {
    double start, step, scale;
} DecimalGrid;

DecimalGrid decimal_grid(double start, double step);
double decimal_point(DecimalGrid grid, double k);
double decimal_sum(double start, double step, double k);

#endif
