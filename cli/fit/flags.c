/* Reads the flags of `stiffc fit`, and describes the fit to the library. */
#include "base/typography.h"
#include "cli/fit/fit.h"

#include <fnmatch.h>
#include <math.h>
#include <string.h>

/* The files of one flag. */
typedef struct FileFlag {
    const char *name;
    Paths paths;
    bool may_draw, needs_search;
} FileFlag;

enum {
    FILE_FLAGS = 7
};

static void list_file_flags(const Arguments *arguments, FileFlag *flags)
{
    const FitFlags *fit = &arguments->fit;
    const FileFlag all[FILE_FLAGS] = {{"-o", arguments->outputs, true, false},
                                      {"--profiles", fit->profiles, true, true},
                                      {"--waterfall", fit->waterfalls, true, true},
                                      {"--residuals", fit->residuals, false, false},
                                      {"--simulations", fit->simulations, false, false},
                                      {"--correlations", fit->correlations, false, true},
                                      {"--save", fit->saved, false, false}};
    memcpy(flags, all, sizeof all);
}

Paths files_to_write(const FitCommand *command)
{
    FileFlag flags[FILE_FLAGS];
    Paths paths = {0};
    list_file_flags(command->arguments, flags);
    for (int k = 0; k < FILE_FLAGS; k++)
        for (int i = 0; i < flags[k].paths.count; i++)
            PUSH(command->arena, paths, flags[k].paths.items[i]);
    return paths;
}

static bool check_files(const FitCommand *command)
{
    FileFlag flags[FILE_FLAGS];
    list_file_flags(command->arguments, flags);
    for (int k = 0; k < FILE_FLAGS; k++) {
        for (int i = 0; i < flags[k].paths.count; i++) {
            const char *path = flags[k].paths.items[i];
            if (!is_table(path) && !(flags[k].may_draw && is_picture(path)))
                return usage_error("%s takes a .csv or .tsv file%s, not '%s'", flags[k].name,
                                   flags[k].may_draw ? ", or a picture" : "", path);
            if (flags[k].needs_search && command->arguments->fit.evaluate)
                return usage_error("%s needs a search, and --evaluate makes none", flags[k].name);
        }
    }
    const Paths paths = files_to_write(command);
    for (int i = 0; i < paths.count; i++)
        for (int j = 0; j < i; j++)
            if (!strcmp(paths.items[i], paths.items[j]))
                return usage_error("'%s' would be written twice", paths.items[i]);
    return true;
}

bool check_fit_flags(const FitCommand *command)
{
    const Arguments *arguments = command->arguments;
    const FitFlags *flags = &arguments->fit;
    if (command->is_petab && (flags->data.count || flags->estimates.count || flags->noises.count ||
                              flags->groups.count || flags->separate.count))
        return usage_error("a PEtab problem has its own data, estimates and noise, in its tables");
    if (!command->is_petab && !flags->data.count)
        return usage_error("'fit' needs a model and a file of data, or a PEtab problem's .yaml");
    if (!command->is_petab && !flags->estimates.count && !flags->evaluate)
        return usage_error("name what to fit, as in --estimate k1,k2=0:10");
    if (!command->is_petab && flags->simulations.count)
        return usage_error("--simulations is for a PEtab problem; use --residuals");
    if (flags->evaluate && (flags->starts || flags->profile))
        return usage_error("%s needs a search, and --evaluate makes none",
                           flags->starts ? "--starts" : "--profile");
    if (arguments->at.count || arguments->final)
        return usage_error("a fit takes its times from the data, and not from --at or --final");
    for (int i = 0; i < flags->data.count; i++)
        if (is_picture(flags->data.items[i]))
            return usage_error(
                "'%s' is no file of data; to draw it, write -o or --profiles before it",
                flags->data.items[i]);
    return check_files(command);
}

/* The items of a flag that takes a list and may repeat. */
static Paths items_of(Arena *arena, Paths lists)
{
    Paths items = {0};
    for (int i = 0; i < lists.count; i++) {
        for (const char *rest = plain_typography(arena, lists.items[i]); rest;) {
            rest += strspn(rest, " ");
            PUSH(arena, items, next_field(arena, &rest, ","));
        }
    }
    return items;
}

/* A name with * or ? stands for the parameters that it matches. */
static Paths expand_name(const FitCommand *command, const char *pattern)
{
    Paths names = {0};
    for (int i = 0; strpbrk(pattern, "*?") && i < stiffc_parameter_count(command->model); i++)
        if (fnmatch(pattern, stiffc_parameter_name(command->model, i), 0) == 0)
            PUSH(command->arena, names, stiffc_parameter_name(command->model, i));
    if (!names.count)
        PUSH(command->arena, names, pattern);
    return names;
}

