#include "cli/arguments.h"

#include "cli/settings.h"
#include "codegen/emit/number.h"
#include "parser/typography.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const double MAX_RANGE_COUNT = 1e7;

static const int MAX_SERIES_ORDER = 500;

static const char *const commands[COMMAND_COUNT] = {"",        "check",     "jacobian", "series",
                                                    "compare", "stability", "methods",  "sweep"};

bool usage_error(const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    fputs("stiffc: error: ", stderr);
    vfprintf(stderr, pattern, arguments);
    fputs("\nTry 'stiffc --help'.\n", stderr);
    va_end(arguments);
    return false;
}

const Option *find_option(const Arguments *arguments, const char *key)
{
    for (int i = arguments->options.count - 1; i >= 0; i--)
        if (strcasecmp(arguments->options.items[i].key, key) == 0)
            return &arguments->options.items[i];
    return NULL;
}

Arguments with_option(Arena *arena, Arguments arguments, Option option)
{
    arguments.options.capacity = arguments.options.count; /* so that the items are copied */
    PUSH(arena, arguments.options, option);
    return arguments;
}

bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

bool is_table(const char *path)
{
    return has_extension(path, ".csv") || has_extension(path, ".tsv");
}

bool is_picture(const char *path)
{
    return has_extension(path, ".svg") || has_extension(path, ".png") ||
           has_extension(path, ".pdf");
}

bool is_code(const char *path)
{
    return has_extension(path, ".c") || has_extension(path, ".so");
}

double parse_number(const char *text)
{
    char *end;
    double value = strtod(text, &end);
    return end == text || end[strspn(end, " ")] ? NAN : value;
}

char *next_field(Arena *arena, const char **text, const char *separator)
{
    size_t length = strcspn(*text, separator);
    char *field = arena_string(arena, *text, length);
    *text = (*text)[length] ? *text + length + 1 : NULL;
    return field;
}

double range_point(double from, double to, double count, double place, bool logarithmic)
{
    if (place == 0 || place == count - 1)
        return place == 0 ? from : to;
    char text[32];
    snprintf(text, sizeof text, "%.15g",
             logarithmic ? pow(10, log10(from) + (log10(to) - log10(from)) * place / (count - 1))
                         : from + (to - from) * place / (count - 1));
    return strtod(text, NULL);
}

const char *knob_name(Arena *arena, const char *written)
{
    const char *name = plain_typography(arena, written + strspn(written, " ")),
               *start = strstr(name, "(0)");
    return start && !start[strlen("(0)")] ? arena_string(arena, name, (size_t)(start - name))
                                          : name;
}

static bool parse_range(Arena *arena, const char *range, Reals *values)
{
    const char *rest = range;
    double numbers[3];
    for (int i = 0; i < 3; i++)
        numbers[i] = rest ? parse_number(next_field(arena, &rest, ":")) : NAN;
    double from = numbers[0], to = numbers[1], count = numbers[2];
    if (!isfinite(to - from) || !(count >= 1 && count <= MAX_RANGE_COUNT) ||
        count != floor(count) || (rest && strcmp(rest, "log") != 0))
        return usage_error("'%s' is not a range; write FROM:TO:COUNT or FROM:TO:COUNT:log, with a "
                           "whole COUNT from 1 to %.0f",
                           range, MAX_RANGE_COUNT);
    if (rest && !(from > 0 && to > 0))
        return usage_error("the logarithmic range '%s' needs two positive ends", range);
    for (int i = 0; i < count; i++)
        PUSH(arena, *values, range_point(from, to, count, i, rest != NULL));
    return true;
}

bool parse_list(Arena *arena, const char *list, Reals *values)
{
    while (list) {
        const char *field = next_field(arena, &list, ",");
        if (strchr(field, ':')) {
            if (!parse_range(arena, field, values))
                return false;
        } else if (isfinite(parse_number(field))) {
            PUSH(arena, *values, parse_number(field));
        } else {
            return usage_error("'%s' is not a number; write a list as 1,2,5", field);
        }
    }
    return true;
}

Reals option_numbers(Arena *arena, const Option *option)
{
    Reals values = {0};
    if (isfinite(option->number))
        PUSH(arena, values, option->number);
    else if (!parse_list(arena, option->text, &values))
        values.count = 0;
    return values;
}

