/* C text to a loaded shared object, through the system's compiler. */
#ifndef JIT_NATIVE_H
#define JIT_NATIVE_H

#include "base/temporaries.h"
#include "base/text.h"

#include <stdbool.h>

typedef struct Native {
    Arena *arena;
    const char *source;
    const char *code; /* if set, this is compiled, and the source only names it in the cache */
    const char *const *flags; /* further flags for the compiler, up to a NULL; may be NULL */
    void *handle;             /* once loaded */
    const char *failure;      /* why it could not be, as a clause for a message */

    /* The build in progress. The first two are NULL unless there is one. */
    Temporary *build, *compiler;
    const char *folder;
    bool is_in_cache;
} Native;

Native native_new(Arena *arena, const char *source, const char *const *flags);

/* The flags that let the compiler use this processor's widest vectors, and fuse multiply-adds. */
const char *const *vector_flags(void);

/* The same widths, but with the bits that libtcc gives. */
const char *const *unfused_vector_flags(void);

/* The flags that a source needs if it calls KLU. */
extern const char *const klu_flags[];

/* Loads it if the cache has it. Each Native that is loaded has global variables of its own. */
bool native_find(Native *native);

/* Starts the compiler in the background, if there is one. */
void native_start(Native *native);

/* Loads the result if the compiler has finished, or with `wait` when it has. */
bool native_finish(Native *native, bool wait);

/* Loads it from the cache, or else compiles it and waits. */
bool native_load(Native *native);

/* Sets `*function` to a function of what was loaded, or to NULL. ISO C has no cast for this. */
void native_bind(const Native *native, const char *name, void *function);

/* Compiles, waits, and returns the shared object's bytes instead of loading it; none on failure. */
Text native_object(Native *native);

/* Stops the compiler, and removes what it left. What was loaded stays. */
void native_stop(Native *native);

/* Unloads what was loaded, if anything. */
void native_unload(Native *native);

#endif
