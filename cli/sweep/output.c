/* Writing a sweep. A file grows as FILE.part, and FILE.resume says how much of that is sound; when
 * the sweep ends, the first becomes FILE and the second goes. */
#include "base/hash.h"
#include "cli/output/csv.h"
#include "cli/output/progress.h"
#include "cli/pictures/sweep.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define CHECKPOINT_SECONDS 0.25

enum {
    MOST_CHECKED = 300 /* unknowns */
};

static volatile sig_atomic_t interrupted;

typedef struct Checkpoint {
    uint64_t fingerprint;
    long parts, size;
    PartCounts counts;
} Checkpoint;

struct SweepOutput {
    const Sweep *sweep;
    const char *path, *partial, *record; /* the last two are NULL unless it can be resumed */
    FILE *stream;                        /* for quantiles, of the runs' values */
    FILE *summary;                       /* of the quantiles, for a picture */
    Checkpoint done;
    Progress progress;
    double started, next_checkpoint;
    int error;
};

static void note_interrupt(int signal_number)
{
    interrupted = 1;
    signal(signal_number, SIG_DFL); /* a second one does not wait for the runs in progress */
}

static uint64_t hash_text(uint64_t hash, const char *text)
{
    return hash_bytes(hash, text, strlen(text) + 1);
}

/* Of everything that the bytes depend on. */
static uint64_t fingerprint(const Sweep *sweep)
{
    const Job *job = sweep->job;
    const Design *design = sweep->design;
    const sc_settings *solver = &job->settings.solver;
    uint64_t hash = hash_text(EMPTY_HASH, job->jit->code);
    hash = hash_text(
        hash, format(job->arena, "%d %d %a %a %a %a %a %ld %a %a %d %d %ld %ld %lu %d %d %d",
                     solver->method, solver->order, solver->rtol, solver->atol, solver->t0,
                     solver->t_end, solver->max_step, solver->fixed_steps, solver->grid_step,
                     solver->layer_width, (int)job->settings.rows, (int)design->kind, design->runs,
                     sweep->part_runs, (unsigned long)design->seed, sweep->on_lanes != NULL,
                     sweep->quantiles.count > 0, (int)job->program.options.linear));
    const sc_wavelet_settings *grid = &solver->wavelets;
    hash = hash_text(hash, format(job->arena, "%a %d %ld %a %a", grid->grading, grid->damped,
                                  grid->intervals, grid->threshold, grid->refine));
    hash = hash_bytes(hash_bytes(hash, grid->break_t, sizeof grid->break_t), grid->cells,
                      sizeof grid->cells);
    for (int i = 0; i < job->program.problem->parameters.count; i++)
        hash = hash_bytes(hash, &job->program.problem->parameters.items[i].value, sizeof(double));
    for (int k = 0; k < design->axes.count; k++) {
        const Axis *axis = &design->axes.items[k];
        hash = hash_text(hash, format(job->arena, "%s %a %a %ld %d", axis->name, axis->range.from,
                                      axis->range.to, axis->range.count, axis->range.logarithmic));
        hash = hash_bytes(hash, axis->values.items, (size_t)axis->values.count * sizeof(double));
    }
    const Members *members = &job->jit->members;
    for (int i = 0; i < members->list.count; i++)
        if (members->list.items[i].kind == MEMBER_REALS)
            hash = hash_bytes(hash, members->list.items[i].reals,
                              (size_t)members->list.items[i].count * sizeof(double));
    hash = hash_bytes(hash, sweep->times.items, (size_t)sweep->times.count * sizeof(double));
    return hash_bytes(hash, sweep->printed.items, (size_t)sweep->printed.count * sizeof(int));
}

static bool complain(const char *path, const char *message)
{
    fprintf(stderr, "stiffc: error: %s: %s\n", path, message);
    return false;
}

static void save_checkpoint(SweepOutput *output)
{
    const char *fresh = format(output->sweep->job->arena, "%s.new", output->record);
    FILE *file = fflush(output->stream) == 0 ? fopen(fresh, "wb") : NULL;
    if (!file)
        return;
    output->done.size = ftell(output->stream);
    bool written = fwrite(&output->done, sizeof output->done, 1, file) == 1;
    if (fclose(file) != 0 || !written || rename(fresh, output->record) != 0)
        unlink(fresh);
}

