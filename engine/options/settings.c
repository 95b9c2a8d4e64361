/* Settles the options into one set of settings: the times, the tolerances, the rows, the grid and
 * the order. This is the one place that knows the defaults, and which options exclude each
 * other. */
#include "engine/options/settings.h"

#include "codegen/graph/subgraph.h"
#include "engine/methods.h"
#include "engine/options/file_options.h"
#include "engine/options/noise_settings.h"
#include "engine/options/options.h"
#include "engine/options/search_settings.h"
#include "engine/options/wavelet_settings.h"
#include "engine/run/decimal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const double DEFAULT_TOTAL = 20; /* XPPAUT's */
static const double DEFAULT_RTOL = 1e-6, DEFAULT_ATOL = 1e-9;

/* Initial values below this count as zero for the default atol, which could otherwise underflow. */
static const double SMALLEST_SCALE = 1e-200;

/* Of rows, and of fixed steps. More would fill a disk, so it is more likely a slip in dt. */
static const double MAX_ROWS = 1e9;

/* An end time that misses the last boundary condition's by this share does so only by rounding. */
static const double SAME_END = 1e-12;

typedef struct Start {
    const Problem *problem;
    const double *parameters;
} Start;

static double value_at_start(const void *context, const Node *leaf)
{
    const Start *start = context;
    return leaf->op == OP_PARAMETER && start->parameters ? start->parameters[leaf->index]
                                                         : start_value(start->problem, leaf);
}

/* A model in nanomoles needs a finer tolerance than one in moles, so the default shrinks with the
 * power of ten of the largest initial value. */
double default_atol(const Problem *problem, const double *parameters)
{
    double largest = 0;
    for (int j = 0; j < problem->unknowns.count; j++)
        largest =
            fmax(largest, fabs(evaluate(problem->graph, problem->unknowns.items[j].initial[0].value,
                                        value_at_start, &(Start){problem, parameters})));
    return largest > SMALLEST_SCALE && largest < 1 ? DEFAULT_ATOL * pow(10, floor(log10(largest)))
                                                   : DEFAULT_ATOL;
}

/* Times past the model's own end lengthen the run, unless the caller has fixed that. */
static bool read_listed_times(Settings *settings, const Chosen *chosen, Reals at)
{
    sc_settings *solver = &settings->solver;
    reals_sort(at.items, at.count);
    double first = at.items[0], last = at.items[at.count - 1];
    if (first < solver->t0 && last > solver->t0)
        return report_usage(chosen->diagnostics,
                            "--at has times on both sides of the start, t = %g", solver->t0);
    bool backward = first < solver->t0;
    if (backward)
        reals_reverse(at);
    double furthest = backward ? first : last;
    bool outside = backward ? furthest < solver->t_end : furthest > fmax(solver->t0, solver->t_end);
    if (outside && (is_flag(chosen, KEY_TO) || is_flag(chosen, KEY_TOTAL)))
        return report_usage(chosen->diagnostics, "--at %g lies outside the run, from %g to %g",
                            furthest, solver->t0, solver->t_end);
    if (outside)
        solver->t_end = furthest;
    settings->at = at;
    return true;
}

static void read_rows(Settings *settings, Chosen *chosen, const Request *request)
{
    double span = settings->solver.t_end - settings->solver.t0;
    bool spaced =
        is_flag(chosen, KEY_DT) || (chosen->options[KEY_DT] && !is_flag(chosen, KEY_STEPS));
    /* The file's nout thins the file's rows, not those that the caller asks for. */
    bool thinned = is_flag(chosen, KEY_NOUT) || !is_flag(chosen, KEY_DT);
    settings->every = thinned ? (long)option_value(chosen, KEY_NOUT, 1) : 1;
    settings->dt =
        copysign(decimal_sum(0, option_value(chosen, KEY_DT, 0), (double)settings->every), span);
    settings->transient = option_value(chosen, KEY_TRANS, 0);
    settings->rows = request->final      ? ROWS_FINAL
                     : request->at.count ? ROWS_LISTED
                     : spaced            ? ROWS_SPACED
                                         : ROWS_STEPS;
    if (settings->rows == ROWS_LISTED && !read_listed_times(settings, chosen, request->at))
        chosen->status = STIFFC_BAD_USAGE;
    if (settings->rows == ROWS_SPACED && chosen->options[KEY_DT] && span / settings->dt > MAX_ROWS)
        refuse_option(
            chosen, chosen->options[KEY_DT],
            format(chosen->arena,
                   "dt = %g makes %.3g rows, and the limit is %g; use a larger dt, or --at",
                   settings->dt, span / settings->dt, MAX_ROWS));
}

