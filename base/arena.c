/* The arena allocator: a chain of zeroed blocks, from the newest of which small requests are
 * cut. */
#include "base/arena.h"

#include "base/recovery.h"

#include <limits.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    /* Blocks double in size between these two. The first is small because passes make many
     * short-lived arenas, and the limit bounds what is left unused at an arena's end. */
    FIRST_BLOCK = 1 << 10,
    LARGEST_BLOCK = 1 << 16,
    /* A larger request gets a block of its own, so that it does not waste the current one. */
    LARGEST_SHARING_REQUEST = LARGEST_BLOCK / 4,
    ALIGNMENT = 16, /* enough for any scalar type */
    PAGE = 1 << 12,
    FEWEST_HUGE_BYTES = 1 << 22, /* less than this may hold no whole aligned huge page of 2 MB */
    FIRST_CAPACITY = 4           /* most vectors stay this short */
};

struct ArenaBlock {
    Link link; /* for recovery_track */
    struct ArenaBlock *previous;
    max_align_t data[];
};

void *must_have(void *memory)
{
    if (!memory)
        out_of_memory();
    return memory;
}

/* The pages are never touched, so this costs two system calls whatever the size. */
void require_free_memory(size_t bytes)
{
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        out_of_memory();
    munmap(memory, bytes);
}

void prefer_huge_pages(void *memory, size_t size)
{
#ifdef MADV_HUGEPAGE
    size_t skipped = (uintptr_t)memory % PAGE;
    if (size >= FEWEST_HUGE_BYTES)
        madvise((char *)memory - skipped, size + skipped, MADV_HUGEPAGE);
#else
    (void)memory, (void)size;
#endif
}

static void *add_block(Arena *arena, size_t size)
{
    struct ArenaBlock *block = must_have(calloc(1, sizeof *block + size));
    prefer_huge_pages(block, size);
    if (!arena->is_lasting)
        recovery_track(&block->link);
    block->previous = arena->blocks;
    arena->blocks = block;
    arena->total += size;
    return block->data;
}

void *arena_alloc(Arena *arena, size_t count, size_t size)
{
    if (size && count > SIZE_MAX / 2 / size)
        out_of_memory();
    size_t bytes = (count * size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (bytes > LARGEST_SHARING_REQUEST)
        return add_block(arena, bytes);
    if (bytes > arena->left || !arena->next) {
        arena->block_size = arena->block_size ? 2 * arena->block_size : FIRST_BLOCK;
        if (arena->block_size > LARGEST_BLOCK)
            arena->block_size = LARGEST_BLOCK;
        arena->left = arena->block_size + bytes;
        arena->next = add_block(arena, arena->left);
    }
    void *memory = arena->next;
    arena->next += bytes;
    arena->left -= bytes;
    return memory;
}

char *arena_string(Arena *arena, const char *text, size_t length)
{
    return memcpy(arena_alloc(arena, length + 1, 1), text, length);
}

void arena_free(Arena *arena)
{
    while (arena->blocks) {
        struct ArenaBlock *previous = arena->blocks->previous;
        recovery_untrack(&arena->blocks->link);
        free(arena->blocks);
        arena->blocks = previous;
    }
    *arena = (Arena){.is_lasting = arena->is_lasting};
}

void *arena_grow(Arena *arena, void *items, int count, int *capacity, size_t size)
{
    if (count < *capacity)
        return items;
    if (count > INT_MAX / 2)
        out_of_memory();
    *capacity = count ? 2 * count : FIRST_CAPACITY;
    void *larger = arena_alloc(arena, (size_t)*capacity, size);
    return count ? memcpy(larger, items, (size_t)count * size) : larger;
}

int *ints_filled(Arena *arena, int count, int value)
{
    int *items = NEW(arena, int, count);
    for (int i = 0; i < count; i++)
        items[i] = value;
    return items;
}

static int compare_ints(const void *left, const void *right)
{
    int a = *(const int *)left, b = *(const int *)right;
    return (a > b) - (a < b);
}

void ints_sort(int *items, int count)
{
    if (count > 1)
        qsort(items, (size_t)count, sizeof *items, compare_ints);
}

static int compare_reals(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

void reals_sort(double *items, long count)
{
    if (count > 1)
        qsort(items, (size_t)count, sizeof *items, compare_reals);
}

void reals_reverse(Reals reals)
{
    for (int i = 0, j = reals.count - 1; i < j; i++, j--) {
        double swapped = reals.items[i];
        reals.items[i] = reals.items[j];
        reals.items[j] = swapped;
    }
}
