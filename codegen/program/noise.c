/* Separates the noise from the drift, refuses it where it has no meaning, and makes the formulas
 * that a step needs. */
#include "codegen/program/program.h"

#include "codegen/graph/linearity.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/program/noisy_roots.h"
#include "codegen/safeguards/signs.h"

#include <float.h>

static const char *noise_name(const Problem *problem, int parameter)
{
    return problem->parameters.items[parameter].name;
}

static bool refuse_reading(const Problem *problem, Expr expr, Span span, const char *place)
{
    const int noise = noise_read_by(problem, &expr, 1);
    if (noise >= 0)
        report_error(problem->diagnostics, span,
                     "white noise has no value at an instant, so '%s' cannot stand in %s; for one "
                     "random number write normal(0, 1)",
                     noise_name(problem, noise), place);
    return noise >= 0;
}

static bool check_instants(const Program *program)
{
    Problem *problem = program->problem;
    bool refused = false;
    for (int i = 0; i < program->system.n && !refused; i++)
        refused = refuse_reading(problem, program->initial[i],
                                 slot_initial(problem, program->system.slots[i]).span,
                                 "an initial value");
    const ExprRefs observers = observer_refs(problem->arena, problem);
    for (int i = problem->aux.count; i < observers.count && !refused; i++) {
        const Expr expr = *observers.items[i];
        refused = refuse_reading(problem, expr, node_of(problem->graph, expr).span,
                                 "an event or a condition");
    }
    return !refused;
}

/* `column` gives each parameter's place among the noises, or -1. */
static bool check_linear(const Program *program, const int *column)
{
    const Problem *problem = program->problem;
    const Subgraph subgraph =
        subgraph_of(problem->arena, problem->graph, program->rhs, program->system.n);
    bool *holds_noise = NEW(problem->arena, bool, subgraph.count);
    for (int i = 0; i < subgraph.count; i++) {
        const SubgraphItem *item = &subgraph.items[i];
        const Node node = node_of(problem->graph, item->expr);
        bool noisy[3] = {false};
        for (int k = 0; k < item->arity; k++)
            holds_noise[i] |= noisy[k] = holds_noise[item->operand[k]];
        if (holds_noise[i] && !keeps_linear(node.op, noisy)) {
            report_error(problem->diagnostics, node.span,
                         "this is not linear in the white noise '%s', so its effect would depend "
                         "on the step; filter the noise first, as in z' = (%s - z)/tau, and use z",
                         noise_name(problem, noise_read_by(problem, &item->expr, 1)),
                         noise_name(problem, noise_read_by(problem, &item->expr, 1)));
            return false;
        }
        holds_noise[i] |= node.op == OP_PARAMETER && column[node.index] >= 0;
    }
    return true;
}

static bool check_rows(const Program *program)
{
    const Problem *problem = program->problem;
    const System *system = &program->system;
    const Sparse *mass = &system->mass;
    if (system->constraints.count) {
        report_error(problem->diagnostics,
                     row_span(problem, system, system->constraints.items[0].row),
                     "this equation has to be differentiated, and a model with noise may have only "
                     "algebraic equations of index 1");
        return false;
    }
    for (int i = 0; i < system->n; i++) {
        const int count = mass->start[i + 1] - mass->start[i];
        bool is_algebraic = true;
        for (int e = mass->start[i]; e < mass->start[i + 1]; e++)
            is_algebraic &= fixed_value(problem, mass->values.items[e]) == 0;
        int noise = count ? noise_read_by(problem, mass->values.items + mass->start[i], count) : -1;
        if (noise < 0 && is_algebraic)
            noise = noise_read_by(problem, &program->rhs[i], 1);
        if (noise >= 0) {
            report_error(problem->diagnostics, row_span(problem, system, i),
                         "the white noise '%s' would give an unknown no finite value here, since "
                         "this equation is solved as an algebraic one; add noise only to an "
                         "equation such as x' = f + g*%s",
                         noise_name(problem, noise), noise_name(problem, noise));
            return false;
        }
    }
    return true;
}

static int noise_column(const void *column, const Node *leaf)
{
    return leaf->op == OP_PARAMETER ? ((const int *)column)[leaf->index] : -1;
}