static void read_order(sc_settings *solver, Chosen *chosen)
{
    const sc_method_info *method = &sc_methods[solver->method];
    int order = (int)option_value(chosen, KEY_ORDER, 0);
    if (!order && solver->fixed_steps)
        order = method->usual_order;
    if (solver->method == SC_BDF && !solver->fixed_steps && order == sc_methods[SC_BDF].most_order)
        refuse_option(chosen, chosen->options[KEY_ORDER],
                      "order 6 of 'bdf' needs a fixed step; give --steps or --dt");
    if (order && !method_has_order(solver->method, order))
        refuse_option(chosen, chosen->options[KEY_ORDER],
                      format(chosen->arena, "the order of '%s' is %s, not %d%s", method->name,
                             method_orders(chosen->arena, solver->method), order,
                             solver->method == SC_BDF    ? "; from 7 it is not zero-stable"
                             : solver->method == SC_AUTO ? "; name a method"
                                                         : ""));
    /* These two give their usual order as 0, which `compare` does not show. */
    const bool is_plain = solver->method == SC_ROSENBROCK || solver->method == SC_RK;
    solver->order = is_plain && order == method->usual_order ? 0 : order;
}

/* A fixed-step method with no `steps` takes dt as its step, and with neither finds its own.
 * `solves` is false if these settings serve only as the base of a comparison, which names methods
 * later. */
static void read_grid(Settings *settings, Chosen *chosen, bool solves)
{
    sc_settings *solver = &settings->solver;
    const sc_method_info *method = &sc_methods[solver->method];
    const Option *steps = chosen->options[KEY_STEPS], *mesh = chosen->options[KEY_MESH];
    double dt = fabs(option_value(chosen, KEY_DT, 0));
    /* bdf chooses its own steps unless it is given both an order and a step. */
    bool dt_is_step = method_stepping(solver->method) == STEPS_FIXED ||
                      (solver->method == SC_BDF && chosen->options[KEY_ORDER]);
    if (is_flag(chosen, KEY_DT) && !is_flag(chosen, KEY_STEPS) && dt_is_step)
        steps = NULL;
    settings->shishkin = mesh ? !strcasecmp(mesh->text, "shishkin")
                              : chosen->options[KEY_EPS] && solver->method != SC_SPLINE;
    solver->layer_width = settings->shishkin ? option_value(chosen, KEY_EPS, 0) : 0;
    if (steps) {
        solver->fixed_steps = (long)steps->number;
    } else if (dt_is_step && dt > 0 && !settings->shishkin) {
        solver->grid_step = dt;
        solver->fixed_steps = (long)fmin(
            MAX_ROWS, ceil(fabs(solver->t_end - solver->t0) / dt - NEGLIGIBLE_SHARE_OF_DT));
        solver->fixed_steps += !solver->fixed_steps;
        if ((double)solver->fixed_steps >= MAX_ROWS)
            refuse_option(chosen, chosen->options[KEY_DT],
                          "dt makes more than 1e9 steps, which is the limit; use a larger one");
    } else if (method_stepping(solver->method) == STEPS_FIXED) {
        /* This number suits any mesh, and stands in until complete_grid has found the right one. */
        settings->steps_open = true;
        solver->fixed_steps = SHISHKIN_MULTIPLE;
    }
    if (steps && method_stepping(solver->method) == STEPS_ADAPTIVE)
        refuse_option(chosen, steps,
                      format(chosen->arena,
                             "'%s' chooses its own steps; for a fixed grid use 'rational'",
                             method->name));
    else if (settings->shishkin && solves &&
             (!solver->fixed_steps || solver->fixed_steps % SHISHKIN_MULTIPLE))
        refuse_option(chosen,
                      steps  ? steps
                      : mesh ? mesh
                             : chosen->options[KEY_EPS],
                      "a Shishkin mesh needs --steps with a multiple of 4");
}

