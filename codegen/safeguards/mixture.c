/* The mean distributes over a sum, and over a product or a choice whose parts have no switch in
 * common. Any other operation is expanded on one switch into three cases: the upper side, the lower
 * side, and no sliding. In the last case the mode is renamed, so that it is not expanded again. */
#include "codegen/safeguards/mixture.h"

#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

enum {
    /* Expanding on n switches makes 3^n cases. Above this many, their effects are added instead,
     * which is still exact while only one of them slides. */
    MOST_EXPANDED = 4
};

typedef struct MixedNode {
    bool is_known;
    bool can_slide; /* it reads the mode of a switch that can */
    Expr mean;
    Expr undecided; /* for a condition: it may differ between the sides that are being mixed */
} MixedNode;

static MixedNode known(const Mixer *mixer, Expr expr)
{
    return expr < mixer->nodes.count && mixer->nodes.items[expr].is_known
               ? mixer->nodes.items[expr]
               : (MixedNode){.mean = expr};
}

Expr blend(Graph *graph, Expr share, Expr above, Expr below)
{
    return above == below
               ? below
               : add(graph, below, multiply(graph, share, subtract(graph, above, below)));
}

static bool mode_can_slide(const Mixer *mixer, Node node)
{
    return node.op == OP_MODE && node.index < mixer->modes &&
           mixer->duties[node.index].sliding != ZERO;
}

/* The switches that can slide and that the expression reads, in rising order. */
static Ints switches_in(Arena *arena, Mixer *mixer, Expr expr)
{
    Ints found = {0};
    Subgraph subgraph = subgraph_on(arena, mixer->graph, &expr, 1, ON_MODE);
    mixer->work_left -= subgraph.count;
    for (int i = 0; i < subgraph.count; i++) {
        Node node = node_of(mixer->graph, subgraph.items[i].expr);
        if (mode_can_slide(mixer, node))
            PUSH(arena, found, node.index);
    }
    ints_sort(found.items, found.count);
    return found;
}

Expr any_sliding(Mixer *mixer, Expr expr)
{
    Arena scratch = {0};
    Ints switches = switches_in(&scratch, mixer, expr);
    Expr any = ZERO;
    for (int i = 0; i < switches.count; i++)
        any = make2(mixer->graph, OP_OR, any, mixer->duties[switches.items[i]].sliding);
    arena_free(&scratch);
    return any;
}

/* Adds to `shared` the switches that both expressions read. */
static void add_shared(Arena *arena, Mixer *mixer, Expr a, Expr b, Ints *shared)
{
    if (!known(mixer, a).can_slide || !known(mixer, b).can_slide)
        return;
    Ints left = switches_in(arena, mixer, a), right = switches_in(arena, mixer, b);
    for (int i = 0, j = 0; i < left.count; i++) {
        while (j < right.count && right.items[j] < left.items[i])
            j++;
        if (j < right.count && right.items[j] == left.items[i])
            PUSH(arena, *shared, left.items[i]);
    }
}

/* The switches that keep the mean from distributing over this operation. */
static Ints entangled_switches(Arena *arena, Mixer *mixer, Expr expr)
{
    Node node = node_of(mixer->graph, expr);
    Ints switches = {0};
    switch (node.op) {
    case OP_NEGATE:
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_NOT:
        return switches;
    case OP_SELECT:
    case OP_MULTIPLY:
    case OP_AND:
    case OP_OR:
        for (int k = 1; k < op_info[node.op].arity && !switches.count; k++)
            add_shared(arena, mixer, node.operand[0], node.operand[k], &switches);
        return switches;
    case OP_DIVIDE:
        return switches_in(arena, mixer, node.operand[1]);
    default:
        return switches_in(arena, mixer, expr);
    }
}

static Expr renamed_mode(const Mixer *mixer, int k)
{
    return make_leaf(mixer->graph, OP_MODE, mixer->modes + k);
}

/* The mode of a sliding floor lies halfway between those of its sides. */
static Expr on_side(const Mixer *mixer, Expr expr, int k, double side)
{
    Graph *graph = mixer->graph;
    Expr mode = mixer->duties[k].is_floor
                    ? add(graph, renamed_mode(mixer, k), make_constant(graph, side / 2))
                    : make_constant(graph, side);
    return substitute_one(graph, expr, make_leaf(graph, OP_MODE, k), mode);
}

static Expr mix_node(void *context, Expr original, const Expr operands[3]);

static Expr expand(Mixer *mixer, Expr expr, int k)
{
    Graph *graph = mixer->graph;
    Expr cases[] = {
        on_side(mixer, expr, k, 1), on_side(mixer, expr, k, -1),
        substitute_one(graph, expr, make_leaf(graph, OP_MODE, k), renamed_mode(mixer, k))};
    rewrite_on(graph, cases, COUNT_OF(cases), ON_MODE, mix_node, mixer);
    return make_select(graph, mixer->duties[k].sliding,
                       blend(graph, mixer->duties[k].share, cases[0], cases[1]), cases[2]);
}

