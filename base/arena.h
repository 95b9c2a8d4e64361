/* Arenas: memory that is allocated piece by piece and freed all at once, and arrays that grow in
 * it. A compilation makes many small objects with one lifetime, so nothing is freed singly. No
 * function here returns on failure; see recovery.h. */
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include <stdbool.h>
#include <stddef.h>

/* All zeros is an empty scratch arena, which its function frees before it returns. */
typedef struct Arena {
    struct ArenaBlock *blocks;
    char *next;
    size_t left, block_size;
    size_t total;    /* bytes taken from the system */
    bool is_lasting; /* it outlives a call to the library, so running out of memory leaves it whole
                      */
} Arena;

/* Passes the result of malloc or its like through, and calls out_of_memory if that is null. */
void *must_have(void *memory) __attribute__((returns_nonnull));

/* Calls out_of_memory unless the system would now grant so many bytes. It goes before a call to
 * foreign code that ends the program when an allocation fails. */
void require_free_memory(size_t bytes);

/* Zeroed memory. */
void *arena_alloc(Arena *arena, size_t count, size_t size);

/* Asks the system to back a large allocation with huge pages. Page faults are otherwise a third of
 * the time that a very large model takes to compile. */
void prefer_huge_pages(void *memory, size_t size);

char *arena_string(Arena *arena, const char *text, size_t length);

/* Leaves the arena empty and ready for use. */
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
