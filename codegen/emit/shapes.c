/* Recovering loops from an unrolled model. Each tree is described by a key that spells its
 * operations and the kinds of its holes, and trees with equal keys form one shape. This works from
 * the graph alone, so it does not matter whether the model was written with loops. */
#include "codegen/emit/shapes.h"

#include "base/table.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_TREE_SIZE = 60,   /* nodes, which also bounds the recursion */
    MAX_PLAIN_TERMS = 16, /* a longer sum, whose shape is unlikely to recur, is a sparse row */
    FEWEST_COMMON = 8,    /* trees of a shape that is worth a loop of its own */
    /* Up to this many sums of rare shapes are left as formulas, which need no index tables. */
    MOST_RARE_SUMS = 4 * FEWEST_COMMON,
    /* A tree has at most three operands of MAX_TREE_SIZE nodes, and a node takes under 8 bytes. */
    KEY_SIZE = 8 * (3 * MAX_TREE_SIZE + 4)
};

typedef struct Term {
    int position;
    double weight;
} Term;

typedef struct ShapeFinder {
    Arena *arena;
    const Graph *graph;
    const Subgraph *subgraph;
    Shapes shapes;
    bool *is_sum, *kept; /* by position; a kept value goes to the scratch array */
    int *level;          /* by position; until the trees are made it is borrowed for counts */
    VECTOR(Term) stack, terms;
    Table known;
    char key[KEY_SIZE];
    int key_length;
} ShapeFinder;

static const Node *node_at(const ShapeFinder *finder, int position)
{
    return &finder->graph->nodes[finder->subgraph->items[position].expr];
}

static bool adds(const ShapeFinder *finder, int position)
{
    Op op = node_at(finder, position)->op;
    return (op == OP_ADD || op == OP_SUBTRACT) && !finder->shapes.is_input[position];
}

/* Lists the terms of a sum, from left to right, with their signs and constant factors. */
static void gather_terms(ShapeFinder *finder, int top)
{
    finder->terms.count = 0;
    PUSH(finder->arena, finder->stack, (Term){top, 1});
    while (finder->stack.count) {
        Term term = finder->stack.items[--finder->stack.count];
        const SubgraphItem *item = &finder->subgraph->items[term.position];
        Op op = finder->shapes.is_input[term.position] ? OP_CONSTANT
                                                       : node_at(finder, term.position)->op;
        if (adds(finder, term.position) && (term.position == top || item->uses == 1)) {
            PUSH(finder->arena, finder->stack,
                 (Term){item->operand[1], op == OP_ADD ? term.weight : -term.weight});
            PUSH(finder->arena, finder->stack, (Term){item->operand[0], term.weight});
        } else if (op == OP_NEGATE) {
            PUSH(finder->arena, finder->stack, (Term){item->operand[0], -term.weight});
        } else if (op == OP_MULTIPLY && node_at(finder, item->operand[0])->op == OP_CONSTANT &&
                   !adds(finder, item->operand[1])) {
            PUSH(finder->arena, finder->stack,
                 (Term){item->operand[1], term.weight * node_at(finder, item->operand[0])->value});
        } else {
            PUSH(finder->arena, finder->terms, term);
        }
    }
}

static void mark_long_sums(ShapeFinder *finder)
{
    int *terms = finder->level;
    for (int i = 0; i < finder->subgraph->count; i++) {
        terms[i] = 0;
        for (int k = 0; k < 2 && adds(finder, i); k++) {
            int operand = finder->subgraph->items[i].operand[k];
            terms[i] +=
                terms[operand] && finder->subgraph->items[operand].uses == 1 ? terms[operand] : 1;
        }
        finder->is_sum[i] = terms[i] > MAX_PLAIN_TERMS;
    }
}

