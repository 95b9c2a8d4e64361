/* Writing one loop for each shape that shapes.c finds. In the generated code `w` holds the shared
 * values, `at` the indices that are not evenly spaced, and `c` the constants that differ between
 * turns. */
#include "codegen/emit/loops.h"

#include "codegen/emit/formula.h"
#include "codegen/emit/shapes.h"

#include <string.h>

enum {
    FEWEST_NODES = 600,         /* below this, straight-line code is faster, and readable */
    MOST_STRAIGHT_NODES = 6000, /* above this, it is too slow to compile */
    NODES_PER_SHAPE = 100,      /* between the two, loops pay if they average this many nodes */
    MOST_ON_STACK = 1024        /* doubles in `w`; more might not fit a small target's stack */
};

typedef struct LoopWriter {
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
} LoopWriter;

static const Tree *tree_of(const LoopWriter *writer, const Shape *shape, int i)
{
    return &writer->shapes.trees.items[shape->trees.items[i]];
}

static const Node *hole_node(const LoopWriter *writer, const Shape *shape, int i, int hole)
{
    int position = writer->shapes.holes.items[tree_of(writer, shape, i)->first + hole];
    return &writer->printer.graph->nodes[writer->subgraph->items[position].expr];
}

static int index_of(const LoopWriter *writer, int position)
{
    if (!writer->shapes.is_input[position])
        return writer->shapes.slot[position];
    Expr expr = writer->subgraph->items[position].expr;
    const Node *node = &writer->printer.graph->nodes[expr];
    if (writer->subgraph->items[position].arity)
        return hoisted_index(writer->context->hoisted, expr);
    return node->index +
           (node->op == OP_MODE ? writer->context->program->problem->parameters.count : 0);
}

/* The C for the element of `array` that turn i reads, given each turn's index in `column`. Evenly
 * spaced indices become a formula in i, and others a table. */
static const char *element(LoopWriter *writer, const char *array, int count)
{
    const int *column = writer->column;
    int stride = count > 1 ? column[1] - column[0] : 0, even = 1;
    while (even < count && column[even] - column[even - 1] == stride)
        even++;
    if (even == count)
        return stride == 0   ? format(writer->arena, "%s[%d]", array, column[0])
               : stride == 1 ? format(writer->arena, "%s[%d + i]", array, column[0])
                             : format(writer->arena, "%s[%d + %d * i]", array, column[0], stride);
    int start = writer->indices.count;
    for (int i = 0; i < count; i++)
        PUSH(writer->arena, writer->indices, column[i]);
    return format(writer->arena, "%s[at[%d + i]]", array, start);
}

static const char *target_of(LoopWriter *writer, const Shape *shape)
{
    for (int i = 0; i < shape->trees.count; i++) {
        const Tree *tree = tree_of(writer, shape, i);
        writer->column[i] = tree->root < 0 ? writer->shapes.slot[tree->top]
                                           : writer->stores.items[tree->root].index;
    }
    return element(writer, tree_of(writer, shape, 0)->root < 0 ? "w" : writer->context->target,
                   shape->trees.count);
}

/* The C for what fills a hole in turn i. NULL for a constant that is the same in every tree, which
 * is then printed as a literal. */
static const char *hole_name(LoopWriter *writer, const Shape *shape, int hole)
{
    const int count = shape->trees.count;
    const Node *first = hole_node(writer, shape, 0, hole);
    if (first->op == OP_TIME)
        return "t";
    if (first->op == OP_CONSTANT) {
        int same = 1, start = writer->values.count;
        while (same < count && hole_node(writer, shape, same, hole) == first)
            same++;
        for (int i = 0; i < count && same < count; i++)
            PUSH(writer->arena, writer->values, hole_node(writer, shape, i, hole)->value);
        if (same < count && writer->context->lanes)
            return format(writer->arena, "%s_lanes_of(c[%d + i])", writer->context->lanes, start);
        return same < count ? format(writer->arena, "c[%d + i]", start) : NULL;
    }
    for (int i = 0; i < count; i++)
        writer->column[i] =
            index_of(writer, writer->shapes.holes.items[tree_of(writer, shape, i)->first + hole]);
    bool is_input =
        writer->shapes
            .is_input[writer->shapes.holes.items[tree_of(writer, shape, 0)->first + hole]];
    return element(writer,
                   !is_input               ? "w"
                   : first->op == OP_STATE ? "y"
                                           : writer->context->parameters,
                   count);
}

static void write_formulas(LoopWriter *writer, const Shape *shape)
{
    const Tree *first = tree_of(writer, shape, 0);
    const int *holes = &writer->shapes.holes.items[first->first];
    Text line = text_new(writer->arena);
    if (shape->trees.count > 1) {
        text_printf(&writer->body, "    for (int i = 0; i < %d; i++)\n", shape->trees.count);
        text_put(&line, "    ");
    }
    text_printf(&line, "    %s = ", target_of(writer, shape));
    for (int hole = 0; hole < shape->holes; hole++)
        writer->printer.names[holes[hole]] = hole_name(writer, shape, hole);
    print_value(&writer->printer, &line, first->top);
    for (int hole = 0; hole < shape->holes; hole++)
        writer->printer.names[holes[hole]] = NULL;
    text_put(&line, ";");
    put_folded(&writer->body, line.data, "            ");
}

