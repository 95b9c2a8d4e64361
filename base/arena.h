/* Memory that lives as long as one compilation and is freed all at once. */
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include <stddef.h>

typedef struct Arena {
    struct ArenaBlock *blocks;
    char *next;
    size_t left, block_size;
    size_t total; /* bytes taken from the system */
} Arena;

/* Passes an allocation through; running out of memory ends the program with a message. */
void *must_have(void *memory) __attribute__((returns_nonnull));

/* Zeroed memory. */
void *arena_alloc(Arena *arena, size_t count, size_t size);
/* Page faults are a third of the time that a very large model takes to compile. */
void prefer_huge_pages(void *memory, size_t size);

char *arena_string(Arena *arena, const char *text, size_t length);
void arena_free(Arena *arena);

#define NEW(arena, type, count) ((type *)arena_alloc(arena, (size_t)(count), sizeof(type)))

/* An array that grows in an arena; all zeros is the empty one. PUSH may move its items. */
#define VECTOR(type)                                                                               \
    struct {                                                                                       \
        type *items;                                                                               \
        int count, capacity;                                                                       \
    }

#define PUSH(arena, vector, ...)                                                                   \
    ((vector).items = arena_grow(arena, (vector).items, (vector).count, &(vector).capacity,        \
                                 sizeof(__typeof__(*(vector).items))),                             \
     (vector).items[(vector).count] = (__VA_ARGS__), (void)(vector).count++)

/* Makes room for one more item after the first `count`. */
void *arena_grow(Arena *arena, void *items, int count, int *capacity, size_t size);

typedef VECTOR(int) Ints;

int *ints_filled(Arena *arena, int count, int value);
void ints_sort(int *items, int count);

typedef VECTOR(double) Reals;
void reals_sort(double *items, long count);
void reals_reverse(Reals reals);

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

#endif
