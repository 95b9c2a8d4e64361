/* Repairing a system Jacobian that is singular although its sparsity pattern is not, as happens
 * with a capacitor between two nodes. An equation is replaced by the linear combination of
 * equations in which the highest derivatives cancel. This is the LC method of Tan, Nedialkov and
 * Pryce (2017). */
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/structure/structure.h"

#include <math.h>

enum {
    MAX_COMBINED = 200 /* equations in one combination, whose weights take a dense elimination */
};

/* Two formulas agree if they differ by less than this fraction of the size of their terms. It
 * leaves room for the rounding errors of a long combination. */
static const double AGREEMENT = 1e-10;

static int position_in(Ints list, int value)
{
    for (int i = 0; i < list.count; i++)
        if (list.items[i] == value)
            return i;
    return -1;
}

/* Lists `row` after the rows that went into reducing it; false if they are too many. */
static bool list_involved(Arena *arena, const Elimination *elimination, int row, Ints *rows,
                          int depth)
{
    if (position_in(*rows, row) >= 0)
        return true;
    if (rows->count + depth > MAX_COMBINED)
        return false;
    for (int k = 0; k < elimination->used[row].count; k++)
        if (!list_involved(arena, elimination, elimination->used[row].items[k], rows, depth + 1))
            return false;
    PUSH(arena, *rows, row);
    return true;
}

static Expr ratio(Graph *graph, Expr a, Expr b)
{
    if (a == b || a == negate(graph, b))
        return make_constant(graph, a == b ? 1 : -1);
    return term_quotient(graph, a, b);
}

/* Repeats the numerical elimination on the formulas, to get the weights with which `rows` cancel.
 * Each line of the table has a row's entries in the pivot columns, then its weights. */
static Expr *find_weights(Arena *arena, Graph *graph, const Sparse *jacobian,
                          const Elimination *elimination, Ints rows)
{
    int count = rows.count;
    Expr **table = NEW(arena, Expr *, count);
    for (int r = 0; r < count; r++) {
        int row = rows.items[r];
        Expr *line = table[r] = NEW(arena, Expr, 2 * count);
        line[count + r] = ONE;
        for (int e = jacobian->start[row]; e < jacobian->start[row + 1]; e++)
            for (int k = 0; k < count; k++)
                if (elimination->pivot[rows.items[k]] == jacobian->columns.items[e])
                    line[k] = jacobian->values.items[e];
        for (int u = 0; u < elimination->used[row].count; u++) {
            int source = position_in(rows, elimination->used[row].items[u]);
            Expr factor = ratio(graph, line[source], table[source][source]);
            for (int k = 0; k < 2 * count; k++) {
                Expr term = term_product(graph, factor, table[source][k]);
                line[k] = k == source || line[k] == term ? ZERO : subtract(graph, line[k], term);
            }
        }
    }
    return table[count - 1] + count;
}

/* Whether two expressions agree at every sample point where both are finite. False if there is no
 * such point. */
static bool agree(Arena *arena, Expr a, Expr b, Sample sample)
{
    Graph *graph = sample.problem->graph;
    Subgraph subgraph = subgraph_of(arena, graph, (Expr[]){a, b}, 2);
    double *values = NEW(arena, double, subgraph.count),
           *sizes = NEW(arena, double, subgraph.count);
    bool compared = false;
    for (sample.trial = 0; sample.trial < SAMPLE_TRIALS; sample.trial++) {
        evaluate_subgraph(graph, &subgraph, sample_value, &sample, values);
        evaluate_magnitudes(graph, &subgraph, values, sizes);
        double gap = fabs(values[subgraph.roots[0]] - values[subgraph.roots[1]]);
        if (!isfinite(gap))
            continue;
        if (gap > AGREEMENT * (sizes[subgraph.roots[0]] + sizes[subgraph.roots[1]]))
            return false;
        compared = true;
    }
    return compared;
}

/* Returns `combined` without the highest derivatives, or NO_EXPR if they do not cancel in it. They
 * are replaced by zeros or, if the formula is singular there, by their sample values. */
