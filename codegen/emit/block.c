/* Straight-line C for a set of expressions, written so that users can find their equations in it.
 * Only a value that is shared, or that the model names, gets a variable; the rest stay as formulas.
 * A function too large for this goes to loops.c. */
#include "codegen/emit/block.h"

#include "codegen/emit/batches.h"
#include "codegen/emit/formula.h"
#include "codegen/emit/loops.h"
#include "codegen/emit/regroup.h"
#include "runtime/core/model.h"

#include <ctype.h>
#include <string.h>

enum {
    MAX_INLINE_SIZE = 60, /* nodes in one formula, which also bounds the printer's recursion */
    MAX_BRANCH_DEPTH = 6, /* conditions before one value; deeper ones would be tested too often */
    MAX_JOINED_NAME = 20 /* characters; a longer name such as k1_y1_y2_ is harder to read than v1 */
};

/* The conditions under which a value is needed: one condition, within a parent branch. Branch 0 is
 * the whole function. */
typedef struct Branch {
    int parent, depth;
    int condition; /* its position in the subgraph */
    bool when_true;
} Branch;

typedef struct Block {
    Arena *arena;
    const BlockContext *context;
    const Graph *graph;
    Subgraph subgraph;
    Printer printer;
    VECTOR(Branch) branches;
    Table branch_index; /* from a parent and a condition to the branch */
    Table taken;        /* the C names in use */

    /* By position in the subgraph. */
    int *branch_of;    /* the innermost branch that holds all its uses */
    bool *named;       /* it gets a variable */
    bool *conditional; /* it is computed only if its branch is taken */

    Batches batches; /* with no phases unless there are any */
    int temporaries; /* the count of variables called v1, v2 and so on */
} Block;

/* The C name for one of the model's names. It starts with a letter and ends in an underscore, which
 * no keyword, libm function or standard macro does. */
static const char *model_name(Block *block, const char *name)
{
    const char *member = identifier_characters(block->arena, name);
    if (!isalpha((unsigned char)*member))
        member = format(block->arena, "v%s", member);
    return claim_name(block->arena, &block->taken, member, "_");
}

static int enter_branch(Block *block, int parent, int condition, bool when_true)
{
    int depth = block->branches.items[parent].depth + 1;
    if (depth > MAX_BRANCH_DEPTH)
        return parent;
    const char *key = format(block->arena, "%d %d %d", parent, condition, when_true);
    if (table_get(&block->branch_index, key) < 0) {
        table_set(block->arena, &block->branch_index, key, block->branches.count);
        PUSH(block->arena, block->branches, (Branch){parent, depth, condition, when_true});
    }
    return table_get(&block->branch_index, key);
}

static int common_branch(const Block *block, int a, int b)
{
    const Branch *branches = block->branches.items;
    while (a != b) {
        if (branches[a].depth > branches[b].depth)
            a = branches[a].parent;
        else
            b = branches[b].parent;
    }
    return a;
}

static void find_branches(Block *block)
{
    const Subgraph *subgraph = &block->subgraph;
    int *branch_of = block->branch_of = ints_filled(block->arena, subgraph->count, -1);
    PUSH(block->arena, block->branches, (Branch){0});
    for (int r = 0; r < subgraph->root_count; r++)
        branch_of[subgraph->roots[r]] = 0;
    for (int i = subgraph->count - 1; i >= 0; i--) {
        const SubgraphItem *item = &subgraph->items[i];
        for (int k = 0; k < item->arity; k++) {
            int branch = branch_of[i], *known = &branch_of[item->operand[k]];
            if (k > 0 && op_of(block->graph, item->expr) == OP_SELECT)
                branch = enter_branch(block, branch, item->operand[0], k == 1);
            *known = *known < 0 ? branch : common_branch(block, *known, branch);
        }
    }
}

static bool is_kept(const Block *block, int position)
{
    const SubgraphItem *item = &block->subgraph.items[position];
    const Op op = op_of(block->graph, item->expr);
    return block->context->keeps_calls && item->arity == 1 && is_costly_op(op) && op != OP_SQRT &&
           !block->branch_of[position] && depends_on(block->graph, item->expr, ON_TIME) &&
           !depends_on(block->graph, item->expr, ON_STATE);
}

