/* Removable singularities. A zero x0 of the denominator D is found numerically, in one variable x.
 * If D vanishes there to order m and the numerator N does too, then by Taylor's remainder
 *
 *     N(x)/D(x) = integral of (1 - s)^(m-1) N^(m)(x0 + s (x - x0)) ds / the same for D,
 *
 * over 0 < s < 1. In a narrow band around x0, where the written formula loses its digits, a
 * two-point Gauss rule gives these integrals with an error of the fourth order. */
#include "codegen/graph/derivative.h"
#include "codegen/graph/sample.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/safeguards/limits.h"

#include <math.h>

/* These bound the search in one quotient. What lies beyond them is left as it was written. */
enum {
    MAX_MULTIPLICITY = 4,  /* the order m; each one more differentiates N and D again */
    MAX_FACTORS = 6,       /* of the denominator */
    MAX_FACTOR_DEPTH = 12, /* of the operations that are stripped to find them */
    MAX_VARIABLES = 3,     /* in which the zero of one factor is sought */
    NEWTON_STEPS = 40,
    MAX_HALVINGS = 200 /* of the band's width */
};

/* The band starts where the factor is within m times this of zero, and is narrowed until N^(m) and
 * D^(m) change by less than BAND_VARIATION across each half. A wider band adds to the quadrature's
 * error, and a narrower one leaves more cancellation in the written formula outside it. */
static const double FIRST_BAND = 0.01, BAND_VARIATION = 5e-3;

/* With other parameter values the variation may grow to this before the band is not used. */
static const double MOST_VARIATION = 10 * BAND_VARIATION;

/* A parameter counts as a factor that can vanish only if its value is within this of zero. */
static const double NEAR_ZERO = 1e-9;

/* A value counts as zero if it is below ROUNDING_NOISE times the size of its terms, which is some
 * tens of rounding errors, or below STEEP_DROP times its value when x is multiplied by NEARBY. */
static const double ROUNDING_NOISE = 1e-14, STEEP_DROP = 1e-9, NEARBY = 1.001;

/* Newton's method has converged once its relative step is one rounding error. An iterate that is
 * only the rounding error of the step is taken as an exact zero. */
static const double CONVERGED = 2e-16, STEP_NOISE = 1e-15;

/* The relative difference that is allowed between the two formulas at the band's edges. It is far
 * above the error of either, and catches only a false limit. */
static const double EDGE_AGREEMENT = 1e-4;

/* At run time the zero still counts as shared if N(x0) is below this fraction of N at the band's
 * edge. */
static const double SHARED_ZERO = 1e-7;

/* A sample point at which the leaf `variable` has the value x. */
typedef struct Probe {
    Sample sample;
    Graph *graph;
    Expr variable;
    double x;
} Probe;

static double probe_value(const void *context, const Node *leaf)
{
    const Probe *probe = context;
    return leaf == &probe->graph->nodes[probe->variable] ? probe->x
                                                         : sample_value(&probe->sample, leaf);
}

static double value_at(Probe probe, Expr expr, double x)
{
    probe.x = x;
    return evaluate(probe.graph, expr, probe_value, &probe);
}

static bool vanishes(Probe probe, Expr expr)
{
    Arena scratch = {0};
    Subgraph subgraph = subgraph_of(&scratch, probe.graph, &expr, 1);
    double *values = NEW(&scratch, double, subgraph.count),
           *sizes = NEW(&scratch, double, subgraph.count);
    evaluate_subgraph(probe.graph, &subgraph, probe_value, &probe, values);
    evaluate_magnitudes(probe.graph, &subgraph, values, sizes);
    double size = fabs(values[subgraph.count - 1]),
           noise = ROUNDING_NOISE * sizes[subgraph.count - 1];
    arena_free(&scratch);
    return isfinite(size) &&
           (size <= noise || size <= STEEP_DROP * fabs(value_at(probe, expr, probe.x * NEARBY)));
}

static bool is_number(const Graph *graph, Expr expr, double value)
{
    return is_constant(graph, expr) && node_of(graph, expr).value == value;
}

/* The argument u of 1 - exp(u), cos(u) - 1 and the like; NO_EXPR for any other sum. */
static Expr argument_beside_one(const Graph *graph, const Node *sum)
{
    for (int k = 0; k < 2; k++) {
        Node term = node_of(graph, sum->operand[k]);
        if ((term.op == OP_EXP || term.op == OP_COS || term.op == OP_COSH) &&
            is_number(graph, sum->operand[1 - k], sum->op == OP_SUBTRACT ? 1 : -1))
            return term.operand[0];
    }
    return NO_EXPR;
}

/* Splits a denominator into factors, and strips each to the simplest expression that has the same
 * zero, such as u for sinh(u). */
