/* stiffc compare */
#include "cli/job.h"
#include "cli/output/output_file.h"
#include "cli/pictures/plots.h"
#include "engine/accuracy.h"
#include "engine/grid.h"
#include "engine/methods.h"

#include <unistd.h>

enum {
    MAX_COLUMNS_SHOWN = 4, /* unknowns whose errors get columns of their own */
    MAX_TIMED_RUNS = 20
};

static const double TIMING_SECONDS = 0.01;

typedef VECTOR(const char *) Cells;

typedef struct Comparison {
    Job *job;
    const sc_model *model;
    sc_solver *reference;
    VECTOR(Settings) runs;
    VECTOR(Cells) table;
    VECTOR(Effort) efforts;
    bool has_wavelets;
    double last_error, last_steps; /* of the row above, for the observed order */
} Comparison;

/* Adds the run that `chosen` options describe, unless its method does not suit. */
static int add_run(Comparison *comparison, const Request *chosen, bool was_named)
{
    Job *job = comparison->job;
    Settings settings;
    int status = read_settings(&settings, &job->model, chosen);
    if (status != EXIT_DONE)
        return status;
    /* A list of tolerances keeps the model's own ratio between the two. */
    if (!find_option(chosen, "atol"))
        settings.solver.atol =
            job->settings.solver.atol * settings.solver.rtol / job->settings.solver.rtol;
    Span span = {0};
    const char *objection = method_objection(&job->program, settings.solver.method, &span);
    if (objection && was_named)
        report_warning(&job->diagnostics, span, "%s", objection);
    if (!objection && complete_grid(job, &settings) == EXIT_DONE)
        PUSH(job->arena, comparison->runs, settings);
    return EXIT_DONE;
}

/* Takes each value of list `index` and of those after it; the last list runs fastest. */
static int add_runs(Comparison *comparison, Request chosen, int index, int method, bool was_named)
{
    const Arguments *all = comparison->job->arguments;
    if (index == all->lists.count)
        return add_run(comparison, &chosen, was_named);
    OptionList list = all->lists.items[index];
    const char *key = list.name;
    /* Its dt is a step only beside an order. */
    if (method == SC_BDF && !strcmp(key, "dt") && !find_option(&chosen, "order"))
        chosen = with_option(comparison->job->arena, chosen,
                             (Option){.key = "order", .text = "2", .number = 2});
    if (!strcmp(key, "method") || !option_applies(key, method))
        return add_runs(comparison, chosen, index + 1, method, was_named);
    int status = EXIT_DONE;
    for (int i = 0; i < list.values.count && status == EXIT_DONE; i++) {
        Option option = callers_option(key, list.values.items[i]);
        if (strcmp(key, "order") != 0 || method_has_order(method, (int)option.number) ||
            list.values.count == 1)
            status = add_runs(comparison, with_option(comparison->job->arena, chosen, option),
                              index + 1, method, was_named);
    }
    return status;
}

/* With no list of methods: all that can use the steps given, or else all that need none. */
static int plan_runs(Comparison *comparison)
{
    Job *job = comparison->job;
    OptionList named = {0};
    bool on_grid = false, by_level = job->program.problem->conditions.count;
    for (int i = 0; i < job->arguments->lists.count; i++) {
        const char *key = job->arguments->lists.items[i].name;
        named = strcmp(key, "method") ? named : job->arguments->lists.items[i];
        by_level |= !strcmp(key, "level");
        on_grid |= !strcmp(key, "steps") || !strcmp(key, "dt");
    }
    int status = EXIT_DONE, count = named.values.count ? named.values.count : SC_METHOD_COUNT;
    for (int i = 0; i < count && status == EXIT_DONE; i++) {
        Option option =
            callers_option("method", named.name ? named.values.items[i] : sc_methods[i].name);
        int method = find_method(option.text);
        bool usual = by_level  ? sc_has_trait(method, SC_WAVELET)
                     : on_grid ? method != SC_AUTO && !sc_has_trait(method, SC_WAVELET) &&
                                     method_stepping(method) != STEPS_ADAPTIVE
                               : method_stepping(method) == STEPS_EITHER &&
                                     !sc_has_trait(method, SC_WAVELET);
        if (named.name || usual)
            status = add_runs(comparison, with_option(job->arena, job->request, option), 0, method,
                              named.name != NULL);
    }
    return status;
}

/* Solves step by step, measuring at each. Returns the solver's status. */
static int measure(sc_solver *s, Accuracy *errors, Accuracy *at_midpoints)
{
    int status = sc_start(s);
    while (status == SC_OK && s->t != s->t_end) {
        double before = s->t;
        status = sc_step(s);
        if (at_midpoints && status == SC_OK && s->t != before &&
            !accuracy_add_midpoint(at_midpoints, s, before))
            return at_midpoints->reference->status;
        /* At a jump, two solvers may differ by rounding in which side they show. */
        if (status <= SC_STOPPED && s->t != before &&
            !(sc_crossing_is_due(s) && s->t != s->t_end) && !accuracy_add(errors, s))
            return errors->reference->status;
    }
    return status;
}

