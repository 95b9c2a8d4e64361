/* Parses the command line by one table of flags. The solver's options are only collected here,
 * since the library knows them. */
#include "cli/options/arguments.h"

#include "base/typography.h"
#include "cli/command.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

static bool parse_override(Arena *arena, const char *text, Arguments *arguments)
{
    const char *value = text, *name = next_field(arena, &value, "=");
    double number = value ? parse_number(plain_typography(arena, value)) : NAN;
    if (!*name || (value && isnan(number)))
        return usage_error("--set takes NAME=NUMBER or the name of a set, not '%s'", text);
    PUSH(arena, arguments->overrides, (SetFlag){name, number});
    return true;
}

static bool parse_adapters(Arena *arena, const char *list, Arguments *arguments)
{
    while (list) {
        const char *name = next_field(arena, &list, ",");
        unsigned adapter = !strcmp(name, "sundials") ? STIFFC_WITH_SUNDIALS
                           : !strcmp(name, "gsl")    ? STIFFC_WITH_GSL
                                                     : 0;
        if (!adapter)
            return usage_error("--adapter takes sundials (for CVODE and IDA) or gsl, not '%s'",
                               name);
        arguments->adapters |= adapter;
    }
    return true;
}

static bool parse_times(Arena *arena, const char *list, Arguments *arguments)
{
    return parse_list(printed_diagnostics(arena, NULL), list, &arguments->at);
}

static bool add_sensitivities(Arena *arena, const char *list, Arguments *arguments)
{
    arguments->sens = arguments->sens ? format(arena, "%s,%s", arguments->sens, list) : list;
    return true;
}

/* A flag that is no solver option; those are in engine/options/options.c. */
typedef struct Flag {
    const char *name;
    int commands;
    enum {
        FLAG_SWITCH,
        FLAG_TEXT,
        FLAG_LIST,
        FLAG_PARSED,
        FLAG_LETTERING
    } kind;
    size_t member; /* of Arguments: a bool, the value as typed, or Paths of all those */
    bool (*parse)(Arena *arena, const char *value, Arguments *arguments);
    const char *hint; /* added to the message if it is given to a plain run, by mistake */
} Flag;

#define SWITCH(name) .kind = FLAG_SWITCH, .member = offsetof(Arguments, name)
#define TEXT(name) .kind = FLAG_TEXT, .member = offsetof(Arguments, name)
#define LIST(name) .kind = FLAG_LIST, .member = offsetof(Arguments, name)
#define LETTERING .kind = FLAG_LETTERING
#define PARSED(function) .kind = FLAG_PARSED, .parse = (function)

