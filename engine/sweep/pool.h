/* Threads that share out numbered blocks of work, and hand the results over in order. They serve a
 * sweep's runs, and a fit's starts and profiles. */
#ifndef SWEEP_POOL_H
#define SWEEP_POOL_H

#include "engine/sweep/sweep.h"

typedef struct BlockWork {
    long blocks;
    int slack; /* 1 if the blocks take about equally long; more lets the others pass a slow one */

    /* Solves all that the queue gives, on the caller's thread, which has set a recovery point. */
    stiffc_status (*solve)(void *subject, BlockQueue queue);
    void *subject;
} BlockWork;

/* As sweep_run, for a caller that has set a recovery point. */
stiffc_status run_pool(BlockWork work, long first_block, int threads, SweepReceiver receiver);

#endif
