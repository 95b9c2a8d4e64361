/* One sweep over f that follows the size of terms through sums, products and choices. */
#include "codegen/safeguards/cancellation.h"

#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

typedef struct Term {
    bool has_function; /* it holds the value of a function of something that varies */
    Expr size;         /* NO_EXPR unless such a value has met a sum */
} Term;

static Expr size_of(Graph *graph, Expr expr, Term term)
{
    return term.size != NO_EXPR ? term.size : make1(graph, OP_ABS, expr);
}

static Term term_of(Graph *graph, Node node, Term a, Term b, Term c)
{
    const Expr *operand = node.operand;
    const bool cancels = a.size != NO_EXPR || b.size != NO_EXPR;
    Term term = {a.has_function || b.has_function, NO_EXPR};
    switch (node.op) {
    case OP_NEGATE:
        return a;
    case OP_ADD:
    case OP_SUBTRACT:
        if (term.has_function)
            term.size = add(graph, size_of(graph, operand[0], a), size_of(graph, operand[1], b));
        return term;
    case OP_MULTIPLY:
        if (cancels)
            term.size =
                multiply(graph, size_of(graph, operand[0], a), size_of(graph, operand[1], b));
        return term;
    case OP_DIVIDE:
        if (a.size != NO_EXPR)
            term.size = divide(graph, a.size, make1(graph, OP_ABS, operand[1]));
        return term;
    case OP_SELECT:
        term.has_function = b.has_function || c.has_function;
        if (b.size != NO_EXPR || c.size != NO_EXPR)
            term.size = make_select(graph, operand[0], size_of(graph, operand[1], b),
                                    size_of(graph, operand[2], c));
        return term;
    default:
        return (Term){is_costly_op(node.op) || (node.op == OP_POWER && a.has_function), NO_EXPR};
    }
}

Expr *cancelling_sizes(Arena *arena, Graph *graph, const Expr *rhs, int n)
{
    bool has_function = false;
    for (int row = 0; row < n; row++)
        has_function |= depends_on(graph, rhs[row], ON_COSTLY);
    if (!has_function)
        return NULL;
    Arena scratch = {0};
    const Subgraph subgraph = subgraph_on(&scratch, graph, rhs, n, ON_VARYING);
    const Term none = {false, NO_EXPR};
    Term *terms = NEW(&scratch, Term, subgraph.count);
    for (int i = 0; i < subgraph.count; i++) {
        const SubgraphItem item = subgraph.items[i];
        const Node node = node_of(graph, item.expr);
        Term operands[3] = {none, none, none};
        for (int k = 0; k < item.arity; k++)
            operands[k] = terms[item.operand[k]];
        graph->span = node.span;
        terms[i] = item.arity ? term_of(graph, node, operands[0], operands[1], operands[2]) : none;
    }
    Expr *sizes = NULL;
    for (int row = 0; row < n; row++) {
        if (terms[subgraph.roots[row]].size == NO_EXPR)
            continue;
        sizes = sizes ? sizes : ints_filled(arena, n, ZERO);
        sizes[row] = terms[subgraph.roots[row]].size;
    }
    arena_free(&scratch);
    return sizes;
}