/* Gives a variable to each value that is shared, that the user named, or whose formula has grown
 * too long. If it costs a call or a division, it is computed only in the branch that needs it, and
 * the conditions of that branch then need variables too. On the SIMD lanes a selection evaluates
 * both sides, so each call in one gets a variable, and is made only if some lane needs it. */
static void choose_named(Block *block)
{
    const Subgraph *subgraph = &block->subgraph;
    int *size = NEW(block->arena, int, subgraph->count);
    bool *costly = NEW(block->arena, bool, subgraph->count);
    for (int i = 0; i < subgraph->count; i++) {
        const SubgraphItem *item = &subgraph->items[i];
        const Node *node = &block->graph->nodes[item->expr];
        size[i] = 1;
        costly[i] = node->op == OP_DIVIDE || op_info[node->op].c_name;
        for (int k = 0; k < item->arity; k++) {
            size[i] += block->named[item->operand[k]] ? 1 : size[item->operand[k]];
            costly[i] |= !block->named[item->operand[k]] && costly[item->operand[k]];
        }
        bool trivial = node->op == OP_NEGATE && size[i] == 2;
        block->named[i] =
            item->arity && !trivial && (item->uses > 1 || node->name || size[i] > MAX_INLINE_SIZE);
        if (is_kept(block, i)) {
            block->named[i] = true;
            block->named[item->operand[0]] |= subgraph->items[item->operand[0]].arity > 0;
        }
        block->conditional[i] = block->named[i] && costly[i] && block->branch_of[i];
        if (block->context->lanes) {
            block->conditional[i] =
                block->branch_of[i] && (is_costly_op(node->op) || node->op == OP_POWER);
            block->named[i] |= block->conditional[i];
        }
    }
    for (int i = 0; i < subgraph->count; i++)
        for (int b = block->branch_of[i]; b && block->conditional[i];
             b = block->branches.items[b].parent)
            if (subgraph->items[block->branches.items[b].condition].arity)
                block->named[block->branches.items[b].condition] = true;
}

static const char *state_name(const Block *block, int index)
{
    const Program *program = block->context->program;
    int n = program->system.n, entry = index / 2;
    if (block->context->y_has_increments && index >= n) {
        const Problem *problem = program->problem;
        return index - n == problem->noises.count
                   ? "step"
                   : format(block->arena, "d%s",
                            problem->parameters.items[problem->noises.items[index - n]].name);
    }
    /* Such entries are a direction to differentiate in, or sensitivities in a power series. */
    if (!block->context->y_is_box && index >= n && program->options.sensitive.count)
        return format(block->arena, "rate%d", index - n);
    /* In a boundary condition, the first n entries are followed by y at its other points. */
    if (!block->context->y_is_box)
        return format(block->arena, "%s%s",
                      index < n       ? ""
                      : index < 2 * n ? "end_"
                                      : format(block->arena, "point%d_", index / n - 1),
                      slot_name(program->problem, program->system.slots[index % n]));
    return format(block->arena, "%s%s_%s",
                  entry == 2 * n ? "t"
                                 : slot_name(program->problem, program->system.slots[entry % n]),
                  entry >= n && entry < 2 * n ? "_rate" : "", index % 2 ? "high" : "low");
}

static const char *parameter_name(Block *block, int index)
{
    const Problem *problem = block->context->program->problem;
    if (index < problem->parameters.count)
        return model_name(block, problem->parameters.items[index].name);
    const Hoisted *hoisted = block->context->hoisted;
    const char *name =
        node_of(block->graph, hoisted->terms.items[index - hoisted->first_index]).name;
    return name ? model_name(block, name) : format(block->arena, "derived%d", index);
}

static void write_loads(Block *block, Text *text, Op op)
{
    const BlockContext *context = block->context;
    Text line = text_new(block->arena);
    for (int i = 0; i < block->subgraph.count; i++) {
        Node leaf = node_of(block->graph, block->subgraph.items[i].expr);
        if (leaf.op != op)
            continue;
        const char *name = op == OP_STATE  ? model_name(block, state_name(block, leaf.index))
                           : op == OP_MODE ? format(block->arena, "mode%d", leaf.index)
                                           : parameter_name(block, leaf.index);
        int offset = op == OP_MODE ? context->program->problem->parameters.count : 0;
        if (!line.length)
            text_printf(&line, "%sconst double ", context->indent);
        else
            text_put(&line, ", ");
        text_printf(&line, "%s = %s[%d]", name, op == OP_STATE ? "y" : context->parameters,
                    offset + leaf.index);
        block->printer.names[i] = name;
    }
    if (line.length) {
        text_put(&line, ";");
        put_folded(text, line.data, format(block->arena, "%s             ", context->indent));
    }
}

