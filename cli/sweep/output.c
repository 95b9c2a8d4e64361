/* Takes a sweep's blocks in order and writes them, shows the progress, and stops on an interrupt.
 * When all are written it puts the table in its place, reports, and draws. */
#include "cli/output/progress.h"
#include "cli/pictures/sweep.h"
#include "cli/signals.h"
#include "cli/sweep/checkpoint.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A kill loses the work since the last checkpoint. One for every block would slow a fast sweep. */
static const double CHECKPOINT_SECONDS = 0.25;

/* Syncing to a slow disk makes the checkpoints rarer, so that they take at most this share. */
static const double MOST_TIME_IN_CHECKPOINTS = 0.05;

struct SweepOutput {
    const SweepCommand *command;
    ResumeFiles files; /* all NULL unless the table goes to a regular file */
    OutputFile target; /* where that file is, once links are followed */
    FILE *stream;      /* takes the blocks */
    FILE *summary;     /* a copy of the table of quantiles, for a picture */
    Checkpoint done;
    Progress progress;
    double started, next_checkpoint;
    int error; /* the errno of a failed write, or 0 */
};

/* For a sweep that cannot be resumed. What has to be read back goes to a temporary file. */
static FILE *open_stream(const SweepCommand *command)
{
    const char *path = command->table;
    FILE *stream = command->quantiles.count || (!path && wants_picture(command->arguments))
                       ? tmpfile()
                   : path ? fopen(path, "w")
                          : stdout;
    if (!stream)
        file_error(path ? path : "a temporary file", strerror(errno));
    return stream;
}

SweepOutput *sweep_output_open(const SweepCommand *command, long *kept_runs)
{
    SweepOutput *output = NEW(command->arena, SweepOutput, 1);
    const bool is_summarised = command->quantiles.count > 0;
    *output = (SweepOutput){.command = command,
                            .progress = progress_new(!command->table && !is_summarised),
                            .started = seconds_now()};
    struct stat status;
    if (command->table && (stat(command->table, &status) != 0 || S_ISREG(status.st_mode))) {
        output->files = resume_files(command->arena, command->table);
        if (output_find_target(command->arena, &output->target, command->table))
            output->stream = open_partial(command, &output->files, &output->done);
        if (output->stream) /* the rows of a private file are private from the start */
            fchmod(fileno(output->stream), output->target.mode | S_IRUSR | S_IWUSR);
    } else {
        output->stream = open_stream(command);
    }
    if (!output->stream)
        return NULL;
    if (!output->done.size && !is_summarised)
        write_headings(command, output->stream);
    defer_interrupts(true);
    *kept_runs = output->done.runs;
    return output;
}

static void pack(void *context, const Block *block, Buffer *contents)
{
    const SweepOutput *output = context;
    encode_block(output->command, block, contents);
}

static bool take(void *context, const Packet *packet)
{
    SweepOutput *output = context;
    const SweepPlan *plan = output->command->plan;
    const Buffer bytes = packet->contents;
    if (bytes.size && fwrite(bytes.data, 1, bytes.size, output->stream) != bytes.size) {
        output->error = errno;
        return false;
    }
    const long block_end = output->done.runs + plan->block_runs;
    output->done.runs = block_end < plan->design->runs ? block_end : plan->design->runs;
    sweep_add_counts(&output->done.counts, &packet->counts);
    const double seconds = seconds_now() - output->started,
                 share = (double)output->done.runs / (double)plan->design->runs;
    const bool interrupted = was_interrupted();
    if (output->files.partial && (seconds >= output->next_checkpoint || interrupted)) {
        save_checkpoint(&output->files, output->stream, &output->done);
        const double taken = seconds_now() - output->started - seconds;
        output->next_checkpoint =
            seconds + fmax(CHECKPOINT_SECONDS, taken / MOST_TIME_IN_CHECKPOINTS);
    }
    progress_show(&output->progress, seconds, share, "runs", (double)output->done.runs);
    return !interrupted;
}

SweepReceiver sweep_output_receiver(SweepOutput *output)
{
    return (SweepReceiver){pack, take, output};
}

