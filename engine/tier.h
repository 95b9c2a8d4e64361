/* Which code a model's runs use. They start on libtcc's, which is ready at once but is not
 * optimised. If they last, the system's compiler works on the same functions in the background, and
 * its code is swapped in. Both give the same bits, so it does not matter when that happens.
 *
 * The runs of a model share its Tier, under the job's lock. Code that a run may be using is never
 * changed: a run moves to the faster code by pointing its own solver to it. */
#ifndef ENGINE_TIER_H
#define ENGINE_TIER_H

#include "codegen/jit/jit.h"
#include "codegen/jit/native.h"
#include "engine/solvers.h"

typedef enum TierState {
    TIER_SETTLED, /* the code will not change again */
    TIER_FRESH,
    TIER_NOT_CACHED,
    TIER_COMPILING
} TierState;

typedef struct Tier {
    const sc_model *model; /* the fastest code so far */
    SolverCalls calls;
    const char *origin; /* "cached" or "compiled" once the system compiler's code is swapped in */
    bool is_specialised;

    TierState state;
    double seconds, next_check; /* of solving, by all the runs together */
    Jit faster;                 /* a copy of libtcc's, into which the other code is bound */
    Native native;
} Tier;

void tier_begin(Tier *tier, const Jit *jit, bool may_swap);

/* Compiles and loads the source of a specialised solver, and waits for it. False if that fails. */
bool tier_specialise(Tier *tier, const char *source, bool calls_klu);

/* Called between steps, with the seconds that a run has solved for since its last call. */
void tier_update(Tier *tier, double seconds);

/* Stops the system's compiler, if it is running. The code stays as it is. */
void tier_settle(Tier *tier);

/* Also unloads the code. */
void tier_free(Tier *tier);

#endif