/* "k1_y1_" for k1*y1: the names of a product's factors, joined. NULL if one has none. */
static const char *joined_name(const Block *block, int position)
{
    const SubgraphItem *item = &block->subgraph.items[position];
    const char *name = block->printer.names[position];
    if (name)
        return name[strlen(name) - 1] == '_' ? name : NULL;
    if (op_of(block->graph, item->expr) != OP_MULTIPLY)
        return NULL;
    const char *left = joined_name(block, item->operand[0]);
    const char *right = left ? joined_name(block, item->operand[1]) : NULL;
    return right ? format(block->arena, "%s%s", left, right) : NULL;
}

static const char *temporary_name(Block *block, int position)
{
    const char *name = node_of(block->graph, block->subgraph.items[position].expr).name;
    if (name)
        return model_name(block, name);
    name = joined_name(block, position);
    if (name && strlen(name) <= MAX_JOINED_NAME)
        return model_name(block, arena_string(block->arena, name, strlen(name) - 1));
    return format(block->arena, "v%d", ++block->temporaries);
}

static void print_branch(const Block *block, Text *line, int branch)
{
    Branch inner = block->branches.items[branch];
    if (inner.parent) {
        print_branch(block, line, inner.parent);
        text_put(line, block->context->lanes ? " & " : " && ");
    }
    const char *condition = block->printer.names[inner.condition];
    if (block->context->lanes)
        text_printf(line, "(%s %s 0)", condition, inner.when_true ? "!=" : "==");
    else
        text_printf(line, "%s%s", inner.when_true ? "" : "!", condition);
}

/* The memory starts as zeros, so an argument of zero is never taken as known. */
static void write_kept_call(Block *block, Text *text, int position)
{
    const char *indent = block->context->indent, *prefix = block->context->members->prefix;
    const char *argument = block->printer.names[block->subgraph.items[position].operand[0]];
    const int call = block->context->members->kept_calls++;
    text_printf(text,
                "%sdouble *kept%d = (double *)q + %s_model_kept_stage + %d + 2 * "
                "(int)q[%s_model_kept_stage];\n"
                "%sif (kept%d[0] != %s || %s == 0)\n%s    kept%d[0] = %s, kept%d[1] = ",
                indent, call, prefix, 1 + 2 * SC_KEPT_STAGES * call, prefix, indent, call, argument,
                argument, indent, call, argument, call);
    print_definition(&block->printer, text, position);
    text_put(text, ";\n");
    block->printer.names[position] = format(block->arena, "kept%d[1]", call);
}

static void write_temporary(Block *block, Text *line, int position)
{
    Node node = node_of(block->graph, block->subgraph.items[position].expr);
    const char *name = temporary_name(block, position);
    const char *lanes = block->context->lanes;
    text_printf(line, "const %s %s = ", is_boolean_op(node.op) && !lanes ? "int" : "double", name);
    if (block->conditional[position]) {
        text_put(line, lanes ? format(block->arena, "%s_any_lane(", lanes) : "");
        print_branch(block, line, block->branch_of[position]);
        text_put(line, lanes ? ") ? (" : " ? (");
    }
    print_definition(&block->printer, line, position);
    if (block->conditional[position])
        text_put(line, lanes ? format(block->arena, ") : %s_lanes_of(0)", lanes) : ") : 0");
    text_put(line, ";");
    if (node.name && node.span.source)
        text_printf(line, " /* line %d */", span_line(node.span));
    block->printer.names[position] = name;
}

