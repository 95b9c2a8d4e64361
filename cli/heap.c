/* Page faults are a large part of a small model's run. Every run touches the first pages of the
 * heap, and the kernel maps those much sooner in a few calls than in a fault for each. */
#include "cli/heap.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

enum {
    PIECES = 3,              /* together what Robertson's model needs */
    PIECE_BYTES = 100 << 10, /* from 128 KB, malloc would map a piece apart from the heap */
    PAGE = 1 << 12
};

void *warm_heap(void)
{
    char *pieces[PIECES];
    for (int k = 0; k < PIECES; k++) {
        pieces[k] = malloc(PIECE_BYTES);
#ifdef MADV_POPULATE_WRITE
        if (pieces[k])
            madvise(pieces[k] - (uintptr_t)pieces[k] % PAGE, PIECE_BYTES + PAGE,
                    MADV_POPULATE_WRITE);
#endif
    }
    void *anchor = malloc(PAGE);
    for (int k = 0; k < PIECES; k++)
        free(pieces[k]);
    return anchor;
}