static void find_factors(Arena *arena, const Problem *problem, Expr expr, Exprs *factors, int depth)
{
    const Graph *graph = problem->graph;
    Node node = node_of(graph, expr);
    bool is_plain_factor = node.op == OP_PARAMETER && fabs(start_value(problem, &node)) > NEAR_ZERO;
    if (node.op == OP_CONSTANT || is_plain_factor || node.op == OP_EXP || !depth ||
        factors->count == MAX_FACTORS)
        return;
    bool zero_at_zero =
        node.op >= OP_SIN && node.op <= OP_LGAMMA && op_apply(node.op, (double[3]){0}) == 0;
    Expr inner = node.op == OP_ADD || node.op == OP_SUBTRACT ? argument_beside_one(graph, &node)
                 : zero_at_zero || (node.op >= OP_NEGATE && node.op <= OP_POWER) ? node.operand[0]
                                                                                 : NO_EXPR;
    if (inner == NO_EXPR)
        PUSH(arena, *factors, expr);
    else
        find_factors(arena, problem, inner, factors, depth - 1);
    if (node.op == OP_MULTIPLY)
        find_factors(arena, problem, node.operand[1], factors, depth - 1);
}

/* Moves the probe to a simple zero of `factor`. */
static bool find_zero(Probe *probe, Expr factor, Expr slope)
{
    probe->x = sample_value(&probe->sample, &probe->graph->nodes[probe->variable]);
    for (int i = 0; i < NEWTON_STEPS; i++) {
        double step = value_at(*probe, factor, probe->x) / value_at(*probe, slope, probe->x);
        if (!isfinite(step))
            return false;
        if (fabs(step) <= CONVERGED * fabs(probe->x))
            return true;
        probe->x = fabs(probe->x - step) <= STEP_NOISE * fabs(step) ? 0 : probe->x - step;
    }
    return vanishes(*probe, factor);
}

typedef struct Singularity {
    Probe probe;
    Expr factor, slope;
    Expr numerator, top, bottom; /* N, N^(m) and D^(m) */
    int multiplicity;
} Singularity;

/* Differentiates N and D, as in l'Hopital's rule, until D does not vanish. False if N stops
 * vanishing first. */
static bool find_multiplicity(Singularity *found)
{
    Probe probe = found->probe;
    for (found->multiplicity = 0; vanishes(probe, found->bottom); found->multiplicity++) {
        if (found->multiplicity == MAX_MULTIPLICITY || !vanishes(probe, found->top))
            return false;
        found->top = partial_derivative(probe.graph, found->top, probe.variable);
        found->bottom = partial_derivative(probe.graph, found->bottom, probe.variable);
    }
    return found->multiplicity > 0 &&
           isfinite(value_at(probe, found->top, probe.x) / value_at(probe, found->bottom, probe.x));
}

/* Narrows `width` until `expr`, or its first derivative that does not vanish, barely changes. */
static double narrow_band(Probe probe, Expr expr, double width)
{
    for (int i = 0; i < MAX_MULTIPLICITY && vanishes(probe, expr); i++)
        expr = partial_derivative(probe.graph, expr, probe.variable);
    double centre = value_at(probe, expr, probe.x);
    for (int i = 0; i < MAX_HALVINGS && centre != 0; i++) {
        if (fabs(value_at(probe, expr, probe.x - width) / centre - 1) < BAND_VARIATION &&
            fabs(value_at(probe, expr, probe.x + width) / centre - 1) < BAND_VARIATION)
            break;
        width /= 2;
    }
    return width;
}

/* The condition |a| <= ratio*|b|. */
static Expr smaller_in_size(Graph *graph, Expr a, double ratio, Expr b)
{
    return make1(graph, OP_NOT,
                 make2(graph, OP_BELOW, term_scale(graph, ratio, make1(graph, OP_ABS, b)),
                       make1(graph, OP_ABS, a)));
}

/* The distance x - x0 as a formula. It is exact if the factor is linear in x, and otherwise comes
 * from two steps of Newton's method. */
static Expr distance_to_zero(const Singularity *found)
{
    Graph *graph = found->probe.graph;
    Expr x = found->probe.variable, step = divide(graph, found->factor, found->slope);
    if (partial_derivative(graph, found->slope, x) == ZERO)
        return step;
    return add(graph, step, substitute_one(graph, step, x, subtract(graph, x, step)));
}

/* Whether the zero is still shared when the parameters take other values. */
static bool is_generic(const Singularity *found)
{
    Probe probe = found->probe;
    probe.sample.vary_parameters = true;
    return find_zero(&probe, found->factor, found->slope) && vanishes(probe, found->numerator);
}

/* Checks the result, since a term that is not analytic, such as a root at zero, can pass the tests
 * for a removable singularity. */
static bool agrees_at_edges(Probe probe, Expr limit, Expr direct, double width)
{
    for (int side = -1; side <= 1; side += 2) {
        double x = probe.x + side * width, written = value_at(probe, direct, x);
        if (!(fabs(value_at(probe, limit, x) - written) <= EDGE_AGREEMENT * fabs(written)))
            return false;
    }
    return true;
}

