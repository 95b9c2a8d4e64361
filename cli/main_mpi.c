/* stiffc-mpi: a sweep under mpirun. Every rank sets it up alike. Rank 0 then hands the parts out as
 * the others ask for them, and writes what comes back in order. */
#include "cli/sweep.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    TAG_NUMBER,
    TAG_HEAD,
    TAG_BYTES,
    SLOTS_PER_RANK = 4,
    POLL_NANOSECONDS = 100000
};

static int rank, ranks;
static bool has_agreed;

typedef struct Head {
    long number, size;
    PartCounts counts;
} Head;

typedef struct Master {
    SweepOutput *output;
    SweepPart *slots;
    bool *ready, *idle, stopped;
    long slot_count, next_to_make, next_to_write, busy;
} Master;

/* A rank that failed to set up, or has other code than the rest, would give other bytes or none. */
static bool all_agree(int code)
{
    int own[2] = {code, -code}, most[2];
    has_agreed = true;
    MPI_Allreduce(own, most, 2, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    return most[0] == -most[1];
}

static int serve(const Sweep *sweep)
{
    SweepWorker worker = sweep_worker(sweep);
    SweepPart part = {0};
    for (long number;;) {
        MPI_Recv(&number, 1, MPI_LONG, 0, TAG_NUMBER, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        if (number < 0)
            break;
        make_part(&worker, number, &part);
        Head head = {number, (long)part.size, part.counts};
        MPI_Send(&head, sizeof head / sizeof(long), MPI_LONG, 0, TAG_HEAD, MPI_COMM_WORLD);
        MPI_Send(part.bytes, (int)part.size, MPI_BYTE, 0, TAG_BYTES, MPI_COMM_WORLD);
    }
    free(part.bytes);
    return EXIT_DONE;
}

/* It sleeps while it waits, so that it needs no core of its own. */
static void receive_part(Master *master)
{
    MPI_Status status;
    Head head;
    for (int arrived;
         MPI_Iprobe(MPI_ANY_SOURCE, TAG_HEAD, MPI_COMM_WORLD, &arrived, &status), !arrived;)
        nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
    MPI_Recv(&head, sizeof head / sizeof(long), MPI_LONG, status.MPI_SOURCE, TAG_HEAD,
             MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    SweepPart *part = &master->slots[head.number % master->slot_count];
    part->counts = head.counts;
    part->size = (size_t)head.size;
    part->bytes = must_have(realloc(part->bytes, part->size + 1));
    MPI_Recv(part->bytes, (int)head.size, MPI_BYTE, status.MPI_SOURCE, TAG_BYTES, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    master->ready[head.number % master->slot_count] = master->idle[status.MPI_SOURCE] = true;
    master->busy--;
}

static void hand_out(Master *master, long parts)
{
    for (int other = 1; other < ranks && !master->stopped; other++) {
        if (!master->idle[other] || master->next_to_make == parts ||
            master->next_to_make == master->next_to_write + master->slot_count)
            continue;
        MPI_Send(&master->next_to_make, 1, MPI_LONG, other, TAG_NUMBER, MPI_COMM_WORLD);
        master->next_to_make++;
        master->idle[other] = false;
        master->busy++;
    }
}

static int direct(const Sweep *sweep)
{
    Arena *arena = sweep->job->arena;
    Master master = {.slot_count = (long)SLOTS_PER_RANK * ranks};
    master.output = sweep_output_open(sweep, &master.next_to_write);
    master.stopped = !master.output;
    master.next_to_make = master.next_to_write;
    master.slots = NEW(arena, SweepPart, master.slot_count);
    master.ready = NEW(arena, bool, master.slot_count);
    master.idle = memset(NEW(arena, bool, ranks), true, (size_t)ranks);
    for (hand_out(&master, sweep->parts); master.busy; hand_out(&master, sweep->parts)) {
        receive_part(&master);
        for (long slot;
             !master.stopped && master.ready[slot = master.next_to_write % master.slot_count];
             master.next_to_write++) {
            master.stopped = !sweep_output_take(master.output, &master.slots[slot]);
            master.ready[slot] = false;
        }
    }
    for (int other = 1; other < ranks; other++)
        MPI_Send(&(long){-1}, 1, MPI_LONG, other, TAG_NUMBER, MPI_COMM_WORLD);
    for (long slot = 0; slot < master.slot_count; slot++)
        free(master.slots[slot].bytes);
    return master.output ? sweep_output_close(master.output) : EXIT_BAD_MODEL;
}

static int run_on_ranks(const Sweep *sweep)
{
    if (!all_agree(sweep->on_lanes ? 2 : 1)) {
        if (rank == 0)
            fputs("stiffc-mpi: error: the ranks did not all set the sweep up alike; give every "
                  "node the same files and a C compiler, or add -O0\n",
                  stderr);
        return EXIT_BAD_MODEL;
    }
    return ranks == 1 ? run_on_threads(sweep) : rank == 0 ? direct(sweep) : serve(sweep);
}

int main(int count, char **words)
{
    int provided, status = EXIT_USAGE;
    MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (rank > 0) /* every message would come once from each */
        must_have(freopen("/dev/null", "w", stderr));
    if (count > 1 && !strcmp(words[1], "sweep"))
        status = run_command_line(words, run_on_ranks);
    else
        fputs("usage: mpirun stiffc-mpi sweep MODEL.ode [OPTION...], as for stiffc sweep\n",
              stderr);
    if (!has_agreed)
        all_agree(0);
    MPI_Finalize();
    return rank == 0 ? status : EXIT_DONE;
}
