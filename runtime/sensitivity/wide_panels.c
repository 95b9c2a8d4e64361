/* The panels once more, on strips of AVX-512, for stiffc's own build. A strip's width is part of
 * its type, so the loader cannot pick this version as it picks the one for AVX2. */
#include "runtime/core/vectors.h"

#if SC_HAS_CLONES
#define SC_STRIP 8
#define SC_WIDE __attribute__((target("avx512f")))
#define SC_CAN_BE_WIDE (SC_MODEL(sensitivities) >= SC_STRIP && __builtin_cpu_supports("avx512f"))
#else
#define SC_WIDE
#define SC_CAN_BE_WIDE 0
#endif

#include "runtime/sensitivity/panels.h"

static SC_WIDE void sc_multiply_wide(sc_solver *s, const sc_sparse *a, const double *x,
                                     double *result)
{
    SC_FOR_PANELS(sc_multiply_panel, s, a, x, result);
}

static SC_WIDE void sc_solve_wide(sc_solver *s, const double *lu, double *b, double *b_im)
{
    if (b_im)
        SC_FOR_PANELS(sc_solve_panel, s, 2, lu, b, b_im);
    else
        SC_FOR_PANELS(sc_solve_panel, s, 1, lu, b, b_im);
}

int sc_multiply_wide_panels(sc_solver *s, const sc_sparse *a, const double *x, double *result)
{
    const int is_wide = SC_CAN_BE_WIDE;
    if (is_wide)
        sc_multiply_wide(s, a, x, result);
    return is_wide;
}

int sc_solve_wide_panels(sc_solver *s, const double *lu, double *b, double *b_im)
{
    const int is_wide = SC_CAN_BE_WIDE;
    if (is_wide)
        sc_solve_wide(s, lu, b, b_im);
    return is_wide;
}
