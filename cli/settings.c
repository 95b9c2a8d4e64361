#include "cli/settings.h"

#include "cli/decimal.h"
#include "codegen/symbolic/cone.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#define DEFAULT_TOTAL 20
#define DEFAULT_RTOL 1e-6
#define DEFAULT_ATOL 1e-9
#define MAX_ROWS 1e9

typedef enum Key {
    KEY_T0,
    KEY_TOTAL,
    KEY_TO,
    KEY_DT,
    KEY_RTOL,
    KEY_ATOL,
    KEY_DTMAX,
    KEY_STEPS,
    KEY_ORDER,
    KEY_METHOD,
    KEY_COUNT
} Key;

static const struct {
    const char *name, *rule;
    double least, most;
    bool whole;
} keys[KEY_COUNT] = {
    [KEY_T0] = {"t0", "a finite number", -1e300, 1e300, false},
    [KEY_TOTAL] = {"total", "the length of the run, not negative (a negative dt runs backward)", 0,
                   1e300, false},
    [KEY_TO] = {"to", "a finite number", -1e300, 1e300, false},
    [KEY_DT] = {"dt", "a finite number other than zero", -1e300, 1e300, false},
    [KEY_RTOL] = {"rtol", "from 1e-16 to 0.5", 1e-16, 0.5, false},
    [KEY_ATOL] = {"atol", "a finite number, not negative", 0, 1e300, false},
    [KEY_DTMAX] = {"dtmax", "a positive number", 1e-300, 1e300, false},
    [KEY_STEPS] = {"steps", "a whole number from 1 to 1e9", 1, 1e9, true},
    [KEY_ORDER] = {"order", "a whole number from 1 to 100", 1, 100, true},
    [KEY_METHOD] = {"method", NULL, 0, 0, false},
};

static const char *const methods[] = {
    [SC_AUTO] = "auto", [SC_ROSENBROCK] = "rosenbrock", [SC_RADAU] = "radau", [SC_RK] = "rk"};

/* The last option given for each key, or NULL. */
typedef struct Chosen {
    Arena *arena;
    Diagnostics *diagnostics;
    const Option *options[KEY_COUNT];
    int status;
} Chosen;

const char *method_name(int method)
{
    return methods[method];
}

static Key find_key(const char *name)
{
    Key key = 0;
    while (key < KEY_COUNT && strcasecmp(keys[key].name, name) != 0)
        key++;
    return key;
}

static int find_method(const char *name)
{
    for (int method = 0; method < COUNT_OF(methods); method++)
        if (strcasecmp(methods[method], name) == 0)
            return method;
    return -1;
}

bool is_option_name(const char *name)
{
    return find_key(name) < KEY_COUNT;
}

void suggest_options(Suggestion *suggestion)
{
    for (Key key = 0; key < KEY_COUNT; key++)
        suggestion_consider(suggestion, keys[key].name);
}

/* A fault in the file has a place; one on the command line is wrong usage. */
static void complain(Chosen *chosen, const Option *option, const char *message)
{
    if (option->value_span.source)
        report_error(chosen->diagnostics, option->value_span, "%s", message);
    else
        usage_error("%s", message);
    chosen->status = option->value_span.source ? EXIT_BAD_MODEL : EXIT_USAGE;
}

static void check_method(Chosen *chosen, const Option *option)
{
    if (find_method(option->text) >= 0)
        return;
    Suggestion nearest = {.wanted = option->text};
    Text list = text_new(chosen->arena);
    for (int method = 0; method < COUNT_OF(methods); method++) {
        suggestion_consider(&nearest, methods[method]);
        text_printf(&list, "%s%s", method ? ", " : "; the methods are ", methods[method]);
    }
    complain(chosen, option,
             format(chosen->arena, "there is no method '%s'%s", option->text,
                    suggestion_text(chosen->arena, &nearest, list.data)));
}

static void choose(Chosen *chosen, const Option *option)
{
    Key key = find_key(option->key);
    if (key == KEY_COUNT) {
        Suggestion nearest = {.wanted = option->key};
        suggest_options(&nearest);
        report_error(chosen->diagnostics, option->key_span, "there is no option '%s'%s",
                     option->key,
                     suggestion_text(chosen->arena, &nearest, "; 'stiffc --help' lists them"));
        chosen->status = EXIT_BAD_MODEL;
        return;
    }
    double value = option->number;
    if (key == KEY_METHOD)
        check_method(chosen, option);
    else if (!(value >= keys[key].least && value <= keys[key].most) ||
             (keys[key].whole && value != floor(value)) || (key == KEY_DT && value == 0))
        complain(chosen, option,
                 format(chosen->arena, "%s must be %s, not '%s'", keys[key].name, keys[key].rule,
                        option->text));
    chosen->options[key] = option;
    if (key == KEY_TOTAL)
        chosen->options[KEY_TO] = NULL;
}

bool check_flags(Arena *arena, const Arguments *arguments)
{
    Chosen chosen = {.arena = arena};
    for (int i = 0; i < arguments->options.count && !chosen.status; i++)
        choose(&chosen, &arguments->options.items[i]);
    if (!chosen.status &&
        (chosen.options[KEY_DT] != NULL) + (arguments->at.count > 0) + arguments->final > 1)
        return usage_error("--dt, --at and --final each choose the rows; give one of them");
    return !chosen.status;
}

static double value_of(const Chosen *chosen, Key key, double otherwise)
{
    return chosen->options[key] ? chosen->options[key]->number : otherwise;
}

static bool is_flag(const Chosen *chosen, Key key)
{
    return chosen->options[key] && !chosen->options[key]->value_span.source;
}

