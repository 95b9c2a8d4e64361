#include "codegen/symbolic/cone.h"

#include "codegen/symbolic/simplify.h"

#include <limits.h>
#include <math.h>
#include <string.h>

enum {
    LARGE_CONE = 1 << 14
};

static bool is_in_focus(const Node *node, unsigned focus)
{
    return focus == ON_ANYTHING || (node->depends & focus);
}

unsigned focus_on(const Graph *graph, const Expr *exprs, int count)
{
    unsigned shared = ON_DERIVATIVE | ON_TIME | ON_MODE | ON_STATE;
    for (int i = 0; i < count; i++)
        shared &= graph->nodes[exprs[i]].depends;
    return shared & ON_DERIVATIVE ? ON_DERIVATIVE : shared & ON_TIME ? ON_TIME : shared;
}

static Cone walk(Arena *arena, Graph *graph, const Expr *roots, int root_count, int limit,
                 unsigned focus)
{
    VECTOR(ConeItem) items = {0};
    Exprs stack = {0};
    Node *nodes = graph->nodes;
    int visit = ++graph->visits, *root_positions = NEW(arena, int, root_count);
    for (int r = 0; r < root_count; r++) {
        if (nodes[roots[r]].visit != visit)
            PUSH(arena, stack, roots[r]);
        while (stack.count) {
            if (items.count + stack.count > limit)
                return (Cone){0};
            Expr expr = stack.items[stack.count - 1];
            Node *node = &nodes[expr];
            int arity = is_in_focus(node, focus) ? op_info[node->op].arity : 0, k = 0;
            while (k < arity && nodes[node->operand[k]].visit == visit)
                k++;
            if (k < arity) {
                PUSH(arena, stack, node->operand[k]);
                continue;
            }
            ConeItem item = {.expr = expr, .arity = arity};
            for (k = 0; k < arity; k++) {
                item.operand[k] = nodes[node->operand[k]].position;
                items.items[item.operand[k]].uses++;
            }
            node->visit = visit;
            node->position = items.count;
            /* A large cone gets all the room that it can need, which costs nothing until used. */
            if (items.count == LARGE_CONE && items.capacity < graph->count) {
                items.items = memcpy(NEW(arena, ConeItem, graph->count), items.items,
                                     LARGE_CONE * sizeof item);
                items.capacity = graph->count;
            }
            PUSH(arena, items, item);
            stack.count--;
        }
        root_positions[r] = nodes[roots[r]].position;
        items.items[root_positions[r]].uses++;
    }
    return (Cone){items.items, items.count, root_positions, root_count};
}

Cone cone_of(Arena *arena, Graph *graph, const Expr *roots, int root_count)
{
    return walk(arena, graph, roots, root_count, INT_MAX, ON_ANYTHING);
}

Cone cone_on(Arena *arena, Graph *graph, const Expr *roots, int root_count, unsigned focus)
{
    return walk(arena, graph, roots, root_count, INT_MAX, focus);
}

Cone cone_within(Arena *arena, Graph *graph, const Expr *roots, int root_count, int limit)
{
    return walk(arena, graph, roots, root_count, limit, ON_ANYTHING);
}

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
    Cone cone = cone_on(&scratch, graph, exprs, count, focus);
    Expr *results = NEW(&scratch, Expr, cone.count);
    for (int i = 0; i < cone.count; i++) {
        ConeItem item = cone.items[i];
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
        exprs[r] = results[cone.roots[r]];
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
    unsigned slot = ((unsigned)key * 2654435761U) & index->mask;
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

/* A depth-first walk in which a defined name has its definition as its one operand. */
bool *resolve_definitions(Arena *arena, Graph *graph, const Expr *names, Expr *values, int count)
{
    enum {
        UNSEEN = -2,
        OPEN = -3
    };
    Arena scratch = {0};
    Cone cone = cone_on(&scratch, graph, values, count, focus_on(graph, names, count));
    ExprIndex defined = index_exprs(&scratch, names, count);
    Expr *results = ints_filled(&scratch, cone.count, UNSEEN);
    bool *resolved = NEW(arena, bool, count);
    Ints stack = {0};
    for (int r = 0; r < count; r++) {
        PUSH(&scratch, stack, cone.roots[r]);
        while (stack.count) {
            int position = stack.items[stack.count - 1];
            if (results[position] >= NO_EXPR) {
                stack.count--;
                continue;
            }
            ConeItem item = cone.items[position];
            int definition = item.arity ? -1 : *index_slot(&defined, item.expr);
            if (definition >= 0)
                item = (ConeItem){item.expr, 1, {cone.roots[definition]}, 0};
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
        resolved[r] = results[cone.roots[r]] != NO_EXPR;
        if (resolved[r])
            values[r] = results[cone.roots[r]];
    }
    arena_free(&scratch);
    return resolved;
}

void evaluate_cone(const Graph *graph, const Cone *cone, LeafValue *leaf_value, const void *context,
                   double *values)
{
    for (int i = 0; i < cone->count; i++) {
        const ConeItem *item = &cone->items[i];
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
    Cone cone = cone_of(&scratch, graph, &expr, 1);
    double *values = NEW(&scratch, double, cone.count);
    evaluate_cone(graph, &cone, leaf_value, context, values);
    double value = values[cone.count - 1];
    arena_free(&scratch);
    return value;
}

void evaluate_magnitudes(const Graph *graph, const Cone *cone, const double *values,
                         double *magnitudes)
{
    for (int i = 0; i < cone->count; i++) {
        const int *operand = cone->items[i].operand;
        switch (op_of(graph, cone->items[i].expr)) {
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