static void read_wavelets(Settings *settings, Chosen *chosen, bool is_boundary_problem)
{
    sc_settings *solver = &settings->solver;
    const Option *const *given = chosen->options, *culprit = NULL;
    bool steps_win = is_flag(chosen, KEY_STEPS) && !is_flag(chosen, KEY_LEVEL);
    WaveletOptions options = {.level = steps_win ? NULL : given[KEY_LEVEL],
                              .phases = given[KEY_PHASES],
                              .grading = given[KEY_GRADING],
                              .damped = given[KEY_DAMPED],
                              .intervals = given[KEY_INTERVALS],
                              .refine = given[KEY_REFINE],
                              .threshold = solver->method == SC_SPLINE ? given[KEY_EPS] : NULL,
                              .end_is_fixed = is_boundary_problem || is_flag(chosen, KEY_TO) ||
                                              is_flag(chosen, KEY_TOTAL)};
    const char *fault = read_wavelet_grid(chosen->diagnostics, options, solver, &culprit);
    if (fault)
        refuse_option(chosen, culprit, fault);
    else if (sc_has_trait(solver->method, SC_WAVELET) && settings->shishkin)
        refuse_option(
            chosen, given[KEY_MESH] ? given[KEY_MESH] : given[KEY_EPS],
            "a wavelet method takes no Shishkin mesh; give the layer a phase of its own, with "
            "--phases");
    else if (solver->method == SC_SPLINE && solver->fixed_steps &&
             solver->fixed_steps < FEWEST_SPLINE_INTERVALS)
        refuse_option(chosen, given[KEY_STEPS], "a spline needs at least 4 steps");
}

/* Where the options leave the times of a boundary value problem open, it runs from its first
 * condition to its last. A condition at 0 or an initial value keeps the start where it is. */
static void take_times_of_conditions(const Chosen *chosen, const Problem *problem,
                                     sc_settings *solver)
{
    double least = INFINITY, most = -INFINITY;
    bool has_start = chosen->options[KEY_T0];
    for (int k = 0; k < problem->points.count; k++) {
        double t = problem->points.items[k].time;
        has_start |= t == 0;
        least = t == 0 || t == solver->t0 ? least : fmin(least, t);
        most = t == 0 || t == solver->t0 ? most : fmax(most, t);
    }
    for (int j = 0; j < problem->unknowns.count && least < most; j++)
        for (int k = 0; k < unknown_columns(&problem->unknowns.items[j]); k++)
            has_start |= problem->unknowns.items[j].initial[k].given;
    if (!has_start && least < most)
        solver->t0 = least;
    if (!has_start && least < most && !chosen->options[KEY_TO])
        solver->t_end += least;
    bool agrees = fabs(solver->t_end - most) <= SAME_END * fabs(most);
    if (isfinite(most) && (agrees || (!chosen->options[KEY_TOTAL] && !chosen->options[KEY_TO])))
        solver->t_end = most;
}

static void read_times_and_tolerances(Settings *settings, const Chosen *chosen, Problem *problem,
                                      bool backward)
{
    const Option *method = chosen->options[KEY_METHOD], *atol = chosen->options[KEY_ATOL];
    const double total = option_value(chosen, KEY_TOTAL, DEFAULT_TOTAL),
                 rtol = option_value(chosen, KEY_RTOL, DEFAULT_RTOL);
    problem->t0 = option_value(chosen, KEY_T0, 0); /* the initial values may depend on it */
    sc_settings *solver = &settings->solver;
    *solver = (sc_settings){
        .method = method ? find_method(method->text) : SC_AUTO,
        .rtol = rtol,
        .atol = atol ? atol->number : default_atol(problem, NULL) * fmin(1, rtol / DEFAULT_RTOL),
        .t0 = problem->t0,
        .t_end =
            option_value(chosen, KEY_TO, decimal_sum(problem->t0, backward ? -total : total, 1)),
        .max_step = option_value(chosen, KEY_DTMAX, 0)};
    settings->default_atol = !atol;
    if (problem->conditions.count) {
        take_times_of_conditions(chosen, problem, solver);
        solver->wavelets.prefers_gauss = solver->method == SC_AUTO;
        solver->method = solver->method == SC_AUTO ? SC_HAAR : solver->method;
    }
}

static void read_linear_algebra(Settings *settings, Chosen *chosen, bool solves)
{
    const sc_settings *solver = &settings->solver;
    const Option *linear = chosen->options[KEY_LINEAR];
    settings->program.linear = linear ? (LinearWish)find_linear(linear->text) : LINEAR_AUTO;
    if (linear && settings->program.linear == LINEAR_GMRES && solves &&
        (solver->fixed_steps || (solver->method != SC_AUTO && solver->method != SC_BDF)))
        refuse_option(
            chosen, linear,
            "gmres goes with the methods 'auto' and 'bdf', on steps of their own choosing");
}

/* Whether the model is only to be solved here, by its own method and tolerances. A sweep is known
 * by what it varies. */