static bool parse_override(Arena *arena, const char *text, Arguments *arguments)
{
    const char *value = text, *name = next_field(arena, &value, "=");
    double number = value ? parse_number(plain_typography(arena, value)) : NAN;
    if (!*name || (value && isnan(number)))
        return usage_error("--set takes NAME=NUMBER or the name of a set, not '%s'", text);
    PUSH(arena, arguments->overrides, (Override){plain_typography(arena, name), number});
    return true;
}

static bool *find_switch(Arguments *arguments, const char *flag)
{
    const struct {
        const char *flag;
        bool *value;
    } switches[] = {{"--final", &arguments->final},
                    {"--stats", &arguments->stats},
                    {"--resume", &arguments->resume},
                    {"--batch", &arguments->batch},
                    {"--verify", &arguments->verify},
                    {"-O", &arguments->optimise},
                    {"-O0", &arguments->libtcc_only},
                    {"--pade", &arguments->pade},
                    {"--boundary", &arguments->boundary},
                    {"--version", &arguments->version},
                    {"--plot", &arguments->plot},
                    {"--help", &arguments->help},
                    {"-h", &arguments->help}};
    for (int i = 0; i < COUNT_OF(switches); i++)
        if (strcmp(flag, switches[i].flag) == 0)
            return switches[i].value;
    return NULL;
}

/* Where the value of a flag that is kept as typed goes. */
static const char **find_text(Arguments *arguments, const char *flag)
{
    const struct {
        const char *flag, **value;
    } texts[] = {{"--coefficients", &arguments->coefficients},
                 {"--columns", &arguments->columns},
                 {"--portrait", &arguments->portrait},
                 {"--log", &arguments->log_axes},
                 {"--sens", &arguments->sens},
                 {"--random", &arguments->random},
                 {"--latin", &arguments->latin},
                 {"--seed", &arguments->seed},
                 {"--from", &arguments->from},
                 {"--quantiles", &arguments->quantiles},
                 {"--threads", &arguments->threads}};
    for (int i = 0; i < COUNT_OF(texts); i++)
        if (strcmp(flag, texts[i].flag) == 0)
            return texts[i].value;
    return NULL;
}

static bool takes_value(Arguments *arguments, const char *flag)
{
    return !strcmp(flag, "-o") || !strcmp(flag, "--set") || !strcmp(flag, "--at") ||
           !strcmp(flag, "--vary") || !strcmp(flag, "--adapter") || find_text(arguments, flag) ||
           (flag[1] == '-' && is_option_name(flag + 2));
}

static bool report_unknown_flag(Arena *arena, const char *flag)
{
    static const char *const others[] = {
        "set",       "at",           "final",  "stats",    "pade",  "boundary", "help",
        "version",   "coefficients", "plot",   "portrait", "log",   "adapter",  "columns",
        "verify",    "sens",         "vary",   "random",   "latin", "seed",     "from",
        "quantiles", "threads",      "resume", "batch"};
    Suggestion nearest = {.wanted = flag + strspn(flag, "-")};
    for (int i = 0; i < COUNT_OF(others); i++)
        suggestion_consider(&nearest, others[i]);
    suggest_options(&nearest);
    if (nearest.best)
        nearest.best = format(arena, "--%s", nearest.best);
    return usage_error("unknown option '%s'%s", flag, suggestion_text(arena, &nearest, ""));
}

static bool parse_adapters(Arena *arena, const char *list, Arguments *arguments)
{
    while (list) {
        const char *name = next_field(arena, &list, ",");
        Adapter adapter = 0;
        while (adapter < ADAPTER_COUNT && strcmp(name, adapter_names[adapter]) != 0)
            adapter++;
        if (adapter == ADAPTER_COUNT)
            return usage_error("--adapter takes sundials (for CVODE and IDA) or gsl, not '%s'",
                               name);
        arguments->adapters[adapter] = true;
    }
    return true;
}

static bool take_value(Arena *arena, Arguments *arguments, const char *flag, const char *value)
{
    if (!strcmp(flag, "--set"))
        return parse_override(arena, value, arguments);
    if (!strcmp(flag, "--at"))
        return parse_list(arena, value, &arguments->at);
    if (!strcmp(flag, "--adapter"))
        return parse_adapters(arena, value, arguments);
    if (!strcmp(flag, "--sens") && arguments->sens)
        arguments->sens = format(arena, "%s,%s", arguments->sens, value);
    else if (find_text(arguments, flag))
        *find_text(arguments, flag) = value;
    else if (!strcmp(flag, "--vary"))
        PUSH(arena, arguments->varied, value);
    else if (!strcmp(flag, "-o"))
        PUSH(arena, arguments->outputs, value);
    else
        PUSH(arena, arguments->options,
             (Option){.key = flag + 2, .text = value, .number = parse_number(value)});
    return true;
}

