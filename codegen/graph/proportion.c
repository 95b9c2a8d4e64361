/* An expression is flattened into a weighted sum of terms, which are sorted and divided by the
 * first weight. The result, written as text, is its key. */
#include "codegen/graph/proportion.h"

#include "base/text.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* A longer sum is only split into its two outermost terms. That keeps the key short, and at
     * worst two switches that could have been shared are not. */
    MAX_TERMS = 256
};

typedef struct Term {
    Expr expr; /* ONE for the constant */
    double weight;
} Term;

typedef struct Sum {
    Term terms[MAX_TERMS];
    int count; /* which goes one above MAX_TERMS if they do not fit */
} Sum;

static void collect(const Graph *graph, Expr expr, double weight, int depth, Sum *sum)
{
    Node node = node_of(graph, expr);
    Expr a = node.operand[0], b = node.operand[1];
    if (sum->count >= MAX_TERMS) {
        sum->count = MAX_TERMS + 1;
    } else if (node.op == OP_NEGATE) {
        collect(graph, a, -weight, depth, sum);
    } else if (depth && (node.op == OP_ADD || node.op == OP_SUBTRACT)) {
        collect(graph, a, weight, depth - 1, sum);
        collect(graph, b, node.op == OP_ADD ? weight : -weight, depth - 1, sum);
    } else if (depth && node.op == OP_MULTIPLY && is_constant(graph, a) && a != ZERO) {
        collect(graph, b, weight * node_of(graph, a).value, depth - 1, sum);
    } else if (depth && (node.op == OP_MULTIPLY || node.op == OP_DIVIDE) && is_constant(graph, b) &&
               b != ZERO) {
        collect(graph, a, op_apply(node.op, (double[3]){weight, node_of(graph, b).value}),
                depth - 1, sum);
    } else {
        sum->terms[sum->count++] =
            node.op == OP_CONSTANT ? (Term){ONE, weight * node.value} : (Term){expr, weight};
    }
}

static int newest_first(const void *left, const void *right)
{
    const Term *a = left, *b = right;
    return a->expr != b->expr
               ? b->expr - a->expr
               : (fabs(a->weight) < fabs(b->weight)) - (fabs(a->weight) > fabs(b->weight));
}

const char *proportion_key(Arena *arena, const Graph *graph, Expr expr, bool *flipped)
{
    Sum sum;
    sum.count = 0;
    collect(graph, expr, 1, MAX_TERMS, &sum);
    if (sum.count > MAX_TERMS) {
        sum.count = 0;
        collect(graph, expr, 1, 1, &sum);
    }
    Term *terms = sum.terms;
    size_t count = (size_t)sum.count;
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
