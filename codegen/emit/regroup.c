/* Regrouping the arithmetic of f and its Jacobian, where a run spends its time. A C compiler may do
 * neither of these under strict floating-point rules. */
#include "codegen/emit/regroup.h"

#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

enum {
    /* A reciprocal adds a product to the wait for each quotient, so two divisions are as fast. */
    FEWEST_SHARED_DIVISIONS = 3,

    /* A shorter sum stays as it was written, and with it any cancellation that its author meant. */
    FEWEST_REGROUPED_TERMS = 16,
    SUM_PARTS = 4
};

typedef struct Regrouping {
    Arena *arena;
    Graph *graph;
    Subgraph subgraph;
    int next; /* the position of the node that is being rewritten */

    /* By position. */
    int *divisions;   /* those that have it as their denominator */
    bool *is_partial; /* it is a sum whose only use is to be added to */
    Expr *results;
} Regrouping;

static bool is_sum(const Regrouping *work, int position)
{
    const Op op = op_of(work->graph, work->subgraph.items[position].expr);
    return op == OP_ADD || op == OP_SUBTRACT;
}

/* Each addition waits for the one before, so a species in a hundred reactions would hold all of f
 * up. Its terms are dealt to a few shorter sums. Returns NO_EXPR if they are too few. */
static Expr in_parts(Regrouping *work, int top)
{
    const SubgraphItem *items = work->subgraph.items;
    int count = 2;
    for (int at = items[top].operand[0]; work->is_partial[at]; at = items[at].operand[0])
        count++;
    if (count < FEWEST_REGROUPED_TERMS)
        return NO_EXPR;
    Expr *terms = NEW(work->arena, Expr, count), parts[SUM_PARTS] = {ZERO};
    int at = top;
    for (int k = count - 1; k > 0; k--, at = items[at].operand[0]) {
        const Expr term = work->results[items[at].operand[1]];
        terms[k] = op_of(work->graph, items[at].expr) == OP_ADD ? term : negate(work->graph, term);
    }
    terms[0] = work->results[at];
    for (int k = 0; k < count; k++)
        parts[k % SUM_PARTS] = add(work->graph, parts[k % SUM_PARTS], terms[k]);
    return add(work->graph, add(work->graph, parts[0], parts[1]),
               add(work->graph, parts[2], parts[3]));
}

static Expr regroup_node(void *context, Expr original, const Expr operands[3])
{
    Regrouping *work = context;
    Graph *graph = work->graph;
    const int at = work->next++;
    Expr result = NO_EXPR;
    if (is_fixed(graph, original))
        result = original;
    else if (op_of(graph, original) == OP_DIVIDE &&
             work->divisions[work->subgraph.items[at].operand[1]] >= FEWEST_SHARED_DIVISIONS)
        result = multiply(graph, operands[0], divide(graph, ONE, operands[1]));
    else if (is_sum(work, at) && !work->is_partial[at])
        result = in_parts(work, at);
    return work->results[at] = result == NO_EXPR ? rebuild(graph, original, operands) : result;
}

void regroup(Graph *graph, Expr *exprs, int count)
{
    Arena scratch = {0};
    Regrouping work = {.arena = &scratch, .graph = graph};
    work.subgraph = subgraph_of(&scratch, graph, exprs, count);
    work.divisions = NEW(&scratch, int, work.subgraph.count);
    work.is_partial = NEW(&scratch, bool, work.subgraph.count);
    work.results = NEW(&scratch, Expr, work.subgraph.count);
    for (int i = 0; i < work.subgraph.count; i++) {
        const SubgraphItem item = work.subgraph.items[i];
        const SubgraphItem left = work.subgraph.items[item.operand[0]];
        if (op_of(graph, item.expr) == OP_DIVIDE)
            work.divisions[item.operand[1]]++;
        if (is_sum(&work, i) && is_sum(&work, item.operand[0]))
            work.is_partial[item.operand[0]] =
                left.uses == 1 && !node_of(graph, left.expr).name && !is_fixed(graph, left.expr);
    }
    rewrite(graph, exprs, count, regroup_node, &work);
    arena_free(&scratch);
}
