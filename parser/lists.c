/* Lists and matrices of values. They are only a short way to write many indexed names, so they are
 * spread out here, and no later stage knows of them. */
#include "parser/tokens.h"

enum {
    MAX_DIMENSIONS = 8 /* bounds the recursion */
};

/* Among the rows of a matrix, [5] is a row of one value. */
static void make_rows_of_indices(Ast *list)
{
    for (const Ast *item = list->list.first; item; item = item->next)
        if (item->kind != AST_LIST && item->kind != AST_INDEX)
            return;
    for (Ast *item = list->list.first; item; item = item->next) {
        if (item->kind != AST_INDEX)
            continue;
        item->kind = AST_LIST;
        item->list = ast_append((AstList){0}, item->left);
        item->left = NULL;
    }
}

Ast *list_or_index(Parser *parser, Span span, AstList rows)
{
    const AstList items = rows.count == 1 ? rows.first->list : rows;
    if (items.count == 1 && items.first->kind != AST_LIST)
        return ast_new(parser->arena, AST_INDEX, span, items.first, NULL);
    Ast *list = ast_with_list(ast_new(parser->arena, AST_LIST, span, NULL, NULL), items);
    make_rows_of_indices(list);
    return list;
}

static Ast *copy_of(Arena *arena, const Ast *node)
{
    Ast *copy = NEW(arena, Ast, 1);
    *copy = *node;
    copy->next = NULL;
    return copy;
}

/* The name in x, x', x(0) or dx/dt; NULL for any other left side. */
static const Ast *name_in(const Ast *left)
{
    left = left->kind == AST_LEIBNIZ ? left->right : left;
    left = left->kind == AST_CALL && left->list.first->kind == AST_NUMBER ? left->left : left;
    while (left->kind == AST_PRIME)
        left = left->left;
    return left->kind == AST_NAME ? left : NULL;
}

/* A copy of such a left side, whose name has one more index. */
static Ast *with_index(Arena *arena, const Ast *left, int index)
{
    Ast *top = copy_of(arena, left->kind == AST_LEIBNIZ ? left->right : left), *name = top;
    for (; name->kind != AST_NAME; name = name->left)
        name->left = copy_of(arena, name->left);
    const Ast *piece = name->list.first;
    for (name->list = (AstList){0}; piece; piece = piece->next)
        name->list = ast_append(name->list, copy_of(arena, piece));
    Ast *number = ast_new(arena, AST_NUMBER, name->span, NULL, NULL);
    number->number = index;
    name->list = ast_append(name->list, number);
    return top;
}

static int width_of(const Ast *item)
{
    return item->kind == AST_LIST ? item->list.count : 1;
}

static void spread(Parser *parser, Ast *left, Ast *value, int depth, AstList *bindings)
{
    Arena *arena = parser->arena;
    if (value->kind != AST_LIST || depth == MAX_DIMENSIONS) {
        *bindings = ast_append(*bindings, ast_new(arena, AST_BINDING, value->span, left, value));
        return;
    }
    int index = 0;
    for (const Ast *item = value->list.first; item; item = item->next) {
        if (width_of(item) != width_of(value->list.first) && !parser->quiet)
            report_error(parser->diagnostics, item->span,
                         "this row has %d value%s, and the first has %d; make them equally long",
                         width_of(item), plural(width_of(item)), width_of(value->list.first));
        spread(parser, with_index(arena, left, ++index), copy_of(arena, item), depth + 1, bindings);
    }
}

/* Whether the name is written with the line's range, as in u[0..2] = [1, 0, 0]. */
static bool has_range(const Ast *name)
{
    for (const Ast *piece = name->list.first; piece; piece = piece->next)
        if (piece->kind == AST_NAME && !strcmp(piece->name, REPEAT_VARIABLE))
            return true;
    return false;
}

Statement *statement_of_bindings(Parser *parser, StatementKind kind, Span span, AstList bindings)
{
    AstList all = {0};
    for (Ast *binding = bindings.first, *next; binding; binding = next) {
        next = binding->next;
        binding->next = NULL;
        Ast *value = binding->right;
        const Ast *name = value && value->kind == AST_LIST ? name_in(binding->left) : NULL;
        if (name && parser->repeat && has_range(name)) {
            value->kind = AST_PICK;
            value->left = parser->repeat;
        } else if (name) {
            spread(parser, binding->left, value, 0, &all);
            continue;
        }
        all = ast_append(all, binding);
    }
    if (kind != STATEMENT_EQUATION || all.count == 1)
        return statement_new(parser->arena, kind, span, all);
    StatementList chain = {0};
    for (const Ast *binding = all.first; binding; binding = binding->next)
        chain = statement_append(
            chain, statement_new(parser->arena, kind, binding->span,
                                 ast_append((AstList){0}, copy_of(parser->arena, binding))));
    return chain.first;
}