static bool read_bound(Arena *arena, const char **rest, double *bound)
{
    const char *text = *rest ? next_field(arena, rest, ":") : "nan";
    if (*text)
        *bound = parse_number(text);
    return !isnan(*bound);
}

/* `is_used` marks the items of --separate that have matched. */
static bool add_estimate(const FitCommand *command, const char *item, Paths separate, bool *is_used)
{
    Arena *arena = command->arena;
    const char *rest = item, *pattern = next_field(arena, &rest, "=");
    double low = -INFINITY, high = INFINITY;
    const bool has_bounds = rest && strcmp(rest, "log") != 0;
    if (!*pattern || strchr(pattern, ':') ||
        (has_bounds && !(read_bound(arena, &rest, &low) && read_bound(arena, &rest, &high))) ||
        (rest && strcmp(rest, "log") != 0))
        return usage_error(
            "--estimate takes NAME, NAME=LOW:HIGH, NAME=LOW:HIGH:log or NAME=log, not "
            "'%s'; a bound may be left out, and --set gives the start",
            item);
    const Paths names = expand_name(command, pattern);
    for (int i = 0; i < names.count; i++) {
        unsigned flags = rest ? STIFFC_LOG_SCALE : 0;
        for (int k = 0; k < separate.count; k++) {
            if (fnmatch(tunable_name(arena, separate.items[k]), tunable_name(arena, names.items[i]),
                        0))
                continue;
            flags |= STIFFC_SEPARATE;
            is_used[k] = true;
        }
        stiffc_fit_estimate(command->fit, names.items[i], low, high, flags);
    }
    return true;
}

static bool add_estimates(const FitCommand *command)
{
    const Paths items = items_of(command->arena, command->arguments->fit.estimates),
                separate = items_of(command->arena, command->arguments->fit.separate);
    bool *is_used = NEW(command->arena, bool, separate.count);
    for (int i = 0; i < items.count; i++)
        if (!add_estimate(command, items.items[i], separate, is_used))
            return false;
    for (int k = 0; k < separate.count; k++)
        if (!is_used[k])
            return usage_error("--separate has '%s', which --estimate does not", separate.items[k]);
    return true;
}

static bool add_noise(const FitCommand *command, const char *item)
{
    static const char *const kinds[] = {[STIFFC_ABSOLUTE_NOISE] = "absolute",
                                        [STIFFC_PROPORTIONAL_NOISE] = "proportional",
                                        [STIFFC_LOG_NOISE] = "log"};
    const char *rest = item;
    const char *column = strchr(item, '=') ? next_field(command->arena, &rest, "=") : NULL;
    const char *word = next_field(command->arena, &rest, ":");
    const double level = rest ? parse_number(rest) : 0;
    for (int kind = 0; kind < COUNT_OF(kinds) && (!rest || level > 0); kind++) {
        if (!strcmp(kinds[kind], strcmp(word, "logarithmic") ? word : "log")) {
            stiffc_fit_set_noise(command->fit, column, (stiffc_noise)kind, level);
            return true;
        }
    }
    return usage_error("--noise takes absolute, proportional or log, perhaps with a column and a "
                       "known level, as in x=absolute:0.5; not '%s'",
                       item);
}

int describe_fit(const FitCommand *command)
{
    const Arguments *arguments = command->arguments;
    stiffc_fit *fit = command->fit;
    const Paths noises = items_of(command->arena, arguments->fit.noises),
                groups = items_of(command->arena, arguments->fit.groups);
    int threads;
    if (!add_estimates(command) || !count_threads(arguments, &threads))
        return EXIT_USAGE;
    for (int i = 0; i < noises.count; i++)
        if (!add_noise(command, noises.items[i]))
            return EXIT_USAGE;
    for (int i = 0; i < groups.count; i++)
        stiffc_fit_group_by(fit, groups.items[i]);
    if (arguments->fit.starts)
        stiffc_fit_set_number(fit, "starts", parse_number(arguments->fit.starts));
    if (arguments->seed)
        stiffc_fit_set_number(fit, "seed", parse_number(arguments->seed));
    stiffc_status status = stiffc_fit_set_number(fit, "threads", threads);
    for (int i = 0; i < arguments->fit.data.count && status == STIFFC_OK; i++) {
        const Source *source = read_input(command->arena, arguments->fit.data.items[i]);
        status = source ? fit_add_source(fit, source) : STIFFC_BAD_MODEL;
    }
    return status;
}