static void count_uses(ShapeFinder *finder, int *uses)
{
    const Subgraph *subgraph = finder->subgraph;
    memset(uses, 0, (size_t)subgraph->count * sizeof *uses);
    memset(finder->kept, 0, (size_t)subgraph->count);
    for (int r = 0; r < subgraph->root_count; r++)
        uses[subgraph->roots[r]]++;
    for (int i = subgraph->count - 1; i >= 0; i--) {
        if (!uses[i] || finder->shapes.is_input[i])
            continue;
        if (finder->is_sum[i]) {
            gather_terms(finder, i);
            for (int k = 0; k < finder->terms.count; k++) {
                uses[finder->terms.items[k].position]++;
                finder->kept[finder->terms.items[k].position] = true;
            }
            continue;
        }
        /* A negation is cheaper to repeat than to store, and its operand is then shared instead. */
        bool repeated = node_at(finder, i)->op == OP_NEGATE && !finder->kept[i];
        for (int k = 0; k < subgraph->items[i].arity; k++) {
            int operand = subgraph->items[i].operand[k];
            uses[operand] += repeated && uses[i] > 1 ? 2 : 1;
            finder->kept[operand] |= finder->is_sum[operand];
        }
    }
}

static void choose_kept(ShapeFinder *finder)
{
    const Subgraph *subgraph = finder->subgraph;
    int *uses = finder->level, *size = finder->shapes.slot;
    count_uses(finder, uses);
    for (int i = 0; i < subgraph->count; i++) {
        size[i] = 1;
        if (!uses[i] || finder->shapes.is_input[i])
            continue;
        for (int k = 0; k < subgraph->items[i].arity && !finder->is_sum[i]; k++)
            size[i] += finder->kept[subgraph->items[i].operand[k]]
                           ? 1
                           : size[subgraph->items[i].operand[k]];
        finder->kept[i] |=
            (uses[i] > 1 && node_at(finder, i)->op != OP_NEGATE) || size[i] > MAX_TREE_SIZE;
    }
}

/* Appends a number to the key, in base 64 and with no zero byte. */
static void put_key(ShapeFinder *finder, int value)
{
    do
        finder->key[finder->key_length++] = (char)(1 + value % 64 + (value >= 64) * 64);
    while ((value /= 64) > 0);
}

/* Writes the key of the tree's shape, and lists its holes. Returns the highest level among them. */
static int describe(ShapeFinder *finder, const Tree *tree, int position, bool expand)
{
    Shapes *shapes = &finder->shapes;
    const Node *node = node_at(finder, position);
    if (!shapes->is_input[position] && (expand || !finder->kept[position])) {
        int level = 0;
        put_key(finder, (int)node->op);
        for (int k = 0; k < finder->subgraph->items[position].arity; k++) {
            int own = describe(finder, tree, finder->subgraph->items[position].operand[k], false);
            level = own > level ? own : level;
        }
        return level;
    }
    int hole = tree->first;
    while (hole < shapes->holes.count && shapes->holes.items[hole] != position)
        hole++;
    if (hole == shapes->holes.count)
        PUSH(finder->arena, shapes->holes, position);
    bool in_q = node->op == OP_MODE || finder->subgraph->items[position].arity;
    put_key(finder, !shapes->is_input[position] ? OP_COUNT : in_q ? OP_PARAMETER : (int)node->op);
    put_key(finder, hole - tree->first);
    return shapes->is_input[position] ? 0 : finder->level[position];
}

static int list_terms(ShapeFinder *finder, Tree *tree)
{
    Shapes *shapes = &finder->shapes;
    int level = 0;
    gather_terms(finder, tree->top);
    while (shapes->weights.count < shapes->holes.count)
        PUSH(finder->arena, shapes->weights, 0);
    tree->terms = finder->terms.count;
    for (int k = 0; k < tree->terms; k++) {
        Term term = finder->terms.items[k];
        PUSH(finder->arena, shapes->holes, term.position);
        PUSH(finder->arena, shapes->weights, term.weight);
        level = finder->level[term.position] > level ? finder->level[term.position] : level;
    }
    return level;
}