/* The right side, with each noise replaced. */
static Expr *with_noise_as(const Program *program, Expr value)
{
    const Problem *problem = program->problem;
    const Ints noises = problem->noises;
    Expr *from = NEW(problem->arena, Expr, noises.count);
    for (int j = 0; j < noises.count; j++)
        from[j] = make_leaf(problem->graph, OP_PARAMETER, noises.items[j]);
    Expr *rhs = copy_exprs(problem->arena, program->rhs, program->system.n);
    substitute(problem->graph, rhs, program->system.n, from,
               ints_filled(problem->arena, noises.count, value), noises.count);
    return rhs;
}

/* To the analysis of signs, a mode may have either sign. */
Ints nonnegative_under_noise(const Program *program)
{
    System shaken = program->system;
    shaken.rhs = with_noise_as(program, make_leaf(program->problem->graph, OP_MODE, 0));
    return nonnegative_states(program->problem, &shaken);
}

bool split_noise(Program *program)
{
    Problem *problem = program->problem;
    const int n = program->system.n;
    int *column = ints_filled(problem->arena, problem->parameters.count, -1);
    for (int j = 0; j < problem->noises.count; j++)
        column[problem->noises.items[j]] = j;
    if (!check_instants(program) || !check_rows(program) || !check_linear(program, column))
        return false;
    program->noise.strengths =
        sparse_gradients(problem->arena, problem->graph, program->rhs, n, problem->noises.count,
                         ON_PARAMETER, noise_column, column);
    for (int i = 0; i < problem->aux.count; i++)
        program->noise.is_shown |= noise_read_by(problem, &problem->aux.items[i].value, 1) >= 0;
    program->rhs = with_noise_as(program, ZERO);
    return true;
}

static Expr square(Graph *graph, Expr a)
{
    return term_product(graph, a, a);
}

static Expr strength_of(const Sparse *strengths, int row, int noise)
{
    for (int e = strengths->start[row]; e < strengths->start[row + 1]; e++)
        if (strengths->columns.items[e] == noise)
            return strengths->values.items[e];
    return ZERO;
}

/* Each row of G dW, the sum of its strengths' squares, and the gradient of each entry of G. */
typedef struct Rows {
    Expr *terms, *variances;
    Sparse slopes;
} Rows;

/* Milstein's term for row i is half the sum over j and k of (grad G_ij . G_k) (dW_j dW_k - h
 * [j=k]), which gives strong order 1 if the noises commute. Where G changes by its own size within
 * a step, as at the edge of a root, the expansion fails and the term is unbounded. So it is damped
 * there, by a factor that the step's start decides, which keeps its mean at zero. */
static Expr milstein_term(Program *program, const Rows *rows, int i)
{
    Graph *graph = program->problem->graph;
    const Sparse *strengths = &program->noise.strengths;
    const int n = program->system.n;
    const Expr h = make_leaf(graph, OP_STATE, n + program->problem->noises.count);
    Expr products = ZERO, mean = ZERO, change = ZERO;
    for (int e = strengths->start[i]; e < strengths->start[i + 1]; e++) {
        const int j = strengths->columns.items[e];
        Expr along_path = ZERO;
        for (int d = rows->slopes.start[e]; d < rows->slopes.start[e + 1]; d++) {
            const int l = rows->slopes.columns.items[d];
            const Expr slope = per_mass(program, l, rows->slopes.values.items[d]);
            along_path = add(graph, along_path, term_product(graph, slope, rows->terms[l]));
            mean = add(graph, mean, term_product(graph, slope, strength_of(strengths, l, j)));
            change =
                add(graph, change, term_product(graph, square(graph, slope), rows->variances[l]));
        }
        products = add(graph, products,
                       term_product(graph, along_path, make_leaf(graph, OP_STATE, n + j)));
    }
    program->noise.is_multiplicative |= mean != ZERO;
    if (products == ZERO)
        return ZERO;
    const Expr damping = divide(graph, rows->variances[i],
                                add(graph, rows->variances[i], multiply(graph, h, change)));
    const Expr term = multiply(graph, term_scale(graph, 0.5, damping),
                               subtract(graph, products, term_product(graph, h, mean)));
    const Expr is_finite =
        make2(graph, OP_BELOW, make1(graph, OP_ABS, term), make_constant(graph, DBL_MAX));
    return make_select(graph, is_finite, term, ZERO);
}

