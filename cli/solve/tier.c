#include "cli/solve/tier.h"

#include "codegen/package/specialised.h"

/* Loading from the cache takes under a millisecond; compiling takes a core for some tenths. */
#define CACHE_SECONDS 0.003
#define COMPILE_SECONDS 0.05
#define POLL_SECONDS 0.005

static void specialise(Tier *tier, Job *job)
{
    const char *source =
        write_specialised(&job->program, &tier->jit->members, &job->settings.solver);
    bool calls_klu = needs_klu(&job->program, &job->settings.solver);
    tier->native = native_new(job->arena, source, calls_klu ? klu_flags : NULL);
    native_load(&tier->native);
    job_end_stage(job, STAGE_COMPILE);
    if (!tier->native.handle) {
        report_warning(
            &job->diagnostics, (Span){0},
            "-O needs a working C compiler, as cc or named by STIFFC_CC; going on with libtcc");
        return;
    }
    native_bind(&tier->native, "sc_start", &tier->start);
    native_bind(&tier->native, "sc_advance", &tier->advance);
    native_bind(&tier->native, "sc_step", &tier->step);
    job->solver->is_ode = 1; /* a solver for M = I never says so */
    tier->description = "specialised";
}

void tier_begin(Tier *tier, Job *job)
{
    *tier = (Tier){.jit = job->jit,
                   .state = job->arguments->optimise || job->arguments->libtcc_only ? TIER_SETTLED
                                                                                    : TIER_FRESH,
                   .next_look = CACHE_SECONDS,
                   .description = "libtcc",
                   .start = sc_start,
                   .advance = sc_advance,
                   .step = sc_step};
    if (job->arguments->optimise && !job->arguments->libtcc_only)
        specialise(tier, job);
}

static void swap_in(Tier *tier, const sc_solver *s, const char *origin)
{
    jit_take_native(tier->jit, tier->native.handle);
    tier->description =
        format(tier->native.arena, "libtcc, then %s after %ld steps", origin, s->stats.steps);
    tier->state = TIER_SETTLED;
}

void tier_look(Tier *tier, const sc_solver *s, double seconds)
{
    if (tier->state == TIER_SETTLED || seconds < tier->next_look)
        return;
    tier->next_look = seconds + POLL_SECONDS;
    if (tier->state == TIER_FRESH) {
        tier->native = native_new(tier->jit->members.arena, jit_native_source(tier->jit), NULL);
        tier->state = TIER_NOT_CACHED;
        tier->next_look = COMPILE_SECONDS;
        if (native_find(&tier->native))
            swap_in(tier, s, "cached");
    } else if (tier->state == TIER_NOT_CACHED) {
        native_start(&tier->native);
        tier->state = TIER_COMPILING;
    } else if (native_finish(&tier->native, false)) {
        swap_in(tier, s, "compiled");
    } else if (!tier->native.compiler) {
        tier->state = TIER_SETTLED;
    }
}

void tier_end(Tier *tier)
{
    native_stop(&tier->native);
}
