/* Runs the tape of series recurrences in Numbers. Each kind of row has a rule that gives its next
 * coefficient from those of its operands and its own earlier ones. */
#include "engine/series/expansion.h"

#include "codegen/graph/subgraph.h"

#include <math.h>

/* Each pass over the tape settles one more level of nested quotients that are 0/0. */
enum {
    CANCELLING_PASSES = 3
};

static Number leaf_number(const Expansion *work, Node leaf)
{
    const Problem *problem = work->job->program.problem;
    if (leaf.op == OP_STATE)
        return work->rows[leaf.index][0];
    return number_from(
        work->arena,
        leaf.op == OP_CONSTANT ? leaf.value
        : leaf.op == OP_TIME
            ? problem->t0
            : work->start.q[leaf.index + (leaf.op == OP_MODE ? problem->parameters.count : 0)]);
}

Number value_of(const Expansion *work, Expr expr)
{
    Subgraph subgraph = subgraph_of(work->arena, &work->job->graph, &expr, 1);
    Number *values = NEW(work->arena, Number, subgraph.count);
    for (int i = 0; i < subgraph.count; i++) {
        Node node = node_of(&work->job->graph, subgraph.items[i].expr);
        const int *at = subgraph.items[i].operand;
        values[i] =
            !subgraph.items[i].arity ? leaf_number(work, node)
            : node.op == OP_SELECT   ? values[at[number_is_zero(values[at[0]]) ? 2 : 1]]
            : reads_list(node.op)
                ? number_from(work->arena,
                              graph_apply(&work->job->graph, node.op,
                                          (double[3]){values[at[0]].value, values[at[1]].value}))
                : apply(work, node.op, values[at[0]], values[at[1]]);
    }
    return values[subgraph.count - 1];
}

static int leading_zeros(const Number *series, int most)
{
    int count = 0;
    while (count < most && number_is_zero(series[count]))
        count++;
    return count;
}

/* From a = b * self, after the zeros that a and b share at the start are cancelled. */
static Number quotient_coefficient(Expansion *work, const Number *self, const Number *a,
                                   const Number *b, int k)
{
    int shift = leading_zeros(b, work->cancels ? LOOKAHEAD : 0);
    if (k + shift >= work->length || leading_zeros(a, shift) < shift)
        return (Number){NULL, NAN};
    Number known = number_convolve(work->arena, b + shift, self, 1, k, 1, 0);
    return apply(work, OP_DIVIDE, apply(work, OP_SUBTRACT, a[k + shift], known), b[shift]);
}

/* For self = a^r, from a self' = r a' self. If a starts with zeros and r is a whole number, the
 * power of t that they stand for is taken out first. */
static Number power_coefficient(const Expansion *work, const Number *self, const Number *a,
                                Number r, int k)
{
    int zeros = leading_zeros(a, k + 1);
    if (zeros && r.value > 0 && r.value == floor(r.value)) {
        if (zeros > k || k < zeros * r.value)
            return work->zero;
        a += zeros;
        self += zeros * (int)r.value;
        k -= zeros * (int)r.value;
    }
    if (k == 0)
        return apply(work, OP_POWER, a[0], r);
    Number weighted =
        apply(work, OP_MULTIPLY, r, number_convolve(work->arena, a, self, 1, k, 0, 1));
    Number sum = apply(work, OP_ADD, weighted, number_convolve(work->arena, a, self, 1, k, -k, 1));
    return apply(work, OP_DIVIDE, sum, apply(work, OP_MULTIPLY, whole(work, k), a[0]));
}

static Number coefficient(Expansion *work, int r, int k)
{
    TapeRow row = work->tape.rows.items[r];
    if (row.kind == SC_TAPE_GIVEN)
        return k || r <= work->system->n ? work->rows[r][k] : value_of(work, row.expr);
    const Number *self = work->rows[r], *a = work->rows[row.rows[0]];
    const Number *b = work->rows[row.rows[row.rows[1] < 0 ? 0 : 1]];
    Op op = op_of(&work->job->graph, row.expr);
    switch (row.kind) {
    case SC_TAPE_SCALE:
    case SC_TAPE_SHRINK:
        return apply(work, op, a[k], b[0]);
    case SC_TAPE_MULTIPLY:
        return number_convolve(work->arena, a, b, 0, k, 1, 0);
    case SC_TAPE_DIVIDE:
        return quotient_coefficient(work, self, a, b, k);
    case SC_TAPE_POWER:
        return power_coefficient(work, self, a, b[0], k);
    case SC_TAPE_SELECT:
        return (number_is_zero(a[0]) ? work->rows[row.rows[2]] : b)[k];
    case SC_TAPE_CHAIN: { /* self' = b a', where row b is the function's slope */
        const Number *second = row.rows[2] < 0 ? a : work->rows[row.rows[2]];
        if (k == 0)
            return apply(work, op, a[0], second[0]);
        Number sum = number_convolve(work->arena, a, b, 1, k, 0, 1);
        if (row.rows[2] >= 0)
            sum = apply(work, OP_ADD, sum,
                        number_convolve(work->arena, second, work->rows[row.rows[3]], 1, k, 0, 1));
        return apply(work, OP_DIVIDE, sum, whole(work, k));
    }
    default:
        return apply(work, op, a[k], b[k]);
    }
}

/* A quotient that cancels reads higher orders of its operands, so those are worked out too. They
 * depend on coefficients of the unknowns that are not known yet, but if the singularity is
 * removable those drop out. */
void evaluate_order(Expansion *work, int k)
{
    int last = work->cancels ? k + LOOKAHEAD : k;
    for (int pass = 0; pass < (work->cancels ? CANCELLING_PASSES : 1); pass++)
        for (int order = k; order <= last; order++)
            for (int r = 0; r < work->tape.rows.count; r++)
                work->rows[r][order] = coefficient(work, r, order);
}
