/* Writing the equations as M y' = f(t, y) with no differentiation, and testing whether the result
 * has index at most one. Most models pass, and so skip the structural analysis. */
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/structure/layout.h"
#include "codegen/structure/structure.h"

enum {
    /* How deep fixed_factor takes a product apart. This bounds its recursion. */
    MAX_FACTOR_DEPTH = 32
};

static int highest_column(const void *context, const Node *leaf)
{
    const Layout *layout = context;
    bool is_highest = leaf->op == OP_UNKNOWN && leaf->order == layout->highest[leaf->index];
    return is_highest && leaf->order ? leaf->index : -1;
}

/* Marks the unknowns whose highest derivative is used by any of the expressions. */
static void mark_highest(Arena *arena, const Layout *layout, Exprs exprs, bool *marks)
{
    const int *orders = orders_present(arena, layout->problem, exprs.items, exprs.count);
    for (int j = 0; j < layout->problem->unknowns.count; j++)
        marks[j] |= orders[j] == layout->highest[j];
}

/* The factor of a product that depends on parameters alone; the rest is multiplied into `rest`. */
static Expr fixed_factor(Graph *graph, Expr product, Expr *rest, int depth)
{
    Node node = node_of(graph, product);
    if (is_fixed(graph, product))
        return product;
    if (node.op == OP_NEGATE)
        return negate(graph, fixed_factor(graph, node.operand[0], rest, depth));
    if (node.op == OP_MULTIPLY && depth > 0) {
        Expr first = fixed_factor(graph, node.operand[0], rest, depth - 1);
        return multiply(graph, first, fixed_factor(graph, node.operand[1], rest, depth - 1));
    }
    *rest = multiply(graph, *rest, product);
    return ONE;
}

/* Decides which highest derivatives can be columns of M, whose entries must not vary. An equation
 * such as C(v)*v' = i is divided by C(v) to allow that. A derivative that occurs nonlinearly, or
 * with any other varying coefficient, becomes an algebraic entry of y. */
static void choose_mass_columns(Arena *arena, Layout *layout, Expr *residuals)
{
    Graph *graph = layout->problem->graph;
    int n = layout->problem->unknowns.count;
    Sparse gradient =
        sparse_gradients(arena, graph, residuals, n, n, ON_DERIVATIVE, highest_column, layout);
    Exprs nonlinear = {0};
    for (int e = 0; e < gradient.values.count; e++)
        PUSH(arena, nonlinear, gradient.values.items[e]);
    Subgraph subgraph = subgraph_on(arena, graph, residuals, n, ON_SINGULAR);
    for (int i = 0; i < subgraph.count; i++) {
        Op op = op_of(graph, subgraph.items[i].expr);
        if (is_boolean_op(op) || op == OP_FLOOR)
            PUSH(arena, nonlinear, subgraph.items[i].expr);
    }
    for (int j = 0; j < n; j++)
        layout->solved_for[j] = layout->needed[j] >= layout->highest[j];
    mark_highest(arena, layout, nonlinear, layout->solved_for);

    int *appearances = NEW(arena, int, n);
    for (int e = 0; e < gradient.columns.count; e++)
        appearances[gradient.columns.items[e]]++;
    for (int i = 0; i < n; i++) {
        for (int e = gradient.start[i]; e < gradient.start[i + 1]; e++) {
            int j = gradient.columns.items[e];
            if (is_fixed(graph, gradient.values.items[e]) || layout->solved_for[j])
                continue;
            layout->solved_for[j] =
                appearances[j] > 1 || gradient.start[i + 1] > gradient.start[i] + 1;
            if (layout->solved_for[j])
                continue;
            graph->span = layout->problem->equations.items[i].span;
            Expr derivative = make_unknown(graph, j, layout->highest[j]), varying = ONE;
            Expr fixed = fixed_factor(graph, gradient.values.items[e], &varying, MAX_FACTOR_DEPTH);
            Expr rest = substitute_one(graph, residuals[i], derivative, ZERO);
            residuals[i] =
                add(graph, term_quotient(graph, rest, varying), multiply(graph, fixed, derivative));
        }
    }
}

/* The index is at most one if the nonzero rows of M and the gradients of the other rows together
 * form a nonsingular matrix. */
static bool is_index_one(Arena *arena, const Layout *layout, Sample sample)
{
    System *system = layout->system;
    int n = system->n, *order = NEW(arena, int, n);
    Sparse matrix = sparse_new(arena, n);
    Expr *algebraic = NEW(arena, Expr, n);
    bool *differential = NEW(arena, bool, n);
    system->freedom = 0;
    for (int i = 0, last = n; i < n; i++) {
        differential[i] = has_mass(layout->problem, system, i);
        algebraic[i] = differential[i] ? ZERO : system->rhs[i];
        order[differential[i] ? system->freedom++ : --last] = i;
    }
    Sparse gradients = sparse_gradients(arena, layout->problem->graph, algebraic, n, n, ON_STATE,
                                        slot_column, layout);
    for (int i = 0; i < n; i++) {
        const Sparse *source = differential[i] ? &system->mass : &gradients;
        sparse_copy_row(arena, &matrix, i, source, i);
    }
    system->index = system->freedom < system->columns;
    return !eliminate(arena, &matrix, n, order, sample).deficiency;
}

bool try_direct_form(Layout *layout, const Expr *equations, Sample sample)
{
    Problem *problem = layout->problem;
    int n = problem->unknowns.count;
    int *highest = orders_present(problem->arena, problem, equations, n);
    for (int j = 0; j < n; j++)
        if (highest[j] < layout->needed[j])
            highest[j] = layout->needed[j];
    layout->highest = highest;

    Arena scratch = {0};
    Expr *residuals = copy_exprs(&scratch, equations, n);
    choose_mass_columns(&scratch, layout, residuals);
    fill_rows(layout, residuals);
    bool solvable = is_index_one(&scratch, layout, sample);
    arena_free(&scratch);
    return solvable;
}
