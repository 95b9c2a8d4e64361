/* A sweep on this machine's cores. Each thread takes the next part, and whichever finishes the
 * oldest one writes out all that are ready. */
#include "cli/sweep.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    MOST_THREADS = 1024,
    SLOTS_PER_THREAD = 4 /* how far the others may run ahead of a slow part */
};

typedef struct Pool {
    const Sweep *sweep;
    SweepOutput *output;
    pthread_mutex_t lock;
    pthread_cond_t room;
    SweepPart *slots;
    bool *ready, stopped;
    long slot_count, next_to_make, next_to_write;
} Pool;

typedef struct Thread {
    Pool *pool;
    SweepWorker worker;
    pthread_t id;
} Thread;

static void *work(void *context)
{
    Thread *thread = context;
    Pool *pool = thread->pool;
    pthread_mutex_lock(&pool->lock);
    while (!pool->stopped && pool->next_to_make < pool->sweep->parts) {
        if (pool->next_to_make == pool->next_to_write + pool->slot_count) {
            pthread_cond_wait(&pool->room, &pool->lock);
            continue;
        }
        long number = pool->next_to_make++, slot = number % pool->slot_count;
        SweepPart part = pool->slots[slot];
        pthread_mutex_unlock(&pool->lock);
        make_part(&thread->worker, number, &part);
        pthread_mutex_lock(&pool->lock);
        pool->slots[slot] = part;
        pool->ready[slot] = true;
        while (!pool->stopped && pool->ready[slot = pool->next_to_write % pool->slot_count]) {
            pool->stopped = !sweep_output_take(pool->output, &pool->slots[slot]);
            pool->ready[slot] = false;
            pool->next_to_write++;
        }
        pthread_cond_broadcast(&pool->room);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

int run_on_threads(const Sweep *sweep)
{
    Arena *arena = sweep->job->arena;
    const char *asked = sweep->job->arguments->threads;
    double wanted = asked ? parse_number(asked)
                          : fmin(MOST_THREADS, fmax(1, (double)sysconf(_SC_NPROCESSORS_ONLN)));
    if (!(wanted >= 1 && wanted <= MOST_THREADS) || wanted != floor(wanted)) {
        usage_error("--threads takes a whole number from 1 to %d, not '%s'", MOST_THREADS, asked);
        return EXIT_USAGE;
    }
    int count = (int)fmin(wanted, (double)sweep->parts), started = 1;
    Pool pool = {.sweep = sweep,
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .room = PTHREAD_COND_INITIALIZER,
                 .slot_count = (long)SLOTS_PER_THREAD * count};
    if (!(pool.output = sweep_output_open(sweep, &pool.next_to_write)))
        return EXIT_BAD_MODEL;
    pool.next_to_make = pool.next_to_write;
    pool.slots = NEW(arena, SweepPart, pool.slot_count);
    pool.ready = NEW(arena, bool, pool.slot_count);
    Thread *threads = NEW(arena, Thread, count);
    for (int i = 0; i < count; i++)
        threads[i] = (Thread){.pool = &pool, .worker = sweep_worker(sweep)};
    while (started < count &&
           pthread_create(&threads[started].id, NULL, work, &threads[started]) == 0)
        started++;
    work(&threads[0]);
    for (int i = 1; i < started; i++)
        pthread_join(threads[i].id, NULL);
    for (long slot = 0; slot < pool.slot_count; slot++)
        free(pool.slots[slot].bytes);
    return sweep_output_close(pool.output);
}
