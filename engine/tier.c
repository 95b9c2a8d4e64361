/* Decides when to look for a model's optimised code in the cache, and when to compile it. */
#include "engine/tier.h"

/* In seconds of solving. Loading from the cache takes under a millisecond, so it soon pays.
 * Compiling takes a core for some tenths of a second, so only a longer run starts it. */
static const double CACHE_SECONDS = 0.003, COMPILE_SECONDS = 0.05;

/* Asking whether the compiler has finished is a system call, too dear to make after each step. */
static const double POLL_SECONDS = 0.005;

void tier_begin(Tier *tier, const Jit *jit, bool may_swap)
{
    *tier = (Tier){.model = &jit->model,
                   .calls = general_calls,
                   .state = may_swap && !jit->native ? TIER_FRESH : TIER_SETTLED,
                   .next_check = CACHE_SECONDS,
                   .faster = *jit};
}

bool tier_specialise(Tier *tier, const char *source, bool calls_klu)
{
    tier->native = native_new(tier->faster.members.arena, source, calls_klu ? klu_flags : NULL);
    tier->is_specialised = native_load(&tier->native);
    if (tier->is_specialised) {
        jit_share_samples(&tier->faster, tier->native.handle);
        native_bind(&tier->native, "sc_start", &tier->calls.start);
        native_bind(&tier->native, "sc_advance", &tier->calls.advance);
        native_bind(&tier->native, "sc_step", &tier->calls.step);
    }
    return tier->is_specialised;
}

static void swap_in(Tier *tier, const char *origin)
{
    jit_take_native(&tier->faster, tier->native.handle);
    tier->model = &tier->faster.model;
    tier->origin = origin;
    tier->state = TIER_SETTLED;
}

void tier_update(Tier *tier, double seconds)
{
    tier->seconds += seconds;
    if (tier->state == TIER_SETTLED || tier->seconds < tier->next_check)
        return;
    tier->next_check = tier->seconds + POLL_SECONDS;
    if (tier->state == TIER_FRESH) {
        tier->native =
            native_new(tier->faster.members.arena, jit_native_source(&tier->faster), NULL);
        tier->state = TIER_NOT_CACHED;
        tier->next_check = COMPILE_SECONDS;
        if (native_find(&tier->native))
            swap_in(tier, "cached");
    } else if (tier->state == TIER_NOT_CACHED) {
        native_start(&tier->native);
        tier->state = TIER_COMPILING;
    } else if (native_finish(&tier->native, false)) {
        swap_in(tier, "compiled");
    } else if (!tier->native.compiler) {
        tier->state = TIER_SETTLED;
    }
}

void tier_settle(Tier *tier)
{
    native_stop(&tier->native);
    tier->state = TIER_SETTLED;
}

void tier_free(Tier *tier)
{
    tier_settle(tier);
    native_unload(&tier->native);
}
