/* An expression is flattened into a weighted sum of terms, which are sorted and divided by the
 * first weight. The result, written as text, is its key. */
#include "codegen/graph/proportion.h"

#include "base/text.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* Anything deeper counts as one term. That keeps the key short, and at worst two switches that
     * could have been shared are not. */
    MAX_DEPTH = 6,
    MAX_TERMS = 1 << MAX_DEPTH
};

typedef struct Term {
    Expr expr; /* ONE for the constant */
    double weight;
} Term;

/* Writes the terms of weight*expr from `next` on, and returns their end. */
static Term *collect(const Graph *graph, Expr expr, double weight, int depth, Term *next)
{
    Node node = node_of(graph, expr);
    Expr a = node.operand[0], b = node.operand[1];
    if (depth && (node.op == OP_ADD || node.op == OP_SUBTRACT))
        return collect(graph, b, node.op == OP_ADD ? weight : -weight, depth - 1,
                       collect(graph, a, weight, depth - 1, next));
    if (depth && node.op == OP_NEGATE)
        return collect(graph, a, -weight, depth - 1, next);
    if (depth && node.op == OP_MULTIPLY && is_constant(graph, a) && a != ZERO)
        return collect(graph, b, weight * node_of(graph, a).value, depth - 1, next);
    if (depth && (node.op == OP_MULTIPLY || node.op == OP_DIVIDE) && is_constant(graph, b) &&
        b != ZERO)
        return collect(graph, a, op_apply(node.op, (double[3]){weight, node_of(graph, b).value}),
                       depth - 1, next);
    *next = node.op == OP_CONSTANT ? (Term){ONE, weight * node.value} : (Term){expr, weight};
    return next + 1;
}

static int newest_first(const void *left, const void *right)
{
    const Term *a = left, *b = right;
    return a->expr != b->expr ? b->expr - a->expr
                              : (fabs(a->weight) < fabs(b->weight)) - (fabs(a->weight) > fabs(b->weight));
}

const char *proportion_key(Arena *arena, const Graph *graph, Expr expr, bool *flipped)
{
    Term terms[MAX_TERMS];
    size_t count = (size_t)(collect(graph, expr, 1, MAX_DEPTH, terms) - terms);
    qsort(terms, count, sizeof *terms, newest_first);
    /* Like terms are gathered, so that 2*(1 - y) - 1.2 has one constant. */
    size_t kept = 1;
    for (size_t i = 1; i < count; i++) {
        if (terms[i].expr == terms[kept - 1].expr)
            terms[kept - 1].weight += terms[i].weight;
        else
            terms[kept++] = terms[i];
    }
    count = 0;
    for (size_t i = 0; i < kept; i++)
        if (terms[i].weight != 0)
            terms[count++] = terms[i];
    *flipped = count && terms[0].weight < 0;
    Text key = text_new(arena);
    text_put(&key, "sum ");
    for (size_t i = 0; i < count; i++)
        text_printf(&key, "%d*%.17g ", terms[i].expr, terms[i].weight / terms[0].weight);
    return key.data;
}
