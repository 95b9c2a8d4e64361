/* Finds the unknowns' coefficients order by order. Coefficient k - 1 of f gives coefficient k of y:
 * by a division for an ODE, and by a linear system for a DAE or at a regular singular point, such
 * as t = 0 in the Lane-Emden equation. */
#include "engine/series/exact_series.h"

#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "engine/series/expansion.h"
#include "engine/series/fraction.h"

#include <math.h>

enum {
    MOST_IMPLICIT = 200 /* unknowns; each order then takes a dense elimination in fractions */
};

/* If the solver's initial value is this close to the written one, it has not changed that. */
static const double UNCHANGED = 1e-14;

/* A value that the solver found may be zero if it is below SOLVED_ZERO. It may be a fraction if it
 * is within the solver's tolerance of one whose terms have a product up to LARGEST_SOLVED_PRODUCT.
 * Either is only a guess, which is then verified. */
static const double SOLVED_ZERO = 1e-15, SOLVED_ERROR = 1e-12, LARGEST_SOLVED_PRODUCT = 1e8;

/* Rounded coefficients satisfy their equation to this relative error, even after cancellation. At a
 * singularity that is not removable they miss it altogether. */
static const double EQUATION_ERROR = 1e-9;

static Number slope_coefficient(const Expansion *work, int i, int k)
{
    return work->rows[work->tape.outputs[i]][k];
}

static bool is_algebraic(const Expansion *work, int i)
{
    return !work->system->is_ode && work->start.is_algebraic[i];
}

/* The matrix of each order's linear system: M, with the gradient in each algebraic row. */
static Number **order_matrix(Expansion *work)
{
    int n = work->system->n;
    const Sparse *mass = &work->system->mass, *jacobian = &work->job->program.jacobian;
    Number **matrix = NEW(work->arena, Number *, n);
    for (int i = 0; i < n; i++) {
        const Sparse *source = is_algebraic(work, i) ? jacobian : mass;
        matrix[i] = NEW(work->arena, Number, n + 1);
        for (int j = 0; j <= n; j++)
            matrix[i][j] = work->zero;
        for (int e = source->start[i]; e < source->start[i + 1]; e++)
            matrix[i][source->columns.items[e]] = value_of(work, source->values.items[e]);
    }
    return matrix;
}

static bool find_state_coefficients(Expansion *work, int k)
{
    int n = work->system->n;
    Number **matrix = work->system->is_ode ? NULL : order_matrix(work);
    for (int i = 0; i < n && matrix; i++)
        work->rows[i][k] = work->zero;
    if (matrix)
        evaluate_order(work, k);
    for (int i = 0; i < n; i++) {
        Number known = apply(work, OP_DIVIDE, slope_coefficient(work, i, k - 1), whole(work, k));
        if (matrix)
            matrix[i][n] = is_algebraic(work, i)
                               ? apply(work, OP_NEGATE, slope_coefficient(work, i, k), known)
                               : known;
        else
            work->rows[i][k] = apply(work, OP_DIVIDE, known, work->mass[i]);
    }
    if (matrix && !solve_numbers(work->arena, matrix, n))
        return false;
    for (int i = 0; i < n && matrix; i++)
        work->rows[i][k] = matrix[i][n];
    return true;
}

/* With a term such as y'/t, coefficient k - 1 of f depends linearly on coefficient k of y. The
 * matrix of that dependence is found by adding 1 to each unknown's coefficient in turn. */
static bool find_cancelling_coefficients(Expansion *work, int k)
{
    int n = work->system->n;
    Number **matrix = NEW(work->arena, Number *, n);
    for (int i = 0; i < n; i++) {
        matrix[i] = NEW(work->arena, Number, n + 1);
        Number own =
            apply(work, OP_MULTIPLY, apply(work, OP_MULTIPLY, whole(work, k), work->mass[i]),
                  work->rows[i][k]);
        matrix[i][n] = apply(work, OP_SUBTRACT, slope_coefficient(work, i, k - 1), own);
        for (int j = 0; j < n; j++)
            matrix[i][j] = slope_coefficient(work, i, k - 1);
    }
    for (int j = 0; j < n; j++) {
        Number kept = work->rows[j][k];
        work->rows[j][k] = apply(work, OP_ADD, kept, work->one);
        evaluate_order(work, k - 1);
        for (int i = 0; i < n; i++)
            matrix[i][j] =
                apply(work, OP_SUBTRACT, matrix[i][j], slope_coefficient(work, i, k - 1));
        matrix[j][j] = apply(work, OP_ADD, matrix[j][j],
                             apply(work, OP_MULTIPLY, whole(work, k), work->mass[j]));
        work->rows[j][k] = kept;
    }
    if (!solve_numbers(work->arena, matrix, n))
        return false;
    for (int i = 0; i < n; i++)
        work->rows[i][k] = apply(work, OP_ADD, work->rows[i][k], matrix[i][n]);
    return true;
}