static Expr drop_cancelled(Arena *arena, const Structure *structure, Expr combined, int lowered_by)
{
    Graph *graph = structure->problem->graph;
    Subgraph subgraph = subgraph_of(arena, graph, &combined, 1);
    Exprs leaves = {0}, zeros = {0}, samples = {0};
    for (int i = 0; i < subgraph.count; i++) {
        Node leaf = node_of(graph, subgraph.items[i].expr);
        if (leaf.op == OP_UNKNOWN && leaf.order == structure->highest[leaf.index] - lowered_by) {
            PUSH(arena, leaves, subgraph.items[i].expr);
            PUSH(arena, zeros, ZERO);
            PUSH(arena, samples, make_constant(graph, sample_value(&structure->sample, &leaf)));
        }
    }
    for (int attempt = 0; attempt < 2; attempt++) {
        Expr dropped = combined;
        substitute(graph, &dropped, 1, leaves.items, attempt ? samples.items : zeros.items,
                   leaves.count);
        if (agree(arena, combined, dropped, structure->sample))
            return dropped;
    }
    return NO_EXPR;
}

static Exprs entries_of(Arena *arena, const Sparse *jacobian, Ints rows)
{
    Exprs entries = {0};
    for (int r = 0; r < rows.count; r++)
        for (int e = jacobian->start[rows.items[r]]; e < jacobian->start[rows.items[r] + 1]; e++)
            PUSH(arena, entries, jacobian->values.items[e]);
    return entries;
}

/* Records that the analysis holds only for the present values of the parameters in `entries`. */
static void pin_parameters(Arena *arena, Structure *structure, Exprs entries)
{
    Ints used =
        leaf_indices(arena, structure->problem->graph, entries.items, entries.count, OP_PARAMETER);
    for (int i = 0; i < used.count; i++)
        if (position_in(structure->pinned, used.items[i]) < 0)
            PUSH(structure->problem->arena, structure->pinned, used.items[i]);
}

/* The equation to put in place of the last of `rows`, or NO_EXPR. */
static Expr combine(Arena *arena, Structure *structure, const Sparse *jacobian,
                    const Elimination *elimination, Ints rows)
{
    Graph *graph = structure->problem->graph;
    Exprs entries = entries_of(arena, jacobian, rows);
    /* A row that is zero at every sample point may be nonzero in a branch that none of them took.
     */
    for (int e = 0; e < entries.count; e++)
        if (rows.count == 1 && depends_on(graph, entries.items[e], ON_JUMP))
            return NO_EXPR;

    const Expr *weights = find_weights(arena, graph, jacobian, elimination, rows);
    int least = structure->differentiations[rows.items[rows.count - 1]];
    Expr combined = ZERO;
    for (int r = 0; r < rows.count; r++) {
        Expr residual = structure->residuals[rows.items[r]];
        for (int k = least; k < structure->differentiations[rows.items[r]]; k++)
            residual = time_derivative(graph, residual);
        combined = add(graph, combined, term_product(graph, weights[r], residual));
    }
    Expr dropped = drop_cancelled(arena, structure, combined, least);
    Sample varied = structure->sample;
    varied.vary_parameters = true;
    if (dropped != NO_EXPR && !agree(arena, combined, dropped, varied))
        pin_parameters(arena, structure, entries);
    return dropped;
}

bool combine_dependent_rows(Arena *arena, Structure *structure, const Sparse *jacobian,
                            const Elimination *elimination)
{
    const Problem *problem = structure->problem;
    for (int i = 0; i < jacobian->rows; i++) {
        if (elimination->pivot[i] >= 0)
            continue;
        Ints rows = {0};
        Expr combined = list_involved(arena, elimination, i, &rows, 0)
                            ? combine(arena, structure, jacobian, elimination, rows)
                            : NO_EXPR;
        if (combined == NO_EXPR) {
            if (position_in(rows, i) < 0)
                PUSH(arena, rows, i);
            report_error(problem->diagnostics, problem->equations.items[i].span,
                         "%s cannot be solved for the unknowns' highest derivatives, and no "
                         "combination of equations mends that; check that each equation decides "
                         "an unknown in every branch, or give what cancels a 'var' of its own",
                         equation_lines(problem, rows));
            return false;
        }
        structure->residuals[i] = combined;
    }
    return true;
}
