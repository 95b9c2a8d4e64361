/* stiffc fit: estimates a model's parameters from data. It prints a row for each estimate, and a
 * summary on standard error. An interrupt ends the search, and the best result so far is reported.
 */
#include "cli/fit/fit.h"

#include "base/number.h"
#include "cli/pictures/figure.h"
#include "cli/signals.h"

#include <string.h>

typedef struct Watch {
    Progress progress;
    double started;
} Watch;

static int watch_fit(void *context, double share, double objective)
{
    Watch *watch = context;
    if (watch->progress.wanted)
        progress_show(&watch->progress, seconds_now() - watch->started, share, "best", objective);
    return was_interrupted();
}

/* A long search must not end in a file that cannot be written, nor in one that it has read. */
static int check_destinations(const FitCommand *command)
{
    const Paths written = files_to_write(command), read = fit_files(command->fit);
    for (int i = 0; i < written.count; i++) {
        bool is_read = same_file(written.items[i], command->arguments->model);
        for (int k = 0; k < read.count; k++)
            is_read |= same_file(written.items[i], read.items[k]);
        if (is_read) {
            usage_error(
                "'%s' is read by this fit, so it cannot also be written; choose another name",
                written.items[i]);
            return EXIT_USAGE;
        }
        if (!output_is_possible(command->arena, written.items[i]))
            return EXIT_BAD_MODEL;
    }
    return EXIT_DONE;
}

static int set_up(const Invocation *invocation, FitCommand *command)
{
    const Arguments *arguments = command->arguments;
    if (!check_fit_flags(command))
        return EXIT_USAGE;
    int status = command->is_petab ? STIFFC_OK : load_model(invocation);
    if (status == EXIT_DONE)
        status = stiffc_new_fit(command->model, &command->fit);
    if (status == EXIT_DONE)
        status = describe_fit(command);
    if (status == EXIT_DONE && command->is_petab)
        status = stiffc_fit_load_petab(command->fit, arguments->model);
    if (status == EXIT_DONE)
        status = fit_make_ready(command->fit, !arguments->fit.evaluate);
    return status == EXIT_DONE ? check_destinations(command) : status;
}

static int run_fit(const Invocation *invocation, FitCommand *command)
{
    const FitFlags *flags = &command->arguments->fit;
    Watch watch = {progress_new(false), seconds_now()};
    stiffc_fit_set_poll(command->fit, watch_fit, &watch);
    clear_before_messages(&watch.progress);
    defer_interrupts(true);
    int status = flags->evaluate ? stiffc_fit_evaluate(command->fit, NULL, false, &command->result)
                                 : invocation->executors.search(command->fit, &command->result);
    if (status == STIFFC_OK && command->result && (flags->profile || flags->profiles.count))
        status = stiffc_fit_profile(command->fit, &command->result);
    defer_interrupts(false);
    progress_clear(&watch.progress);
    clear_before_messages(NULL);
    stiffc_fit_set_poll(command->fit, NULL, NULL);
    return status;
}

/* The flags that run the model as it was fitted. A name may end in a prime. */
static void print_settings(const FitCommand *command)
{
    const FittedValues fitted = fit_values(command->arena, command->fit);
    if (command->is_petab || command->arguments->fit.evaluate || fitted.rows.count != 1)
        return;
    fputs("run again with:", stderr);
    for (int k = 0; k < fitted.names.count; k++) {
        const char *quote = strpbrk(fitted.names.items[k], "'()") ? "\"" : "";
        fprintf(stderr, " --set %s%s=%s%s", quote, fitted.names.items[k],
                number_text(command->arena, fitted.values.items[k]), quote);
    }
    fputc('\n', stderr);
}

static bool has_picture(Paths paths)
{
    for (int i = 0; i < paths.count; i++)
        if (is_picture(paths.items[i]))
            return true;
    return false;
}

static int report(const FitCommand *command)
{
    const Arguments *arguments = command->arguments;
    bool is_whole = write_fit_tables(command);
    fflush(stdout);
    for (const stiffc_statistic *line = command->result->summary; line; line = line->next)
        fprintf(stderr, "%s: %s\n", line->name, line->text);
    print_settings(command);
    if (wants_picture(arguments))
        is_whole &= plot_fitted(command) == EXIT_DONE;
    if (has_picture(arguments->fit.profiles) && command->result->profile_first)
        is_whole &= plot_profiles(command) == EXIT_DONE;
    if (has_picture(arguments->fit.waterfalls))
        is_whole &= plot_waterfall(command) == EXIT_DONE;
    return is_whole ? EXIT_DONE : EXIT_BAD_MODEL;
}

int command_fit(const Invocation *invocation)
{
    const char *path = invocation->arguments->model;
    FitCommand command = {invocation->arena, invocation->arguments, invocation->model,
                          .is_petab = has_extension(path, ".yaml") || has_extension(path, ".yml")};
    int status = set_up(invocation, &command);
    if (status == EXIT_DONE)
        status = run_fit(invocation, &command);
    const int reported = command.result ? report(&command) : EXIT_DONE;
    stiffc_free_fit(command.fit);
    if (status == STIFFC_PAUSED)
        fputs("stiffc: interrupted\n", stderr);
    return status == STIFFC_PAUSED ? EXIT_INTERRUPTED : status == EXIT_DONE ? reported : status;
}
