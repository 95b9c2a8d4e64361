/* Constructors for the syntax tree, which the grammar's actions call. The one ambiguity that they
 * handle is dx/dt, for which both readings are kept until the names are known. */
#include "parser/ast.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

Ast *ast_new(Arena *arena, AstKind kind, Span span, Ast *left, Ast *right)
{
    Ast *node = NEW(arena, Ast, 1);
    *node = (Ast){.kind = kind, .span = span, .left = left, .right = right};
    node->has_prime = kind == AST_PRIME || (left && left->has_prime) || (right && right->has_prime);
    return node;
}

/* C*dv/dt has been parsed as (C*dv)/dt, and -dv/dt as (-dv)/dt. */
static const Ast *last_factor(const Ast *numerator)
{
    return numerator->kind == AST_MULTIPLY ? numerator->right : numerator;
}

const Ast *ast_differential(const Ast *numerator)
{
    const Ast *factor = last_factor(numerator),
              *node = factor->kind == AST_NEGATE ? factor->left : factor;
    return node->kind == AST_NAME && tolower((unsigned char)node->name[0]) == 'd' &&
                   node->name[1 + strspn(node->name + 1, "0123456789")]
               ? node
               : NULL;
}

Ast *ast_divide(Arena *arena, Span span, Ast *numerator, Ast *denominator, const char *time)
{
    Ast *quotient = ast_new(arena, AST_DIVIDE, span, numerator, denominator);
    const Ast *factor = last_factor(numerator), *differential = ast_differential(numerator);
    if (!differential || ast_differential(denominator) != denominator || denominator->list.count ||
        strcasecmp(denominator->name + 1, time) != 0)
        return quotient;

    Ast *variable = ast_new(arena, AST_NAME, differential->span, NULL, NULL);
    variable->span.start++;
    variable->name = differential->name + 1;
    variable->list = differential->list;
    Ast *derivative =
        ast_new(arena, AST_PRIME, span_join(differential->span, span), variable, NULL);
    if (factor != differential)
        derivative = ast_new(arena, AST_NEGATE, derivative->span, derivative, NULL);
    if (numerator != factor)
        derivative = ast_new(arena, AST_MULTIPLY, span, numerator->left, derivative);

    Ast *both = ast_new(arena, AST_LEIBNIZ, span, quotient, derivative);
    both->name = differential->name;
    return both;
}

Ast *ast_named(Ast *node, const char *name)
{
    node->name = name;
    return node;
}

Ast *ast_with_list(Ast *node, AstList list)
{
    node->list = list;
    node->has_prime |= list.has_prime;
    return node;
}

AstList ast_append(AstList list, Ast *item)
{
    if (list.last)
        list.last->next = item;
    return (AstList){list.first ? list.first : item, item, list.count + 1,
                     list.has_prime || item->has_prime};
}

Statement *statement_new(Arena *arena, StatementKind kind, Span span, AstList bindings)
{
    Statement *statement = NEW(arena, Statement, 1);
    *statement = (Statement){.kind = kind, .span = span, .bindings = bindings};
    return statement;
}

Statement *statement_loop(Arena *arena, Span span, AstList ranges, Statement *body)
{
    Statement *loop = statement_new(arena, STATEMENT_LOOP, span, (AstList){0});
    loop->ranges = ranges;
    loop->body = statement_append(loop->body, body);
    return loop;
}

StatementList statement_append(StatementList list, Statement *statement)
{
    if (!statement)
        return list;
    if (list.last)
        list.last->next = statement;
    list.first = list.first ? list.first : statement;
    while (statement->next)
        statement = statement->next;
    return (StatementList){list.first, statement};
}
