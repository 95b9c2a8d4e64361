/* Searches from each start, and then from the best of their ends once more, to the precision of a
 * report. A start's course depends only on its number and on the seed, so the result is the same
 * however the starts are shared among threads or processes. */
#include "engine/fit/report.h"

#include <stdlib.h>
#include <string.h>

/* What is kept of a start: these numbers, and then the value of each estimate. */
enum {
    RECORD_OBJECTIVE,
    RECORD_NUMBER,
    RECORD_ENDING,
    RECORD_SIMULATIONS,
    RECORD_VALUES
};

enum {
    START_SLACK = 32 /* one start may take a hundred times as long as most */
};

static const char *const ENDINGS[] = {
    [ENDING_CONVERGED] = "converged: no step could lower the objective further",
    [ENDING_LEVELLED] = "converged: the objective had ceased to fall",
    [ENDING_BLOCKED] = "stuck: every step failed or went uphill, as at a jump in the objective",
    [ENDING_TOO_LONG] = "gave up: the objective was still falling at the limit on iterations",
    [ENDING_INTERRUPTED] = "interrupted"};

static int record_length(const Fit *fit)
{
    return RECORD_VALUES + fit->estimates.count;
}

void send_record(BlockQueue queue, long number, const double *record, int length)
{
    const SweepRun run = {.number = number, .rows = record, .row_count = length};
    queue.solved(queue.context, &(Block){.number = number, .runs = &run, .run_count = 1});
}

void pack_record(void *context, const Block *block, Buffer *contents)
{
    (void)context;
    const size_t size = (size_t)block->runs->row_count * sizeof(double);
    memcpy(buffer_extend(contents, size), block->runs->rows, size);
}

static stiffc_status solve_starts(void *subject, BlockQueue queue)
{
    Fit *fit = subject;
    Searcher searcher;
    searcher_begin(&searcher, fit);
    double *record = NEW(&searcher.arena, double, record_length(fit));
    for (long number; (number = queue.next(queue.context)) >= 0;) {
        for (int k = 0; k < fit->estimates.count; k++)
            searcher_point(&searcher)->values[k] = starting_value(fit, number, k);
        searcher.usual_steps = number ? fit->usual_steps : -1;
        searcher.evaluations = 0;
        record[RECORD_ENDING] =
            fit->is_paused ? ENDING_NOT_RUN : search(&searcher, PRECISION_TO_COMPARE, -1, false);
        record[RECORD_OBJECTIVE] = searcher_point(&searcher)->objective;
        record[RECORD_NUMBER] = (double)number;
        record[RECORD_SIMULATIONS] = (double)searcher.evaluations;
        memcpy(record + RECORD_VALUES, searcher_point(&searcher)->values,
               (size_t)fit->estimates.count * sizeof *record);
        send_record(queue, number, record, record_length(fit));
    }
    searcher_end(&searcher);
    return STIFFC_OK;
}

/* After an interrupt, the starts that were under way still count. */
static bool take_start(void *context, const Packet *packet)
{
    Fit *fit = context;
    const double *record = packet->contents.data;
    if (record[RECORD_ENDING] == ENDING_NOT_RUN || record[RECORD_ENDING] == ENDING_INTERRUPTED)
        fit->is_paused = true;
    if (record[RECORD_ENDING] == ENDING_NOT_RUN)
        return false;
    for (int i = 0; i < record_length(fit); i++)
        PUSH(&fit->result_memory, fit->records, record[i]);
    fit->work.simulations += (long)record[RECORD_SIMULATIONS];
    fit->work.failures += record[RECORD_ENDING] == ENDING_FAILED;
    fit->share_done = (record[RECORD_NUMBER] + 1) / fit->starts;
    fit->least_objective = fmin(fit->least_objective, record[RECORD_OBJECTIVE]);
    return !fit_should_stop(fit) || !fit->is_shared;
}

static stiffc_status begin_starts(Fit *fit, BlockWork *work, SweepReceiver *receiver)
{
    if (fit_prepare(fit, true) != STIFFC_OK)
        return fit->failure;
    if (!shown_count(fit))
        return refuse_call(fit->model, "nothing is to be estimated");
    fit_begin_call(fit);
    fit_forget_result(fit);
    fit->is_shared = true;
    if (fit->starts > 1) {
        Searcher searcher;
        searcher_begin(&searcher, fit);
        fit->usual_steps = count_usual_steps(&searcher);
        searcher_end(&searcher);
    }
    *work = (BlockWork){fit->starts, START_SLACK, solve_starts, fit};
    *receiver = (SweepReceiver){pack_record, take_start, fit};
    return STIFFC_OK;
}

