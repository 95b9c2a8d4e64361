/* Multiplies out sums and products. Anything else is a factor, and is known by its node. */
#include "codegen/program/terms.h"

#include "codegen/graph/simplify.h"

enum {
    /* A product of sums that would have more terms is left as one factor. */
    MOST_PRODUCT_TERMS = 64,
    MOST_FACTOR_DEPTH = 24
};

typedef struct Expander {
    Arena *arena;
    Graph *graph;
    long work, limit;
} Expander;

/* The finaliser of Steele, Lea and Flood's SplitMix64. */
static uint64_t key_of(Expr factor)
{
    uint64_t key = (uint64_t)factor + 1;
    key = (key ^ key >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    key = (key ^ key >> 27) * UINT64_C(0x94d049bb133111eb);
    return key ^ key >> 31;
}

static void expand(Expander *expander, Expr expr, Expr scale, int depth, Terms *terms);

/* False if the product is to stay whole. A divisor that is a sum is one factor. */
static bool expand_product(Expander *expander, Node node, Expr scale, int depth, Terms *terms)
{
    Graph *graph = expander->graph;
    Terms left = {0}, right = {0};
    expand(expander, node.operand[0], scale, depth + 1, &left);
    expand(expander, node.operand[1], ONE, depth + 1, &right);
    if (node.op == OP_DIVIDE && right.count > 1) {
        right.items[0] = (Term){key_of(node.operand[1]), ONE};
        right.count = 1;
    }
    if (left.count > 1 && right.count > 1 && (long)left.count * right.count > MOST_PRODUCT_TERMS)
        return false;
    expander->work += (long)left.count * right.count;
    for (int i = 0; i < left.count; i++) {
        for (int j = 0; j < right.count; j++) {
            const Term a = left.items[i], b = right.items[j];
            PUSH(expander->arena, *terms,
                 node.op == OP_DIVIDE
                     ? (Term){a.key - b.key, divide(graph, a.coefficient, b.coefficient)}
                     : (Term){a.key + b.key, multiply(graph, a.coefficient, b.coefficient)});
        }
    }
    return true;
}

/* Appends the terms of `scale` times the expression. A long sum leans left, and is not recursed. */
static void expand(Expander *expander, Expr expr, Expr scale, int depth, Terms *terms)
{
    Graph *graph = expander->graph;
    for (; expander->work++ < expander->limit && expr != ZERO;
         expr = node_of(graph, expr).operand[0]) {
        const Node node = node_of(graph, expr);
        const bool may_split = depth < MOST_FACTOR_DEPTH && !is_fixed(graph, expr);
        if (may_split && (node.op == OP_ADD || node.op == OP_SUBTRACT)) {
            expand(expander, node.operand[1], node.op == OP_ADD ? scale : negate(graph, scale),
                   depth + 1, terms);
        } else if (may_split && node.op == OP_NEGATE) {
            scale = negate(graph, scale);
        } else {
            if (is_fixed(graph, expr))
                PUSH(expander->arena, *terms, (Term){0, multiply(graph, scale, expr)});
            else if (!may_split || (node.op != OP_MULTIPLY && node.op != OP_DIVIDE) ||
                     !expand_product(expander, node, scale, depth, terms))
                PUSH(expander->arena, *terms, (Term){key_of(expr), scale});
            return;
        }
    }
}

bool append_terms(Arena *arena, Graph *graph, Expr expr, long *work, long limit, Terms *terms)
{
    Expander expander = {arena, graph, *work, limit};
    expand(&expander, expr, ONE, 0, terms);
    return (*work = expander.work) < limit;
}
