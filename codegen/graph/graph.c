/* Storing nodes so that each is unique. Every new expression needs a look-up, and in a large model
 * a hash table misses the cache, so two cheaper indexes come first: arrays for the common leaves,
 * and a short list of users at each node. */
#include "codegen/graph/graph.h"

#include "runtime/core/lookup.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 256,  /* a power of two, as the hash table's mask needs */
    MOST_LISTED = 8,       /* users in one node's list, which is searched linearly */
    MOST_INDEXED = 1 << 21 /* whole numbers from here on are hashed, which bounds their array */
};

/* Which of the graph's leaf arrays holds what. The unknowns take one for each order. */
enum {
    WHOLE_NUMBERS,
    STATES,
    UNKNOWNS
};

Expr *copy_exprs(Arena *arena, const Expr *exprs, int count)
{
    Expr *copy = NEW(arena, Expr, count);
    for (int i = 0; i < count; i++)
        copy[i] = exprs[i];
    return copy;
}

double graph_apply(const Graph *graph, Op op, const double operands[3])
{
    if (!reads_list(op))
        return op_apply(op, operands);
    const double *list = graph->lists + (int)operands[0];
    return op == OP_ENTRY ? sc_list_entry(list, operands[1]) : sc_list_place(list, operands[1]);
}

Expr make_list(Graph *graph, const double *entries, int count)
{
    int start = graph->list_size;
    graph->list_size += count + 1;
    graph->lists = must_have(realloc(graph->lists, (size_t)graph->list_size * sizeof *entries));
    graph->lists[start] = count;
    memcpy(graph->lists + start + 1, entries, (size_t)count * sizeof *entries);
    return make_constant(graph, start);
}

static uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* a + b and b + a are the same double, so they are one node, printed as first written. */
static bool commutes(Op op)
{
    return op == OP_ADD || op == OP_MULTIPLY || op == OP_EQUAL;
}

static uint32_t hash_node(const Node *node)
{
    bool swap = commutes(node->op) && node->operand[0] > node->operand[1];
    const uint64_t fields[] = {(uint64_t)node->operand[swap], (uint64_t)node->operand[!swap],
                               (uint64_t)node->operand[2],    (uint64_t)node->index,
                               (uint64_t)node->order,         bits_of(node->value)};
    uint64_t hash = node->op;
    for (int i = 0; i < COUNT_OF(fields); i++) {
        hash = (hash ^ fields[i]) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 32;
    }
    return (uint32_t)hash;
}

static bool same_operation(const Node *a, const Node *b)
{
    if (a->op != b->op || a->operand[2] != b->operand[2])
        return false;
    return (a->operand[0] == b->operand[0] && a->operand[1] == b->operand[1]) ||
           (commutes(a->op) && a->operand[0] == b->operand[1] && a->operand[1] == b->operand[0]);
}

static bool same_node(const Node *a, const Node *b)
{
    return same_operation(a, b) && a->index == b->index && a->order == b->order &&
           bits_of(a->value) == bits_of(b->value);
}

struct Bucket {
    uint32_t hash;
    int entry; /* the node plus one; 0 if it is empty */
};

static void grow_buckets(Graph *graph)
{
    struct Bucket *old = graph->buckets;
    int old_count = graph->bucket_count;
    graph->bucket_count = old_count ? 2 * old_count : FIRST_CAPACITY;
    graph->buckets = must_have(calloc((size_t)graph->bucket_count, sizeof *old));
    prefer_huge_pages(graph->buckets, (size_t)graph->bucket_count * sizeof *old);
    for (int i = 0; i < old_count; i++) {
        uint32_t mask = (uint32_t)graph->bucket_count - 1, slot = old[i].hash & mask;
        while (old[i].entry && graph->buckets[slot].entry)
            slot = (slot + 1) & mask;
        if (old[i].entry)
            graph->buckets[slot] = old[i];
    }
    free(old);
}

static Expr append_node(Graph *graph, const Node *node)
{
    if (graph->count == graph->capacity) {
        graph->capacity = graph->capacity ? 2 * graph->capacity : FIRST_CAPACITY;
        graph->nodes = must_have(realloc(graph->nodes, (size_t)graph->capacity * sizeof(Node)));
        prefer_huge_pages(graph->nodes, (size_t)graph->capacity * sizeof(Node));
    }
    graph->nodes[graph->count] = *node;
    graph->nodes[graph->count].span = graph->span;
    return graph->count++;
}

