/* Reads the design of a sweep from its flags, or from the table of runs that --from names. */
#include "cli/sweep.h"

#include "base/typography.h"

#include <math.h>
#include <string.h>

/* More runs would never finish. It also keeps every count exact in a double. */
static const double MOST_RUNS = 1e12;

static bool read_axis(Arena *arena, const char *text, Design *design)
{
    const char *values = text;
    Axis axis = {.name = tunable_name(arena, next_field(arena, &values, "="))};
    if (!values || !*axis.name)
        return usage_error("--vary takes NAME=RANGE or NAME=LIST, not '%s'", text);
    values = plain_typography(arena, values);
    bool is_range = strchr(values, ':') && !strchr(values, ',');
    bool on_grid = design->kind == DESIGN_GRID;
    const char *advice =
        on_grid
            ? "FROM:TO:COUNT or FROM:TO:COUNT:log, or sample FROM:TO with --random N or --latin N"
            : "FROM:TO or FROM:TO:log for a sample";
    if (is_range ? !parse_range(printed_diagnostics(arena, NULL), values, on_grid ? MOST_RUNS : 0,
                                advice, &axis.range)
                 : !parse_list(printed_diagnostics(arena, NULL), values, &axis.values))
        return false;
    axis.range.count = is_range ? axis.range.count : axis.values.count;
    PUSH(arena, design->axes, axis);
    return true;
}

static char *unquoted(char *field)
{
    field += strspn(field, " \"");
    for (size_t length = strlen(field); length && strchr(" \"", field[length - 1]);)
        field[--length] = '\0';
    return field;
}

/* False after a message. Between semicolons or tabs, a comma in a number is its decimal point. */
static bool read_row(Arena *arena, const char *line, const char *separator, Design *design,
                     const char *where)
{
    int k = 0;
    for (; line && k < design->axes.count; k++) {
        char *field = unquoted(next_field(arena, &line, separator)), *comma = strchr(field, ',');
        if (comma)
            *comma = '.';
        if (!isfinite(parse_number(field))) {
            fprintf(stderr, "%s: error: the value of %s, '%.40s', is not a number\n", where,
                    design->axes.items[k].name, field);
            return false;
        }
        PUSH(arena, design->axes.items[k].values, parse_number(field));
    }
    if (line || k < design->axes.count)
        fprintf(stderr, "%s: error: this row has too %s values; the heading names %d\n", where,
                line ? "many" : "few", design->axes.count);
    design->runs++;
    return !line && k == design->axes.count;
}

static bool read_table(Arena *arena, const char *path, Design *design)
{
    const Source *source = read_input(arena, path);
    if (!source)
        return false;
    const char *separator = NULL, *rest = source->text;
    for (int number = 1; rest; number++) {
        const char *line = next_field(arena, &rest, "\n");
        if (!line[strspn(line, " \t,;")] || *line == '#')
            continue;
        if (separator &&
            !read_row(arena, line, separator, design, format(arena, "%s:%d", path, number)))
            return false;
        if (separator)
            continue;
        separator = strchr(line, '\t') ? "\t" : strchr(line, ';') ? ";" : ",";
        while (line)
            PUSH(
                arena, design->axes,
                (Axis){.name = tunable_name(arena, unquoted(next_field(arena, &line, separator)))});
    }
    if (!design->runs)
        fprintf(stderr,
                "%s: error: there are no runs; give a row of names, then a row of values for each "
                "run\n",
                path);
    return design->runs > 0;
}

static bool read_whole_number(const char *flag, const char *text, double least, double *value)
{
    *value = parse_number(text);
    return (*value >= least && *value <= MOST_RUNS && *value == floor(*value)) ||
           usage_error("%s takes a whole number from %g to %g, not '%s'", flag, least, MOST_RUNS,
                       text);
}

int read_design(Arena *arena, const Arguments *arguments, Design *design)
{
    const char *sample = arguments->random ? arguments->random : arguments->latin;
    double runs = 1, seed = 1;
    *design = (Design){.kind = arguments->from     ? DESIGN_TABLE
                               : arguments->random ? DESIGN_RANDOM
                               : sample            ? DESIGN_LATIN
                                                   : DESIGN_GRID};
    if (arguments->from ? sample || arguments->varied.count
                        : !arguments->varied.count || (arguments->random && arguments->latin)) {
        usage_error(
            "a sweep takes --vary, perhaps with one of --random and --latin; or else --from");
        return EXIT_USAGE;
    }
    if (arguments->from)
        return read_table(arena, arguments->from, design) ? EXIT_DONE : EXIT_BAD_MODEL;
    if ((sample &&
         !read_whole_number(arguments->random ? "--random" : "--latin", sample, 1, &runs)) ||
        (arguments->seed && !read_whole_number("--seed", arguments->seed, 0, &seed)))
        return EXIT_USAGE;
    for (int k = 0; k < arguments->varied.count; k++) {
        if (!read_axis(arena, arguments->varied.items[k], design))
            return EXIT_USAGE;
        runs *= sample ? 1 : (double)design->axes.items[k].range.count;
    }
    if (runs > MOST_RUNS) {
        usage_error("the grid has %.3g runs, and the limit is %g; sample it with --latin", runs,
                    MOST_RUNS);
        return EXIT_USAGE;
    }
    design->runs = (long)runs;
    design->seed = (uint64_t)seed;
    return EXIT_DONE;
}
