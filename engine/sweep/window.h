/* Puts blocks that are finished in any order back into their own. Only a window of blocks may be
 * in progress at once, which bounds the memory however slow one of them is. The threads of a sweep
 * and the first rank of stiffc-mpi both use it. It has no lock of its own. */
#ifndef SWEEP_WINDOW_H
#define SWEEP_WINDOW_H

#include "engine/sweep/sweep.h"

typedef struct Window {
    struct Slot *slots;
    long slot_count;
    long next_to_claim, next_to_take, end;
    bool is_stopped; /* no more blocks are claimed or taken */
} Window;

/* For the blocks from `first` up to `end`, solved by so many workers at once. */
Window window_new(Arena *arena, long first, long end, int workers);
void window_free(Window *window);

/* Whether there are blocks left to claim, now or once there is room. */
bool window_has_work(const Window *window);

/* Returns the next block to be solved, or -1 if there is none or the window is full. */
long window_claim(Window *window);

/* Returns the empty buffer for a claimed block's contents. Until the block is finished only its
 * worker touches that, so this call and the filling need no lock. */
Buffer *window_contents(const Window *window, long block, SweepCounts counts);

/* Passes on every packet that no unfinished block now stands before. */
void window_finish(Window *window, long block, SweepReceiver receiver);

#endif