static int best_first(const void *left, const void *right)
{
    const double *a = left, *b = right;
    const int key = a[RECORD_OBJECTIVE] != b[RECORD_OBJECTIVE] ? RECORD_OBJECTIVE : RECORD_NUMBER;
    return (a[key] > b[key]) - (a[key] < b[key]);
}

static void list_starts(Fit *fit)
{
    Arena *arena = &fit->result_memory;
    stiffc_fit_result *result = &fit->result;
    const long count = fit->records.count / record_length(fit), shown = result->estimate_count;
    int *numbers = NEW(arena, int, count);
    double *objectives = NEW(arena, double, count), *values = NEW(arena, double, count *shown);
    for (long i = 0; i < count; i++) {
        const double *record = fit->records.items + i * record_length(fit);
        numbers[i] = (int)record[RECORD_NUMBER] + 1;
        objectives[i] = i ? record[RECORD_OBJECTIVE] : result->objective;
        memcpy(values + i * shown, i ? record + RECORD_VALUES : fit->best,
               (size_t)shown * sizeof *values);
        result->hits += objectives[i] <= result->objective + HIT_DISTANCE;
    }
    result->start_count = (int)count;
    result->start_numbers = numbers;
    result->start_objectives = objectives;
    result->start_values = values;
}

/* The report is made even after an interrupt, so it does not poll. If every start has failed, the
 * attempt to make it says why the first did. */
static bool report_best(Searcher *searcher, const double *record)
{
    Fit *fit = searcher->fit;
    Ending ending = record[RECORD_ENDING] == ENDING_FAILED ? ENDING_FAILED : ENDING_INTERRUPTED;
    memcpy(searcher_point(searcher)->values, record + RECORD_VALUES,
           (size_t)fit->estimates.count * sizeof *record);
    if (ending != ENDING_FAILED && !fit->is_paused)
        ending = search(searcher, PRECISION_TO_REPORT, -1, true);
    ending = fit->is_paused ? ENDING_INTERRUPTED : ending;
    stiffc_fit_poll *poll = fit->poll;
    fit->poll = NULL;
    fit->is_paused = false;
    const bool solves = make_result(searcher, true);
    fit->poll = poll;
    fit->is_paused = ending == ENDING_INTERRUPTED;
    fit->work.ending = ENDINGS[ending] ? ENDINGS[ending] : ENDINGS[ENDING_BLOCKED];
    fit->work.simulations += searcher->evaluations;
    fit->result.has_converged = ending == ENDING_CONVERGED || ending == ENDING_LEVELLED;
    return solves;
}

static stiffc_status conclude(Fit *fit, const stiffc_fit_result **result)
{
    if (!fit->records.count)
        return STIFFC_PAUSED;
    qsort(fit->records.items, (size_t)(fit->records.count / record_length(fit)),
          (size_t)record_length(fit) * sizeof(double), best_first);
    Searcher searcher;
    searcher_begin(&searcher, fit);
    const bool solves = report_best(&searcher, fit->records.items);
    searcher_end(&searcher);
    if (!solves) {
        if (fit->work.failures * record_length(fit) == fit->records.count)
            report_note(&fit->diagnostics, (Span){0},
                        "the search could not begin%s; start it elsewhere with --set%s",
                        fit->starts > 1 ? " from any start" : "",
                        fit->starts > 1 ? ", or narrow the bounds" : " or --starts");
        return STIFFC_SOLVER_FAILED;
    }
    if (!fit->result.has_converged && !fit->is_paused)
        report_warning(&fit->diagnostics, (Span){0},
                       "the search did not converge, so these may not be the best values; try "
                       "--starts, bounds or logarithmic scales");
    list_starts(fit);
    write_summary_lines(fit);
    *result = &fit->result;
    return fit->is_paused ? STIFFC_PAUSED : STIFFC_OK;
}

static stiffc_status search_all(Fit *fit, const stiffc_fit_result **result)
{
    BlockWork work = {0};
    SweepReceiver receiver = {0};
    const stiffc_status status = begin_starts(fit, &work, &receiver);
    if (status != STIFFC_OK)
        return status;
    fit->is_shared = false;
    run_pool(work, 0, fit->threads, receiver);
    return conclude(fit, result);
}

stiffc_status stiffc_fit_search(stiffc_fit *fit, const stiffc_fit_result **result)
{
    *result = NULL;
    RETURN_GUARDED_FIT(fit, search_all(fit, result));
}

stiffc_status fit_begin_starts(stiffc_fit *fit, BlockWork *work, SweepReceiver *receiver)
{
    RETURN_GUARDED_FIT(fit, begin_starts(fit, work, receiver));
}

stiffc_status fit_conclude(stiffc_fit *fit, const stiffc_fit_result **result)
{
    *result = NULL;
    RETURN_GUARDED_FIT(fit, conclude(fit, result));
}