static double least_seconds(sc_solver *s)
{
    double least = INFINITY, start = seconds_now();
    for (int runs = 0; runs < MAX_TIMED_RUNS && seconds_now() - start < TIMING_SECONDS; runs++) {
        double before = seconds_now();
        if (sc_start(s) == SC_OK)
            sc_advance(s, s->t_end);
        least = fmin(least, seconds_now() - before);
    }
    return least;
}

static void add_cell(Comparison *comparison, const char *heading, const char *text)
{
    Arena *arena = comparison->job->arena;
    if (comparison->table.count == 2)
        PUSH(arena, comparison->table.items[0], heading);
    PUSH(arena, comparison->table.items[comparison->table.count - 1], text);
}

static const char *cell_text(const Comparison *comparison, const char *pattern, double value,
                             bool known)
{
    return known ? format(comparison->job->arena, pattern, value) : "";
}

static void add_error_cells(Comparison *comparison, const Accuracy *errors, const sc_solver *s,
                            bool solved)
{
    Job *job = comparison->job;
    double largest = 0, average = 0, points = (double)errors->points,
           steps = (double)s->stats.steps;
    for (int k = 0; k < errors->columns.count; k++) {
        largest = isnan(largest) ? NAN : sc_max(largest, errors->columns.items[k].largest);
        average = fmax(average, errors->columns.items[k].sum / points);
    }
    add_cell(comparison, "MAXE", cell_text(comparison, "%.6e", largest, solved));
    add_cell(comparison, "AVE", cell_text(comparison, "%.6e", average, solved));
    double order = log(comparison->last_error / largest) / log(steps / comparison->last_steps);
    add_cell(comparison, "observed order",
             cell_text(comparison, "%.2f", order, solved && isfinite(order) && s->fixed_steps));
    comparison->last_error = solved ? largest : NAN;
    comparison->last_steps = steps;

    for (int k = 0; k < errors->columns.count && errors->columns.count > 1 &&
                    errors->columns.count <= MAX_COLUMNS_SHOWN;
         k++) {
        ColumnError column = errors->columns.items[k];
        const char *name = column_name(&job->program, column.column);
        add_cell(comparison, format(job->arena, "MAXE(%s)", name),
                 cell_text(comparison, "%.6e", column.largest, solved));
        add_cell(comparison, format(job->arena, "AVE(%s)", name),
                 cell_text(comparison, "%.6e", column.sum / points, solved));
    }
}

/* Lepik's measures, over the midpoints: the largest relative error, and the 2-norm over their
 * count. */
static void add_midpoint_cells(Comparison *comparison, const Accuracy *errors, bool known)
{
    Job *job = comparison->job;
    double delta = 0, sigma = 0;
    for (int k = 0; k < errors->columns.count; k++) {
        ColumnError column = errors->columns.items[k];
        double own = sqrt(column.squares) / (double)errors->points;
        delta = fmax(delta, column.relative);
        sigma = fmax(sigma, own);
        if (errors->columns.count == 1 || errors->columns.count > MAX_COLUMNS_SHOWN)
            continue;
        const char *name = column_name(&job->program, column.column);
        add_cell(comparison, format(job->arena, "delta(%s)", name),
                 cell_text(comparison, "%.6e", column.relative, known));
        add_cell(comparison, format(job->arena, "sigma(%s)", name),
                 cell_text(comparison, "%.6e", own, known));
    }
    add_cell(comparison, "delta", cell_text(comparison, "%.6e", delta, known));
    add_cell(comparison, "sigma", cell_text(comparison, "%.6e", sigma, known));
}

static void add_row(Comparison *comparison, const sc_settings *settings)
{
    Job *job = comparison->job;
    sc_solver *s = job_new_solver(job, comparison->model, settings);
    Accuracy errors = accuracy_new(job, job->arena, comparison->reference);
    Accuracy at_midpoints = accuracy_new(job, job->arena, comparison->reference);
    bool has_midpoints = comparison->has_wavelets && settings->fixed_steps;
    int status = measure(s, &errors, has_midpoints ? &at_midpoints : NULL);
    bool solved = status <= SC_STOPPED;
    double seconds = solved ? least_seconds(s) : 0;
    int order = settings->order ? settings->order
                : settings->method == SC_TAYLOR || settings->method == SC_BDF
                    ? 0
                    : sc_methods[settings->method].usual_order;

    PUSH(job->arena, comparison->table, (Cells){0});
    add_cell(comparison, "method", sc_methods[settings->method].name);
    add_cell(comparison, "order", cell_text(comparison, "%.0f", order, order > 0));
    add_cell(comparison, "rtol",
             cell_text(comparison, "%g", settings->rtol, !settings->fixed_steps));
    add_cell(comparison, "steps",
             cell_text(comparison, "%.0f", (double)(solved ? s->stats.steps : s->fixed_steps),
                       solved || s->fixed_steps));
    add_error_cells(comparison, &errors, s, solved);
    if (comparison->last_error > 0 && isfinite(comparison->last_error) && seconds > 0) {
        const char *name = sc_methods[settings->method].name;
        PUSH(job->arena, comparison->efforts,
             (Effort){settings->order ? format(job->arena, "%s %d", name, order) : name,
                      comparison->last_error, 1e3 * seconds});
    }
    if (comparison->has_wavelets)
        add_midpoint_cells(comparison, &at_midpoints, solved && has_midpoints);
    add_cell(comparison, "evaluations",
             cell_text(comparison, "%.0f", (double)s->stats.evaluations, solved));
    add_cell(comparison, "factorisations",
             cell_text(comparison, "%.0f", (double)s->stats.factorisations, solved));
    add_cell(comparison, "ms", cell_text(comparison, "%.4f", 1e3 * seconds, solved));
    const char *who = s->status == SC_OK ? "the reference failed" : "failed";
    add_cell(comparison, "status", solved ? "ok" : format(job->arena, "%s at t = %.6g", who, s->t));
}

