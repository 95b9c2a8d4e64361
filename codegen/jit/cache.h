/* Compiled models, kept under XDG_CACHE_HOME. An entry is a shared object, followed by the source
 * that it was made from and a checksum. It appears by a rename, so it is whole or not there. */
#ifndef JIT_CACHE_H
#define JIT_CACHE_H

#include "base/text.h"

#include <stdbool.h>

/* The folder, or NULL if there is none that only this user can write to. It is made if `create`. */
const char *cache_folder(Arena *arena, bool create);

/* The path of a sound entry for the source, or NULL. */
const char *cache_find(Arena *arena, const char *folder, const char *source);

/* Moves `object`, which must lie on the folder's file system, into the cache, and makes room. */
void cache_store(Arena *arena, const char *folder, const char *source, const char *object);

/* For how many seconds the model with this source has been solved, as far as the cache knows. The
 * figure only steers what is compiled, so two processes that add to it at once may lose one's. */
double cache_seconds(Arena *arena, const char *source);
void cache_add_seconds(Arena *arena, const char *source, double seconds);

#endif