static Expr banded_formula(const Singularity *found, Expr direct)
{
    Probe probe = found->probe;
    Graph *graph = probe.graph;
    double m = found->multiplicity, slope = fabs(value_at(probe, found->slope, probe.x));
    double width =
        narrow_band(probe, found->top, narrow_band(probe, found->bottom, FIRST_BAND * m / slope));
    Expr near = make2(graph, OP_BELOW, make1(graph, OP_ABS, found->factor),
                      make_constant(graph, width * slope));

    /* The Gauss-Jacobi rule for the weight (1 - s)^(m-1), whose mean is 1/(m + 1). */
    double spread = sqrt(2 * (m + 1) / (m + 2)) / (m + 3);
    const double nodes[] = {2 / (m + 3) - spread, 2 / (m + 3) + spread};
    double second_weight = (1 / (m + 1) - nodes[0]) / (2 * spread);
    Expr distance = distance_to_zero(found), sums[2] = {ZERO, ZERO}, tops[2];
    for (int k = 0; k < 2; k++) {
        Expr point = subtract(graph, probe.variable, term_scale(graph, 1 - nodes[k], distance));
        Expr values[] = {found->top, found->bottom};
        substitute(graph, values, 2, &probe.variable, &point, 1);
        for (int i = 0; i < 2; i++)
            sums[i] = add(graph, sums[i],
                          term_scale(graph, k ? second_weight : 1 - second_weight, values[i]));
        tops[k] = values[0];
    }

    Expr limit = divide(graph, sums[0], sums[1]);
    if (!agrees_at_edges(probe, limit, direct, width))
        return NO_EXPR;

    /* Other parameter values may separate the two zeros, or make the band too wide, so the
     * generated code tests for both. */
    if (!is_generic(found)) {
        Expr centre = subtract(graph, probe.variable, distance);
        Expr remainder = substitute_one(graph, found->numerator, probe.variable, centre);
        near = make2(graph, OP_AND, near,
                     smaller_in_size(graph, remainder, SHARED_ZERO * pow(width, m), sums[0]));
    }
    if (depends_on(graph, found->top, ON_PARAMETER) && !vanishes(probe, found->top))
        near = make2(
            graph, OP_AND, near,
            smaller_in_size(graph, subtract(graph, tops[0], tops[1]), MOST_VARIATION, tops[0]));
    return make_select(graph, near, limit, direct);
}

/* The leaves of `factor` that the numerator has too: those that vary, or else parameters. */
static Exprs shared_variables(Arena *arena, Graph *graph, Expr factor, const Subgraph *numerator)
{
    Exprs variables = {0};
    Subgraph subgraph = subgraph_within(arena, graph, &factor, 1, MAX_SEARCHED_TERM);
    unsigned wanted = depends_on(graph, factor, ON_VARYING) ? ON_VARYING : ON_PARAMETER;
    for (int i = 0; i < subgraph.count; i++) {
        Expr leaf = subgraph.items[i].expr;
        if (subgraph.items[i].arity || !depends_on(graph, leaf, wanted))
            continue;
        int k = 0;
        while (k < numerator->count && numerator->items[k].expr != leaf)
            k++;
        /* Zeros can coincide everywhere only if the numerator has all that varies in the factor. */
        if (k == numerator->count && wanted == ON_VARYING)
            return (Exprs){0};
        if (k < numerator->count && variables.count < MAX_VARIABLES)
            PUSH(arena, variables, leaf);
    }
    return variables;
}

static bool examine_factor(Singularity *found, Exprs variables)
{
    Graph *graph = found->probe.graph;
    for (int i = 0; i < variables.count; i++) {
        found->probe.variable = variables.items[i];
        found->slope = partial_derivative(graph, found->factor, variables.items[i]);
        if (find_zero(&found->probe, found->factor, found->slope))
            return find_multiplicity(found);
    }
    return false;
}

Expr remove_singularity(const Problem *problem, Expr numerator, Expr denominator, Expr direct)
{
    Arena scratch = {0};
    Graph *graph = problem->graph;
    Exprs factors = {0};
    Subgraph top = subgraph_within(&scratch, graph, &numerator, 1, MAX_SEARCHED_TERM);
    if (top.count && subgraph_within(&scratch, graph, &denominator, 1, MAX_SEARCHED_TERM).count)
        find_factors(&scratch, problem, denominator, &factors, MAX_FACTOR_DEPTH);

    Expr result = NO_EXPR;
    for (int i = 0; i < factors.count; i++) {
        Singularity found = {.probe = {{.problem = problem, .trial = 1}, graph, NO_EXPR, 0},
                             .factor = factors.items[i],
                             .numerator = numerator,
                             .top = numerator,
                             .bottom = denominator};
        bool repeated = false;
        for (int k = 0; k < i; k++)
            repeated |= factors.items[k] == found.factor;
        if (repeated ||
            !examine_factor(&found, shared_variables(&scratch, graph, found.factor, &top)))
            continue;
        Expr banded = banded_formula(&found, result == NO_EXPR ? direct : result);
        result = banded != NO_EXPR ? banded : result;
    }
    arena_free(&scratch);
    return result;
}
