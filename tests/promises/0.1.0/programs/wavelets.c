/* The wavelet methods in generated C: their memory, their options and their coefficients. */
#include "bratu.h"
#include "expect.h"
#include "haar.h"
#include "spline.h"

#include <stdlib.h>

#define GIVE_MEMORY(s)                                                                             \
    ((s).memory_size = (long)(s).memory_wanted,                                                    \
     (s).memory = realloc((s).memory, (size_t)(s).memory_size * sizeof *(s).memory))

/* y(1/2) is 2 log cosh(c/4), where c = sqrt(2 lambda) cosh(c/4). */
static double bratu_middle(double lambda)
{
    double c = 0;
    for (int k = 0; k < 200; k++)
        c = sqrt(2 * lambda) * cosh(c / 4);
    return 2 * log(cosh(c / 4));
}

static void boundary_value_problem(void)
{
    static bratu_solver s;
    int status;
    bratu_init(&s);
    while ((status = bratu_start(&s)) == BRATU_NEEDS_MEMORY)
        GIVE_MEMORY(s);
    EXPECT(status == BRATU_OK && bratu_advance(&s, 0.5) == BRATU_OK);
    NEAR(s.y[BRATU_Y_y], bratu_middle(1));
    s.p[BRATU_P_lambda] = 0.9;
    for (status = bratu_advance(&s, 0.5); status == BRATU_NEEDS_MEMORY;) {
        GIVE_MEMORY(s);
        if ((status = bratu_start(&s)) == BRATU_OK)
            status = bratu_advance(&s, 0.5);
    }
    EXPECT(status == BRATU_OK);
    NEAR(s.y[BRATU_Y_y], bratu_middle(0.9));
    free(s.memory);
}

static int solve_by_haar(haar_solver *s)
{
    int status;
    while ((status = haar_start(s)) == HAAR_NEEDS_MEMORY ||
           (status == HAAR_OK && (status = haar_advance(s, 2)) == HAAR_NEEDS_MEMORY))
        GIVE_MEMORY(*s);
    return status;
}

/* For x' = -x, collocation multiplies x by this over a cell, or by 1/(1 + h) over a damped one. */
static double cell(double h)
{
    return (1 - h / 2) / (1 + h / 2);
}

static void haar(void)
{
    static haar_solver s;
    double coefficients[4];
    haar_init(&s);
    s.fixed_steps = 4;
    s.wavelets.recording = 1;
    EXPECT(solve_by_haar(&s) == HAAR_OK);
    NEAR(s.y[HAAR_Y_x], 3 * pow(cell(0.5), 4));
    EXPECT(haar_wavelet_coefficients(&s, HAAR_Y_x, NULL) == 4);
    EXPECT(haar_wavelet_coefficients(&s, HAAR_Y_x, coefficients) == 4);
    NEAR(coefficients[0], (s.y[HAAR_Y_x] - 3) / 2); /* the mean of x' */

    s.fixed_steps = 2;
    s.wavelets.grading = 3;
    s.wavelets.damped = 1;
    EXPECT(solve_by_haar(&s) == HAAR_OK);
    NEAR(s.y[HAAR_Y_x], 3 * cell(0.5) / 2.5);

    s.wavelets.grading = 0;
    s.wavelets.damped = 0;
    s.wavelets.breaks = 1;
    s.wavelets.break_t[0] = 1;
    s.wavelets.cells[0] = 4;
    EXPECT(solve_by_haar(&s) == HAAR_OK);
    NEAR(s.y[HAAR_Y_x], 3 * pow(cell(0.25), 4) * pow(cell(0.5), 2));
    free(s.memory);
}

static void spline(void)
{
    static spline_solver s;
    int status;
    spline_init(&s);
    s.fixed_steps = 32;
    s.wavelets.intervals = 4;
    s.wavelets.threshold = 1e-9;
    s.wavelets.refine = 0;
    while ((status = spline_start(&s)) == SPLINE_NEEDS_MEMORY ||
           (status == SPLINE_OK && (status = spline_advance(&s, 2)) == SPLINE_NEEDS_MEMORY))
        GIVE_MEMORY(s);
    EXPECT(status == SPLINE_OK && spline_wavelet_coefficients(&s, SPLINE_Y_x, NULL) == 32 + 3);
    NEAR(s.y[SPLINE_Y_x], 3 * exp(-2));
    free(s.memory);
}

int main(void)
{
    boundary_value_problem();
    haar();
    spline();
    return broken;
}
