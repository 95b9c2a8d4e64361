/* The forms of expression that come with XPPAUT's ranges: the index [j] of a repeated line, a list
 * with an item for each of its turns, and shift(x, k), which picks a name by its position. */
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/model/builder.h"

#include <math.h>

/* Only within square brackets is j the range's variable. Outside them it may be one of the model's
 * names. */
bool lower_index(Builder *builder, const Ast *index, const Scope *scope, double *value)
{
    const Scope *repeat = find_in_scope(builder, scope, REPEAT_VARIABLE);
    if (!repeat)
        return lower_integer(builder, index, scope, "an index", value);
    warn_of_index(builder, index);
    Scope inner = {.name = "j", .value = repeat->value, .outer = scope, .is_argument = true};
    return lower_integer(builder, index, &inner, "an index", value);
}

Expr lower_pick(Builder *builder, const Ast *node, const Scope *scope)
{
    const Scope *repeat = find_in_scope(builder, scope, REPEAT_VARIABLE);
    double first = 0, last = 0;
    if (!repeat || !lower_integer(builder, node->left->left, repeat->outer, "an index", &first) ||
        !lower_integer(builder, node->left->right, repeat->outer, "an index", &last))
        return NO_EXPR;
    if (fabs(last - first) + 1 != node->list.count)
        return FAIL(builder, node->span,
                    "this list has %d values, and the range has %.0f; make them equal",
                    node->list.count, fabs(last - first) + 1);
    const Ast *item = node->list.first;
    for (int k = (int)fabs(node_of(builder->graph, repeat->value).value - first); k > 0; k--)
        item = item->next;
    return lower_node(builder, item, scope);
}

/* XPPAUT keeps three arrays: the states, the named expressions, and the parameters with the
 * constants. FAMILY_COUNT stands for none of them. */
static Family family_of(const Symbol *symbol)
{
    return symbol->kind <= SYMBOL_DERIVED                               ? FAMILY_FIXED
           : symbol->kind == SYMBOL_EXPRESSION                          ? FAMILY_EXPRESSIONS
           : symbol->kind == SYMBOL_UNKNOWN && !symbol->declared_by_var ? FAMILY_STATES
                                                                        : FAMILY_COUNT;
}

static void join_family(Builder *builder, Symbol *symbol)
{
    Family family = family_of(symbol);
    if (family == FAMILY_COUNT)
        return;
    symbol->rank = builder->families[family].count;
    PUSH(builder->arena, builder->families[family], symbol);
}

static void enlist_fixed(Builder *builder, const Statement *statement, const Scope *scope)
{
    for (const Ast *binding = statement->bindings.first; binding; binding = binding->next) {
        const char *name =
            binding->left->kind == AST_NAME ? spell_name(builder, binding->left, scope) : NULL;
        Symbol *symbol = name ? find_exactly(builder, name) : NULL;
        if (symbol && family_of(symbol) == FAMILY_FIXED)
            join_family(builder, symbol);
    }
}

/* Constants are declared ahead of parameters, so their order in the file has to be found again. */
static void gather_families(Builder *builder)
{
    if (builder->families_gathered)
        return;
    builder->families_gathered = true;
    visit_statements(builder,
                     1U << STATEMENT_CONSTANT | 1U << STATEMENT_PARAMETER | 1U << STATEMENT_DERIVED,
                     enlist_fixed);
    for (int i = 0; i < builder->symbols.count; i++)
        if (family_of(builder->symbols.items[i]) != FAMILY_FIXED)
            join_family(builder, builder->symbols.items[i]);
}

/* A shift by an offset that varies selects among the whole family. An offset that is out of range
 * gives NaN, so the run fails there. */
static Expr varying_shift(Builder *builder, const Symbol *base, Expr offset, Span span)
{
    Graph *graph = builder->graph;
    Symbols family = builder->families[family_of(base)];
    Expr size = make1(graph, OP_FLOOR, make1(graph, OP_ABS, offset));
    Expr whole = make_select(graph, make2(graph, OP_LESS, offset, ZERO), negate(graph, size), size);
    Expr value = divide(graph, ZERO, ZERO);
    for (int i = 0; i < family.count; i++) {
        Expr member = symbol_value(builder, family.items[i], span);
        if (member == NO_EXPR || !spend_work(builder, span))
            return NO_EXPR;
        Expr chosen = make2(graph, OP_EQUAL, whole, make_constant(graph, i - base->rank));
        value = make_select(graph, chosen, member, value);
    }
    return value;
}

bool has_family(const Symbol *symbol)
{
    return family_of(symbol) != FAMILY_COUNT;
}

Expr shifted_value(Builder *builder, const Symbol *base, double count, Span span)
{
    gather_families(builder);
    Symbols family = builder->families[family_of(base)];
    if (base->rank + count < 0 || base->rank + count >= family.count)
        return FAIL(builder, span, "nothing of its kind is declared %.0f %s '%s'; check the range",
                    fabs(count), count < 0 ? "before" : "after", base->name);
    return symbol_value(builder, family.items[base->rank + (int)count], span);
}

Expr lower_shift(Builder *builder, const Ast *call, const Scope *scope)
{
    if (call->list.count != 2 || call->list.first->kind != AST_NAME || builder->declaring)
        return FAIL(builder, call->span, "'shift' takes a name and a count, as in shift(x1, 2)");
    return lower_shifted_name(builder, call, scope);
}

Expr lower_shifted_name(Builder *builder, const Ast *call, const Scope *scope)
{
    const Ast *first = call->list.first;
    const char *name = spell_name(builder, first, scope);
    Expr offset = lower_node(builder, first->next, scope);
    if (!name || offset == NO_EXPR)
        return NO_EXPR;
    const Scope *local = find_in_scope(builder, scope, name);
    const Symbol *base = local && local->is_argument ? NULL : find_symbol(builder, name);
    if (!base || family_of(base) == FAMILY_COUNT)
        return FAIL(
            builder, first->span,
            "'shift' counts from a state, a parameter or a named expression, and '%s' is none",
            name);
    gather_families(builder);
    if (!is_fixed(builder->graph, offset) && family_of(base) != FAMILY_EXPRESSIONS)
        return varying_shift(builder, base, offset, call->span);
    double count = 0;
    if (!pin_count(builder, offset, first->next->span, "this shift", &count))
        return NO_EXPR;
    return shifted_value(builder, base, count, call->span);
}