static void make_terms(Program *program)
{
    Arena *arena = program->problem->arena;
    Graph *graph = program->problem->graph;
    const Sparse *strengths = &program->noise.strengths;
    const int n = program->system.n;
    const Rows rows = {
        NEW(arena, Expr, n), NEW(arena, Expr, n),
        sparse_jacobian(arena, graph, strengths->values.items, strengths->values.count, n)};
    for (int i = 0; i < n; i++) {
        for (int e = strengths->start[i]; e < strengths->start[i + 1]; e++) {
            const Expr strength = strengths->values.items[e],
                       increment = make_leaf(graph, OP_STATE, n + strengths->columns.items[e]);
            rows.terms[i] = add(graph, rows.terms[i], term_product(graph, strength, increment));
            rows.variances[i] = add(graph, rows.variances[i], square(graph, strength));
        }
    }
    program->noise.terms = NEW(arena, Expr, n);
    for (int i = 0; i < n; i++) {
        const Expr correction = milstein_term(program, &rows, i);
        program->noise.terms[i] =
            add(graph, rows.terms[i], program->options.has_milstein ? correction : ZERO);
    }
}

static void make_switch_variances(Program *program)
{
    const int count = program->switches.list.count;
    const Sparse slopes = sparse_jacobian(program->problem->arena, program->problem->graph,
                                          program->switch_values, count, program->system.n);
    program->noise.switch_variances = noise_variances(program, &slopes, count);
}

static bool reads_target(Arena *arena, Graph *graph, const Event *event, Exprs exprs)
{
    const Subgraph subgraph = subgraph_of(arena, graph, exprs.items, exprs.count);
    for (int i = 0; i < subgraph.count; i++)
        for (int k = 0; k < event->assignments.count; k++)
            if (subgraph.items[i].expr == event->assignments.items[k].target)
                return true;
    return false;
}

/* An event counts if firing twice differs from firing once. It leads away from its threshold if it
 * stops the run, or assigns something that its own condition reads, as a reset does. */
static void find_counted_switches(Program *program)
{
    const Problem *problem = program->problem;
    Arena *arena = problem->arena;
    const int count = program->switches.list.count;
    bool *is_counted = program->noise.is_counted = NEW(arena, bool, count);
    bool *is_left = NEW(arena, bool, count);
    for (int e = 0; e < problem->events.count; e++) {
        const Event *event = &problem->events.items[e];
        const Ints modes = leaf_indices(arena, problem->graph, &event->condition, 1, OP_MODE);
        Exprs tested = {0}, assigned = {0};
        PUSH(arena, tested, event->condition);
        for (int i = 0; i < modes.count; i++)
            PUSH(arena, tested, program->switch_values[modes.items[i]]);
        for (int k = 0; k < event->assignments.count; k++)
            PUSH(arena, assigned, event->assignments.items[k].value);
        const bool counts = event->adds_row || reads_target(arena, problem->graph, event, assigned);
        const bool leaves = event->stops || (event->delay == ZERO &&
                                             reads_target(arena, problem->graph, event, tested));
        for (int i = 0; i < modes.count; i++) {
            is_counted[modes.items[i]] |= counts || event->delay != ZERO;
            is_left[modes.items[i]] |= leaves;
        }
    }
    for (int k = 0; k < count; k++) {
        is_counted[k] &= !is_left[k] && program->noise.switch_variances[k] != ZERO;
        if (is_counted[k])
            report_warning(problem->diagnostics, program->switches.list.items[k].span,
                           "noise can take a path across this threshold many times in an instant, "
                           "so how often its event fires may depend on the step; let the event "
                           "reset the variable, or disarm itself until a second threshold");
    }
}

void finish_noise(Program *program)
{
    const Graph *graph = program->problem->graph;
    WhiteNoise *noise = &program->noise;
    make_terms(program);
    make_switch_variances(program);
    find_counted_switches(program);
    scale_noisy_roots(program);
    for (int i = 0; i < program->system.n; i++)
        noise->drift_jumps |= depends_on(graph, program->smooth_rhs[i], ON_JUMP);
    bool is_linear = !noise->drift_jumps;
    for (int e = 0; e < program->jacobian.values.count; e++)
        is_linear &= !depends_on(graph, program->jacobian.values.items[e], ON_VARYING);
    noise->corrections = is_linear ? program->uses_time : 2;
}
