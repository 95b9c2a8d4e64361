#include "codegen/emit/loops.h"

#include "codegen/emit/formula.h"
#include "codegen/emit/shapes.h"

#include <string.h>

enum {
    FEWEST_NODES = 600,         /* below this, straight code is faster, and readable */
    MOST_STRAIGHT_NODES = 6000, /* above this, it is too slow to compile */
    NODES_PER_SHAPE = 100,      /* between the two, loops must be this full */
    MOST_ON_STACK = 1024
};

typedef struct Roller {
    Arena *arena;
    const BlockContext *context;
    const Subgraph *subgraph;
    Stores stores;
    Shapes shapes;
    Printer printer;
    Text body;
    Ints indices;
    Reals values;
    int *column; /* one hole's index in each tree of a shape */
} Roller;

static const Tree *tree_of(const Roller *roller, const Shape *shape, int i)
{
    return &roller->shapes.trees.items[shape->trees.items[i]];
}

static const Node *hole_node(const Roller *roller, const Shape *shape, int i, int hole)
{
    int position = roller->shapes.holes.items[tree_of(roller, shape, i)->first + hole];
    return &roller->printer.graph->nodes[roller->subgraph->items[position].expr];
}

static int index_of(const Roller *roller, int position)
{
    if (!roller->shapes.is_input[position])
        return roller->shapes.slot[position];
    Expr expr = roller->subgraph->items[position].expr;
    const Node *node = &roller->printer.graph->nodes[expr];
    if (roller->subgraph->items[position].arity)
        return hoisted_index(roller->context->hoisted, expr);
    return node->index +
           (node->op == OP_MODE ? roller->context->program->problem->parameters.count : 0);
}

/* array[...] with the indices in `column`, by a formula in i if they are evenly spaced. */
static const char *element(Roller *roller, const char *array, int count)
{
    const int *column = roller->column;
    int stride = count > 1 ? column[1] - column[0] : 0, even = 1;
    while (even < count && column[even] - column[even - 1] == stride)
        even++;
    if (even == count)
        return stride == 0   ? format(roller->arena, "%s[%d]", array, column[0])
               : stride == 1 ? format(roller->arena, "%s[%d + i]", array, column[0])
                             : format(roller->arena, "%s[%d + %d * i]", array, column[0], stride);
    int start = roller->indices.count;
    for (int i = 0; i < count; i++)
        PUSH(roller->arena, roller->indices, column[i]);
    return format(roller->arena, "%s[at[%d + i]]", array, start);
}

static const char *target_of(Roller *roller, const Shape *shape)
{
    for (int i = 0; i < shape->trees.count; i++) {
        const Tree *tree = tree_of(roller, shape, i);
        roller->column[i] = tree->root < 0 ? roller->shapes.slot[tree->top]
                                           : roller->stores.items[tree->root].index;
    }
    return element(roller, tree_of(roller, shape, 0)->root < 0 ? "w" : roller->context->target,
                   shape->trees.count);
}

/* NULL for a constant that every tree has. */
static const char *hole_name(Roller *roller, const Shape *shape, int hole)
{
    const int count = shape->trees.count;
    const Node *first = hole_node(roller, shape, 0, hole);
    if (first->op == OP_TIME)
        return "t";
    if (first->op == OP_CONSTANT) {
        int same = 1, start = roller->values.count;
        while (same < count && hole_node(roller, shape, same, hole) == first)
            same++;
        for (int i = 0; i < count && same < count; i++)
            PUSH(roller->arena, roller->values, hole_node(roller, shape, i, hole)->value);
        return same < count ? format(roller->arena, "c[%d + i]", start) : NULL;
    }
    for (int i = 0; i < count; i++)
        roller->column[i] =
            index_of(roller, roller->shapes.holes.items[tree_of(roller, shape, i)->first + hole]);
    bool is_input =
        roller->shapes
            .is_input[roller->shapes.holes.items[tree_of(roller, shape, 0)->first + hole]];
    return element(roller,
                   !is_input               ? "w"
                   : first->op == OP_STATE ? "y"
                                           : roller->context->parameters,
                   count);
}

static void write_formulas(Roller *roller, const Shape *shape)
{
    const Tree *first = tree_of(roller, shape, 0);
    const int *holes = &roller->shapes.holes.items[first->first];
    Text line = text_new(roller->arena);
    if (shape->trees.count > 1) {
        text_printf(&roller->body, "    for (int i = 0; i < %d; i++)\n", shape->trees.count);
        text_put(&line, "    ");
    }
    text_printf(&line, "    %s = ", target_of(roller, shape));
    for (int hole = 0; hole < shape->holes; hole++)
        roller->printer.names[holes[hole]] = hole_name(roller, shape, hole);
    print_value(&roller->printer, &line, first->top);
    for (int hole = 0; hole < shape->holes; hole++)
        roller->printer.names[holes[hole]] = NULL;
    text_put(&line, ";");
    put_folded(&roller->body, line.data, "            ");
}

