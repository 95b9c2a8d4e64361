/* Checks that the flags fit their command and each other. It also takes out the solver's options
 * that a command reads in its own way: the lists of `compare`, and the order of `series` and
 * `stability`. */
#include "base/number.h"
#include "cli/options/arguments.h"

#include <math.h>
#include <string.h>

enum {
    MAX_SERIES_ORDER = 500 /* the work grows as its square, and exact fractions grow long */
};

static bool split_values(Arena *arena, OptionFlag option, OptionList *list)
{
    Reals numbers = {0};
    if (strcmp(option.name, "method") != 0 &&
        !parse_list(printed_diagnostics(arena, NULL), option.text, &numbers))
        return false;
    for (int i = 0; i < numbers.count; i++) {
        /* A logarithmic range of counts lands between whole numbers. */
        bool is_count = !strcmp(option.name, "steps") && strchr(option.text, ':');
        PUSH(arena, list->values,
             number_text(arena, is_count ? round(numbers.items[i]) : numbers.items[i]));
    }
    for (const char *rest = numbers.count ? NULL : option.text; rest;)
        PUSH(arena, list->values, next_field(arena, &rest, ","));
    return true;
}

/* Moves to `lists` the options that `compare` varies, slowest first. */
static bool take_lists(Arena *arena, Arguments *arguments)
{
    static const char *const keys[] = {"method", "order", "steps", "level", "dt", "rtol"};
    for (int k = 0; k < COUNT_OF(keys); k++) {
        OptionList list = {.name = keys[k]};
        int kept = 0;
        for (int i = 0; i < arguments->options.count; i++) {
            OptionFlag option = arguments->options.items[i];
            if (strcmp(option.name, keys[k]) != 0)
                arguments->options.items[kept++] = option;
            else if (!split_values(arena, option, &list))
                return false;
        }
        arguments->options.count = kept;
        if (list.values.count)
            PUSH(arena, arguments->lists, list);
    }
    return true;
}

/* For `series` and `stability`, the order is not that of a run. */
static bool take_order(Arguments *arguments)
{
    int kept = 0;
    for (int i = 0; i < arguments->options.count; i++) {
        OptionFlag option = arguments->options.items[i];
        double order = parse_number(option.text);
        if (strcmp(option.name, "order") != 0)
            arguments->options.items[kept++] = option;
        else if (order >= 1 && order <= MAX_SERIES_ORDER && order == floor(order))
            arguments->order = (int)order;
        else
            return usage_error("order must be a whole number from 1 to %d, not '%s'",
                               MAX_SERIES_ORDER, option.text);
    }
    arguments->options.count = kept;
    return true;
}

static bool check_pictures(const Arguments *arguments, int pictures)
{
    const char *flag = arguments->portrait ? "--portrait" : arguments->lettering_flag;
    if (flag && !pictures)
        return usage_error("%s needs a picture: --plot, or -o with .svg, .png, .pdf or .gp", flag);
    if (arguments->lettering->aspect != ASPECT_AUTO && !arguments->portrait)
        return usage_error("--aspect is for the axes of --portrait X,Y");
    if (arguments->portrait && arguments->command == COMMAND_SWEEP &&
        (arguments->final || arguments->quantiles))
        return usage_error(
            "--portrait draws whole orbits, so it goes with neither --final nor --quantiles");
    return !pictures || !arguments->boundary ||
           usage_error("--boundary prints a table; for both, write -o FILE.csv instead");
}

static bool check_outputs(const Arguments *arguments)
{
    const Command command = arguments->command;
    int pictures = arguments->plot, tables = 0, sources = 0;
    for (int i = 0; i < arguments->outputs.count; i++) {
        const char *path = arguments->outputs.items[i];
        pictures += is_picture(path);
        tables += is_table(path);
        sources += has_extension(path, ".c");
        if (command == COMMAND_STEADY && !is_table(path) && !is_code(path))
            return usage_error("'steady' writes .csv, .tsv, .c or .so, and not '%s'", path);
        if (command != COMMAND_STEADY && !is_picture(path) &&
            !(is_table(path) && command != COMMAND_JACOBIAN) &&
            !(is_code(path) && command == COMMAND_SOLVE))
            return usage_error("-o chooses the format by the extension, and '%s' does not end in "
                               "%s.svg, .png, .pdf or .gp",
                               path,
                               command == COMMAND_SOLVE      ? ".csv, .tsv, .c, .so, .ode, "
                               : command == COMMAND_JACOBIAN ? ""
                                                             : ".csv, .tsv, ");
    }
    if (command == COMMAND_SWEEP && (tables > 1 || (arguments->resume && !tables)))
        return usage_error("a sweep writes one table, which -o names and --resume needs");
    if ((arguments->adapters || arguments->no_solver) && !sources)
        return usage_error("%s goes with -o FILE.c",
                           arguments->adapters ? "--adapter" : "--no-solver");
    const char *coefficients = arguments->coefficients;
    if (coefficients && !is_table(coefficients) && !is_picture(coefficients))
        return usage_error("--coefficients takes a .csv or .tsv file, or a picture");
    return check_pictures(arguments, pictures);
}

bool complete_command(Arena *arena, Arguments *arguments)
{
    const Command command = arguments->command;
    if (command == COMMAND_STABILITY && !arguments->subject)
        return usage_error("'stability' needs a method or a multistep formula");
    if (!arguments->model && command != COMMAND_STABILITY && command != COMMAND_METHODS)
        return usage_error("no model file was given");
    if ((command == COMMAND_SERIES || command == COMMAND_STABILITY) && !take_order(arguments))
        return false;
    return (command != COMMAND_COMPARE || take_lists(arena, arguments)) && check_outputs(arguments);
}