/* Sets coefficient 0 of the unknowns. Those that the solver had to find are replaced by the simple
 * fractions nearest to them, if those together satisfy the equations exactly. */
static void set_start(Expansion *work)
{
    const double *start = work->start.y;
    const Program *program = &work->job->program;
    const System *system = work->system;
    const bool may_move =
        !system->is_ode || program->problem->events.count || program->problem->free_states.count;
    bool *solved = NEW(work->arena, bool, system->n), verified = true;
    for (int i = 0; i < system->n; i++) {
        Number written = value_of(work, program->initial[i]);
        long top = 0, bottom = 1;
        solved[i] = may_move && (is_algebraic(work, i) ||
                                 !(fabs(written.value - start[i]) <= UNCHANGED * fabs(start[i])));
        bool simple =
            fabs(start[i]) < SOLVED_ZERO ||
            simplest_fraction(start[i], SOLVED_ERROR, LARGEST_SOLVED_PRODUCT, &top, &bottom);
        work->rows[i][0] = !solved[i] ? written
                           : simple   ? number_fraction(work->arena, top, bottom)
                                      : (Number){NULL, start[i]};
    }
    for (int i = 0; i < system->n + system->residuals.count; i++) {
        if (i < system->n && !is_algebraic(work, i))
            continue;
        Number residual = value_of(work, i < system->n ? program->smooth_rhs[i]
                                                       : system->residuals.items[i - system->n]);
        verified &= residual.exact && number_is_zero(residual);
    }
    for (int i = 0; i < system->n && !verified; i++)
        if (solved[i])
            work->rows[i][0] = (Number){NULL, start[i]};
}

static Number **refuse(const Expansion *work, Span span, const char *reason)
{
    report_error(&work->job->diagnostics, span,
                 "the solution has no power series that stiffc can find at t = %g: %s; try another "
                 "t0 or other initial values",
                 work->job->program.problem->t0, reason);
    return NULL;
}

/* The first equation that coefficient k + 1 of the unknowns does not satisfy, or -1. */
static int find_disagreement(Expansion *work, int k)
{
    for (int i = 0; i < work->system->n; i++) {
        double slope = slope_coefficient(work, i, k).value, next = work->rows[i][k + 1].value;
        if (!isfinite(next) ||
            (work->system->is_ode &&
             !(fabs(slope - (k + 1) * next * work->mass[i].value) <= EQUATION_ERROR * fabs(slope))))
            return i;
    }
    return -1;
}

static bool is_singular_quotient(const Expansion *work, Expr expr)
{
    Node node = node_of(&work->job->graph, expr);
    return node.op == OP_DIVIDE && number_is_zero(value_of(work, node.operand[1]));
}