static void print_table(const Comparison *comparison, FILE *stream, char separator)
{
    const Cells *rows = comparison->table.items;
    int *widths = NEW(comparison->job->arena, int, rows[0].count);
    for (int i = 0; i < comparison->table.count && separator == ' '; i++)
        for (int j = 0; j < rows[0].count - 1; j++)
            widths[j] = (int)fmax(widths[j], (double)strlen(rows[i].items[j]) + 1);
    for (int i = 0; i < comparison->table.count; i++)
        for (int j = 0; j < rows[0].count; j++)
            fprintf(stream, "%-*s%c", widths[j], rows[i].items[j],
                    j == rows[0].count - 1 ? '\n' : separator);
}

static int write_tables(const Comparison *comparison)
{
    const Arguments *arguments = comparison->job->arguments;
    if (!arguments->outputs.count && !arguments->plot)
        print_table(comparison, stdout, isatty(STDOUT_FILENO) ? ' ' : ',');
    for (int i = 0; i < arguments->outputs.count; i++) {
        if (is_picture(arguments->outputs.items[i]))
            continue;
        OutputFile file;
        if (!output_open(comparison->job->arena, &file, arguments->outputs.items[i]))
            return EXIT_BAD_MODEL;
        print_table(comparison, file.stream,
                    has_extension(arguments->outputs.items[i], ".tsv") ? '\t' : ',');
        if (!output_close(&file) || !output_commit(&file))
            return EXIT_BAD_MODEL;
    }
    return EXIT_DONE;
}

int command_compare(const Invocation *invocation)
{
    Job *job = invocation->model;
    const stiffc_status loaded = load_model(invocation);
    if (loaded != STIFFC_OK)
        return loaded;
    Comparison comparison = {.job = job};
    int status = plan_runs(&comparison);
    if (status != EXIT_DONE || !comparison.runs.count)
        return status != EXIT_DONE ? status : EXIT_BAD_MODEL;

    const sc_settings *own = &job->settings.solver;
    bool is_boundary_problem = job->program.problem->conditions.count;
    double rtol = is_boundary_problem ? 1e-9 : 1e-13;
    sc_settings tight = {.method = is_boundary_problem ? SC_HAAR : SC_AUTO,
                         .rtol = rtol,
                         .atol = own->atol * fmin(1, rtol / own->rtol),
                         .t0 = own->t0,
                         .t_end = comparison.runs.items[0].solver.t_end};
    Needs needs = method_needs(&job->program, &tight, false);
    bool has_poles = false;
    for (int i = 0; i < comparison.runs.count; i++) {
        needs = needs_of_both(needs,
                              method_needs(&job->program, &comparison.runs.items[i].solver, false));
        comparison.has_wavelets |= sc_has_trait(comparison.runs.items[i].solver.method, SC_WAVELET);
        has_poles |= sc_has_trait(comparison.runs.items[i].solver.method, SC_QUOTIENT);
    }
    if (!(comparison.model = job_compile(job, needs)))
        return EXIT_BAD_MODEL;
    if (!job->model.exact.count) {
        sc_solver *s = comparison.reference = job_new_solver(job, comparison.model, &tight);
        if (has_poles && sc_start(s) == SC_OK && sc_advance(s, s->t_end) > SC_PAUSED)
            s->method = SC_PADE;
    }

    PUSH(job->arena, comparison.table, (Cells){0});
    for (int i = 0; i < comparison.runs.count; i++) {
        const sc_settings *settings = &comparison.runs.items[i].solver;
        if (!i || settings->method != comparison.runs.items[i - 1].solver.method ||
            settings->order != comparison.runs.items[i - 1].solver.order)
            comparison.last_error = NAN;
        add_row(&comparison, settings);
    }
    status = write_tables(&comparison);
    return status == EXIT_DONE && wants_picture(job->arguments)
               ? plot_precision(job->arena, job->arguments, comparison.efforts.items,
                                comparison.efforts.count)
               : status;
}
