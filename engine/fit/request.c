/* The public functions that make a fit and describe it. They only record what is asked for, since
 * its meaning depends on the data, and the data may come later. */
#include "base/hash.h"
#include "base/typography.h"
#include "engine/fit/names.h"
#include "engine/fit/sheet.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* The results of all the starts are kept, and each thread has a solver's memory. */
static const double MOST_STARTS = 1e6, MOST_THREADS = 1024, MOST_SEED = 0x1p53;

static void pass_to_sink(void *fit, const Message *message)
{
    const stiffc_message shown = public_message(message);
    pass_message(fit, &shown);
}

/* A fit chooses its own rows and sensitivities. */
static Request request_of(const Job *model)
{
    const Request *own = &model->request;
    return (Request){.options = own->options,
                     .overrides = own->overrides,
                     .specialise = own->specialise,
                     .libtcc_only = own->libtcc_only,
                     .intent = {.use = USE_SOLVE, .written = own->intent.written}};
}

static stiffc_status set_up(Job *model, Fit **made)
{
    if (model->failure)
        return model->failure;
    Fit *fit = *made = must_have(calloc(1, sizeof *fit));
    fit->model = model;
    fit->memory.is_lasting = fit->result_memory.is_lasting = true;
    fit->arena = &fit->memory;
    fit->diagnostics = (Diagnostics){
        .arena = fit->arena, .sink = pass_to_sink, .context = fit, .file = model->diagnostics.file};
    fit->source = model->source;
    fit->request = request_of(model);
    fit->starts = fit->threads = 1;
    fit->seed = 1;
    graph_init(&fit->graph);
    return STIFFC_OK;
}

static stiffc_status set_up_guarded(Job *model, Fit **made)
{
    RETURN_GUARDED(model, set_up(model, made));
}

stiffc_status stiffc_new_fit(stiffc_model *model, stiffc_fit **fit)
{
    *fit = NULL;
    const stiffc_status status = set_up_guarded(model, fit);
    if (status != STIFFC_OK) {
        stiffc_free_fit(*fit);
        *fit = NULL;
    }
    return status;
}

void stiffc_free_fit(stiffc_fit *fit)
{
    if (!fit)
        return;
    if (fit->job)
        tier_finish(&fit->job->tier);
    stiffc_free(fit->job);
    stiffc_free(fit->probe);
    graph_free(&fit->graph);
    arena_free(&fit->result_memory);
    arena_free(&fit->memory);
    free(fit);
}

/* Describing a fit */

static bool can_be_described(Fit *fit)
{
    if (fit->is_read)
        return report_usage(&fit->diagnostics, "%s",
                            fit->petab ? "a PEtab problem has its own data, estimates and noise"
                                       : "a fit must be described before it is run");
    return fit->model->is_loaded ||
           report_usage(&fit->diagnostics, "the model has not been loaded");
}

/* The body of each function that describes a fit. `change` returns a status. */
#define RETURN_DESCRIBED(fit, change)                                                              \
    RETURN_GUARDED_FIT(fit, (fit)->failure = can_be_described(fit) ? (change) : STIFFC_BAD_USAGE)

static const char *copy_name(Fit *fit, const char *name)
{
    return name ? plain_typography(fit->arena, format(fit->arena, "%s", name)) : NULL;
}

static stiffc_status add_wish(Fit *fit, Wish wish)
{
    wish.name = copy_name(fit, wish.name);
    if (!(wish.low < wish.high)) {
        report_usage(&fit->diagnostics,
                     "the lower bound of '%s', %g, is not below its upper one, %g", wish.name,
                     wish.low, wish.high);
        return STIFFC_BAD_USAGE;
    }
    if (wish.flags & STIFFC_LOG_SCALE && isinf(wish.low))
        wish.low = 0;
    if (wish.flags & STIFFC_LOG_SCALE && (wish.low < 0 || wish.high <= 0)) {
        report_usage(&fit->diagnostics,
                     "'%s' has a logarithmic scale, so its bounds cannot be negative", wish.name);
        return STIFFC_BAD_USAGE;
    }
    PUSH(fit->arena, fit->wishes, wish);
    return STIFFC_OK;
}

stiffc_status stiffc_fit_estimate(stiffc_fit *fit, const char *name, double low, double high,
                                  unsigned flags)
{
    RETURN_DESCRIBED(fit, add_wish(fit, (Wish){name, low, high, flags}));
}

void note_file(Fit *fit, const Source *source)
{
    PUSH(fit->arena, fit->files, source->name);
    fit->files_hash = hash_bytes(fit->files_hash, &source->hash, sizeof source->hash);
}

static stiffc_status add_source(Fit *fit, const Source *source)
{
    Sheet *sheet = sheet_from_source(source, &fit->diagnostics);
    if (!sheet)
        return STIFFC_BAD_MODEL;
    PUSH(fit->arena, fit->sheets, sheet);
    note_file(fit, source);
    return STIFFC_OK;
}

static stiffc_status add_file(Fit *fit, const char *path)
{
    path = format(fit->arena, "%s", path);
    const Source *source = source_read(fit->arena, path);
    if (source)
        return add_source(fit, source);
    fit->diagnostics.file = path;
    report_unreadable(&fit->diagnostics, errno);
    return STIFFC_BAD_MODEL;
}