static const Flag flags[] = {
    {"-o", FOR_PICTURES | FOR_STEADY, LIST(outputs)},
    {"--plot", FOR_PICTURES, SWITCH(plot)},
    {"--portrait", FOR_SOLVE | FOR_SWEEP, TEXT(portrait)},
    {"--log", FOR_RUNS | FOR_CONTINUE | FOR_FIT, LETTERING},
    {"--title", FOR_PICTURES, LETTERING},
    {"--xlabel", FOR_PICTURES, LETTERING},
    {"--ylabel", FOR_PICTURES, LETTERING},
    {"--xrange", FOR_PICTURES, LETTERING},
    {"--yrange", FOR_PICTURES, LETTERING},
    {"--units", FOR_PICTURES, LETTERING},
    {"--labels", FOR_PICTURES, LETTERING},
    {"--aspect", FOR_SOLVE | FOR_SWEEP, LETTERING},
    {"--set", FOR_ALL, PARSED(parse_override)},
    {"--at", FOR_ALL, PARSED(parse_times)},
    {"--final", FOR_ALL, SWITCH(final)},
    {"--columns", FOR_CONTINUE | FOR_SOLVE | FOR_SWEEP | FOR_STEADY, TEXT(columns)},
    {"--sens", FOR_SOLVE | FOR_SWEEP | FOR_STEADY, PARSED(add_sensitivities)},
    {"--verify", FOR_SOLVE, SWITCH(verify)},
    {"--stats", FOR_ALL, SWITCH(stats)},
    {"--coefficients", FOR_SOLVE, TEXT(coefficients)},
    {"--adapter", FOR_SOLVE, PARSED(parse_adapters)},
    {"--batch", FOR_SOLVE, SWITCH(batch)},
    {"--no-solver", FOR_SOLVE, SWITCH(no_solver)},
    {"-O", FOR_ALL, SWITCH(optimise)},
    {"-O0", FOR_ALL, SWITCH(libtcc_only)},
    {"--pade", FOR_SERIES, SWITCH(pade), .hint = "; to solve by it, write --method pade"},
    {"--boundary", FOR_STABILITY, SWITCH(boundary)},
    {"--cycles", FOR_CONTINUE, SWITCH(cycles)},
    {"--vary", FOR_SWEEP | FOR_CONTINUE, LIST(varied)},
    {"--steady", FOR_SWEEP, SWITCH(steady), .hint = "; to start a run there, write --start steady"},
    {"--cycle", FOR_SWEEP | FOR_STEADY, SWITCH(cycle),
     .hint = " and 'stiffc steady'; to start a run there, write --start cycle"},
    {"--random", FOR_SWEEP, TEXT(random)},
    {"--latin", FOR_SWEEP, TEXT(latin)},
    {"--seed", FOR_MODELS | FOR_FIT, TEXT(seed)},
    {"--run", FOR_MODELS & ~(FOR_SWEEP | FOR_FIT), TEXT(run)},
    {"--from", FOR_SWEEP, TEXT(from), .hint = "; the start time is --t0"},
    {"--quantiles", FOR_SWEEP, TEXT(quantiles)},
    {"--threads", FOR_SWEEP | FOR_FIT, TEXT(threads)},
    {"--resume", FOR_SWEEP, SWITCH(resume)},
    {"--estimate", FOR_FIT, LIST(fit.estimates)},
    {"--separate", FOR_FIT, LIST(fit.separate)},
    {"--noise", FOR_FIT, LIST(fit.noises)},
    {"--group", FOR_FIT, LIST(fit.groups)},
    {"--starts", FOR_FIT, TEXT(fit.starts)},
    {"--evaluate", FOR_FIT, SWITCH(fit.evaluate)},
    {"--profile", FOR_FIT, SWITCH(fit.profile)},
    {"--profiles", FOR_FIT, LIST(fit.profiles)},
    {"--residuals", FOR_FIT, LIST(fit.residuals)},
    {"--simulations", FOR_FIT, LIST(fit.simulations)},
    {"--correlations", FOR_FIT, LIST(fit.correlations)},
    {"--waterfall", FOR_FIT, LIST(fit.waterfalls)},
    {"--save", FOR_FIT, LIST(fit.saved)},
    {"--version", FOR_ALL, SWITCH(version)},
    {"--help", FOR_ALL, SWITCH(help)},
    {"-h", FOR_ALL, SWITCH(help)}};

static const Flag *find_flag(const char *name)
{
    for (int i = 0; i < COUNT_OF(flags); i++)
        if (!strcmp(flags[i].name, name))
            return &flags[i];
    return NULL;
}

static bool report_unknown_flag(Arena *arena, const char *word)
{
    Suggestion nearest = {.wanted = word + strspn(word, "-")};
    for (int i = 0; i < COUNT_OF(flags); i++)
        if (flags[i].name[1] == '-')
            suggestion_consider(&nearest, flags[i].name + 2);
    suggest_options(&nearest);
    if (nearest.best)
        nearest.best = format(arena, "--%s", nearest.best);
    return usage_error("unknown option '%s'%s", word, suggestion_text(arena, &nearest, ""));
}

static bool report_misplaced_flag(const Flag *flag, Command command)
{
    if (command != COMMAND_SOLVE)
        return usage_error("%s does not go with '%s'", flag->name, commands[command].name);
    while (!(flag->commands >> command & 1))
        command++;
    return usage_error("%s goes with 'stiffc %s'%s", flag->name, commands[command].name,
                       flag->hint ? flag->hint : "");
}