static bool take_word(Arena *arena, Arguments *arguments, const char *word)
{
    Suggestion nearest = {.wanted = arguments->model ? arguments->model : word};
    for (Command command = COMMAND_CHECK; command < COMMAND_COUNT && !arguments->command;
         command++) {
        if (!arguments->model && !strcmp(word, commands[command])) {
            arguments->command = command;
            return true;
        }
        suggestion_consider(&nearest, commands[command]);
    }
    if (arguments->model && !arguments->command && !strchr(arguments->model, '.'))
        return usage_error("unknown command '%s'%s", arguments->model,
                           suggestion_text(arena, &nearest, ""));
    if (arguments->command == COMMAND_METHODS)
        return usage_error("'methods' takes no '%s'", word);
    if (arguments->model)
        return usage_error("one model at a time: '%s' and '%s' were both given", arguments->model,
                           word);
    *(arguments->command == COMMAND_STABILITY && !arguments->subject ? &arguments->subject
                                                                     : &arguments->model) = word;
    return true;
}

static bool split_values(Arena *arena, Option option, OptionList *list)
{
    Reals numbers = {0};
    if (strcmp(option.key, "method") != 0 && !parse_list(arena, option.text, &numbers))
        return false;
    for (int i = 0; i < numbers.count; i++) {
        /* A logarithmic range of counts lands between whole numbers. */
        bool is_count = !strcmp(option.key, "steps") && strchr(option.text, ':');
        double value = is_count ? round(numbers.items[i]) : numbers.items[i];
        PUSH(arena, *list,
             (Option){.key = option.key, .text = number_text(arena, value), .number = value});
    }
    for (const char *rest = numbers.count ? NULL : option.text; rest;)
        PUSH(arena, *list, (Option){.key = option.key, .text = next_field(arena, &rest, ",")});
    return true;
}

/* Moves to `lists` the options that `compare` varies, slowest first. */
static bool take_lists(Arena *arena, Arguments *arguments)
{
    static const char *const keys[] = {"method", "order", "steps", "level", "dt", "rtol"};
    for (int k = 0; k < COUNT_OF(keys); k++) {
        OptionList list = {0};
        int kept = 0;
        for (int i = 0; i < arguments->options.count; i++) {
            Option option = arguments->options.items[i];
            if (strcmp(option.key, keys[k]) != 0)
                arguments->options.items[kept++] = option;
            else if (!split_values(arena, option, &list))
                return false;
        }
        arguments->options.count = kept;
        if (list.count)
            PUSH(arena, arguments->lists, list);
    }
    return true;
}

/* For `series` and `stability`, the order is not that of a run. */
static bool take_order(Arguments *arguments)
{
    int kept = 0;
    for (int i = 0; i < arguments->options.count; i++) {
        Option option = arguments->options.items[i];
        if (strcmp(option.key, "order") != 0)
            arguments->options.items[kept++] = option;
        else if (option.number >= 1 && option.number <= MAX_SERIES_ORDER &&
                 option.number == floor(option.number))
            arguments->order = (int)option.number;
        else
            return usage_error("order must be a whole number from 1 to %d, not '%s'",
                               MAX_SERIES_ORDER, option.text);
    }
    arguments->options.count = kept;
    return true;
}

static bool check_pictures(const Arguments *arguments, int pictures)
{
    const char *axes = arguments->log_axes;
    const Command command = arguments->command;
    if (axes && strcmp(axes, "x") != 0 && strcmp(axes, "y") != 0 && strcmp(axes, "xy") != 0 &&
        strcmp(axes, "none") != 0)
        return usage_error("--log takes x, y, xy or none, not '%s'", axes);
    if ((axes || arguments->portrait) && !pictures)
        return usage_error("%s needs a picture: --plot, or -o with .svg, .png or .pdf",
                           axes ? "--log" : "--portrait");
    if (pictures && arguments->boundary)
        return usage_error("--boundary prints a table; for both, write -o FILE.csv instead");
    const char *misplaced = arguments->portrait && command != COMMAND_SOLVE ? "--portrait"
                            : axes && (command == COMMAND_STABILITY || command == COMMAND_JACOBIAN)
                                ? "--log"
                                : NULL;
    return !misplaced || usage_error("%s does not go with '%s'", misplaced, commands[command]);
}

