/* What happens when memory runs out.
 *
 * No caller of the allocator checks for failure. Instead, each entry to the library sets a recovery
 * point for its thread, and a failed allocation jumps back to it. On the way the registered
 * cleanups run, which release locks and close files, and the scratch arenas are freed. */
#ifndef BASE_RECOVERY_H
#define BASE_RECOVERY_H

#include <setjmp.h>
#include <stddef.h>

/* A member of a doubly linked ring. All zeros is one that belongs to no ring. */
typedef struct Link {
    struct Link *before, *after;
} Link;

typedef struct Cleanup {
    void (*undo)(void *subject);
    void *subject;
    struct Cleanup *outer;
} Cleanup;

typedef struct Recovery {
    jmp_buf point;
    Link scratch;      /* the ring of allocations that are freed before a jump */
    Cleanup *cleanups; /* the innermost first */
    struct Recovery *outer;
} Recovery;

/* The caller follows recovery_begin at once with setjmp(recovery->point), and calls recovery_end
 * whether or not that returns a second time. Recovery points may nest. */
void recovery_begin(Recovery *recovery);
void recovery_end(Recovery *recovery);

/* Between these two calls, a jump first calls undo(subject). They must nest. */
void cleanup_push(Cleanup *cleanup, void (*undo)(void *subject), void *subject);
void cleanup_pop(const Cleanup *cleanup);

/* An `undo` for a FILE. It leaves errno as it was. */
void close_stream(void *stream);

/* Between these two calls, a jump frees the allocation, whose first member must be `link`. */
void recovery_track(Link *link);
void recovery_untrack(Link *link);

/* As realloc and free, for tracked allocations. They serve code that cannot use an arena, such as
 * flex's and bison's. The first never returns NULL. */
void *tracked_realloc(void *memory, size_t size);
void tracked_free(void *memory);

/* Jumps to this thread's innermost recovery point. If there is none it calls the last resort, and
 * aborts if there is none of those either. */
_Noreturn void out_of_memory(void);

/* For a program that calls the library's internal functions. It sets this before it starts any
 * thread, and the function must not return. */
void set_last_resort(void (*give_up)(void));

#endif