/* The bucket that holds the node, or the empty one where it belongs. */
static struct Bucket *bucket_of(const Graph *graph, const Node *node, uint32_t hash)
{
    const uint32_t mask = (uint32_t)graph->bucket_count - 1;
    uint32_t slot = hash & mask;
    while (graph->buckets[slot].entry &&
           !(graph->buckets[slot].hash == hash &&
             same_node(&graph->nodes[graph->buckets[slot].entry - 1], node)))
        slot = (slot + 1) & mask;
    return &graph->buckets[slot];
}

static Expr intern(Graph *graph, Node node)
{
    if (2 * graph->hashed >= graph->bucket_count)
        grow_buckets(graph);
    const uint32_t hash = hash_node(&node);
    struct Bucket *bucket = bucket_of(graph, &node, hash);
    if (!bucket->entry) {
        graph->hashed++;
        *bucket = (struct Bucket){hash, append_node(graph, &node) + 1};
    }
    return bucket->entry - 1;
}

/* A discretised PDE uses its states and loop indices in order, so an array indexed by that number
 * stays in the cache. */
static Expr intern_leaf(Graph *graph, int which, int place, Node node)
{
    struct LeafArray *array = &graph->leaf_arrays[which];
    if (place >= array->size) {
        int size = 2 * place + FIRST_CAPACITY;
        Expr *nodes = must_have(calloc((size_t)size, sizeof *nodes));
        if (array->size)
            memcpy(nodes, array->nodes, (size_t)array->size * sizeof *nodes);
        free(array->nodes);
        *array = (struct LeafArray){nodes, size};
    }
    if (!array->nodes[place])
        array->nodes[place] = append_node(graph, &node) + 1;
    return array->nodes[place] - 1;
}

static Expr newest_operand(const Node *node)
{
    const Expr newest = node->operand[0] > node->operand[1] ? node->operand[0] : node->operand[1];
    return node->operand[2] > newest ? node->operand[2] : newest;
}

/* An operation is listed at its newest operand, which is likely to be in the cache. The list runs
 * from the operand's `last_user` through the `sibling` links, and ends with ZERO. Once it is full,
 * further users go to the hash table. */
static Expr find_listed(const Graph *graph, const Node *node, int *listed)
{
    for (Expr user = graph->nodes[newest_operand(node)].last_user; user != ZERO;
         user = graph->nodes[user].sibling, ++*listed)
        if (same_operation(&graph->nodes[user], node))
            return user;
    return NO_EXPR;
}

static Expr intern_operation(Graph *graph, Node node)
{
    int listed = 0;
    const Expr known = find_listed(graph, &node, &listed), newest = newest_operand(&node);
    if (known != NO_EXPR)
        return known;
    if (listed == MOST_LISTED)
        return intern(graph, node);
    node.sibling = graph->nodes[newest].last_user;
    Expr made = append_node(graph, &node);
    graph->nodes[newest].last_user = made;
    return made;
}

Expr graph_find(const Graph *graph, Op op, const Expr operands[3])
{
    const Node node = {.op = op, .operand = {operands[0], operands[1], operands[2]}};
    int listed = 0;
    const Expr known = find_listed(graph, &node, &listed);
    return known == NO_EXPR && listed == MOST_LISTED && graph->bucket_count
               ? bucket_of(graph, &node, hash_node(&node))->entry - 1
               : known;
}

void graph_init(Graph *graph)
{
    *graph = (Graph){0};
    make_constant(graph, 0);
    make_constant(graph, 1);
}

static void *duplicate(const void *items, int count, size_t size)
{
    size_t bytes = (size_t)count * size;
    return bytes ? memcpy(must_have(malloc(bytes)), items, bytes) : NULL;
}

