/* Runs blocks of work on threads. Each claims the next block, and whichever finishes the oldest one
 * hands the receiver all that are ready, so no thread is set aside for writing. */
#include "engine/sweep/pool.h"
#include "engine/sweep/window.h"
#include "engine/sweep/worker.h"

#include <pthread.h>

typedef struct Pool {
    BlockWork work;
    SweepReceiver receiver;
    pthread_mutex_t lock; /* guards the members below */
    pthread_cond_t window_moved;
    Window window;
    bool ran_out_of_memory;
} Pool;

static long claim_block(void *context)
{
    Pool *pool = context;
    long block;
    pthread_mutex_lock(&pool->lock);
    while ((block = window_claim(&pool->window)) < 0 && window_has_work(&pool->window))
        pthread_cond_wait(&pool->window_moved, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
    return block;
}

static void wake_and_unlock(void *context)
{
    Pool *pool = context;
    pthread_cond_broadcast(&pool->window_moved);
    pthread_mutex_unlock(&pool->lock);
}

/* The window must be stopped before the lock is given up, or another thread would go on to hand
 * over the blocks after the one that was lost. */
static void stop_and_unlock(void *context)
{
    Pool *pool = context;
    pool->window.is_stopped = true;
    wake_and_unlock(pool);
}

static void finish_block(void *context, const Block *block)
{
    Pool *pool = context;
    pool->receiver.pack(pool->receiver.context, block,
                        window_contents(&pool->window, block->number, block->counts));

    Cleanup cleanup;
    pthread_mutex_lock(&pool->lock);
    cleanup_push(&cleanup, stop_and_unlock, pool);
    window_finish(&pool->window, block->number, pool->receiver);
    cleanup_pop(&cleanup);
    wake_and_unlock(pool);
}

/* A jump cannot leave its thread, so each has a recovery point of its own. One that runs out of
 * memory stops the others, and the caller's thread reports it when all have ended. */
static void *serve(void *context)
{
    Pool *pool = context;
    Recovery recovery;
    recovery_begin(&recovery);
    if (setjmp(recovery.point)) {
        pthread_mutex_lock(&pool->lock);
        pool->ran_out_of_memory = pool->window.is_stopped = true;
        wake_and_unlock(pool);
    } else {
        pool->work.solve(pool->work.subject, (BlockQueue){claim_block, finish_block, pool});
    }
    recovery_end(&recovery);
    return NULL;
}

stiffc_status run_pool(BlockWork work, long first_block, int threads, SweepReceiver receiver)
{
    const long blocks = work.blocks;
    const int wanted = threads < 1 || blocks < 1 ? 1 : threads < blocks ? threads : (int)blocks;
    Arena scratch = {0};
    pthread_t *others = NEW(&scratch, pthread_t, wanted);
    Pool pool = {.work = work,
                 .receiver = receiver,
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .window_moved = PTHREAD_COND_INITIALIZER,
                 .window = window_new(&scratch, first_block, blocks, wanted * work.slack)};

    /* If the system refuses a thread, the sweep goes on with those that it has. */
    int started = 0;
    while (started < wanted - 1 && pthread_create(&others[started], NULL, serve, &pool) == 0)
        started++;
    serve(&pool);
    for (int i = 0; i < started; i++)
        pthread_join(others[i], NULL);
    window_free(&pool.window);
    arena_free(&scratch);
    if (pool.ran_out_of_memory)
        out_of_memory();
    return pool.window.is_stopped ? STIFFC_PAUSED : STIFFC_OK;
}

static stiffc_status solve_sweep(void *sweep, BlockQueue queue)
{
    return solve_blocks(sweep, queue);
}

stiffc_status sweep_run(const Sweep *sweep, long first_block, int threads, SweepReceiver receiver)
{
    const BlockWork work = {sweep->plan.blocks, 1, solve_sweep, (void *)sweep};
    RETURN_GUARDED(sweep->job, run_pool(work, first_block, threads, receiver));
}
