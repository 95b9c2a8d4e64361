#include "cli/arguments.h"

#include "cli/settings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double MAX_RANGE_COUNT = 1e7;

static const char *const commands[] = {"check", "jacobian"};

void print_help(FILE *stream)
{
    fputs("usage: stiffc MODEL.ode [OPTION...]   solve, and print CSV\n"
          "       stiffc check MODEL.ode         sizes, index, eigenvalues and stiffness\n"
          "       stiffc jacobian MODEL.ode      the exact Jacobian\n"
          "\n"
          "  -o FILE           write .csv, .tsv, or standalone .c with its .h; may repeat\n"
          "  --method NAME     auto (default), rosenbrock, radau or rk\n"
          "  --rtol X          relative tolerance\n"
          "  --atol X          absolute tolerance\n"
          "  --t0 T, --to T    start and end time (or --total LENGTH)\n"
          "  --set NAME=VALUE  a parameter, constant or initial value; may repeat\n"
          "  --dt X            a row every X\n"
          "  --at LIST         rows at 1,2,5 or at FROM:TO:COUNT or FROM:TO:COUNT:log\n"
          "  --final           the last row only\n"
          "  --steps N         N equal steps, with no error control\n"
          "  --order P         the order of radau: 5, 9 or 13\n"
          "  --dtmax X         the longest step\n"
          "  --stats           work and time, on standard error\n"
          "  --help, --version\n"
          "\n"
          "examples:\n"
          "  stiffc robertson.ode --at 1e-5:1e5:11:log\n"
          "  stiffc robertson.ode --set k1=0.05 --final\n"
          "  stiffc robertson.ode -o rober.c\n",
          stream);
}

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

double parse_number(const char *text)
{
    char *end;
    double value = strtod(text, &end);
    return end == text || end[strspn(end, " ")] ? NAN : value;
}

/* Cuts the next field off `*text`, which becomes NULL after the last. */
static char *next_field(Arena *arena, const char **text, const char *separator)
{
    size_t length = strcspn(*text, separator);
    char *field = arena_string(arena, *text, length);
    *text = (*text)[length] ? *text + length + 1 : NULL;
    return field;
}

/* A point of a range, rounded to the decimal that the user would have typed. */
static double tidy(double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.15g", value);
    return strtod(text, NULL);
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
    PUSH(arena, *values, from);
    for (int i = 1; i < count; i++) {
        double value = rest ? pow(10, log10(from) + (log10(to) - log10(from)) * i / (count - 1))
                            : from + (to - from) * i / (count - 1);
        PUSH(arena, *values, i == count - 1 ? to : tidy(value));
    }
    return true;
}

static bool parse_list(Arena *arena, const char *list, Reals *values)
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

static bool parse_override(Arena *arena, const char *text, Arguments *arguments)
{
    const char *value = text, *name = next_field(arena, &value, "=");
    if (!value || isnan(parse_number(value)))
        return usage_error("--set takes NAME=NUMBER, not '%s'", text);
    PUSH(arena, arguments->overrides, (Override){name, parse_number(value)});
    return true;
}

static bool *find_switch(Arguments *arguments, const char *flag)
{
    return !strcmp(flag, "--final")                         ? &arguments->final
           : !strcmp(flag, "--stats")                       ? &arguments->stats
           : !strcmp(flag, "--version")                     ? &arguments->version
           : !strcmp(flag, "--help") || !strcmp(flag, "-h") ? &arguments->help
                                                            : NULL;
}

static bool takes_value(const char *flag)
{
    return !strcmp(flag, "-o") || !strcmp(flag, "--set") || !strcmp(flag, "--at") ||
           (flag[1] == '-' && is_option_name(flag + 2));
}

static bool report_unknown_flag(Arena *arena, const char *flag)
{
    static const char *const others[] = {"set", "at", "final", "stats", "help", "version"};
    Suggestion nearest = {.wanted = flag + strspn(flag, "-")};
    for (int i = 0; i < COUNT_OF(others); i++)
        suggestion_consider(&nearest, others[i]);
    suggest_options(&nearest);
    if (nearest.best)
        nearest.best = format(arena, "--%s", nearest.best);
    return usage_error("unknown option '%s'%s", flag, suggestion_text(arena, &nearest, ""));
}

static bool take_value(Arena *arena, Arguments *arguments, const char *flag, const char *value)
{
    if (!strcmp(flag, "--set"))
        return parse_override(arena, value, arguments);
    if (!strcmp(flag, "--at"))
        return parse_list(arena, value, &arguments->at);
    if (!strcmp(flag, "-o"))
        PUSH(arena, arguments->outputs, value);
    else
        PUSH(arena, arguments->options,
             (Option){.key = flag + 2, .text = value, .number = parse_number(value)});
    return true;
}

static bool take_word(Arena *arena, Arguments *arguments, const char *word)
{
    Suggestion nearest = {.wanted = arguments->model ? arguments->model : word};
    for (int i = 0; i < COUNT_OF(commands) && !arguments->command; i++) {
        if (!arguments->model && !strcmp(word, commands[i])) {
            arguments->command = word;
            return true;
        }
        suggestion_consider(&nearest, commands[i]);
    }
    if (arguments->model && !arguments->command && !strchr(arguments->model, '.'))
        return usage_error("unknown command '%s'%s", arguments->model,
                           suggestion_text(arena, &nearest, ""));
    if (arguments->model)
        return usage_error("one model at a time: '%s' and '%s' were both given", arguments->model,
                           word);
    arguments->model = word;
    return true;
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
        else if (!takes_value(flag))
            return report_unknown_flag(arena, words[i]);
        else if (!value && i + 1 == count)
            return usage_error("%s needs a value", flag);
        else if (!take_value(arena, arguments, flag, value ? value : words[++i]))
            return false;
    }
    if (!arguments->model && !arguments->help && !arguments->version)
        return usage_error("no model file was given");
    if (arguments->command && arguments->outputs.count)
        return usage_error("'%s' writes to standard output, and takes no -o", arguments->command);
    return true;
}