static bool take_lettering(Arena *arena, Arguments *arguments, const char *name, const char *value)
{
    const char *wanted = set_lettering(arena, arguments->lettering, name + 2, value);
    arguments->lettering_flag = name;
    return !wanted || usage_error("%s takes %s, not '%s'", name, wanted, value);
}

/* Takes the flag or solver option at `*word`, and moves that on to its last word. */
static bool take_flag(Arena *arena, Arguments *arguments, char ***word, bool *given)
{
    const char *whole = **word, *value = whole, *name = next_field(arena, &value, "=");
    const Flag *flag = find_flag(name);
    bool is_switch = flag && flag->kind == FLAG_SWITCH;
    if (flag ? is_switch && value : name[1] != '-' || !is_option_name(name + 2))
        return report_unknown_flag(arena, whole);
    if (!value && !is_switch)
        value = strcmp(name, "--damped") ? *++*word : "1";
    if (!value && !is_switch)
        return usage_error("%s needs a value", name);
    if (!flag) {
        PUSH(arena, arguments->options, (OptionFlag){name + 2, value});
        return true;
    }
    void *member = (char *)arguments + flag->member;
    given[flag - flags] = true;
    if (flag->kind == FLAG_LETTERING)
        return take_lettering(arena, arguments, name, value);
    if (is_switch)
        *(bool *)member = true;
    else if (flag->kind == FLAG_TEXT)
        *(const char **)member = value;
    else if (flag->kind == FLAG_LIST)
        PUSH(arena, *(Paths *)member, value);
    return !flag->parse || flag->parse(arena, value, arguments);
}

static bool take_word(Arena *arena, Arguments *arguments, const char *word)
{
    Suggestion nearest = {.wanted = arguments->model ? arguments->model : word};
    for (Command command = COMMAND_SOLVE + 1; command < COMMAND_COUNT && !arguments->command;
         command++) {
        if (!arguments->model && !strcmp(word, commands[command].name)) {
            arguments->command = command;
            return true;
        }
        suggestion_consider(&nearest, commands[command].name);
    }
    if (arguments->model && !arguments->command && !strchr(arguments->model, '.'))
        return usage_error("unknown command '%s'%s", arguments->model,
                           suggestion_text(arena, &nearest, ""));
    if (arguments->command == COMMAND_METHODS)
        return usage_error("'methods' takes no '%s'", word);
    if (arguments->model && arguments->command == COMMAND_FIT) {
        PUSH(arena, arguments->fit.data, word);
        return true;
    }
    if (arguments->model)
        return usage_error("one model at a time: '%s' and '%s' were both given", arguments->model,
                           word);
    *(arguments->command == COMMAND_STABILITY && !arguments->subject ? &arguments->subject
                                                                     : &arguments->model) = word;
    return true;
}

bool parse_arguments(Arena *arena, Arguments *arguments, char **words)
{
    bool flags_ended = false, given[COUNT_OF(flags)] = {0};
    arguments->lettering = NEW(arena, Lettering, 1);
    for (char **word = words + 1; *word; word++) {
        bool is_flag = !flags_ended && (*word)[0] == '-' && (*word)[1];
        if (is_flag && !strcmp(*word, "--"))
            flags_ended = true;
        else if (!(is_flag ? take_flag(arena, arguments, &word, given)
                           : take_word(arena, arguments, *word)))
            return false;
    }
    if (arguments->help || arguments->version)
        return true;
    if (arguments->command == COMMAND_STEADY && (arguments->varied.count || arguments->from)) {
        arguments->command = COMMAND_SWEEP;
        arguments->steady = true;
    }
    arguments->final |= arguments->steady || arguments->cycle;
    for (int i = 0; i < COUNT_OF(flags); i++)
        if (given[i] && !(flags[i].commands >> arguments->command & 1))
            return report_misplaced_flag(&flags[i], arguments->command);
    return complete_command(arena, arguments);
}
