#include "engine/series/exact_series.h"

#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/program/tape.h"
#include "engine/series/fraction.h"

enum {
    MAX_IMPLICIT = 200, /* unknowns, for the dense solve at each order */
    LOOKAHEAD = 8       /* orders, for cancelling the zeros of a 0/0 */
};

typedef struct Expansion {
    Job *job;
    Arena *arena;
    const System *system;
    Tape tape;
    Number **rows, *mass, zero, one;
    const double *q;
    int length;   /* of each row */
    bool cancels; /* a denominator starts at zero, so each row is worked out whole */
} Expansion;

static Number apply(const Expansion *work, Op op, Number a, Number b)
{
    return number_apply(work->arena, op, a, b);
}

static Number whole(const Expansion *work, long value)
{
    return number_fraction(work->arena, value, 1);
}

static Number leaf_number(const Expansion *work, Node leaf)
{
    const Problem *problem = work->job->program.problem;
    if (leaf.op == OP_STATE)
        return work->rows[leaf.index][0];
    return number_from(
        work->arena,
        leaf.op == OP_CONSTANT ? leaf.value
        : leaf.op == OP_TIME
            ? problem->t0
            : work->q[leaf.index + (leaf.op == OP_MODE ? problem->parameters.count : 0)]);
}

static Number value_of(const Expansion *work, Expr expr)
{
    Subgraph subgraph = subgraph_of(work->arena, &work->job->graph, &expr, 1);
    Number *values = NEW(work->arena, Number, subgraph.count);
    for (int i = 0; i < subgraph.count; i++) {
        Node node = node_of(&work->job->graph, subgraph.items[i].expr);
        const int *at = subgraph.items[i].operand;
        values[i] =
            !subgraph.items[i].arity ? leaf_number(work, node)
            : node.op == OP_SELECT   ? values[at[number_is_zero(values[at[0]]) ? 2 : 1]]
            : reads_list(node.op)
                ? number_from(work->arena,
                              graph_apply(&work->job->graph, node.op,
                                          (double[3]){values[at[0]].value, values[at[1]].value}))
                : apply(work, node.op, values[at[0]], values[at[1]]);
    }
    return values[subgraph.count - 1];
}

static int leading_zeros(const Number *series, int most)
{
    int count = 0;
    while (count < most && number_is_zero(series[count]))
        count++;
    return count;
}

static Number quotient_coefficient(Expansion *work, const Number *self, const Number *a,
                                   const Number *b, int k)
{
    int shift = leading_zeros(b, work->cancels ? LOOKAHEAD : 0);
    if (k + shift >= work->length || leading_zeros(a, shift) < shift)
        return (Number){NULL, NAN};
    Number known = number_convolve(work->arena, b + shift, self, 1, k, 1, 0);
    return apply(work, OP_DIVIDE, apply(work, OP_SUBTRACT, a[k + shift], known), b[shift]);
}

static Number power_coefficient(const Expansion *work, const Number *self, const Number *a,
                                Number r, int k)
{
    int zeros = leading_zeros(a, k + 1);
    if (zeros && r.value > 0 && r.value == floor(r.value)) {
        if (zeros > k || k < zeros * r.value)
            return work->zero;
        a += zeros;
        self += zeros * (int)r.value;
        k -= zeros * (int)r.value;
    }
    if (k == 0)
        return apply(work, OP_POWER, a[0], r);
    Number weighted =
        apply(work, OP_MULTIPLY, r, number_convolve(work->arena, a, self, 1, k, 0, 1));
    Number sum = apply(work, OP_ADD, weighted, number_convolve(work->arena, a, self, 1, k, -k, 1));
    return apply(work, OP_DIVIDE, sum, apply(work, OP_MULTIPLY, whole(work, k), a[0]));
}

static Number coefficient(Expansion *work, int r, int k)
{
    TapeRow row = work->tape.rows.items[r];
    if (row.kind == SC_TAPE_GIVEN)
        return k || r <= work->system->n ? work->rows[r][k] : value_of(work, row.expr);
    const Number *self = work->rows[r], *a = work->rows[row.rows[0]];
    const Number *b = work->rows[row.rows[row.rows[1] < 0 ? 0 : 1]];
    Op op = op_of(&work->job->graph, row.expr);
    switch (row.kind) {
    case SC_TAPE_SCALE:
    case SC_TAPE_SHRINK:
        return apply(work, op, a[k], b[0]);
    case SC_TAPE_MULTIPLY:
        return number_convolve(work->arena, a, b, 0, k, 1, 0);
    case SC_TAPE_DIVIDE:
        return quotient_coefficient(work, self, a, b, k);
    case SC_TAPE_POWER:
        return power_coefficient(work, self, a, b[0], k);
    case SC_TAPE_SELECT:
        return (number_is_zero(a[0]) ? work->rows[row.rows[2]] : b)[k];
    case SC_TAPE_CHAIN: {
        const Number *second = row.rows[2] < 0 ? a : work->rows[row.rows[2]];
        if (k == 0)
            return apply(work, op, a[0], second[0]);
        Number sum = number_convolve(work->arena, a, b, 1, k, 0, 1);
        if (row.rows[2] >= 0)
            sum = apply(work, OP_ADD, sum,
                        number_convolve(work->arena, second, work->rows[row.rows[3]], 1, k, 0, 1));
        return apply(work, OP_DIVIDE, sum, whole(work, k));
    }
    default:
        return apply(work, op, a[k], b[k]);
    }
}