/* Two running sums, so that each addition need not wait for the one before. */
static void write_sums(Roller *roller, const Shape *shape)
{
    const char *target = target_of(roller, shape);
    int ends = roller->indices.count, weights = roller->values.count, total = 0;
    for (int i = 0; i < shape->trees.count; i++)
        PUSH(roller->arena, roller->indices, total += tree_of(roller, shape, i)->terms);
    int slots = roller->indices.count;
    for (int i = 0; i < shape->trees.count; i++) {
        const Tree *tree = tree_of(roller, shape, i);
        for (int k = tree->first; k < tree->first + tree->terms; k++) {
            PUSH(roller->arena, roller->indices,
                 roller->shapes.slot[roller->shapes.holes.items[k]]);
            PUSH(roller->arena, roller->values, roller->shapes.weights.items[k]);
        }
    }
    text_printf(&roller->body,
                "    for (int i = 0, e = 0; i < %d; i++) {\n"
                "        const int end = at[%d + i], *term = at + %d;\n"
                "        const double *weight = c + %d;\n"
                "        double even = 0, odd = 0;\n"
                "        for (; e + 1 < end; e += 2) {\n"
                "            even += weight[e] * w[term[e]];\n"
                "            odd += weight[e + 1] * w[term[e + 1]];\n"
                "        }\n"
                "        for (; e < end; e++)\n"
                "            even += weight[e] * w[term[e]];\n"
                "        %s = even + odd;\n"
                "    }\n",
                shape->trees.count, ends, slots, weights, target);
}

static const void *lasting_copy(const Roller *roller, const void *items, int count, size_t size)
{
    return memcpy(arena_alloc(roller->context->members->arena, (size_t)count, size), items,
                  (size_t)count * size);
}

static void write_declarations(const Roller *roller, Text *text)
{
    const BlockContext *context = roller->context;
    Members *members = context->members;
    int slots = roller->shapes.slots;
    ModelMember indices = {.name = format(members->arena, "%s_indices", context->function),
                           .kind = MEMBER_TABLE,
                           .count = roller->indices.count,
                           .is_private = true};
    ModelMember values = {.name = format(members->arena, "%s_values", context->function),
                          .kind = MEMBER_REALS,
                          .count = roller->values.count,
                          .is_private = true};
    if (indices.count) {
        indices.table = lasting_copy(roller, roller->indices.items, indices.count, sizeof(int));
        PUSH(members->arena, members->list, indices);
        text_printf(text, "    const int *at = %s_model_%s;\n", members->prefix, indices.name);
    }
    if (values.count) {
        values.reals = lasting_copy(roller, roller->values.items, values.count, sizeof(double));
        PUSH(members->arena, members->list, values);
        text_printf(text, "    const double *c = %s_model_%s;\n", members->prefix, values.name);
    }
    if (slots > MOST_ON_STACK && context->has_scratch) {
        text_printf(text, "    double *w = (double *)q + %s_model_scratch;\n", members->prefix);
        members->scratch = slots > members->scratch ? slots : members->scratch;
    } else if (slots) {
        text_printf(text, "    %sdouble w[%d];\n", slots > MOST_ON_STACK ? "static " : "", slots);
    }
}

static bool is_worth_rolling(const Shapes *shapes, int nodes)
{
    bool has_sums = false;
    for (int k = 0; k < shapes->list.count; k++)
        has_sums |= shapes->list.items[k].is_sum;
    return nodes > MOST_STRAIGHT_NODES ||
           (!has_sums && nodes > NODES_PER_SHAPE * shapes->list.count);
}

bool write_loops(Text *text, const BlockContext *context, const Subgraph *subgraph, Stores stores)
{
    if (!context->members || subgraph->count + stores.count < FEWEST_NODES)
        return false;
    Arena scratch = {0};
    const Graph *graph = context->program->problem->graph;
    Roller roller = {
        .arena = &scratch,
        .context = context,
        .subgraph = subgraph,
        .stores = stores,
        .shapes = find_shapes(&scratch, graph, subgraph, context->hoisted != NULL),
        .printer = {graph, subgraph, NEW(&scratch, const char *, subgraph->count), true, NULL},
        .body = text_new(&scratch)};
    roller.column = NEW(&scratch, int, roller.shapes.trees.count);
    bool rolled = is_worth_rolling(&roller.shapes, subgraph->count + stores.count);
    for (int k = 0; k < roller.shapes.list.count && rolled; k++) {
        const Shape *shape = &roller.shapes.list.items[k];
        (shape->is_sum ? write_sums : write_formulas)(&roller, shape);
    }
    if (rolled) {
        write_declarations(&roller, text);
        text_put(text, roller.body.data);
    }
    arena_free(&scratch);
    return rolled;
}
