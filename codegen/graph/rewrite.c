/* Making new expressions from old ones: the generic bottom-up rewrite, substitution, and the
 * resolution of definitions that refer to one another. Nodes are immutable, so each of these
 * returns new roots. */
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

Expr rebuild(Graph *graph, Expr original, const Expr operands[3])
{
    Node node = node_of(graph, original);
    for (int k = 0; k < op_info[node.op].arity; k++)
        if (operands[k] != node.operand[k])
            return make(graph, node.op, operands);
    return original;
}

void rewrite(Graph *graph, Expr *exprs, int count, Rewriter *rewriter, void *context)
{
    rewrite_on(graph, exprs, count, ON_ANYTHING, rewriter, context);
}

void rewrite_on(Graph *graph, Expr *exprs, int count, unsigned focus, Rewriter *rewriter,
                void *context)
{
    Arena scratch = {0};
    Span outer_span = graph->span;
    Subgraph subgraph = subgraph_on(&scratch, graph, exprs, count, focus);
    Expr *results = NEW(&scratch, Expr, subgraph.count);
    for (int i = 0; i < subgraph.count; i++) {
        SubgraphItem item = subgraph.items[i];
        Expr operands[3] = {0};
        for (int k = 0; k < item.arity; k++)
            operands[k] = results[item.operand[k]];
        Expr first_new = graph->count;
        graph->span = node_of(graph, item.expr).span;
        results[i] = is_in_focus(&graph->nodes[item.expr], focus)
                         ? rewriter(context, item.expr, operands)
                         : item.expr;
        if (results[i] >= first_new && item.arity && op_info[op_of(graph, results[i])].arity)
            graph->nodes[results[i]].name = node_of(graph, item.expr).name;
    }
    for (int r = 0; r < count; r++)
        exprs[r] = results[subgraph.roots[r]];
    graph->span = outer_span;
    arena_free(&scratch);
}

/* A map from expressions to their positions in a list. */
typedef struct ExprIndex {
    const Expr *keys;
    int *slots;
    unsigned mask;
} ExprIndex;

static int *index_slot(const ExprIndex *index, Expr key)
{
    unsigned slot = ((unsigned)key * 2654435761U) & index->mask; /* Knuth's multiplicative hash */
    while (index->slots[slot] >= 0 && index->keys[index->slots[slot]] != key)
        slot = (slot + 1) & index->mask;
    return &index->slots[slot];
}

static ExprIndex index_exprs(Arena *arena, const Expr *keys, int count)
{
    int size = 2;
    while (size < 2 * count)
        size *= 2;
    ExprIndex index = {keys, ints_filled(arena, size, -1), (unsigned)size - 1};
    for (int i = 0; i < count; i++)
        *index_slot(&index, keys[i]) = i;
    return index;
}

typedef struct Substitution {
    Graph *graph;
    ExprIndex from;
    const Expr *to;
} Substitution;

static Expr substitute_node(void *context, Expr original, const Expr operands[3])
{
    const Substitution *substitution = context;
    int pair = *index_slot(&substitution->from, original);
    if (pair >= 0)
        return substitution->to[pair];
    Node node = node_of(substitution->graph, original);
    for (int k = 0; k < (node.op == OP_MULTIPLY ? 2 : node.op == OP_DIVIDE); k++)
        if (operands[k] == ZERO && node.operand[k] != ZERO &&
            (node.op == OP_MULTIPLY || operands[1] != ZERO))
            return ZERO;
    return rebuild(substitution->graph, original, operands);
}

void substitute(Graph *graph, Expr *exprs, int count, const Expr *from, const Expr *to, int pairs)
{
    Arena scratch = {0};
    Substitution substitution = {graph, index_exprs(&scratch, from, pairs), to};
    rewrite_on(graph, exprs, count, focus_on(graph, from, pairs), substitute_node, &substitution);
    arena_free(&scratch);
}

Expr substitute_one(Graph *graph, Expr expr, Expr from, Expr to)
{
    substitute(graph, &expr, 1, &from, &to, 1);
    return expr;
}

/* A depth-first walk in which a defined name has its definition as its one operand. A node's result
 * is UNSEEN, then OPEN while its operands are being visited, and finally an expression. Meeting an
 * OPEN node shows a cycle, and gives NO_EXPR. */
bool *resolve_definitions(Arena *arena, Graph *graph, const Expr *names, Expr *values, int count)
{
    enum {
        UNSEEN = -2,
        OPEN = -3
    };
    Arena scratch = {0};
    Subgraph subgraph = subgraph_on(&scratch, graph, values, count, focus_on(graph, names, count));
    ExprIndex defined = index_exprs(&scratch, names, count);
    Expr *results = ints_filled(&scratch, subgraph.count, UNSEEN);
    bool *resolved = NEW(arena, bool, count);
    Ints stack = {0};
    for (int r = 0; r < count; r++) {
        PUSH(&scratch, stack, subgraph.roots[r]);
        while (stack.count) {
            int position = stack.items[stack.count - 1];
            if (results[position] >= NO_EXPR) {
                stack.count--;
                continue;
            }
            SubgraphItem item = subgraph.items[position];
            int definition = item.arity ? -1 : *index_slot(&defined, item.expr);
            if (definition >= 0)
                item = (SubgraphItem){item.expr, 1, {subgraph.roots[definition]}, 0};
            results[position] = OPEN;
            int k = 0;
            Expr operands[3] = {0};
            while (k < item.arity && (operands[k] = results[item.operand[k]]) >= 0)
                k++;
            graph->span = node_of(graph, item.expr).span;
            if (k == item.arity)
                results[position] = definition >= 0 ? operands[0]
                                    : item.arity    ? rebuild(graph, item.expr, operands)
                                                    : item.expr;
            else if (operands[k] == UNSEEN)
                PUSH(&scratch, stack, item.operand[k]);
            else
                results[position] = NO_EXPR;
        }
        resolved[r] = results[subgraph.roots[r]] != NO_EXPR;
        if (resolved[r])
            values[r] = results[subgraph.roots[r]];
    }
    arena_free(&scratch);
    return resolved;
}
