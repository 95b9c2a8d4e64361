/* Which code a model's runs use. They start on libtcc's, which is ready at once but is not
 * optimised. If they last, the system's compiler works on the model's functions in the background,
 * and then on the whole solver, specialised to the model. Each is swapped in when it is ready. All
 * give the same bits, so it does not matter when that happens.
 *
 * The runs of a model share its Tier, under the job's lock. Code that a run may be using is never
 * changed: a run moves to the faster code by pointing its own solver to it. */
#ifndef ENGINE_TIER_H
#define ENGINE_TIER_H

#include "codegen/jit/jit.h"
#include "codegen/jit/native.h"
#include "engine/run/solvers.h"

typedef enum Level {
    LEVEL_LIBTCC,
    LEVEL_FUNCTIONS,
    LEVEL_SOLVER,
    LEVEL_COUNT
} Level;

/* What a specialised solver is made from. */
typedef struct Specialisation {
    const Program *program;
    const sc_settings *settings;
    Needs needs;
} Specialisation;

typedef struct Tier {
    const sc_model *model; /* the fastest code so far */
    SolverCalls calls;
    Level level;
    const char *origin; /* how the system compiler's code came, once it has been swapped in */
    bool is_settled;    /* the code will not change again */

    double seconds, next_check; /* of solving, by all the runs together */
    double earlier_seconds;     /* the same by other processes, as the cache has it */
    Specialisation subject;
    Jit faster;                 /* a copy of libtcc's, into which the functions are bound */
    Native builds[LEVEL_COUNT]; /* one has a source once it has been looked for */
} Tier;

void tier_begin(Tier *tier, const Jit *jit, Specialisation subject, bool may_swap);

/* Gets the specialised solver at once, and waits for it. Returns why that failed, or NULL. */
const char *tier_specialise(Tier *tier);

/* Called between steps, with the seconds that a run has solved for since its last call. */
void tier_update(Tier *tier, double seconds);

/* Called when there will be no more runs. A compiler that is still at work is stopped, unless the
 * model has been solved so often that its code is worth the wait. */
void tier_finish(Tier *tier);

/* Stops the compiler, and unloads the code. */
void tier_free(Tier *tier);

#endif