static bool check_outputs(const Arguments *arguments)
{
    const Command command = arguments->command;
    if ((arguments->outputs.count || arguments->plot) &&
        (command == COMMAND_CHECK || command == COMMAND_SERIES || command == COMMAND_METHODS))
        return usage_error("'%s' writes to standard output, and takes no %s", commands[command],
                           arguments->plot ? "--plot" : "-o");
    int pictures = arguments->plot, tables = 0, sources = 0;
    for (int i = 0; i < arguments->outputs.count; i++) {
        const char *path = arguments->outputs.items[i];
        pictures += is_picture(path);
        tables += is_table(path);
        sources += has_extension(path, ".c");
        if (!is_picture(path) && !(is_table(path) && command != COMMAND_JACOBIAN) &&
            !(is_code(path) && command == COMMAND_SOLVE))
            return usage_error("-o chooses the format by the extension, and '%s' does not end in "
                               "%s.svg, .png or .pdf",
                               path,
                               command == COMMAND_SOLVE      ? ".csv, .tsv, .c, .so, "
                               : command == COMMAND_JACOBIAN ? ""
                                                             : ".csv, .tsv, ");
    }
    if (command == COMMAND_SWEEP && (tables > 1 || (arguments->resume && !tables)))
        return usage_error("a sweep writes one table, which -o names and --resume needs");
    for (Adapter adapter = 0; adapter < ADAPTER_COUNT; adapter++)
        if (arguments->adapters[adapter] && !sources)
            return usage_error("--adapter goes with -o FILE.c");
    return check_pictures(arguments, pictures);
}

static bool check_command(Arena *arena, Arguments *arguments)
{
    Command command = arguments->command;
    if (arguments->help || arguments->version)
        return true;
    if (command == COMMAND_STABILITY && !arguments->subject)
        return usage_error("'stability' needs a method or a multistep formula");
    if (!arguments->model && command != COMMAND_STABILITY && command != COMMAND_METHODS)
        return usage_error("no model file was given");
    if (arguments->pade && command != COMMAND_SERIES)
        return usage_error("--pade goes with 'series'; to solve by it, write --method pade");
    const char *coefficients = arguments->coefficients;
    if (coefficients &&
        (command != COMMAND_SOLVE || !(is_table(coefficients) || is_picture(coefficients))))
        return usage_error(
            "--coefficients goes with solving, and takes a .csv or .tsv file, or a picture");
    const bool gives_rows = command == COMMAND_SOLVE || command == COMMAND_SWEEP;
    const char *misplaced = arguments->verify && command != COMMAND_SOLVE  ? "--verify"
                            : arguments->batch && command != COMMAND_SOLVE ? "--batch"
                            : arguments->columns && !gives_rows            ? "--columns"
                            : arguments->sens && !gives_rows               ? "--sens"
                                                                           : NULL;
    if (misplaced)
        return usage_error("%s does not go with '%s'", misplaced, commands[command]);
    if (command != COMMAND_SWEEP &&
        (arguments->varied.count || arguments->random || arguments->latin || arguments->seed ||
         arguments->from || arguments->quantiles || arguments->threads || arguments->resume))
        return usage_error("these options are for 'stiffc sweep MODEL.ode'%s",
                           arguments->from ? "; the start time is --t0" : "");
    if (arguments->boundary && command != COMMAND_STABILITY)
        return usage_error("--boundary goes with 'stability'");
    if (command == COMMAND_SERIES || command == COMMAND_STABILITY)
        return take_order(arguments) && check_outputs(arguments);
    return (command != COMMAND_COMPARE || take_lists(arena, arguments)) && check_outputs(arguments);
}

bool parse_arguments(Arena *arena, Arguments *arguments, int count, char **words)
{
    bool flags_ended = false;
    for (int i = 1; i < count; i++) {
        if (flags_ended || words[i][0] != '-' || !words[i][1]) {
            if (!take_word(arena, arguments, words[i]))
                return false;
            continue;
        }
        const char *value = words[i], *flag = next_field(arena, &value, "=");
        bool *flag_switch = value ? NULL : find_switch(arguments, flag);
        if (flag_switch || !strcmp(words[i], "--"))
            *(flag_switch ? flag_switch : &flags_ended) = true;
        else if (!strcmp(words[i], "--damped"))
            take_value(arena, arguments, flag, "1");
        else if (!takes_value(arguments, flag))
            return report_unknown_flag(arena, words[i]);
        else if (!value && i + 1 == count)
            return usage_error("%s needs a value", flag);
        else if (!take_value(arena, arguments, flag, value ? value : words[++i]))
            return false;
    }
    return check_command(arena, arguments);
}