/* Reads all the runs' values back, and writes the table of quantiles. False after a message. */
static bool summarise(SweepOutput *output)
{
    const SweepCommand *command = output->command;
    const SweepPlan *plan = command->plan;
    const char *partial = output->files.partial;
    size_t count = (size_t)(plan->design->runs * plan->times.list.count * plan->columns.count);
    double *values = NEW(command->arena, double, count);
    if (fseek(output->stream, 0, SEEK_SET) != 0 ||
        fread(values, sizeof *values, count, output->stream) != count)
        return file_error(partial ? partial : "a temporary file", strerror(errno));
    if (wants_picture(command->arguments)) {
        if (!(output->summary = tmpfile()))
            return file_error("a temporary file", strerror(errno));
        write_summary(command, values, output->summary);
        if (!command->table)
            return true;
    }
    OutputFile file;
    if (!output_open(command->arena, &file, command->table))
        return false;
    write_summary(command, values, file.stream);
    return output_close(&file) && output_commit(&file) && (!partial || unlink(partial) == 0);
}

/* False after a message. */
static bool finish_table(SweepOutput *output)
{
    const ResumeFiles *files = &output->files;

    /* A power cut just after the renaming must not cost a long sweep its last rows. */
    if (files->partial && seconds_now() - output->started > CHECKPOINT_SECONDS)
        save_checkpoint(files, output->stream, &output->done);
    if (output->command->quantiles.count) {
        if (!summarise(output))
            return false;
    } else if (files->partial && !output_move_in(output->command->arena, &output->target,
                                                 files->partial, output->stream)) {
        return false;
    }
    if (files->checkpoint)
        unlink(files->checkpoint);
    return true;
}

static stiffc_status report(const SweepOutput *output)
{
    const SweepCommand *command = output->command;
    const SweepPlan *plan = command->plan;
    const SweepCounts counts = output->done.counts;
    const double seconds = seconds_now() - output->started;
    const stiffc_status status = sweep_warn(command->sweep, counts);
    if (status != STIFFC_OK)
        return status;
    if (command->arguments->stats)
        fprintf(stderr,
                "runs: %ld\nfailures: %ld\ncode: %s\nscalar runs: %ld\nblocks: %ld\ntime to "
                "compile: %.3f "
                "ms\ntime to solve: %.3f ms\n",
                plan->design->runs, counts.failures, plan->code, counts.scalar_runs, plan->blocks,
                1e3 * plan->compile_seconds, 1e3 * seconds);
    if (command->arguments->stats && plan->grid)
        fprintf(stderr, "grid: %s\n", plan->grid);
    if (counts.failures)
        report_error(job_diagnostics(command->model), (Span){0},
                     "%ld of the %ld runs failed, and %s; solve one by itself with %s to see why",
                     counts.failures, plan->design->runs,
                     command->quantiles.count ||
                             (!command->table && wants_picture(command->arguments))
                         ? "count only up to there"
                         : "are marked in the column 'status'",
                     job_is_random(command->model) ? "--run, and --set for what varies," : "--set");
    return STIFFC_OK;
}

static int draw(const SweepOutput *output)
{
    const SweepCommand *command = output->command;
    FILE *table = output->summary ? output->summary : output->stream;
    if (!wants_picture(command->arguments))
        return EXIT_DONE;
    if (!output->summary && !command->plan->times.only_final)
        return plot_family(command);
    if (fseek(table, 0, SEEK_SET) == 0)
        return plot_sweep_table(command, table);
    file_error("the table cannot be read back for the picture", strerror(errno));
    return EXIT_BAD_MODEL;
}

static int conclude(SweepOutput *output)
{
    const SweepCommand *command = output->command;
    if (fflush(output->stream) != 0 && !output->error)
        output->error = errno;
    if (output->error) {
        file_error(command->table ? command->table : "standard output", strerror(output->error));
        return EXIT_BAD_MODEL;
    }
    if (output->done.runs < command->plan->design->runs) {
        fprintf(stderr, "stiffc: interrupted%s\n",
                output->files.checkpoint ? "; add --resume to go on" : "");
        return EXIT_INTERRUPTED;
    }
    if (!finish_table(output))
        return EXIT_BAD_MODEL;
    defer_interrupts(false);
    int status = report(output);
    if (status == EXIT_DONE)
        status = draw(output);
    return output->done.counts.failures && status != STIFFC_NO_MEMORY ? EXIT_SOLVER_FAILED : status;
}

int sweep_output_close(SweepOutput *output, stiffc_status ending)
{
    progress_clear(&output->progress);
    const int status = ending == STIFFC_NO_MEMORY ? (int)ending : conclude(output);
    if (output->summary)
        fclose(output->summary);
    if (output->stream != stdout)
        fclose(output->stream);
    return status;
}