/* The array is filled up with ones to a length that vectors divide. */
static void write_batch(Block *block, Text *text, BatchKind kind)
{
    const Ints members = block->batches.members[kind];
    const char *indent = block->context->indent,
               *name = kind == BATCH_ROOTS ? "root" : "reciprocal";
    const int length = (members.count + BATCH_WIDTH - 1) / BATCH_WIDTH * BATCH_WIDTH;
    Text line = text_new(block->arena);
    text_printf(&line, "%sdouble %s[] = {", indent, name);
    for (int k = 0; k < length; k++) {
        text_put(&line, k >= members.count ? ", 1" : k ? ", " : "");
        if (k < members.count)
            print_value(&block->printer, &line,
                        batch_argument(&block->subgraph.items[members.items[k]]));
    }
    text_put(&line, "};");
    put_folded(text, line.data, format(block->arena, "%s    ", indent));
    if (kind == BATCH_ROOTS)
        text_printf(text, "%s%s_square_roots(root, %d);\n", indent, block->context->members->prefix,
                    length);
    else
        text_printf(text,
                    "%sfor (int i = 0; i < %d; i++)\n%s    reciprocal[i] = 1 / reciprocal[i];\n",
                    indent, length, indent);
    for (int k = 0; k < members.count; k++)
        block->printer.names[members.items[k]] = format(block->arena, "%s[%d]", name, k);
}

static void write_variables(Block *block, Text *text, int phase)
{
    const char *indent = block->context->indent;
    const char *continuation = format(block->arena, "%s    ", indent);
    Text line = text_new(block->arena);
    for (int i = 0; i < block->subgraph.count; i++) {
        if (!block->named[i] || block->printer.names[i] ||
            (block->batches.phase && block->batches.phase[i] != phase))
            continue;
        if (is_kept(block, i)) {
            write_kept_call(block, text, i);
            continue;
        }
        line.length = 0;
        text_put(&line, indent);
        write_temporary(block, &line, i);
        put_folded(text, line.data, continuation);
    }
}

static void write_stores(Block *block, Text *text, Stores stores)
{
    const char *indent = block->context->indent;
    const char *continuation = format(block->arena, "%s    ", indent);
    Text line = text_new(block->arena);
    for (int i = 0; i < stores.count; i++) {
        line.length = 0;
        text_printf(&line, "%s%s[%d] = ", indent, block->context->target, stores.items[i].index);
        print_value(&block->printer, &line, block->subgraph.roots[i]);
        text_put(&line, ";");
        if (stores.items[i].comment)
            text_printf(&line, " /* %s */", comment_safe(block->arena, stores.items[i].comment));
        put_folded(text, line.data, continuation);
    }
}

/* A value that is computed only in its branch must follow the branch's condition, and batches could
 * put it before. */
static bool can_batch(const Block *block)
{
    for (int i = 0; i < block->subgraph.count; i++)
        if (block->conditional[i])
            return false;
    return block->context->may_batch;
}

void write_block(Text *text, const BlockContext *context, Stores stores)
{
    Arena scratch = {0};
    Graph *graph = context->program->problem->graph;
    Expr *values = NEW(&scratch, Expr, stores.count);
    for (int i = 0; i < stores.count; i++)
        values[i] = stores.items[i].value;
    reduce_strength(graph, values, stores.count, context->keep_quotients);
    Subgraph whole = subgraph_of(&scratch, graph, values, stores.count);
    if (write_loops(text, context, &whole, stores)) {
        arena_free(&scratch);
        return;
    }
    if (context->may_regroup)
        regroup(graph, values, stores.count);
    if (context->hoisted)
        hoist(context->hoisted, values, stores.count);

    Block block = {.arena = &scratch, .context = context, .graph = graph};
    block.subgraph = subgraph_of(&scratch, graph, values, stores.count);
    block.printer =
        (Printer){graph, &block.subgraph, NEW(&scratch, const char *, block.subgraph.count),
                  true,  context->lanes,  context->runtime};
    block.named = NEW(&scratch, bool, block.subgraph.count);
    block.conditional = NEW(&scratch, bool, block.subgraph.count);
    find_branches(&block);
    choose_named(&block);

    for (int i = 0; i < block.subgraph.count; i++)
        if (op_of(graph, block.subgraph.items[i].expr) == OP_TIME)
            block.printer.names[i] = "t";
    write_loads(&block, text, OP_PARAMETER);
    write_loads(&block, text, OP_MODE);
    write_loads(&block, text, OP_STATE);
    if (can_batch(&block))
        block.batches = find_batches(&scratch, graph, &block.subgraph, block.branch_of);
    write_variables(&block, text, 0);
    for (BatchKind kind = 0; kind < BATCH_COUNT; kind++) {
        if (block.batches.members[kind].count) {
            write_batch(&block, text, kind);
            write_variables(&block, text, (int)kind + 1);
        }
    }
    write_stores(&block, text, stores);
    arena_free(&scratch);
}