/* Puts 2/t*y' and 1/tanh(x) - 1/x over one denominator, so that no term is infinite by itself. */
static Expr over_one_denominator(void *context, Expr original, const Expr operands[3])
{
    const Expansion *work = context;
    Graph *graph = &work->job->graph;
    Op op = op_of(graph, original);
    Expr top[2] = {operands[0], operands[1]}, bottom[2] = {ONE, ONE};
    for (int k = 0; k < op_info[op].arity && is_arithmetic_op(op); k++) {
        bool negated = op_of(graph, operands[k]) == OP_NEGATE;
        Expr quotient = negated ? negate(graph, operands[k]) : operands[k];
        if (is_singular_quotient(work, quotient)) {
            top[k] = node_of(graph, quotient).operand[0];
            top[k] = negated ? negate(graph, top[k]) : top[k];
            bottom[k] = node_of(graph, quotient).operand[1];
        }
    }
    if ((bottom[0] == ONE && bottom[1] == ONE) || op == OP_NEGATE)
        return rebuild(graph, original, operands);
    if (op == OP_MULTIPLY)
        return divide(graph, multiply(graph, top[0], top[1]),
                      multiply(graph, bottom[0], bottom[1]));
    Expr left = multiply(graph, top[0], bottom[1]), right = multiply(graph, top[1], bottom[0]);
    return op == OP_DIVIDE ? divide(graph, left, right)
                           : divide(graph, make2(graph, op, left, right),
                                    multiply(graph, bottom[0], bottom[1]));
}

/* Makes the tape's rows, evaluates them at the start, and sees whether any quotient cancels. */
static void begin(Expansion *work, int order)
{
    const System *system = work->system;
    work->length = order + LOOKAHEAD + 1;
    work->rows = NEW(work->arena, Number *, work->tape.rows.count);
    for (int r = 0; r < work->tape.rows.count; r++) {
        work->rows[r] = NEW(work->arena, Number, work->length);
        for (int k = 0; k < work->length; k++)
            work->rows[r][k] = work->zero;
    }
    work->rows[system->n][0] = number_from(work->arena, work->job->program.problem->t0);
    work->rows[system->n][1] = work->one;
    work->mass = NEW(work->arena, Number, system->n);
    for (int i = 0; i < system->n && system->is_ode; i++)
        work->mass[i] = value_of(work, system->mass.values.items[i]);
    set_start(work);
    evaluate_order(work, 0);
    for (int r = 0; r < work->tape.rows.count; r++) {
        TapeRow row = work->tape.rows.items[r];
        work->cancels |= row.kind == SC_TAPE_DIVIDE && number_is_zero(work->rows[row.rows[1]][0]);
    }
}

Number **exact_series(Job *job, SeriesStart start, int order)
{
    const Program *program = &job->program;
    const System *system = &program->system;
    Expansion work = {.job = job,
                      .arena = job->arena,
                      .system = system,
                      .start = start,
                      .tape = make_tape(job->arena, &job->graph, program->smooth_rhs, system->n),
                      .zero = number_fraction(job->arena, 0, 1),
                      .one = number_fraction(job->arena, 1, 1)};
    begin(&work, order);
    if (work.cancels) {
        Expr *rhs = copy_exprs(job->arena, program->smooth_rhs, system->n);
        rewrite(&job->graph, rhs, system->n, over_one_denominator, &work);
        work.tape = make_tape(job->arena, &job->graph, rhs, system->n);
        begin(&work, order);
    }
    if ((!system->is_ode || work.cancels) && system->n > MOST_IMPLICIT)
        return refuse(&work, (Span){0},
                      format(job->arena,
                             "an implicit or singular system may have at most %d unknowns here",
                             MOST_IMPLICIT));
    for (int k = 0; k < program->switches.guards.count; k++)
        if (program->switches.guards.items[k].kind == SC_GUARD_ROOT &&
            value_of(&work, program->guard_values[k]).value <= 0)
            return refuse(&work, program->switches.guards.items[k].span, "this is a root of zero");
    /* Coefficients that are not known yet get arbitrary values, so that no zero among them is
     * cancelled by mistake. */
    for (int i = 0; i < system->n && work.cancels; i++)
        for (int k = 1; k < work.length; k++)
            work.rows[i][k] = whole(&work, 2 * i + 3);
    evaluate_order(&work, 0);
    for (int k = 1; k <= order; k++) {
        if (!(work.cancels && system->is_ode ? find_cancelling_coefficients(&work, k)
                                             : find_state_coefficients(&work, k)))
            return refuse(&work, (Span){0}, "the equations are singular there");
        if (work.cancels)
            evaluate_order(&work, k - 1);
        int row = find_disagreement(&work, k - 1);
        if (row >= 0)
            return refuse(&work, row_span(program->problem, system, row),
                          "this equation is singular there, or a coefficient overflows");
        evaluate_order(&work, k);
    }
    return work.rows;
}
