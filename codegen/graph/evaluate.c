/* Evaluating expressions at a point while compiling, with an estimate of the cancellation in each
 * value. The passes use this to test properties that they cannot prove symbolically. */
#include "codegen/graph/subgraph.h"

#include <math.h>

void evaluate_subgraph(const Graph *graph, const Subgraph *subgraph, LeafValue *leaf_value,
                       const void *context, double *values)
{
    for (int i = 0; i < subgraph->count; i++) {
        const SubgraphItem *item = &subgraph->items[i];
        const Node *node = &graph->nodes[item->expr];
        double operands[3] = {0};
        for (int k = 0; k < item->arity; k++)
            operands[k] = values[item->operand[k]];
        values[i] = item->arity               ? graph_apply(graph, node->op, operands)
                    : node->op == OP_CONSTANT ? node->value
                                              : leaf_value(context, node);
    }
}

double evaluate(Graph *graph, Expr expr, LeafValue *leaf_value, const void *context)
{
    if (is_constant(graph, expr))
        return node_of(graph, expr).value;
    Arena scratch = {0};
    Subgraph subgraph = subgraph_of(&scratch, graph, &expr, 1);
    double *values = NEW(&scratch, double, subgraph.count);
    evaluate_subgraph(graph, &subgraph, leaf_value, context, values);
    double value = values[subgraph.count - 1];
    arena_free(&scratch);
    return value;
}

void evaluate_magnitudes(const Graph *graph, const Subgraph *subgraph, const double *values,
                         double *magnitudes)
{
    for (int i = 0; i < subgraph->count; i++) {
        const int *operand = subgraph->items[i].operand;
        switch (op_of(graph, subgraph->items[i].expr)) {
        case OP_NEGATE:
            magnitudes[i] = magnitudes[operand[0]];
            break;
        case OP_ADD:
        case OP_SUBTRACT:
            magnitudes[i] = magnitudes[operand[0]] + magnitudes[operand[1]];
            break;
        case OP_MULTIPLY:
            magnitudes[i] = fmax(magnitudes[operand[0]] * fabs(values[operand[1]]),
                                 magnitudes[operand[1]] * fabs(values[operand[0]]));
            break;
        case OP_DIVIDE:
            magnitudes[i] = magnitudes[operand[0]] / fabs(values[operand[1]]);
            break;
        case OP_SELECT:
            magnitudes[i] = magnitudes[operand[values[operand[0]] != 0 ? 1 : 2]];
            break;
        default:
            magnitudes[i] = fabs(values[i]);
        }
    }
}
