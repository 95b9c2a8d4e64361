/* Decides when to look for a model's optimised code in the cache, and when to compile it. The cache
 * also keeps the time for which the model has been solved, so that many short runs come to the same
 * code as one long one. */
#include "engine/run/tier.h"

#include "codegen/emit/features.h"
#include "codegen/jit/cache.h"
#include "codegen/package/specialised.h"

#include <string.h>

/* In seconds of solving. Loading the functions from the cache takes under a millisecond, so it soon
 * pays. Compiling them takes a core for some tenths of a second, and even writing the solver's
 * source takes some milliseconds, so only a longer run does either. */
static const double CACHE_SECONDS = 0.003, SOLVER_CACHE_SECONDS = 0.02, COMPILE_SECONDS = 0.05;

/* The whole solver takes seconds to compile, so the model must have been solved for this long. */
static const double SPECIALISE_SECONDS = 2;

/* About what GCC takes for a byte of source. A process waits for it only if earlier ones have spent
 * longer than that on the model, so waiting never doubles the total time. */
static const double COMPILE_SECONDS_PER_BYTE = 1e-5;

/* Asking whether the compiler has finished is a system call, too dear to make after each step. */
static const double POLL_SECONDS = 0.005;

enum {
    /* A specialised solver has the model's tables as text. With more entries of the Jacobian than
     * this they are slow to compile, and the loops over them gain nothing from constant sizes. */
    MOST_SPECIALISED_ENTRIES = 20000
};

void tier_begin(Tier *tier, const Jit *jit, Specialisation subject, bool may_swap)
{
    *tier = (Tier){.model = &jit->model,
                   .calls = general_calls,
                   .is_settled = !may_swap || jit->native,
                   .next_check = CACHE_SECONDS,
                   .subject = subject,
                   .faster = *jit};
}

static Arena *arena_of(const Tier *tier)
{
    return tier->faster.members.arena;
}

/* The functions' source also names the model in the cache's record of seconds. */
static const char *write_functions(Tier *tier)
{
    Native *build = &tier->builds[LEVEL_FUNCTIONS];
    if (!build->source)
        *build = native_new(arena_of(tier), jit_native_source(&tier->faster), NULL);
    return build->source;
}

static void write_solver(Tier *tier)
{
    Specialisation subject = tier->subject;
    subject.needs.optimised = true;
    const Members members = make_members(subject.program, subject.needs, "sc");
    tier->builds[LEVEL_SOLVER] =
        native_new(arena_of(tier), write_specialised(subject.program, &members, subject.settings),
                   needs_klu(subject.program, subject.settings) ? klu_flags
                   : subject.program->options.sensitive.count   ? unfused_vector_flags()
                                                                : NULL);
}

static void swap_in(Tier *tier, Level level, const char *origin)
{
    const Native *build = &tier->builds[level];
    tier->level = level;
    tier->origin = level == LEVEL_SOLVER ? "specialised" : origin;
    if (level == LEVEL_FUNCTIONS) {
        jit_take_native(&tier->faster, build->handle);
        tier->model = &tier->faster.model;
        return;
    }
    jit_share_samples(&tier->faster, build->handle);
    native_bind(build, "sc_start", &tier->calls.start);
    native_bind(build, "sc_advance", &tier->calls.advance);
    native_bind(build, "sc_step", &tier->calls.step);
    tier->is_settled = true;
}

/* Later runs without -O are told to look for it. */
const char *tier_specialise(Tier *tier)
{
    write_solver(tier);
    if (!native_load(&tier->builds[LEVEL_SOLVER]))
        return tier->builds[LEVEL_SOLVER].failure;
    swap_in(tier, LEVEL_SOLVER, NULL);
    if (cache_seconds(arena_of(tier), write_functions(tier)) < SPECIALISE_SECONDS)
        cache_add_seconds(arena_of(tier), write_functions(tier), SPECIALISE_SECONDS);
    return NULL;
}

/* KLU's factors belong to the copy of it that made them, so a run with those cannot change over. */
static bool can_specialise(const Tier *tier)
{
    const Program *program = tier->subject.program;
    return program->jacobian.columns.count <= MOST_SPECIALISED_ENTRIES &&
           program->lu.kind != SC_LU_KLU;
}

static void look_for_solver(Tier *tier)
{
    Native *build = &tier->builds[LEVEL_SOLVER];
    if (build->source || tier->seconds < SOLVER_CACHE_SECONDS || !can_specialise(tier) ||
        tier->earlier_seconds + tier->seconds < SPECIALISE_SECONDS)
        return;
    write_solver(tier);
    if (native_find(build)) {
        native_stop(&tier->builds[LEVEL_FUNCTIONS]);
        swap_in(tier, LEVEL_SOLVER, NULL);
    }
}

/* Starts the compiler on the next level, or takes its result. */
static void attend_to_compiler(Tier *tier)
{
    const Level next = tier->level + 1;
    Native *build = &tier->builds[next];
    if (!build->source || tier->seconds < COMPILE_SECONDS)
        return;
    if (!build->compiler)
        native_start(build);
    else if (native_finish(build, false))
        swap_in(tier, next, "compiled");
    tier->is_settled |= !build->compiler && !build->handle;
}

void tier_update(Tier *tier, double seconds)
{
    tier->seconds += seconds;
    if (tier->is_settled || tier->seconds < tier->next_check)
        return;
    tier->next_check = tier->seconds + POLL_SECONDS;
    if (!tier->builds[LEVEL_FUNCTIONS].source) {
        tier->earlier_seconds = cache_seconds(arena_of(tier), write_functions(tier));
        if (native_find(&tier->builds[LEVEL_FUNCTIONS]))
            swap_in(tier, LEVEL_FUNCTIONS, "cached");
    }
    look_for_solver(tier);
    if (!tier->is_settled)
        attend_to_compiler(tier);
    tier->is_settled |= tier->level == LEVEL_FUNCTIONS && !can_specialise(tier);
}

void tier_finish(Tier *tier)
{
    if (!tier->is_settled && tier->seconds >= COMPILE_SECONDS)
        cache_add_seconds(arena_of(tier), write_functions(tier), tier->seconds);
    for (Level level = LEVEL_FUNCTIONS; level < LEVEL_COUNT; level++) {
        Native *build = &tier->builds[level];
        if (build->compiler && build->is_in_cache &&
            tier->earlier_seconds > COMPILE_SECONDS_PER_BYTE * (double)strlen(build->source))
            native_finish(build, true);
        native_stop(build);
    }
    tier->is_settled = true;
}

void tier_free(Tier *tier)
{
    for (Level level = LEVEL_FUNCTIONS; level < LEVEL_COUNT; level++) {
        native_stop(&tier->builds[level]);
        native_unload(&tier->builds[level]);
    }
}
