/* Which code a run uses. It starts on libtcc's; if it lasts, the system compiler's version of the
 * model's functions is swapped in, which gives the same bits. */
#ifndef SOLVE_TIER_H
#define SOLVE_TIER_H

#include "cli/job.h"
#include "codegen/jit/native.h"

typedef enum TierState {
    TIER_FRESH,
    TIER_NOT_CACHED,
    TIER_COMPILING,
    TIER_SETTLED
} TierState;

typedef struct Tier {
    Jit *jit;
    Native native;
    TierState state;
    double next_look; /* in seconds of the run */
    const char *description;

    /* The solver's calls: stiffc's own, or with -O the specialised ones. */
    int (*start)(sc_solver *s);
    int (*advance)(sc_solver *s, double t);
    int (*step)(sc_solver *s);
} Tier;

/* For the job's solver, and the model compiled last. With -O it waits for the compiler. */
void tier_begin(Tier *tier, Job *job);

/* Called between steps. */
void tier_look(Tier *tier, const sc_solver *s, double seconds);

void tier_end(Tier *tier);

#endif
