/* The public functions that set a model's options. Each checks what can be checked without the
 * model, and records it in the job's Request. */
#include "base/number.h"
#include "base/typography.h"
#include "engine/entry.h"
#include "engine/options/options.h"
#include "engine/options/values.h"

#include <math.h>
#include <string.h>
#include <strings.h>

Option callers_option(const char *key, const char *text)
{
    return (Option){.key = key, .text = text, .number = parse_number(text)};
}

const Option *find_option(const Request *request, const char *key)
{
    for (int i = request->options.count - 1; i >= 0; i--)
        if (strcasecmp(request->options.items[i].key, key) == 0)
            return &request->options.items[i];
    return NULL;
}

Request with_option(Arena *arena, Request request, Option option)
{
    request.options.capacity = request.options.count; /* so that the items are copied */
    PUSH(arena, request.options, option);
    return request;
}

static const char *copy(Job *job, const char *text)
{
    return format(job->arena, "%s", text);
}

static stiffc_status refuse_late_option(Job *job)
{
    return refuse_call(job, "options must be set before the model is loaded");
}

/* The body of each public function here. `change` returns false after a message. */
#define RETURN_CHANGED(job, change)                                                                \
    RETURN_GUARDED(job, (job)->failure     ? (job)->failure                                        \
                        : (job)->is_loaded ? refuse_late_option(job)                               \
                        : (change)         ? STIFFC_OK                                             \
                                           : ((job)->failure = STIFFC_BAD_USAGE))

static bool check_rows(Job *job)
{
    return !job->request.at.count || !job->request.final ||
           report_usage(&job->diagnostics,
                        "--at and --final each choose the rows; give one of them");
}

/* NULL unless the name is that of an option which is on or off, and is no option of the solver. */
static bool *find_toggle(Request *request, const char *name)
{
    const struct {
        const char *name;
        bool *member;
    } toggles[] = {{"final", &request->final},
                   {"specialise", &request->specialise},
                   {"libtcc-only", &request->libtcc_only},
                   {"standalone", &request->standalone},
                   {"exact-errors", &request->exact_errors}};
    for (int i = 0; i < COUNT_OF(toggles); i++)
        if (!strcasecmp(toggles[i].name, name))
            return toggles[i].member;
    return NULL;
}

/* A double holds each whole number up to here. */
static bool choose_path(Job *job, const Option *option, bool is_seed)
{
    static const double MOST = 9e15;
    PathChoice *path = &job->request.path;
    path->has_seed |= is_seed;
    *(is_seed ? &path->seed : &path->run) = option->number;
    return (option->number >= !is_seed && option->number <= MOST &&
            option->number == floor(option->number)) ||
           report_usage(&job->diagnostics, "--%s takes a whole number from %d to %g, not '%s'",
                        option->key, !is_seed, MOST, option->text);
}

static bool set_option(Job *job, const char *name, const char *value)
{
    Option option = callers_option(copy(job, name), copy(job, value));
    bool *toggle = find_toggle(&job->request, name);
    if (toggle) {
        *toggle = option.number == 1;
        return *toggle || option.number == 0
                   ? check_rows(job)
                   : report_usage(&job->diagnostics, "%s must be 0 or 1, not '%s'", name, value);
    }
    if (!strcasecmp(name, "seed") || !strcasecmp(name, "run"))
        return choose_path(job, &option, !strcasecmp(name, "seed"));
    if (!strcasecmp(name, "settle"))
        return (job->request.settle = find_start_point(value)) > 0 ||
               report_usage(&job->diagnostics, "settle must be steady or cycle, not '%s'", value);
    if (!is_option_name(name)) {
        Suggestion nearest = {.wanted = name};
        suggest_options(&nearest);
        return report_usage(&job->diagnostics, "there is no option '%s'%s", name,
                            suggestion_text(job->arena, &nearest, ""));
    }
    PUSH(job->arena, job->request.options, option);
    return check_option(&job->diagnostics, name, value);
}

stiffc_status stiffc_set_option(stiffc_model *model, const char *name, const char *value)
{
    RETURN_CHANGED(model, set_option(model, name, value));
}

stiffc_status stiffc_set_number(stiffc_model *model, const char *name, double value)
{
    RETURN_CHANGED(model, set_option(model, name, number_text(model->arena, value)));
}

static bool add_times(Job *job, const double *times, int count)
{
    for (int i = 0; i < count; i++) {
        if (!isfinite(times[i]))
            return report_usage(&job->diagnostics, "the time of a row must be a finite number");
        PUSH(job->arena, job->request.at, times[i]);
    }
    return check_rows(job);
}

stiffc_status stiffc_add_times(stiffc_model *model, const double *times, int count)
{
    RETURN_CHANGED(model, add_times(model, times, count));
}

/* A NaN chooses the `set` of that name. */
static bool add_override(Job *job, const char *name, double value)
{
    PUSH(job->arena, job->request.overrides,
         (Override){plain_typography(job->arena, copy(job, name)), value});
    return true;
}

static bool override_value(Job *job, const char *name, double value)
{
    return isnan(value) ? report_usage(&job->diagnostics, "the value of '%s' is not a number", name)
                        : add_override(job, tunable_name(job->arena, name), value);
}

stiffc_status stiffc_override(stiffc_model *model, const char *name, double value)
{
    RETURN_CHANGED(model, override_value(model, name, value));
}

stiffc_status stiffc_choose_set(stiffc_model *model, const char *name)
{
    RETURN_CHANGED(model, add_override(model, name, NAN));
}

static bool add_tunable(Job *job, const char *name, Tunable tunable)
{
    tunable.name = tunable_name(job->arena, copy(job, name));
    PUSH(job->arena, job->request.tunables, tunable);
    return true;
}

static bool vary(Job *job, const char *name, double value, double least, double most)
{
    if (!(least <= most))
        return report_usage(&job->diagnostics, "'%s' cannot vary from %g to %g", name, least, most);
    return override_value(job, name, value) &&
           add_tunable(job, name, (Tunable){.least = least, .most = most});
}

stiffc_status stiffc_vary(stiffc_model *model, const char *name, double value, double least,
                          double most)
{
    RETURN_CHANGED(model, vary(model, name, value, least, most));
}

stiffc_status stiffc_add_sensitivity(stiffc_model *model, const char *name)
{
    RETURN_CHANGED(model, add_tunable(model, name, (Tunable){.is_shift = true}));
}

void job_set_intent(Job *job, Intent intent)
{
    job->request.intent = intent;
}
