/* stiffc-mpi: a sweep, or the starts of a fit, under mpirun. Every rank sets it up in the same way.
 * Rank 0 then hands each block to an idle rank, and writes what comes back in order. It solves
 * nothing itself. */
#include "cli/sweep.h"
#include "engine/fit/client.h"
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
    SETUP_HASHES = 5,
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

typedef struct Setup {
    uint64_t hashes[SETUP_HASHES];
} Setup;

/* Every rank calls this once, with zeros if it failed to set the work up. One with other inputs
 * would give rows of another sweep, and one with other code would give other bytes. The ranks agree
 * on a bit unless it is set in one of them and clear in another. */
static bool all_agree(Setup own)
{
    Setup in_any, in_all;
    has_compared_setups = true;
    MPI_Allreduce(own.hashes, in_any.hashes, SETUP_HASHES, MPI_UINT64_T, MPI_BOR, MPI_COMM_WORLD);
    MPI_Allreduce(own.hashes, in_all.hashes, SETUP_HASHES, MPI_UINT64_T, MPI_BAND, MPI_COMM_WORLD);
    return memcmp(&in_any, &in_all, sizeof own) == 0;
}

static int refuse_setups(const char *work)
{
    fprintf(stderr,
            "stiffc-mpi: error: the ranks did not all set the %s up alike; give every node the "
            "same files and a C compiler, or add -O0\n",
            work);
    return EXIT_BAD_MODEL;
}

/* Every rank calls this, and rank 0 says how many runs a resumed sweep has already. */
static void divide_among_ranks(const SweepCommand *command, long kept_runs)
{
    MPI_Bcast(&kept_runs, 1, MPI_LONG, 0, MPI_COMM_WORLD);
    sweep_divide(command->sweep, kept_runs, ranks - 1);
}

/* The ranks that solve */

typedef struct Server {
    SweepReceiver receiver; /* only its `pack` is used */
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
    server->receiver.pack(server->receiver.context, block, &server->bytes);
    Head head = {block->number, (long)server->bytes.size, block->counts};
    MPI_Send(&head, sizeof head / sizeof(long), MPI_LONG, 0, TAG_HEAD, MPI_COMM_WORLD);
    MPI_Send(server->bytes.data, (int)head.size, MPI_BYTE, 0, TAG_BYTES, MPI_COMM_WORLD);
}

static int serve(BlockWork work, SweepReceiver receiver)
{
    Server server = {.receiver = receiver};
    const stiffc_status status =
        work.solve(work.subject, (BlockQueue){receive_number, send_block, &server});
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

static void coordinate(long blocks, int slack, SweepReceiver receiver)
{
    Arena scratch = {0};
    Window window = window_new(&scratch, 0, blocks, ranks * slack);
    bool *is_busy = NEW(&scratch, bool, ranks);
    while (hand_out(&window, is_busy))
        is_busy[receive_block(&window, receiver)] = false;
    for (int other = 1; other < ranks; other++)
        MPI_Send(&(long){NO_MORE_BLOCKS}, 1, MPI_LONG, other, TAG_NUMBER, MPI_COMM_WORLD);
    window_free(&window);
    arena_free(&scratch);
}

/* The two commands */

static stiffc_status solve_sweep(void *sweep, BlockQueue queue)
{
    return sweep_solve_blocks(sweep, queue);
}

static void pack_rows(void *command, const Block *block, Buffer *contents)
{
    encode_block(command, block, contents);
}

static int sweep_on_ranks(const SweepCommand *command)
{
    const Fingerprint inputs = command_fingerprint(command);
    if (!all_agree((Setup){{inputs.files, inputs.design, inputs.settings, command->plan->on_lanes,
                            (uint64_t)command->plan->block_runs}}))
        return refuse_setups("sweep");
    if (ranks == 1)
        return run_on_threads(command);
    long kept_runs = 0;
    SweepOutput *output = rank == 0 ? sweep_output_open(command, &kept_runs) : NULL;
    divide_among_ranks(command, kept_runs);
    if (rank > 0)
        return serve((BlockWork){.solve = solve_sweep, .subject = command->sweep},
                     (SweepReceiver){.pack = pack_rows, .context = (void *)command});
    coordinate(output ? command->plan->blocks : 0, 1, sweep_output_receiver(output));
    return output ? sweep_output_close(output, STIFFC_OK) : EXIT_BAD_MODEL;
}

static stiffc_status search_on_ranks(stiffc_fit *fit, const stiffc_fit_result **result)
{
    BlockWork work;
    SweepReceiver receiver;
    if (ranks == 1)
        return stiffc_fit_search(fit, result);
    const stiffc_status status = fit_begin_starts(fit, &work, &receiver);
    if (status != STIFFC_OK)
        return status;
    if (!all_agree((Setup){{fit_fingerprint(fit), (uint64_t)work.blocks}}))
        return refuse_setups("fit");
    if (rank > 0)
        return serve(work, receiver);
    coordinate(work.blocks, work.slack, receiver);
    return fit_conclude(fit, result);
}

int main(int count, char **words)
{
    int provided, status = EXIT_USAGE;
    MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (rank > 0) /* otherwise every message would come once from each rank */
        must_have(freopen("/dev/null", "w", stderr));
    if (count > 1 && (!strcmp(words[1], "sweep") || !strcmp(words[1], "fit")))
        status = run_command_line(words, (Executors){sweep_on_ranks, search_on_ranks});
    else
        fputs("usage: mpirun stiffc-mpi sweep MODEL.ode [OPTION...], as for stiffc sweep\n"
              "       mpirun stiffc-mpi fit MODEL.ode DATA.csv [OPTION...], as for stiffc fit\n",
              stderr);
    if (!has_compared_setups)
        all_agree((Setup){{0}});
    MPI_Finalize();
    return rank == 0 ? status : EXIT_DONE;
}