/* With no checkpoint to go on from, the sweep simply starts. */
static bool open_partial(SweepOutput *output)
{
    Checkpoint saved = {0};
    FILE *record = output->sweep->job->arguments->resume ? fopen(output->record, "rb") : NULL;
    bool resumes = record && fread(&saved, sizeof saved, 1, record) == 1;
    if (record)
        fclose(record);
    if (resumes && saved.fingerprint != output->done.fingerprint)
        return complain(output->partial,
                        "this is from another model or other options; give the same command again, "
                        "or leave --resume out to start afresh");
    struct stat status;
    if (!(output->stream = fopen(output->partial, "a+b")) ||
        fstat(fileno(output->stream), &status) != 0)
        return complain(output->path, strerror(errno));
    if (flock(fileno(output->stream), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return complain(output->path, "another sweep is writing this file");
    if (resumes && status.st_size >= saved.size)
        output->done = saved;
    else
        unlink(output->record);
    return (ftruncate(fileno(output->stream), output->done.size) == 0 &&
            fseek(output->stream, 0, SEEK_END) == 0) ||
           complain(output->partial, strerror(errno));
}

static void write_headings(const Sweep *sweep, FILE *stream)
{
    const Job *job = sweep->job;
    const char separator = sweep->separator;
    if (job->settings.rows != ROWS_FINAL)
        put_heading(stream, "run", separator);
    for (int k = 0; k < sweep->design->axes.count; k++)
        put_heading(stream, job->model.tunables.items[k].heading, separator);
    put_heading(stream, "t", separator);
    for (int k = 0; k < sweep->printed.count; k++)
        put_heading(stream, column_name(&job->program, sweep->printed.items[k]), separator);
    put_heading(stream, "status", '\n');
}

SweepOutput *sweep_output_open(const Sweep *sweep, long *first)
{
    Job *job = sweep->job;
    SweepOutput *output = NEW(job->arena, SweepOutput, 1);
    const char *path = sweep->table;
    *output = (SweepOutput){.sweep = sweep,
                            .path = path,
                            .done = {.fingerprint = fingerprint(sweep)},
                            .progress = progress_new(!path && !sweep->quantiles.count),
                            .started = seconds_now()};
    struct stat status;
    if (path && (stat(path, &status) != 0 || S_ISREG(status.st_mode))) {
        output->partial = format(job->arena, "%s.part", path);
        output->record = format(job->arena, "%s.resume", path);
        if (!open_partial(output))
            return NULL;
    } else if (!(output->stream = sweep->quantiles.count || (!path && wants_picture(job->arguments))
                                      ? tmpfile()
                                  : path ? fopen(path, "w")
                                         : stdout)) {
        complain(path ? path : "a temporary file", strerror(errno));
        return NULL;
    }
    if (!output->done.parts && !sweep->quantiles.count)
        write_headings(sweep, output->stream);
    signal(SIGINT, note_interrupt);
    signal(SIGTERM, note_interrupt);
    *first = output->done.parts;
    return output;
}

bool sweep_output_take(SweepOutput *output, const SweepPart *part)
{
    const Sweep *sweep = output->sweep;
    if (part->size && fwrite(part->bytes, 1, part->size, output->stream) != part->size) {
        output->error = errno;
        return false;
    }
    output->done.parts++;
    output->done.counts.failures += part->counts.failures;
    output->done.counts.scalar_runs += part->counts.scalar_runs;
    output->done.counts.emergences += part->counts.emergences;
    double seconds = seconds_now() - output->started,
           share = (double)output->done.parts / (double)sweep->parts;
    if (output->record && (seconds >= output->next_checkpoint || interrupted)) {
        save_checkpoint(output);
        output->next_checkpoint = seconds + CHECKPOINT_SECONDS;
    }
    progress_show(&output->progress, seconds, share, "runs",
                  floor(share * (double)sweep->design->runs));
    return !interrupted;
}

static bool summarise(SweepOutput *output)
{
    const Sweep *sweep = output->sweep;
    size_t count = (size_t)(sweep->design->runs * sweep->times.count * sweep->printed.count);
    double *values = NEW(sweep->job->arena, double, count);
    OutputFile file;
    if (fseek(output->stream, 0, SEEK_SET) != 0 ||
        fread(values, sizeof *values, count, output->stream) != count)
        return complain(output->partial ? output->partial : "a temporary file", strerror(errno));
    if (wants_picture(sweep->job->arguments)) {
        if (!(output->summary = tmpfile()))
            return complain("a temporary file", strerror(errno));
        write_summary(sweep, values, output->summary);
        if (!output->path)
            return true;
    }
    if (!output_open(sweep->job->arena, &file, output->path))
        return false;
    write_summary(sweep, values, file.stream);
    return output_close(&file) && output_commit(&file) &&
           (!output->partial || unlink(output->partial) == 0);
}

/* The first and the last run stand for them all. A large model is spared solving them again. */
static void check_scale(const Sweep *sweep)
{
    if (!sweep->job->settings.default_atol || sweep->model->n > MOST_CHECKED)
        return;
    SweepWorker worker = sweep_worker(sweep);
    const double end = sweep->times.items[sweep->times.count - 1];
    for (int last = 0; last < 2; last++) {
        load_run(&worker, last ? sweep->design->runs - 1 : 0);
        if (sc_start(worker.solver) == SC_OK && sc_advance(worker.solver, end) <= SC_STOPPED)
            explain_small_values(sweep->job, worker.solver, &sweep->job->diagnostics);
    }
}

static void report(const SweepOutput *output)
{
    const Sweep *sweep = output->sweep;
    Job *job = sweep->job;
    const double seconds = seconds_now() - output->started;
    check_scale(sweep);
    if (output->done.counts.emergences)
        report_warning(&job->diagnostics, (Span){0},
                       "in %ld of the runs an oscillation grows from below the tolerance, so when "
                       "it starts depends on the solver's errors; tighten --rtol, and see whether "
                       "that moves it",
                       output->done.counts.emergences);
    if (job->arguments->stats)
        fprintf(stderr,
                "runs: %ld\nfailures: %ld\ncode: %s\nscalar runs: %ld\ntime to compile: %.3f "
                "ms\ntime to solve: %.3f ms\n",
                sweep->design->runs, output->done.counts.failures, sweep->code,
                output->done.counts.scalar_runs, 1e3 * job->seconds[STAGE_COMPILE], 1e3 * seconds);
    if (output->done.counts.failures)
        report_error(
            &job->diagnostics, (Span){0},
            "%ld of the %ld runs failed, and %s; solve one by itself with --set to see why",
            output->done.counts.failures, sweep->design->runs,
            sweep->quantiles.count || (!sweep->table && wants_picture(job->arguments))
                ? "count only up to there"
                : "are marked in the column 'status'");
}

static int draw(const SweepOutput *output)
{
    FILE *table = output->summary ? output->summary : output->stream;
    if (!wants_picture(output->sweep->job->arguments))
        return EXIT_DONE;
    if (!output->summary && output->sweep->job->settings.rows != ROWS_FINAL)
        return plot_family(output->sweep);
    if (fseek(table, 0, SEEK_SET) == 0)
        return plot_sweep_table(output->sweep, table);
    complain("the table cannot be read back for the picture", strerror(errno));
    return EXIT_BAD_MODEL;
}

int sweep_output_close(SweepOutput *output)
{
    progress_clear(&output->progress);
    if (fflush(output->stream) != 0 && !output->error)
        output->error = errno;
    int status = EXIT_BAD_MODEL;
    if (output->error) {
        complain(output->path ? output->path : "standard output", strerror(output->error));
    } else if (output->done.parts < output->sweep->parts) {
        fprintf(stderr, "stiffc: interrupted%s\n", output->record ? "; add --resume to go on" : "");
        status = EXIT_INTERRUPTED;
    } else if (output->sweep->quantiles.count
                   ? summarise(output)
                   : !output->partial || rename(output->partial, output->path) == 0 ||
                         complain(output->path, strerror(errno))) {
        if (output->record)
            unlink(output->record);
        signal(SIGINT, SIG_DFL);
        signal(SIGTERM, SIG_DFL);
        report(output);
        status = draw(output);
        status = output->done.counts.failures ? EXIT_SOLVER_FAILED : status;
    }
    if (output->summary)
        fclose(output->summary);
    if (output->stream != stdout)
        fclose(output->stream);
    return status;
}
