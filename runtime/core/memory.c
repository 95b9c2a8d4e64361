/* The caller's memory, for what grows with a run: the cells of a wavelet method, or the past of a
 * model with delays. Inside stiffc and in a shared library, a callback can enlarge it. */
#include "runtime/core/core.h"

/* Whether there are `count` doubles of memory. */
int sc_try_to_reserve(sc_solver *s, double count)
{
    s->memory_wanted = sc_max(s->memory_wanted, count);
    if (SC_WITH(ALLOCATION) && count > (double)s->memory_size && s->grow)
        s->grow(s);
    return count <= (double)s->memory_size;
}

/* The same, but if there are not, the run has failed. */
int sc_reserve(sc_solver *s, double count)
{
    if (sc_try_to_reserve(s, count))
        return 1;
    sc_fail(s, SC_NEEDS_MEMORY, -1);
    return 0;
}