stiffc_status stiffc_fit_add_file(stiffc_fit *fit, const char *path)
{
    RETURN_DESCRIBED(fit, add_file(fit, path));
}

stiffc_status fit_add_source(stiffc_fit *fit, const Source *source)
{
    RETURN_DESCRIBED(fit, add_source(fit, source));
}

static stiffc_status add_arrays(Fit *fit, const char *name, int column_count,
                                const char *const *headings, int row_count,
                                const double *const *columns)
{
    if (column_count < 1 || row_count < 1) {
        report_usage(&fit->diagnostics, "the table '%s' is empty", name);
        return STIFFC_BAD_USAGE;
    }
    Sheet *sheet = sheet_new(copy_name(fit, name), row_count, &fit->diagnostics);
    for (int c = 0; c < column_count; c++)
        sheet_add_column(sheet, copy_name(fit, headings[c]), columns[c]);
    PUSH(fit->arena, fit->sheets, sheet);
    return STIFFC_OK;
}

stiffc_status stiffc_fit_add_table(stiffc_fit *fit, const char *name, int column_count,
                                   const char *const *headings, int row_count,
                                   const double *const *columns)
{
    RETURN_DESCRIBED(fit, add_arrays(fit, name, column_count, headings, row_count, columns));
}

stiffc_status stiffc_fit_group_by(stiffc_fit *fit, const char *heading)
{
    RETURN_DESCRIBED(fit, (PUSH(fit->arena, fit->groups, copy_name(fit, heading)), STIFFC_OK));
}

static stiffc_status add_noise(Fit *fit, NoiseWish wish)
{
    if (wish.kind > STIFFC_LOG_NOISE || !(wish.level >= 0) || isinf(wish.level)) {
        report_usage(&fit->diagnostics,
                     "noise is absolute, proportional or logarithmic, and its level is positive");
        return STIFFC_BAD_USAGE;
    }
    wish.column = copy_name(fit, wish.column);
    PUSH(fit->arena, fit->noise_wishes, wish);
    return STIFFC_OK;
}

stiffc_status stiffc_fit_set_noise(stiffc_fit *fit, const char *column, stiffc_noise kind,
                                   double level)
{
    RETURN_DESCRIBED(fit, add_noise(fit, (NoiseWish){column, kind, level}));
}

/* Running a fit */

static stiffc_status set_number(Fit *fit, const char *name, double value)
{
    const bool is_seed = !strcmp(name, "seed"), is_starts = !strcmp(name, "starts");
    const double least = !is_seed, most = is_seed     ? MOST_SEED
                                          : is_starts ? MOST_STARTS
                                                      : MOST_THREADS;
    bool is_valid = false;
    if (!is_seed && !is_starts && strcmp(name, "threads") != 0)
        report_usage(&fit->diagnostics, "a fit has no option '%s'", name);
    else if (!(value >= least && value <= most && value == floor(value)))
        report_usage(&fit->diagnostics, "%s must be a whole number from %.0f to %.0f", name, least,
                     most);
    else
        is_valid = true;
    if (is_valid && is_seed)
        fit->seed = (uint64_t)value;
    else if (is_valid)
        *(is_starts ? &fit->starts : &fit->threads) = (int)value;
    return is_valid ? STIFFC_OK : STIFFC_BAD_USAGE;
}

stiffc_status stiffc_fit_set_number(stiffc_fit *fit, const char *name, double value)
{
    RETURN_GUARDED_FIT(fit, fit->failure = set_number(fit, name, value));
}

void stiffc_fit_set_poll(stiffc_fit *fit, stiffc_fit_poll *poll, void *context)
{
    if (!fit)
        return;
    fit->poll = poll;
    fit->poll_context = context;
}

bool fit_should_stop(Fit *fit)
{
    if (fit->poll && !fit->is_paused && pthread_equal(fit->caller, pthread_self()) &&
        fit->poll(fit->poll_context, fit->share_done, fit->least_objective))
        fit->is_paused = true;
    return fit->is_paused;
}

void fit_begin_call(Fit *fit)
{
    fit->caller = pthread_self();
    fit->is_paused = false;
    fit->share_done = 0;
}

void fit_forget_result(Fit *fit)
{
    arena_free(&fit->result_memory);
    fit->records = (Reals){0};
    fit->best = NULL;
    fit->work = (struct Work){0};
    fit->result = (stiffc_fit_result){0};
    fit->least_objective = INFINITY;
}

stiffc_status fit_prepare(Fit *fit, bool wants_derivatives)
{
    if (!fit->is_read &&
        (fit->failure = can_be_described(fit) ? read_tables(fit) : STIFFC_BAD_USAGE))
        return fit->failure;
    fit->is_read = true;
    if (!fit->job)
        plan_formulas(fit);
    if (!fit->job || (wants_derivatives && !fit->has_derivatives))
        fit->failure = compile_job(fit, wants_derivatives);
    return fit->failure;
}

stiffc_status fit_make_ready(stiffc_fit *fit, bool wants_derivatives)
{
    RETURN_GUARDED_FIT(fit, fit_prepare(fit, wants_derivatives));
}

Paths fit_files(const stiffc_fit *fit)
{
    return fit->files;
}
