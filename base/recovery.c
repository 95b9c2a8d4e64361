/* Each thread's stack of recovery points, and the jump that a failed allocation makes. */
#include "base/recovery.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static _Thread_local Recovery *innermost;
static void (*last_resort)(void);

void recovery_begin(Recovery *recovery)
{
    recovery->scratch = (Link){&recovery->scratch, &recovery->scratch};
    recovery->cleanups = NULL;
    recovery->outer = innermost;
    innermost = recovery;
}

/* What is still tracked outlives the recovery point, and must not point to it any longer. */
void recovery_end(Recovery *recovery)
{
    while (recovery->scratch.after != &recovery->scratch)
        recovery_untrack(recovery->scratch.after);
    innermost = recovery->outer;
}

void cleanup_push(Cleanup *cleanup, void (*undo)(void *subject), void *subject)
{
    *cleanup = (Cleanup){undo, subject, innermost ? innermost->cleanups : NULL};
    if (innermost)
        innermost->cleanups = cleanup;
}

void cleanup_pop(const Cleanup *cleanup)
{
    if (innermost)
        innermost->cleanups = cleanup->outer;
}

void close_stream(void *stream)
{
    int error = errno;
    fclose(stream);
    errno = error;
}

void recovery_track(Link *link)
{
    if (!innermost)
        return;
    *link = (Link){&innermost->scratch, innermost->scratch.after};
    link->before->after = link->after->before = link;
}

void recovery_untrack(Link *link)
{
    if (!link->before)
        return;
    link->before->after = link->after;
    link->after->before = link->before;
    *link = (Link){0};
}

void *tracked_realloc(void *memory, size_t size)
{
    Link *old = memory ? (Link *)memory - 1 : NULL;
    if (old)
        recovery_untrack(old);
    Link *link = realloc(old, sizeof *link + size);
    if (!link) {
        free(old);
        out_of_memory();
    }
    *link = (Link){0};
    recovery_track(link);
    return link + 1;
}

void tracked_free(void *memory)
{
    if (!memory)
        return;
    recovery_untrack((Link *)memory - 1);
    free((Link *)memory - 1);
}

_Noreturn void out_of_memory(void)
{
    if (!innermost) {
        if (last_resort)
            last_resort();
        abort();
    }
    for (const Cleanup *cleanup = innermost->cleanups; cleanup; cleanup = cleanup->outer)
        cleanup->undo(cleanup->subject);
    Link *ring = &innermost->scratch;
    for (Link *link = ring->after, *next; link != ring; link = next) {
        next = link->after;
        free(link);
    }
    *ring = (Link){ring, ring};
    longjmp(innermost->point, 1);
}

void set_last_resort(void (*give_up)(void))
{
    last_resort = give_up;
}