/* A model in nanomoles needs a finer tolerance than one in moles. */
static double default_atol(const Problem *problem)
{
    double largest = 0;
    for (int j = 0; j < problem->unknowns.count; j++)
        largest =
            fmax(largest, fabs(evaluate(problem->graph, problem->unknowns.items[j].initial[0].value,
                                        start_value, problem)));
    return largest > 1e-200 && largest < 1 ? DEFAULT_ATOL * pow(10, floor(log10(largest)))
                                           : DEFAULT_ATOL;
}

static int ascending(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

/* Times past the model's own end lengthen the run, unless the command line has fixed that. */
static bool read_listed_times(Settings *settings, const Chosen *chosen, Reals at)
{
    sc_settings *solver = &settings->solver;
    qsort(at.items, (size_t)at.count, sizeof *at.items, ascending);
    double first = at.items[0], last = at.items[at.count - 1];
    if (first < solver->t0 && last > solver->t0)
        return usage_error("--at has times on both sides of the start, t = %g", solver->t0);
    bool backward = first < solver->t0;
    for (int i = 0; backward && i < at.count / 2; i++) {
        double swapped = at.items[i];
        at.items[i] = at.items[at.count - 1 - i];
        at.items[at.count - 1 - i] = swapped;
    }
    double furthest = backward ? first : last;
    bool outside = backward ? furthest < solver->t_end : furthest > fmax(solver->t0, solver->t_end);
    if (outside && (is_flag(chosen, KEY_TO) || is_flag(chosen, KEY_TOTAL)))
        return usage_error("--at %g lies outside the run, from %g to %g", furthest, solver->t0,
                           solver->t_end);
    if (outside)
        solver->t_end = furthest;
    settings->at = at;
    return true;
}

static void read_rows(Settings *settings, Chosen *chosen, const Arguments *arguments)
{
    double span = settings->solver.t_end - settings->solver.t0;
    bool spaced =
        is_flag(chosen, KEY_DT) || (chosen->options[KEY_DT] && !is_flag(chosen, KEY_STEPS));
    settings->dt = copysign(value_of(chosen, KEY_DT, 0), span);
    settings->rows = arguments->final      ? ROWS_FINAL
                     : arguments->at.count ? ROWS_LISTED
                     : spaced              ? ROWS_SPACED
                                           : ROWS_STEPS;
    if (settings->rows == ROWS_LISTED && !read_listed_times(settings, chosen, arguments->at))
        chosen->status = EXIT_USAGE;
    if (settings->rows == ROWS_SPACED && chosen->options[KEY_DT] && span / settings->dt > MAX_ROWS)
        complain(chosen, chosen->options[KEY_DT],
                 format(chosen->arena,
                        "dt = %g makes %.3g rows, and the limit is %g; use a larger dt, or --at",
                        settings->dt, span / settings->dt, MAX_ROWS));
}

static void read_order(sc_settings *solver, Chosen *chosen)
{
    int order = (int)value_of(chosen, KEY_ORDER, 0);
    /* An order in the file belongs to the file's method. */
    if (!chosen->options[KEY_ORDER] ||
        (is_flag(chosen, KEY_METHOD) && !is_flag(chosen, KEY_ORDER) && solver->method != SC_RADAU))
        return;
    if (solver->method == SC_RADAU && (order == 5 || order == 9 || order == 13))
        solver->order = order;
    else if (order != (solver->method == SC_RK ? 8 : solver->method == SC_ROSENBROCK ? 5 : 0))
        complain(
            chosen, chosen->options[KEY_ORDER],
            format(chosen->arena,
                   "the method '%s' has no order %d; radau has 5, 9 and 13, rosenbrock 5 and rk 8",
                   methods[solver->method], order));
}

int read_settings(Settings *settings, Model *model, const Arguments *arguments)
{
    Problem *problem = &model->problem;
    Chosen chosen = {.arena = problem->arena, .diagnostics = problem->diagnostics};
    for (int i = 0; i < model->options.count; i++)
        choose(&chosen, &model->options.items[i]);
    /* The file's dt tells its direction even if the command line asks for other rows. */
    bool backward = value_of(&chosen, KEY_DT, 1) < 0;
    for (int i = 0; i < arguments->options.count; i++)
        choose(&chosen, &arguments->options.items[i]);
    if (chosen.status)
        return chosen.status;

    backward |= value_of(&chosen, KEY_DT, 1) < 0;
    double total = value_of(&chosen, KEY_TOTAL, DEFAULT_TOTAL);
    problem->t0 = value_of(&chosen, KEY_T0, 0);
    double rtol = value_of(&chosen, KEY_RTOL, DEFAULT_RTOL);
    *settings = (Settings){
        .default_atol = !chosen.options[KEY_ATOL],
        .solver = {
            .method = chosen.options[KEY_METHOD] ? find_method(chosen.options[KEY_METHOD]->text)
                                                 : SC_AUTO,
            .rtol = rtol,
            .atol = chosen.options[KEY_ATOL] ? chosen.options[KEY_ATOL]->number
                                             : default_atol(problem) * fmin(1, rtol / DEFAULT_RTOL),
            .t0 = problem->t0,
            .t_end =
                value_of(&chosen, KEY_TO, decimal_sum(problem->t0, backward ? -total : total, 1)),
            .max_step = value_of(&chosen, KEY_DTMAX, 0),
            .fixed_steps = (long)value_of(&chosen, KEY_STEPS, 0)}};
    read_order(&settings->solver, &chosen);
    read_rows(settings, &chosen, arguments);
    problem->t_end = settings->solver.t_end;
    return chosen.status;
}
