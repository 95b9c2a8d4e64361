/* Gives a wavelet method the memory that it asks for. Prints the values at the time in the first
 * argument, then the first coefficient of the last phase. */
#include "fit.h"

#include <stdio.h>
#include <stdlib.h>

static fit_solver s;

static int solve(double t, double *values)
{
    int status = fit_start(&s);
    status = status ? status : fit_advance(&s, t);
    for (int i = 0; i < FIT_COLUMNS; i++)
        values[i] = s.y[i];
    return status ? status : fit_advance(&s, s.t_end);
}

int main(int count, char **words)
{
    double values[FIT_COLUMNS], t = count > 1 ? strtod(words[1], NULL) : 0;
    int status;
    fit_init(&s);
    s.wavelets.recording = 1;
    while ((status = solve(t, values)) == FIT_NEEDS_MEMORY) {
        free(s.memory);
        s.memory_size = (long)s.memory_wanted;
        s.memory = malloc((size_t)s.memory_size * sizeof *s.memory);
    }
    double *coefficients =
        calloc((size_t)fit_wavelet_coefficients(&s, 0, NULL) + 1, sizeof(double));
    fit_wavelet_coefficients(&s, 0, coefficients);
    for (int i = 0; i < FIT_COLUMNS; i++)
        printf("%s,", fit_name(i));
    puts("coefficient");
    for (int i = 0; i < FIT_COLUMNS; i++)
        printf("%.17g,", values[i]);
    printf("%.17g\n", coefficients[0]);
    free(coefficients);
    free(s.memory);
    return status;
}