static void add_tree(ShapeFinder *finder, int top, int root)
{
    Shapes *shapes = &finder->shapes;
    Tree tree = {top, root, shapes->holes.count, 0};
    bool computes = root < 0 || !finder->kept[top], is_sum = computes && finder->is_sum[top];
    finder->key_length = 0;
    put_key(finder, root >= 0);
    int level = 1 + (is_sum ? list_terms(finder, &tree) : describe(finder, &tree, top, computes));
    if (root < 0)
        finder->level[top] = level;
    else
        level = finder->subgraph->count + 1; /* nothing reads a result, so all go last */
    put_key(finder, level);
    finder->key[finder->key_length] = '\0';
    int index = table_get(&finder->known, finder->key);
    if (index < 0) {
        index = shapes->list.count;
        table_set(finder->arena, &finder->known,
                  arena_string(finder->arena, finder->key, (size_t)finder->key_length), index);
        PUSH(finder->arena, shapes->list,
             (Shape){level, shapes->holes.count - tree.first, is_sum, {0}});
    }
    PUSH(finder->arena, shapes->list.items[index].trees, shapes->trees.count);
    PUSH(finder->arena, shapes->trees, tree);
}

static void sort_trees(ShapeFinder *finder)
{
    Shapes *shapes = &finder->shapes;
    finder->known = (Table){0};
    shapes->list.count = shapes->trees.count = shapes->holes.count = shapes->weights.count = 0;
    choose_kept(finder);
    for (int i = 0; i < finder->subgraph->count; i++)
        if (finder->kept[i])
            add_tree(finder, i, -1);
    for (int r = 0; r < finder->subgraph->root_count; r++)
        add_tree(finder, finder->subgraph->roots[r], r);
}

/* If there are many short sums of rare shapes, marks them to be sparse rows too, and returns
 * true. */
static bool mark_rare_sums(ShapeFinder *finder)
{
    const Shapes *shapes = &finder->shapes;
    Ints rare = {0};
    for (int k = 0; k < shapes->list.count; k++) {
        Ints trees = shapes->list.items[k].trees;
        for (int i = 0; i < trees.count && trees.count < FEWEST_COMMON; i++) {
            int top = shapes->trees.items[trees.items[i]].top;
            if (adds(finder, top) && !finder->is_sum[top])
                PUSH(finder->arena, rare, top);
        }
    }
    for (int i = 0; i < rare.count && rare.count > MOST_RARE_SUMS; i++)
        finder->is_sum[rare.items[i]] = true;
    return rare.count > MOST_RARE_SUMS;
}

/* Ties are broken by the first tree, so that every C library's qsort gives the same order. */
static int by_level(const void *left, const void *right)
{
    const Shape *a = left, *b = right;
    return a->level != b->level ? a->level - b->level : a->trees.items[0] - b->trees.items[0];
}

Shapes find_shapes(Arena *arena, const Graph *graph, const Subgraph *subgraph, bool hoisting)
{
    ShapeFinder finder = {.arena = arena,
                          .graph = graph,
                          .subgraph = subgraph,
                          .is_sum = NEW(arena, bool, subgraph->count),
                          .kept = NEW(arena, bool, subgraph->count),
                          .level = NEW(arena, int, subgraph->count)};
    Shapes *shapes = &finder.shapes;
    shapes->slot = NEW(arena, int, subgraph->count);
    shapes->is_input = NEW(arena, bool, subgraph->count);
    for (int i = 0; i < subgraph->count; i++)
        shapes->is_input[i] =
            !subgraph->items[i].arity || (hoisting && is_fixed(graph, subgraph->items[i].expr) &&
                                          node_at(&finder, i)->op != OP_NEGATE);
    mark_long_sums(&finder);
    sort_trees(&finder);
    if (mark_rare_sums(&finder))
        sort_trees(&finder);
    if (shapes->list.count)
        qsort(shapes->list.items, (size_t)shapes->list.count, sizeof(Shape), by_level);

    memset(shapes->slot, 0xff, (size_t)subgraph->count * sizeof(int));
    for (int k = 0; k < shapes->list.count; k++) {
        Ints trees = shapes->list.items[k].trees;
        for (int i = 0; i < trees.count; i++)
            if (shapes->trees.items[trees.items[i]].root < 0)
                shapes->slot[shapes->trees.items[trees.items[i]].top] = shapes->slots++;
    }
    return *shapes;
}
