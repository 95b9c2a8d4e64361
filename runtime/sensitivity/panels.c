/* Products and solves for all sensitivities, by the widest panels that their number and the
 * processor allow. */
#include "runtime/sensitivity/panels.h"

#if SC_WITH(HOST)
SC_FOR_EACH_PROCESSOR
#endif
static void sc_multiply_each_panel(sc_solver *s, const sc_sparse *a, const double *x,
                                   double *result)
{
    SC_FOR_PANELS(sc_multiply_panel, s, a, x, result);
}

#if SC_WITH(HOST)
SC_FOR_EACH_PROCESSOR
#endif
static void sc_solve_each_panel(sc_solver *s, const double *lu, double *b, double *b_im)
{
    if (SC_WITH(COMPLEX_LU) && b_im) {
        SC_FOR_PANELS(sc_solve_panel, s, 2, lu, b, b_im);
        return;
    }
    SC_FOR_PANELS(sc_solve_panel, s, 1, lu, b, b_im);
}

int sc_fills_a_strip(const sc_solver *s)
{
    return SC_MODEL(sensitivities) >= SC_STRIP;
}

/* Adds a x to the result, which must not overlap x. */
void sc_add_product(sc_solver *s, const sc_sparse *a, const double *x, double *result)
{
    if (SC_WITH(HOST) && sc_multiply_wide_panels(s, a, x, result))
        return;
    if (sc_fills_a_strip(s)) {
        sc_multiply_each_panel(s, a, x, result);
        return;
    }
    const long stride = SC_MODEL(sensitivities);
    for (int k = 0; k < stride; k++) {
        for (int i = 0; i < a->rows; i++) {
            double sum = result[i * stride + k];
            for (int e = a->start[i]; e < a->start[i + 1]; e++)
                sum += a->value[e] * x[a->column[e] * stride + k];
            result[i * stride + k] = sum;
        }
    }
}

/* For at least a strip, and factors in the pivot order that the compiler fixed. `b_im` is null if
 * those are real. */
void sc_solve_panels(sc_solver *s, const double *lu, double *b, double *b_im)
{
    if (SC_WITH(HOST) && sc_solve_wide_panels(s, lu, b, b_im))
        return;
    sc_solve_each_panel(s, lu, b, b_im);
}