/* The copy takes no pointer from the original, so it can be freed even if memory runs out here. */
void graph_copy(Graph *copy, const Graph *graph)
{
    *copy = (Graph){.count = graph->count,
                    .capacity = graph->count,
                    .hashed = graph->hashed,
                    .bucket_count = graph->bucket_count,
                    .visits = graph->visits,
                    .span = graph->span,
                    .list_size = graph->list_size};
    copy->nodes = duplicate(graph->nodes, graph->count, sizeof *graph->nodes);
    copy->buckets = duplicate(graph->buckets, graph->bucket_count, sizeof *graph->buckets);
    copy->lists = duplicate(graph->lists, graph->list_size, sizeof *graph->lists);
    for (int i = 0; i < LEAF_ARRAYS; i++) {
        const struct LeafArray *array = &graph->leaf_arrays[i];
        copy->leaf_arrays[i] =
            (struct LeafArray){duplicate(array->nodes, array->size, sizeof(Expr)), array->size};
    }
}

void graph_free(Graph *graph)
{
    free(graph->nodes);
    for (int i = 0; i < LEAF_ARRAYS; i++)
        free(graph->leaf_arrays[i].nodes);
    free(graph->lists);
    free(graph->buckets);
    *graph = (Graph){0};
}

/* Whether the operation itself can have no singularity or jump: a sum, a product, a whole power, or
 * a division by a constant, a parameter or a power of one. */
static bool is_polynomial(const Graph *graph, Op op, const Expr operands[3])
{
    const Node *right = &graph->nodes[operands[1]];
    if (op == OP_DIVIDE)
        return is_fixed(graph, operands[1]) &&
               (right->op == OP_POWER ? !op_info[op_of(graph, right->operand[0])].arity
                                      : !op_info[right->op].arity);
    if (op == OP_POWER)
        return right->op == OP_CONSTANT && right->value > 0 && right->value == floor(right->value);
    return op < OP_DIVIDE;
}

Expr graph_intern(Graph *graph, Op op, const Expr operands[3])
{
    Node node = {.op = op};
    for (int k = 0; k < op_info[op].arity; k++) {
        node.operand[k] = operands[k];
        node.depends |= graph->nodes[operands[k]].depends;
    }
    if (reads_past(op))
        node.depends |= ON_VARYING;
    if (!is_polynomial(graph, op, node.operand))
        node.depends |= ON_SINGULAR;
    if (op == OP_POWER || is_costly_op(op))
        node.depends |= ON_COSTLY;
    bool jumps = op == OP_LESS || op == OP_LESS_EQUAL || op == OP_EQUAL || op == OP_FLOOR;
    if (jumps && (node.depends & ON_VARYING))
        node.depends |= ON_JUMP;
    return intern_operation(graph, node);
}

/* A lone 1e6 must not cost an array of megabytes, so a whole number that is large beside the graph
 * is hashed. It then stays so, however much the graph grows. */
static bool is_indexed(const Graph *graph, const Node *number)
{
    const struct LeafArray *array = &graph->leaf_arrays[WHOLE_NUMBERS];
    const int place = (int)number->value;
    if (place < FIRST_CAPACITY || (place < array->size && array->nodes[place]))
        return true;
    return place <= graph->count &&
           !(graph->bucket_count && bucket_of(graph, number, hash_node(number))->entry);
}

Expr make_constant(Graph *graph, double value)
{
    /* -0 becomes 0, so that there is only one node for zero. */
    Node node = {.op = OP_CONSTANT, .value = value == 0 ? 0 : value};
    bool is_count = value >= 0 && value < MOST_INDEXED && value == (int)value;
    return is_count && is_indexed(graph, &node)
               ? intern_leaf(graph, WHOLE_NUMBERS, (int)value, node)
               : intern(graph, node);
}

Expr make_leaf(Graph *graph, Op op, int index)
{
    unsigned char depends = op == OP_TIME        ? ON_TIME
                            : op == OP_PARAMETER ? ON_PARAMETER
                            : op == OP_MODE      ? ON_MODE
                                                 : ON_STATE;
    Node node = {.op = op, .index = index, .depends = depends};
    return op == OP_STATE ? intern_leaf(graph, STATES, index, node) : intern(graph, node);
}

Expr make_unknown(Graph *graph, int index, int order)
{
    Node node = {.op = OP_UNKNOWN,
                 .index = index,
                 .order = (short)order,
                 .depends = order ? ON_STATE | ON_DERIVATIVE : ON_STATE};
    return UNKNOWNS + order < LEAF_ARRAYS ? intern_leaf(graph, UNKNOWNS + order, index, node)
                                          : intern(graph, node);
}
