/* stiffc series */
#include "base/number.h"
#include "cli/job.h"
#include "engine/series/exact_series.h"

enum {
    USUAL_ORDER = 6
};

static const char *polynomial_text(Job *job, const Number *c, int degree)
{
    double t0 = job->program.problem->t0;
    const char *variable = t0 == 0 ? "t"
                                   : format(job->arena, "(t %c %s)", t0 > 0 ? '-' : '+',
                                            number_text(job->arena, fabs(t0)));
    Text text = text_new(job->arena);
    for (int k = 0; k <= degree; k++) {
        if (number_is_zero(c[k]))
            continue;
        const char *digits = number_string(job->arena, c[k]);
        bool negative = *digits == '-';
        text_put(&text, text.length ? (negative ? " - " : " + ") : negative ? "-" : "");
        if (!k || strcmp(digits + negative, "1") != 0)
            text_printf(&text, "%s%s", digits + negative, k ? "*" : "");
        if (k)
            text_printf(&text, k > 1 ? "%s^%d" : "%s", variable, k);
    }
    return text.length ? text.data : "0";
}

/* The denominator of degree m, starting with 1, that matches c up to `order`; NULL if none. */
static Number *pade_denominator(Arena *arena, const Number *c, int order, int m)
{
    Number **rows = NEW(arena, Number *, m), zero = number_fraction(arena, 0, 1);
    for (int i = 0; i < m; i++) {
        int k = order - m + 1 + i;
        rows[i] = NEW(arena, Number, m + 1);
        for (int j = 1; j <= m; j++)
            rows[i][j - 1] = k >= j ? c[k - j] : zero;
        rows[i][m] = number_apply(arena, OP_NEGATE, c[k], zero);
    }
    if (!solve_numbers(arena, rows, m))
        return NULL;
    Number *q = NEW(arena, Number, m + 1);
    for (int j = 0; j <= m; j++)
        q[j] = j ? rows[j - 1][m] : number_fraction(arena, 1, 1);
    return q;
}

/* Where the table's entry does not exist, the denominator gives degrees to the numerator. */
static const char *pade_text(Job *job, const Number *c, int order)
{
    int m = order / 2;
    const Number *q;
    while (!(q = pade_denominator(job->arena, c, order, m)))
        m--;
    Number *p = NEW(job->arena, Number, order - m + 1);
    for (int k = 0; k <= order - m; k++) {
        p[k] = c[k];
        for (int j = 1; j <= k && j <= m; j++)
            p[k] = number_apply(job->arena, OP_ADD, p[k],
                                number_apply(job->arena, OP_MULTIPLY, q[j], c[k - j]));
    }
    const char *numerator = polynomial_text(job, p, order - m),
               *denominator = polynomial_text(job, q, m);
    return strcmp(denominator, "1") ? format(job->arena, "(%s) / (%s)", numerator, denominator)
                                    : numerator;
}

/* A switch that sits on its threshold at the start takes its side only once the run has begun. */
static const double *modes_after_start(Job *job)
{
    sc_solver *s = job->solver;
    size_t bytes = (size_t)s->model->q_size * sizeof(double);
    double *q = memcpy(arena_alloc(job->arena, 1, bytes), s->q, bytes);
    for (int steps = 0; steps < 20 && s->model->switches; steps++) {
        bool undecided = false;
        for (int k = 0; k < s->model->switches; k++)
            undecided |= s->switch_seen[k] == floor(s->switch_seen[k]) &&
                         s->switch_seen[k] == sc_modes(s)[k];
        if (!undecided || fabs(s->t - s->t0) > 1e-7 * fabs(s->t_end - s->t0) || sc_step(s) != SC_OK)
            break;
        memcpy(q, s->q, bytes);
    }
    return q;
}

int command_series(const Invocation *invocation)
{
    Job *job = invocation->model;
    const stiffc_status loaded = load_model(invocation);
    if (loaded != STIFFC_OK)
        return loaded;
    if (job->program.problem->conditions.count) {
        report_error(&job->diagnostics, job->program.problem->conditions.items[0].span,
                     "a series needs every value at the start; solve this boundary value problem "
                     "first, and give its first row as initial values");
        return EXIT_BAD_MODEL;
    }
    const sc_settings *given = &job->settings.solver;
    sc_settings tight = {
        .rtol = 1e-12, .atol = fmin(given->atol, 1e-12), .t0 = given->t0, .t_end = given->t_end};
    const sc_model *model = job_compile(job, method_needs(&job->program, &tight, false));
    if (!model)
        return EXIT_BAD_MODEL;
    job->solver = job_new_solver(job, model, &tight);
    if (sc_start(job->solver) != SC_OK) {
        explain_failure(job, job->solver, &job->diagnostics);
        return EXIT_SOLVER_FAILED;
    }
    explain_start(job, job->solver, &job->diagnostics);
    size_t bytes = (size_t)model->n * sizeof(double);
    const double *start = memcpy(arena_alloc(job->arena, 1, bytes), job->solver->y_new, bytes);
    int order = job->arguments->order ? job->arguments->order : USUAL_ORDER;
    Number **series = exact_series(job, start, modes_after_start(job), order);
    if (!series)
        return EXIT_SOLVER_FAILED;

    for (int pade = 0; pade <= job->arguments->pade; pade++) {
        if (pade)
            printf("\n# Pade approximants [%d/%d]\n", order - order / 2, order / 2);
        else
            printf("# Series to order %d. A number with a point or an exponent is rounded; the "
                   "others are exact.\n",
                   order);
        for (int i = 0; i < model->columns; i++)
            printf("%s = %s\n", column_name(&job->program, i),
                   pade ? pade_text(job, series[i], order)
                        : polynomial_text(job, series[i], order));
    }
    return EXIT_DONE;
}
