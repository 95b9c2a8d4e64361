/* Hands the command line's options and its model file to the library. */
#include "cli/command.h"
#include "cli/pictures/figure.h"
#include "engine/columns.h"
#include "engine/options/values.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

enum {
    MOST_THREADS = 1024 /* more is taken for a slip, since each has a solver's memory */
};

bool count_threads(const Arguments *arguments, int *threads)
{
    const char *asked = arguments->threads;
    const double count = asked ? parse_number(asked)
                               : fmin(MOST_THREADS, fmax(1, (double)sysconf(_SC_NPROCESSORS_ONLN)));
    *threads = count >= 1 && count <= MOST_THREADS && count == floor(count) ? (int)count : 0;
    return *threads || usage_error("--threads takes a whole number from 1 to %d, not '%s'",
                                   MOST_THREADS, asked);
}

bool pass_options(const Invocation *invocation)
{
    const Arguments *arguments = invocation->arguments;
    stiffc_model *model = invocation->model;
    for (int i = 0; i < arguments->options.count; i++)
        stiffc_set_option(model, arguments->options.items[i].name,
                          arguments->options.items[i].text);
    for (int i = 0; i < arguments->overrides.count; i++) {
        SetFlag set = arguments->overrides.items[i];
        if (isnan(set.value))
            stiffc_choose_set(model, set.name);
        else
            stiffc_override(model, set.name, set.value);
    }
    bool writes_code = false;
    for (int i = 0; i < arguments->outputs.count; i++)
        writes_code |= is_code(arguments->outputs.items[i]);
    if (arguments->command == COMMAND_STEADY || arguments->steady || arguments->cycle)
        stiffc_set_option(model, "settle", arguments->cycle ? "cycle" : "steady");
    stiffc_set_number(model, "standalone", writes_code);
    if (arguments->seed)
        stiffc_set_option(model, "seed", arguments->seed);
    if (arguments->run)
        stiffc_set_option(model, "run", arguments->run);
    stiffc_set_number(model, "specialise", arguments->optimise);
    stiffc_set_number(model, "libtcc-only", arguments->libtcc_only);
    stiffc_set_number(model, "exact-errors", arguments->stats);
    stiffc_set_number(model, "final", arguments->final);
    bool valid = stiffc_add_times(model, arguments->at.items, arguments->at.count) == STIFFC_OK;
    for (int k = 0; k < arguments->lists.count; k++)
        for (int i = 0; i < arguments->lists.items[k].values.count && valid; i++)
            valid = check_option(job_diagnostics(model), arguments->lists.items[k].name,
                                 arguments->lists.items[k].values.items[i]);
    return valid;
}

const Source *read_input(Arena *arena, const char *path)
{
    const Source *source =
        strcmp(path, "-") ? source_read(arena, path) : source_read_stream(arena, "<stdin>", stdin);
    int error = errno;
    if (!source)
        report_unreadable(printed_diagnostics(arena, path), error);
    return source;
}

static stiffc_status load(const Invocation *invocation)
{
    Arena *arena = invocation->arena;
    const Arguments *arguments = invocation->arguments;
    for (const char *rest = arguments->sens; rest;)
        stiffc_add_sensitivity(invocation->model, next_field(arena, &rest, ","));
    Intent intent = {.use = commands[arguments->command].use,
                     .wants_coefficients = arguments->coefficients != NULL,
                     .also_read = arguments->from};
    intent.is_only_run = arguments->command != COMMAND_SWEEP;
    for (int i = 0; i < arguments->outputs.count; i++) {
        PUSH(arena, intent.written, arguments->outputs.items[i]);
        intent.is_only_run &= !is_code(arguments->outputs.items[i]);
    }
    if (arguments->coefficients)
        PUSH(arena, intent.written, arguments->coefficients);
    intent.columns =
        column_list(arena, arguments->columns ? arguments->columns : arguments->portrait);
    job_set_intent(invocation->model, intent);
    if (strcmp(arguments->model, "-") != 0)
        return stiffc_load_file(invocation->model, arguments->model);
    const Source *source = read_input(arena, arguments->model);
    return source ? job_load_source(invocation->model, source) : STIFFC_BAD_MODEL;
}

/* Refuses the flags and commands that need a model with noise, or one without. */
static stiffc_status check_randomness(const Invocation *invocation)
{
    const Arguments *arguments = invocation->arguments;
    stiffc_model *model = invocation->model;
    const Command command = arguments->command;
    if (!job_is_random(model) && (arguments->run || (arguments->seed && command != COMMAND_SWEEP &&
                                                     command != COMMAND_FIT))) {
        usage_error("%s chooses among a model's random paths, and this one has no wiener, ran or "
                    "normal",
                    arguments->run ? "--run" : "--seed");
        return STIFFC_BAD_USAGE;
    }
    const bool is_refused =
        (arguments->verify &&
         job_refuses_noise(model, "--verify",
                           "solve it again with twice the --steps, which follow the same path")) ||
        (command == COMMAND_SERIES &&
         job_refuses_noise(model, "'series'", "its paths have no derivative")) ||
        (command == COMMAND_STABILITY &&
         job_refuses_noise(model, "'stability'", "'stiffc check' gives the drift's eigenvalues"));
    return is_refused ? STIFFC_BAD_MODEL : STIFFC_OK;
}

/* The model's options for the axes are meant for its own columns against time. */
stiffc_status load_model(const Invocation *invocation)
{
    const Arguments *arguments = invocation->arguments;
    stiffc_status status = load(invocation);
    status = status == STIFFC_OK ? check_randomness(invocation) : status;
    const bool shows_runs =
                   arguments->command == COMMAND_SOLVE || arguments->command == COMMAND_SWEEP,
               has_time = shows_runs && !arguments->portrait && !arguments->final;
    if (status == STIFFC_OK && wants_picture(arguments))
        take_model_lettering(arguments->lettering, invocation->model,
                             (LetteringScope){shows_runs, has_time,
                                              has_time && !arguments->columns && !arguments->sens});
    return status;
}
