/* A fill-reducing order for a large matrix, with a prediction of the size and cost of its factors.
 * linear_plan.c compares that prediction with the band's before any factors are laid out. */
#include "codegen/linear/lu_plan.h"

#if HAVE_SUITESPARSE
#include <suitesparse/amd.h>
#endif

enum {
    /* Up to these sizes the order is left to Markowitz's rule. It exploits unsymmetric structure,
     * which AMD cannot, but it takes n^2 memory and more time than that. */
    MAX_MARKOWITZ_ODE = 100,
    MAX_MARKOWITZ_DAE = 200
};

Fill predict_fill(Arena *arena, const Sparse *pattern, bool is_ode)
{
    int n = pattern->rows;
    if (n <= (is_ode ? MAX_MARKOWITZ_ODE : MAX_MARKOWITZ_DAE))
        return (Fill){0};
#if HAVE_SUITESPARSE
    double info[AMD_INFO];
    int *order = NEW(arena, int, n);
    int status = amd_order(n, pattern->start, pattern->columns.items, order, NULL, info);
    return (Fill){must_have(status < AMD_OK ? NULL : order), 2 * info[AMD_LNZ] + n,
                  info[AMD_NMULTSUBS_LU]};
#else
    /* Without AMD, use the reverse Cuthill-McKee order, whose fill stays within the band. */
    LuPlan band = order_band(arena, pattern);
    int *order = NEW(arena, int, n);
    for (int k = 0; k < n; k++)
        order[k] = band.order[n - 1 - k];
    return (Fill){order, n * (2.0 * band.reach + 1), band.operations};
#endif
}
