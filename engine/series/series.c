/* Finds a model's series. The numerical solver is started first, since it makes the initial values
 * consistent and decides the side of each switch; exact arithmetic goes on from there. */
#include "engine/series/series.h"

#include "engine/entry.h"
#include "engine/report/explain.h"
#include "engine/report/warnings.h"
#include "engine/series/exact_series.h"
#include "engine/series/pade.h"

#include <math.h>
#include <string.h>

/* The solver's tolerance, tight enough for its values to be recognised as fractions. */
static const double START_TOLERANCE = 1e-12;

/* A switch that is still on its threshold after this share of the run, or after so many steps, is
 * taken to stay there. Going further could pass a crossing that is unrelated to the start. */
static const double SETTLING_SHARE = 1e-7;
enum {
    MOST_SETTLING_STEPS = 20
};

static bool has_switch_on_threshold(sc_solver *s)
{
    for (int k = 0; k < s->model->switches; k++)
        if (s->switches.seen[k] == floor(s->switches.seen[k]) &&
            s->switches.seen[k] == sc_modes(s)[k])
            return true;
    return false;
}

/* Returns the parameters and the modes. A switch that starts on its threshold takes its side only
 * once the run has begun, so the solver takes a few tiny steps. */
static const double *modes_after_start(Arena *arena, sc_solver *s)
{
    size_t bytes = (size_t)s->model->q_size * sizeof(double);
    double *q = memcpy(arena_alloc(arena, 1, bytes), s->q, bytes);
    for (int steps = 0; steps < MOST_SETTLING_STEPS && has_switch_on_threshold(s); steps++) {
        if (fabs(s->t - s->t0) > SETTLING_SHARE * fabs(s->t_end - s->t0) || sc_step(s) != SC_OK)
            break;
        memcpy(q, s->q, bytes);
    }
    return q;
}

static SeriesStart read_start(const Job *job, sc_solver *s)
{
    Arena *arena = job->arena;
    const int n = s->model->n;
    double *y = memcpy(NEW(arena, double, n), s->y_new, (size_t)n * sizeof *y);
    const double *q = modes_after_start(arena, s);
    bool *is_algebraic = NEW(arena, bool, n);
    for (int i = 0; i < n && !job->program.system.is_ode; i++)
        is_algebraic[i] = sc_is_algebraic(s, i);
    return (SeriesStart){y, q, is_algebraic};
}

static SeriesPolynomial terms_of(Arena *arena, const Number *c, int degree)
{
    SeriesPolynomial terms = {0};
    for (int k = 0; k <= degree; k++)
        if (!number_is_zero(c[k]))
            PUSH(arena, terms, (SeriesTerm){k, c[k].value, number_string(arena, c[k])});
    return terms;
}

static UnknownSeries describe_unknown(Arena *arena, const Number *c, SeriesOptions options)
{
    UnknownSeries unknown = {.taylor = terms_of(arena, c, options.order)};
    if (options.pade) {
        const Pade pade = pade_approximant(arena, c, options.order);
        unknown.numerator = terms_of(arena, pade.numerator, pade.numerator_degree);
        unknown.denominator = terms_of(arena, pade.denominator, pade.denominator_degree);
    }
    return unknown;
}

static stiffc_status expand(Job *job, SeriesOptions options, Series *series)
{
    const Problem *problem = &job->model.problem;
    if (problem->conditions.count) {
        report_error(&job->diagnostics, problem->conditions.items[0].span,
                     "a series needs every value at the start; solve this boundary value problem "
                     "first, and give its first row as initial values");
        return STIFFC_BAD_MODEL;
    }
    const sc_settings *given = &job->settings.solver;
    const sc_settings tight = {.rtol = START_TOLERANCE,
                               .atol = fmin(given->atol, START_TOLERANCE),
                               .t0 = given->t0,
                               .t_end = given->t_end};
    const sc_model *model = job_compile(job, method_needs(&job->program, &tight, false));
    if (!model)
        return STIFFC_BAD_MODEL;
    sc_solver *s = job_new_solver(job, model, &tight);
    if (sc_start(s) != SC_OK) {
        explain_failure(job, s, &job->diagnostics);
        return STIFFC_SOLVER_FAILED;
    }
    explain_warning(job, s, SC_CHANGED_START, "", &job->diagnostics);
    Number **coefficients = exact_series(job, read_start(job, s), options.order);
    if (!coefficients)
        return STIFFC_SOLVER_FAILED;
    *series = (Series){.t0 = problem->t0};
    for (int i = 0; i < model->columns; i++)
        PUSH(job->arena, series->unknowns, describe_unknown(job->arena, coefficients[i], options));
    return STIFFC_OK;
}

stiffc_status find_series(Job *job, SeriesOptions options, Series *series)
{
    RETURN_GUARDED(job, expand(job, options, series));
}