static bool only_solves(const Request *request)
{
    return !request->standalone && (request->intent.use == USE_SOLVE || request->tunables.count);
}

/* Generated C has more functions for an ODE, `compare` may try explicit methods, and the other
 * commands describe the model, so all of those keep it as it was written while they can. */
static SharedSums rule_for_sums(const Settings *settings, const Request *request)
{
    if (sc_has_trait(settings->solver.method, SC_EXPLICIT) ||
        settings->program.linear == LINEAR_GMRES)
        return SUMS_KEPT;
    const bool suits_daes =
        settings->solver.method == SC_AUTO || sc_has_trait(settings->solver.method, SC_STIFF);
    return only_solves(request) && suits_daes ? SUMS_LIFTED_IF_FASTER : SUMS_LIFTED_IF_HUGE;
}

stiffc_status read_settings(Settings *settings, Model *model, const Request *request)
{
    Problem *problem = &model->problem;
    Chosen chosen = {.arena = problem->arena, .diagnostics = problem->diagnostics};
    Options own = translate_options(model);
    for (int i = 0; i < own.count; i++)
        choose_option(&chosen, &own.items[i]);
    /* The file's dt tells its direction even if the caller asks for other rows. */
    bool backward = option_value(&chosen, KEY_DT, 1) < 0;
    const Option *file_dt = chosen.options[KEY_DT];
    const double path_span = span_of_paths(&chosen, DEFAULT_TOTAL);
    drop_file_method(&chosen, request);
    for (int i = 0; i < request->options.count; i++)
        choose_option(&chosen, &request->options.items[i]);
    if (chosen.status)
        return chosen.status;

    drop_file_grid(&chosen, request, problem);
    backward |= option_value(&chosen, KEY_DT, 1) < 0;
    *settings =
        (Settings){.method_from_xppaut = model->done.source && !is_flag(&chosen, KEY_METHOD)};
    const Option *step =
        problem->noises.count ? choose_for_noise(settings, &chosen, model, file_dt) : NULL;
    if (chosen.status)
        return chosen.status;
    read_times_and_tolerances(settings, &chosen, problem, backward);
    settings->solver.path_span = path_span;
    bool solves = request->intent.use != USE_COMPARE || find_option(request, "method");
    bool has_phases = sc_has_trait(settings->solver.method, SC_WAVELET);
    if (has_phases) /* they may set the end, on which the rows depend */
        read_grid(settings, &chosen, solves);
    if (solves)
        read_wavelets(settings, &chosen, problem->conditions.count);
    double end_of_grid = settings->solver.t_end;
    read_rows(settings, &chosen, request);
    if (settings->solver.t_end != end_of_grid && problem->conditions.count) {
        report_usage(chosen.diagnostics,
                     "--at has a time outside the boundary value problem, which ends at %g",
                     end_of_grid);
        return STIFFC_BAD_USAGE;
    }
    if (request->intent.wants_coefficients && !sc_has_trait(settings->solver.method, SC_WAVELET)) {
        report_usage(chosen.diagnostics,
                     "--coefficients goes with --method haar or --method spline");
        return STIFFC_BAD_USAGE;
    }
    if (settings->solver.fixed_steps || settings->solver.wavelets.breaks ||
        request->intent.wants_coefficients)
        settings->solver.wavelets.prefers_gauss = false;
    chosen.options[KEY_DT] = step ? step : chosen.options[KEY_DT];
    if (!has_phases) /* here the rows may move the end, on which the grid depends */
        read_grid(settings, &chosen, solves);
    read_order(&settings->solver, &chosen);
    read_linear_algebra(settings, &chosen, solves);
    ProgramOptions *program = &settings->program;
    program->sensitive = model->sensitive;
    program->libm_only = request->standalone;
    program->has_grid = settings->solver.fixed_steps || settings->steps_open;
    if (only_solves(request) && settings->solver.rtol >= SC_TAYLOR_TOLERANCE &&
        !sc_has_trait(settings->solver.method, SC_USES_SERIES))
        program->only_rtol = settings->solver.rtol;
    read_search(settings, &chosen, request, model);
    program->shared_sums = rule_for_sums(settings, request);
    problem->t0 = settings->solver.t0;
    problem->t_end = settings->solver.t_end;
    /* An atol that is looser than the default says that smaller values do not matter. */
    program->has_own_atol = settings->solver.atol <= DEFAULT_ATOL;
    program->default_atol = settings->default_atol ? settings->solver.atol : 0;
    if (problem->noises.count)
        finish_for_noise(settings, &chosen, request, model);
    return chosen.status;
}
