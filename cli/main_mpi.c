/* stiffc-mpi: a sweep under mpirun. Every rank sets the sweep up in the same way. Rank 0 then hands
 * each block to an idle rank, and writes what comes back in order. It solves nothing itself. */
#include "cli/sweep.h"
#include "engine/sweep/window.h"

#include <mpi.h>
#include <string.h>
#include <time.h>

enum {
    TAG_NUMBER, /* from rank 0: the block to solve, or NO_MORE_BLOCKS */
    TAG_HEAD,   /* to rank 0: a Head, and then its bytes */
    TAG_BYTES
};

enum {
    NO_MORE_BLOCKS = -1,
    /* Rank 0 sleeps for this long between looks for a message, where MPI_Recv would spin on a core
     * that another rank could use. A longer sleep keeps the ranks waiting for their next blocks. */
    POLL_NANOSECONDS = 100000
};

/* It travels as an array of longs. */
typedef struct Head {
    long block, size;
    SweepCounts counts;
} Head;

static int rank, ranks;
static bool has_compared_setups;

/* Every rank calls this once, with NULL if it failed to set the sweep up. One with other inputs
 * would give rows of another sweep, and one with other code would give other bytes. The ranks agree
 * on a bit unless it is set in one of them and clear in another. */
static bool all_agree(const SweepCommand *command)
{
    const Fingerprint inputs = command ? command_fingerprint(command) : (Fingerprint){0};
    const uint64_t own[] = {inputs.files, inputs.design, inputs.settings,
                            command && command->plan->on_lanes,
                            command ? (uint64_t)command->plan->block_runs : 0};
    uint64_t in_any[COUNT_OF(own)], in_all[COUNT_OF(own)];
    has_compared_setups = true;
    MPI_Allreduce(own, in_any, COUNT_OF(own), MPI_UINT64_T, MPI_BOR, MPI_COMM_WORLD);
    MPI_Allreduce(own, in_all, COUNT_OF(own), MPI_UINT64_T, MPI_BAND, MPI_COMM_WORLD);
    return memcmp(in_any, in_all, sizeof own) == 0;
}

/* Every rank calls this, and rank 0 says how many runs a resumed sweep has already. */
static void divide_among_ranks(const SweepCommand *command, long kept_runs)
{
    MPI_Bcast(&kept_runs, 1, MPI_LONG, 0, MPI_COMM_WORLD);
    sweep_divide(command->sweep, kept_runs, ranks - 1);
}

/* The ranks that solve */

typedef struct Server {
    const SweepCommand *command;
    Buffer bytes;
} Server;

static long receive_number(void *context)
{
    (void)context;
    long block;
    MPI_Recv(&block, 1, MPI_LONG, 0, TAG_NUMBER, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return block;
}

static void send_block(void *context, const Block *block)
{
    Server *server = context;
    server->bytes.size = 0;
    encode_block(server->command, block, &server->bytes);
    Head head = {block->number, (long)server->bytes.size, block->counts};
    MPI_Send(&head, sizeof head / sizeof(long), MPI_LONG, 0, TAG_HEAD, MPI_COMM_WORLD);
    MPI_Send(server->bytes.data, (int)head.size, MPI_BYTE, 0, TAG_BYTES, MPI_COMM_WORLD);
}

static int serve(const SweepCommand *command)
{
    Server server = {.command = command};
    divide_among_ranks(command, 0);
    const stiffc_status status =
        sweep_solve_blocks(command->sweep, (BlockQueue){receive_number, send_block, &server});
    free(server.bytes.data);
    /* Rank 0 would wait for this rank's block for ever. mpirun ends the job if a rank exits early.
     */
    if (status != STIFFC_OK)
        exit(EXIT_BAD_MODEL);
    return EXIT_DONE;
}

/* Rank 0 */

/* Receives a block into the window, and returns the rank that sent it. */
static int receive_block(Window *window, SweepReceiver receiver)
{
    MPI_Status status;
    Head head;
    for (int arrived;
         MPI_Iprobe(MPI_ANY_SOURCE, TAG_HEAD, MPI_COMM_WORLD, &arrived, &status), !arrived;)
        nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
    MPI_Recv(&head, sizeof head / sizeof(long), MPI_LONG, status.MPI_SOURCE, TAG_HEAD,
             MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    Buffer *contents = window_contents(window, head.block, head.counts);
    MPI_Recv(buffer_extend(contents, (size_t)head.size), (int)head.size, MPI_BYTE,
             status.MPI_SOURCE, TAG_BYTES, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    window_finish(window, head.block, receiver);
    return status.MPI_SOURCE;
}

/* Gives each idle rank a block, as far as the window has them. Returns whether any rank is busy. */
static bool hand_out(Window *window, bool *is_busy)
{
    bool any = false;
    for (int other = 1; other < ranks; other++) {
        const long block = is_busy[other] ? NO_MORE_BLOCKS : window_claim(window);
        if (block >= 0) {
            MPI_Send(&block, 1, MPI_LONG, other, TAG_NUMBER, MPI_COMM_WORLD);
            is_busy[other] = true;
        }
        any |= is_busy[other];
    }
    return any;
}

static int coordinate(const SweepCommand *command)
{
    long kept_runs = 0;
    SweepOutput *output = sweep_output_open(command, &kept_runs);
    divide_among_ranks(command, kept_runs);
    Window window = window_new(command->arena, 0, command->plan->blocks, ranks);
    bool *is_busy = NEW(command->arena, bool, ranks);
    while (output && hand_out(&window, is_busy))
        is_busy[receive_block(&window, sweep_output_receiver(output))] = false;
    for (int other = 1; other < ranks; other++)
        MPI_Send(&(long){NO_MORE_BLOCKS}, 1, MPI_LONG, other, TAG_NUMBER, MPI_COMM_WORLD);
    window_free(&window);
    return output ? sweep_output_close(output, STIFFC_OK) : EXIT_BAD_MODEL;
}

static int run_on_ranks(const SweepCommand *command)
{
    if (!all_agree(command)) {
        if (rank == 0)
            fputs("stiffc-mpi: error: the ranks did not all set the sweep up alike; give every "
                  "node the same files and a C compiler, or add -O0\n",
                  stderr);
        return EXIT_BAD_MODEL;
    }
    return ranks == 1 ? run_on_threads(command) : rank == 0 ? coordinate(command) : serve(command);
}

int main(int count, char **words)
{
    int provided, status = EXIT_USAGE;
    MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (rank > 0) /* otherwise every message would come once from each rank */
        must_have(freopen("/dev/null", "w", stderr));
    if (count > 1 && !strcmp(words[1], "sweep"))
        status = run_command_line(words, run_on_ranks);
    else
        fputs("usage: mpirun stiffc-mpi sweep MODEL.ode [OPTION...], as for stiffc sweep\n",
              stderr);
    if (!has_compared_setups)
        all_agree(NULL);
    MPI_Finalize();
    return rank == 0 ? status : EXIT_DONE;
}
