/* Structural analysis. Pantelides' algorithm (1988) finds how often to differentiate each equation,
 * and the result is valid if Pryce's system Jacobian (2001) is nonsingular. Where it is singular,
 * equations are combined and the analysis is repeated. */
#include "codegen/structure/structure.h"

#include "codegen/graph/subgraph.h"
#include "codegen/structure/matching.h"

enum {
    ORDERS = MAX_ORDER + 1, /* columns for each unknown: one for each derivative */
    /* Each round of combining removes a highest derivative from the dependent equations. Equations
     * that are still singular after this many rounds are taken to be redundant. */
    MAX_ROUNDS = 2 * MAX_ORDER,
    MOST_ROWS_FILLED = 100 /* so many are eliminated within a millisecond, even if they fill in */
};

/* Pryce's signature matrix. Entry (i, j) has the order of the highest derivative of unknown j in
 * equation i, and the equation's partial derivative with respect to that. */
typedef struct Signature {
    Sparse entries;
    Ints orders;
    const Structure *structure;
} Signature;

int *orders_present(Arena *arena, const Problem *problem, const Expr *exprs, int count)
{
    Arena scratch = {0};
    int *orders = ints_filled(arena, problem->unknowns.count, -1);
    Subgraph subgraph = subgraph_of(&scratch, problem->graph, exprs, count);
    for (int i = 0; i < subgraph.count; i++) {
        Node node = node_of(problem->graph, subgraph.items[i].expr);
        if (node.op == OP_UNKNOWN && node.order > orders[node.index])
            orders[node.index] = node.order;
    }
    arena_free(&scratch);
    return orders;
}

static int derivative_column(const void *context, const Node *leaf)
{
    (void)context;
    return leaf->op == OP_UNKNOWN ? leaf->index * ORDERS + leaf->order : -1;
}

static Signature find_signature(Arena *arena, const Structure *structure)
{
    const Problem *problem = structure->problem;
    int rows = problem->equations.count;
    Sparse all =
        sparse_gradients(arena, problem->graph, structure->residuals, rows,
                         problem->unknowns.count * ORDERS, ON_STATE, derivative_column, NULL);
    Signature signature = {sparse_new(arena, rows), {0}, structure};
    for (int i = 0; i < rows; i++) {
        for (int e = all.start[i]; e < all.start[i + 1]; e++) {
            int column = all.columns.items[e];
            if (e + 1 < all.start[i + 1] && all.columns.items[e + 1] / ORDERS == column / ORDERS)
                continue;
            sparse_add(arena, &signature.entries, column / ORDERS, all.values.items[e]);
            PUSH(arena, signature.orders, column % ORDERS);
        }
        signature.entries.start[i + 1] = signature.orders.count;
    }
    return signature;
}

/* An EdgeFilter: whether the entry holds its unknown's highest derivative, once the equation has
 * been differentiated. */
static bool is_leading(const void *context, int row, int entry)
{
    const Signature *signature = context;
    return signature->orders.items[entry] + signature->structure->differentiations[row] ==
           signature->structure->highest[signature->entries.columns.items[entry]];
}

/* Pantelides' algorithm: while an equation cannot be matched with a highest derivative, every
 * equation that the search reached is differentiated. */
static bool find_offsets(Arena *arena, Structure *structure, const Signature *signature)
{
    const Problem *problem = structure->problem;
    int n = problem->unknowns.count;
    structure->differentiations = NEW(problem->arena, int, n);
    structure->highest = orders_present(problem->arena, problem, structure->residuals, n);
    for (int j = 0; j < n; j++)
        if (structure->highest[j] < structure->needed[j])
            structure->highest[j] = structure->needed[j];

    Matching matching = matching_new(arena, &signature->entries, n);
    for (int i = 0; i < n; i++) {
        while (matching_augment(&matching, i, is_leading, signature) < 0) {
            bool too_high = structure->differentiations[i] >= MAX_ORDER;
            for (int k = 0; k < matching.rows.count; k++)
                structure->differentiations[matching.rows.items[k]]++;
            for (int k = 0; k < matching.columns.count; k++)
                too_high |= ++structure->highest[matching.columns.items[k]] > MAX_ORDER;
            if (too_high) {
                report_error(problem->diagnostics, problem->equations.items[i].span,
                             "solving this needs derivatives beyond order %d, which is the limit",
                             MAX_ORDER);
                return false;
            }
        }
    }
    return true;
}

static Sparse system_jacobian(Arena *arena, const Signature *signature)
{
    const Sparse *all = &signature->entries;
    Sparse jacobian = sparse_new(arena, all->rows);
    for (int i = 0; i < all->rows; i++) {
        for (int e = all->start[i]; e < all->start[i + 1]; e++) {
            if (is_leading(signature, i, e))
                sparse_add(arena, &jacobian, all->columns.items[e], all->values.items[e]);
        }
        sparse_end_row(&jacobian, i);
    }
    return jacobian;
}

/* A combination may replace only its least differentiated equation, so those come last. */
static int *most_differentiated_first(Arena *arena, const Structure *structure)
{
    int n = structure->problem->equations.count, *order = NEW(arena, int, n), count = 0;
    for (int times = MAX_ROUNDS; count < n; times--)
        for (int i = 0; i < n; i++)
            if (structure->differentiations[i] == times)
                order[count++] = i;
    return order;
}

/* The order that combinations need can fill the whole matrix, so a large one is first tested in an
 * order that does not. It is usually nonsingular, and then nothing is to be combined. */
static Elimination find_dependent_rows(Arena *arena, const Structure *structure,
                                       const Sparse *jacobian)
{
    const int columns = structure->problem->unknowns.count;
    if (jacobian->rows > MOST_ROWS_FILLED) {
        const Elimination quick =
            eliminate(arena, jacobian, columns, order_of_little_fill(arena, jacobian, columns),
                      structure->sample);
        if (!quick.deficiency)
            return quick;
    }
    return eliminate(arena, jacobian, columns, most_differentiated_first(arena, structure),
                     structure->sample);
}

bool analyse_structure(Structure *structure)
{
    const Problem *problem = structure->problem;
    for (int round = 0; round < MAX_ROUNDS; round++) {
        Arena scratch = {0};
        Signature signature = find_signature(&scratch, structure);
        bool sound = check_balance(problem, &signature.entries, round > 0) &&
                     find_offsets(&scratch, structure, &signature);
        bool done = !sound;
        if (sound) {
            Sparse jacobian = system_jacobian(&scratch, &signature);
            Elimination elimination = find_dependent_rows(&scratch, structure, &jacobian);
            sound = combine_dependent_rows(&scratch, structure, &jacobian, &elimination);
            done = !sound || !elimination.deficiency;
        }
        arena_free(&scratch);
        if (done)
            return sound;
    }
    report_error(problem->diagnostics, problem->equations.items[0].span,
                 "the equations are not independent; look for one that follows from the others");
    return false;
}
