/* Reads the design of a sweep from its flags, or from the table of runs that --from names. */
#include "cli/sweep.h"

#include "base/typography.h"

#include <math.h>
#include <string.h>
#include <strings.h>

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

/* A column of text is taken for labels, and left for check_table_of_runs. */
static bool read_table(Arena *arena, const char *path, Design *design, Csv *csv)
{
    const Source *source = read_input(arena, path);
    if (!source || !read_csv(csv, source, CSV_NAMED, printed_diagnostics(arena, path)))
        return false;
    for (int k = 0; k < csv->columns.count; k++) {
        const CsvColumn *column = &csv->columns.items[k];
        if (csv_is_text(csv, k))
            continue;
        if (!csv_check_numbers(csv, k, false))
            return false;
        PUSH(arena, design->axes,
             (Axis){.name = tunable_name(arena, span_text(arena, column->heading)),
                    .values = column->values});
    }
    design->runs = csv->rows.count;
    return design->axes.count || csv_check_numbers(csv, 0, false);
}

static bool is_name_in(const stiffc_model *model, const char *name)
{
    for (int i = 0; i < stiffc_parameter_count(model); i++)
        if (strcasecmp(stiffc_parameter_name(model, i), name) == 0)
            return true;
    return stiffc_find_column(model, name) >= 0;
}

int check_table_of_runs(const Csv *csv, const stiffc_model *model, int status)
{
    Arena *arena = csv->diagnostics->arena;
    if (status == EXIT_USAGE)
        report_remark(csv->diagnostics, "the names to vary are those on line %d of this file",
                      span_line(csv->layout.heading_line));
    for (int k = 0; k < csv->columns.count && status == EXIT_DONE; k++)
        if (is_name_in(model,
                       tunable_name(arena, span_text(arena, csv->columns.items[k].heading))) &&
            !csv_check_numbers(csv, k, false))
            return EXIT_BAD_MODEL;
    return status;
}

static bool read_whole_number(const char *flag, const char *text, double least, double *value)
{
    *value = parse_number(text);
    return (*value >= least && *value <= MOST_RUNS && *value == floor(*value)) ||
           usage_error("%s takes a whole number from %g to %g, not '%s'", flag, least, MOST_RUNS,
                       text);
}

int read_design(Arena *arena, const Arguments *arguments, Design *design, Csv *table)
{
    const char *sample = arguments->random ? arguments->random : arguments->latin;
    double runs = 1, seed = 1;
    *design = (Design){.kind = arguments->from     ? DESIGN_TABLE
                               : arguments->random ? DESIGN_RANDOM
                               : sample            ? DESIGN_LATIN
                                                   : DESIGN_GRID};
    if (arguments->from ? sample || arguments->varied.count
                        : (!arguments->varied.count && !arguments->random) ||
                              (arguments->random && arguments->latin)) {
        usage_error("a sweep takes --vary, perhaps with one of --random and --latin; or else "
                    "--from; or, for a model with noise, --random alone");
        return EXIT_USAGE;
    }
    if (arguments->from)
        return read_table(arena, arguments->from, design, table) ? EXIT_DONE : EXIT_BAD_MODEL;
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