static Expr add_effects(Arena *arena, Mixer *mixer, Expr expr)
{
    Graph *graph = mixer->graph;
    Ints switches = switches_in(arena, mixer, expr);
    Expr sum = expr;
    for (int i = 0; i < switches.count && mixer->work_left >= 0; i++) {
        const int k = switches.items[i], nodes_before = graph->count;
        Expr alone = blend(graph, mixer->duties[k].share, on_side(mixer, expr, k, 1),
                           on_side(mixer, expr, k, -1));
        sum = add(graph, sum,
                  make_select(graph, mixer->duties[k].sliding, subtract(graph, alone, expr), ZERO));
        mixer->work_left -= switches.count + graph->count - nodes_before;
    }
    return sum;
}

/* The mean of a choice between two means. A branch that no side takes is not evaluated. */
static Expr choose(const Mixer *mixer, Expr condition, Expr then, Expr otherwise)
{
    Graph *graph = mixer->graph;
    MixedNode mixed = known(mixer, condition);
    Expr plain = make_select(graph, condition, then, otherwise);
    return mixed.can_slide ? make_select(graph, mixed.undecided,
                                         blend(graph, mixed.mean, then, otherwise), plain)
                           : plain;
}

static Expr distribute(const Mixer *mixer, Expr expr, const Expr means[3])
{
    Node node = node_of(mixer->graph, expr);
    switch (node.op) {
    case OP_NOT:
        return subtract(mixer->graph, ONE, means[0]);
    case OP_AND:
        return choose(mixer, node.operand[0], means[1], ZERO);
    case OP_OR:
        return choose(mixer, node.operand[0], ONE, means[1]);
    case OP_SELECT:
        return choose(mixer, node.operand[0], means[1], means[2]);
    default:
        return rebuild(mixer->graph, expr, means);
    }
}

/* An `and` is undecided if one operand is and the other may be true; an `or`, may be false. */
static Expr find_undecided(Mixer *mixer, Expr condition)
{
    Graph *graph = mixer->graph;
    Node node = node_of(graph, condition);
    if (node.op == OP_NOT)
        return known(mixer, node.operand[0]).undecided;
    if (node.op != OP_AND && node.op != OP_OR)
        return any_sliding(mixer, condition);
    Expr either = ZERO;
    for (int k = 0; k < 2; k++) {
        Expr other = node.operand[1 - k];
        Expr lets_through =
            make2(graph, OP_OR, node.op == OP_AND ? other : make1(graph, OP_NOT, other),
                  known(mixer, other).undecided);
        either = make2(graph, OP_OR, either,
                       make2(graph, OP_AND, known(mixer, node.operand[k]).undecided, lets_through));
    }
    return either;
}

static Expr mix_node(void *context, Expr original, const Expr operands[3])
{
    Mixer *mixer = context;
    MixedNode mixed = known(mixer, original);
    if (mixed.is_known || --mixer->work_left < 0)
        return mixed.mean;
    Node node = node_of(mixer->graph, original);
    mixed.is_known = true;
    mixed.can_slide = mode_can_slide(mixer, node);
    for (int k = 0; k < op_info[node.op].arity; k++)
        mixed.can_slide |= known(mixer, node.operand[k]).can_slide;
    if (mixed.can_slide) {
        Arena scratch = {0};
        Ints switches = entangled_switches(&scratch, mixer, original);
        mixed.mean = !switches.count                   ? distribute(mixer, original, operands)
                     : switches.count <= MOST_EXPANDED ? expand(mixer, original, switches.items[0])
                                                       : add_effects(&scratch, mixer, original);
        mixed.undecided = is_boolean_op(node.op) ? find_undecided(mixer, original) : ZERO;
        arena_free(&scratch);
    }
    while (mixer->nodes.count <= original)
        PUSH(mixer->arena, mixer->nodes, (MixedNode){0});
    mixer->nodes.items[original] = mixed;
    return mixed.mean;
}

static Expr restore_mode(void *context, Expr original, const Expr operands[3])
{
    const Mixer *mixer = context;
    Node node = node_of(mixer->graph, original);
    return node.op == OP_MODE ? make_leaf(mixer->graph, OP_MODE, node.index % mixer->modes)
                              : rebuild(mixer->graph, original, operands);
}

void mix_all(Mixer *mixer, Expr *exprs, int count)
{
    rewrite_on(mixer->graph, exprs, count, ON_MODE, mix_node, mixer);
    rewrite_on(mixer->graph, exprs, count, ON_MODE, restore_mode, mixer);
}

void allow_either_side(Mixer *mixer, Expr *conditions, int count)
{
    mix_all(mixer, copy_exprs(mixer->arena, conditions, count), count);
    for (int i = 0; i < count; i++)
        conditions[i] =
            make2(mixer->graph, OP_OR, conditions[i], known(mixer, conditions[i]).undecided);
}