/* On the SIMD lanes each `double` becomes a vector, but the constants stay as they are. */
static const char *constant_type(const LoopWriter *writer)
{
    const char *lanes = writer->context->lanes;
    return lanes ? format(writer->arena, "%s_uniform", lanes) : "double";
}

/* Writes sums of any lengths as the product of a sparse matrix and `w`. There are two running sums,
 * so that each addition need not wait for the one before. */
static void write_sums(LoopWriter *writer, const Shape *shape)
{
    const char *target = target_of(writer, shape);
    int ends = writer->indices.count, weights = writer->values.count, total = 0;
    for (int i = 0; i < shape->trees.count; i++)
        PUSH(writer->arena, writer->indices, total += tree_of(writer, shape, i)->terms);
    int slots = writer->indices.count;
    for (int i = 0; i < shape->trees.count; i++) {
        const Tree *tree = tree_of(writer, shape, i);
        for (int k = tree->first; k < tree->first + tree->terms; k++) {
            PUSH(writer->arena, writer->indices,
                 writer->shapes.slot[writer->shapes.holes.items[k]]);
            PUSH(writer->arena, writer->values, writer->shapes.weights.items[k]);
        }
    }
    text_printf(&writer->body,
                "    for (int i = 0, e = 0; i < %d; i++) {\n"
                "        const int end = at[%d + i], *term = at + %d;\n"
                "        const %s *weight = c + %d;\n"
                "        double even = {0}, odd = {0};\n"
                "        for (; e + 1 < end; e += 2) {\n"
                "            even += weight[e] * w[term[e]];\n"
                "            odd += weight[e + 1] * w[term[e + 1]];\n"
                "        }\n"
                "        for (; e < end; e++)\n"
                "            even += weight[e] * w[term[e]];\n"
                "        %s = even + odd;\n"
                "    }\n",
                shape->trees.count, ends, slots, constant_type(writer), weights, target);
}

static const void *lasting_copy(const LoopWriter *writer, const void *items, int count, size_t size)
{
    return memcpy(arena_alloc(writer->context->members->arena, (size_t)count, size), items,
                  (size_t)count * size);
}

static void write_declarations(const LoopWriter *writer, Text *text)
{
    const BlockContext *context = writer->context;
    Members *members = context->members;
    int slots = writer->shapes.slots;
    ModelMember indices = {.name = format(members->arena, "%s_indices", context->function),
                           .kind = MEMBER_TABLE,
                           .count = writer->indices.count,
                           .is_private = true};
    ModelMember values = {.name = format(members->arena, "%s_values", context->function),
                          .kind = MEMBER_REALS,
                          .count = writer->values.count,
                          .is_private = true};
    if (indices.count) {
        indices.table = lasting_copy(writer, writer->indices.items, indices.count, sizeof(int));
        PUSH(members->arena, members->list, indices);
        text_printf(text, "    const int *at = %s_model_%s;\n", members->prefix, indices.name);
    }
    if (values.count) {
        values.reals = lasting_copy(writer, writer->values.items, values.count, sizeof(double));
        PUSH(members->arena, members->list, values);
        text_printf(text, "    const %s *c = %s_model_%s;\n", constant_type(writer),
                    members->prefix, values.name);
    }
    if (slots > MOST_ON_STACK && context->has_scratch) {
        text_printf(text, "    double *w = (double *)q + %s_model_scratch;\n", members->prefix);
        members->scratch = slots > members->scratch ? slots : members->scratch;
    } else if (slots) {
        text_printf(text, "    %sdouble w[%d];\n",
                    slots > MOST_ON_STACK && !context->lanes ? "static " : "", slots);
    }
}

static bool loops_pay(const Shapes *shapes, int nodes)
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
    LoopWriter writer = {.arena = &scratch,
                         .context = context,
                         .subgraph = subgraph,
                         .stores = stores,
                         .shapes = find_shapes(&scratch, graph, subgraph, context->hoisted != NULL),
                         .printer = {graph, subgraph, NEW(&scratch, const char *, subgraph->count),
                                     true, context->lanes, context->runtime},
                         .body = text_new(&scratch)};
    writer.column = NEW(&scratch, int, writer.shapes.trees.count);
    bool use_loops = loops_pay(&writer.shapes, subgraph->count + stores.count);
    for (int k = 0; k < writer.shapes.list.count && use_loops; k++) {
        const Shape *shape = &writer.shapes.list.items[k];
        (shape->is_sum ? write_sums : write_formulas)(&writer, shape);
    }
    if (use_loops) {
        write_declarations(&writer, text);
        text_put(text, writer.body.data);
    }
    arena_free(&scratch);
    return use_loops;
}
