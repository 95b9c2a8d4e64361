/* Choosing the share of its peak to which each entry's absolute tolerance is scaled.
 * docs/accuracy.md states the rules for users. */
#include "codegen/safeguards/tolerances.h"

/* A state's error stays relative until it has fallen to this share of its peak. A smaller share
 * would cost steps on values that no longer matter. */
static const double STATE_SHARE = 1e-3;

/* An algebraic unknown may fall by many decades within an instant, as [H+] does at an end point,
 * and only its relative error tells its root from the next. It need not fear noise, which the
 * runtime measures. */
static const double ALGEBRAIC_SHARE = 1e-12;

const double *choose_peak_shares(const Dynamics *dynamics, int count)
{
    const System *system = dynamics->system;
    Arena scratch = {0};
    double *shares = NEW(dynamics->problem->arena, double, count);
    const bool *is_population = find_populations(&scratch, dynamics);
    for (int i = 0; i < count; i++)
        shares[i] = i >= system->n                                   ? STATE_SHARE
                    : is_population[i]                               ? 0
                    : system->slots[i].is_highest && !system->levels ? ALGEBRAIC_SHARE
                                                                     : STATE_SHARE;
    arena_free(&scratch);
    return shares;
}