/* Brings every row up to order k. A cancelling quotient reads higher orders of its operands. The
 * states' own are not known yet, but if the singularity is removable they drop out. Each sweep
 * settles one more quotient of a nest. */
static void evaluate_order(Expansion *work, int k)
{
    int last = work->cancels ? k + LOOKAHEAD : k;
    for (int sweep = 0; sweep < (work->cancels ? 3 : 1); sweep++)
        for (int order = k; order <= last; order++)
            for (int r = 0; r < work->tape.rows.count; r++)
                work->rows[r][order] = coefficient(work, r, order);
}

static Number slope_coefficient(const Expansion *work, int i, int k)
{
    return work->rows[work->tape.outputs[i]][k];
}

static bool is_algebraic(const Expansion *work, int i)
{
    return !work->system->is_ode && work->job->solver->algebraic[i];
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
 * dependence is measured by moving each in turn. */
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

/* What the solver had to find is taken as the simple fraction beside it, if those fractions
 * together satisfy the equations exactly. */
static void set_start(Expansion *work, const double *start)
{
    const Program *program = &work->job->program;
    const System *system = work->system;
    bool *solved = NEW(work->arena, bool, system->n), verified = true;
    for (int i = 0; i < system->n; i++) {
        Number written = value_of(work, program->initial[i]);
        long top = 0, bottom = 1;
        solved[i] =
            !system->is_ode &&
            (is_algebraic(work, i) || !(fabs(written.value - start[i]) <= 1e-14 * fabs(start[i])));
        bool simple =
            fabs(start[i]) < 1e-15 || simplest_fraction(start[i], 1e-12, 1e8, &top, &bottom);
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

/* The first row whose coefficient k of f is not what the states were worked out from, or -1. */
static int find_disagreement(Expansion *work, int k)
{
    for (int i = 0; i < work->system->n; i++) {
        double slope = slope_coefficient(work, i, k).value, next = work->rows[i][k + 1].value;
        if (!isfinite(next) ||
            (work->system->is_ode &&
             !(fabs(slope - (k + 1) * next * work->mass[i].value) <= 1e-9 * fabs(slope))))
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

static void begin(Expansion *work, const double *start, int order)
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
    set_start(work, start);
    evaluate_order(work, 0);
    for (int r = 0; r < work->tape.rows.count; r++) {
        TapeRow row = work->tape.rows.items[r];
        work->cancels |= row.kind == SC_TAPE_DIVIDE && number_is_zero(work->rows[row.rows[1]][0]);
    }
}

Number **exact_series(Job *job, const double *start, const double *q, int order)
{
    const Program *program = &job->program;
    const System *system = &program->system;
    Expansion work = {.job = job,
                      .arena = job->arena,
                      .system = system,
                      .q = q,
                      .tape = make_tape(job->arena, &job->graph, program->smooth_rhs, system->n),
                      .zero = number_fraction(job->arena, 0, 1),
                      .one = number_fraction(job->arena, 1, 1)};
    begin(&work, start, order);
    if (work.cancels) {
        Expr *rhs = copy_exprs(job->arena, program->smooth_rhs, system->n);
        rewrite(&job->graph, rhs, system->n, over_one_denominator, &work);
        work.tape = make_tape(job->arena, &job->graph, rhs, system->n);
        begin(&work, start, order);
    }
    if ((!system->is_ode || work.cancels) && system->n > MAX_IMPLICIT)
        return refuse(&work, (Span){0},
                      "an implicit or singular system may have at most 200 unknowns here");
    for (int k = 0; k < program->switches.guards.count; k++)
        if (program->switches.guards.items[k].kind == SC_GUARD_ROOT &&
            value_of(&work, program->guard_values[k]).value <= 0)
            return refuse(&work, program->switches.guards.items[k].span, "this is a root of zero");
    for (int i = 0; i < system->n && work.cancels; i++)
        for (int k = 1; k < work.length; k++)
            work.rows[i][k] = whole(&work, 2 * i + 3); /* any values in general position */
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
