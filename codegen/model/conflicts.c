/* Warnings for files written for XPPAUT. stiffc always takes a formula's usual mathematical
 * meaning. XPPAUT differs in operator precedence, indices, declared values and division by zero, so
 * the user is told wherever the two would get different numbers. */
#include "codegen/graph/subgraph.h"
#include "codegen/model/builder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool is_bare(const Ast *node, AstKind first, AstKind last)
{
    return !node->parenthesised && node->kind >= first && node->kind <= last;
}

/* How XPPAUT would group this operator's operands differently, or NULL if it would not. */
static const char *regrouping(const Builder *builder, const Ast *node, Expr left)
{
    const Ast *a = node->left, *b = node->right;
    if (node->kind == AST_POWER && is_bare(b, AST_POWER, AST_POWER))
        return "a^b^c is a^(b^c), but XPPAUT reads (a^b)^c";
    if (node->kind == AST_POWER && is_bare(a, AST_INDEX, AST_INDEX) && left != NO_EXPR &&
        node_of(builder->graph, left).value < 0)
        return "this index is negative, and XPPAUT pastes it in as text, so takes the power before "
               "the sign";
    if (node->kind >= AST_LESS &&
        (is_bare(a, AST_ADD, AST_DIVIDE) || is_bare(a, AST_NEGATE, AST_NEGATE) ||
         is_bare(b, AST_ADD, AST_POWER)))
        return "this compares its two whole sides, but in XPPAUT a comparison binds as tightly as "
               "'^'";
    if (node->kind == AST_AND &&
        (is_bare(a, AST_ADD, AST_SUBTRACT) || is_bare(b, AST_ADD, AST_DIVIDE)))
        return "'&' joins its two whole sides, but in XPPAUT it binds as tightly as '*'";
    if (node->kind == AST_OR && is_bare(b, AST_ADD, AST_SUBTRACT))
        return "'|' joins its two whole sides, but in XPPAUT it binds as tightly as '+'";
    return NULL;
}

static void warn_of_zero_divisor(Builder *builder, Span span)
{
    report_warning(
        builder->diagnostics, span,
        "this divides by zero at the start: 0/0 takes its limit and 1/0 is infinite, but "
        "XPPAUT divides by 2.23e-15 instead");
}

void warn_of_operator(Builder *builder, const Ast *node, Expr left, Expr right)
{
    if (!builder->for_xppaut || builder->probing)
        return;
    const char *difference = regrouping(builder, node, left);
    if (difference)
        report_warning(builder->diagnostics, node->span, "%s; add brackets to say which is meant",
                       difference);
    if (node->kind == AST_DIVIDE && right == ZERO)
        warn_of_zero_divisor(builder, node->span);
}

static bool is_j(const Ast *node)
{
    return is_bare(node, AST_NAME, AST_NAME) &&
           (!strcmp(node->name, "j") || !strcmp(node->name, REPEAT_VARIABLE));
}

void warn_of_index(Builder *builder, const Ast *index)
{
    if (!builder->for_xppaut || builder->probing || index->kind == AST_NUMBER || is_j(index) ||
        (is_bare(index, AST_ADD, AST_MULTIPLY) && is_j(index->left) &&
         index->right->kind == AST_NUMBER))
        return;
    report_warning(
        builder->diagnostics, index->span,
        "this index is worked out in full, but XPPAUT misreads all except j, j+n, j-n, j*n and n");
}

void warn_of_value(Builder *builder, const Ast *binding, Expr value)
{
    const Ast *formula = binding->right;
    if (!builder->for_xppaut || !formula || value == NO_EXPR)
        return;
    const char *text =
        text_at(binding->left->span) + (binding->left->span.end - binding->left->span.start);
    const char *digits = text + strspn(text, " \t=");
    /* XPPAUT pastes an index in as a number, so it reads that correctly. */
    if ((formula->kind == AST_NEGATE ? formula->left : formula)->kind == AST_INDEX)
        return;
    double leading = strtod(digits, NULL);
    double own = fixed_value(builder->problem, value);
    const bool is_at_zero = binding->left->kind == AST_CALL,
               follows_blank = strchr(" \t", digits[-1]);
    if (is_at_zero && *digits == '+' && own != 0)
        report_warning(
            builder->diagnostics, formula->span,
            "this value counts, but XPPAUT loses it after the '+' and takes 0; remove the sign");
    else if (follows_blank && own != 0 && (is_at_zero ? *digits == '-' : text[0] == '='))
        report_warning(
            builder->diagnostics, formula->span,
            "this value counts, but XPPAUT loses it after the blank and takes 0; remove the blank");
    else if (digits[strspn(digits, "+-")] == '[')
        report_warning(builder->diagnostics, formula->span,
                       "this formula is worked out, but XPPAUT reads only the index that leads it");
    else if (own != leading)
        report_warning(builder->diagnostics, formula->span,
                       "this formula is worked out, but XPPAUT reads only a leading number and "
                       "takes %g; write the number that is meant",
                       leading);
}

/* With no such name in the file XPPAUT refuses the function, so only then is the blank silent. */
void warn_of_arguments(Builder *builder, const Symbol *function)
{
    if (!builder->for_xppaut || function->kind != SYMBOL_FUNCTION)
        return;
    for (const Ast *argument = function->arguments.first; argument; argument = argument->next) {
        const char *text = argument->span.source->text;
        if ((text[argument->span.start - 1] == ' ' || text[argument->span.end] == ' ') &&
            (find_symbol(builder, argument->name) || is_time(builder, argument->name)))
            report_warning(builder->diagnostics, argument->span,
                           "this is an argument, but with a blank beside it XPPAUT uses the file's "
                           "own '%s' instead; remove the blank",
                           argument->name);
    }
}

static double value_at_start(const void *context, const Node *leaf)
{
    const Builder *builder = context;
    if (leaf->op != OP_UNKNOWN)
        return start_value(builder->problem, leaf);
    const Unknown *unknown = &builder->problem->unknowns.items[leaf->index];
    return leaf->order < unknown->order ? builder->start_values[leaf->index] : NAN;
}

/* Evaluates the equations and outputs at the start, and looks only in the branches that are taken
 * there. */
void warn_of_divisions(Builder *builder)
{
    Problem *problem = builder->problem;
    Graph *graph = builder->graph;
    if (!builder->for_xppaut || builder->diagnostics->errors)
        return;
    Arena scratch = {0};
    builder->start_values = NEW(builder->arena, double, problem->unknowns.count);
    for (int j = 0; j < problem->unknowns.count; j++)
        builder->start_values[j] =
            problem->unknowns.items[j].order == 1
                ? evaluate(graph, problem->unknowns.items[j].initial[0].value, start_value, problem)
                : NAN;
    Exprs roots = {0};
    for (int i = 0; i < problem->equations.count; i++)
        PUSH(&scratch, roots, problem->equations.items[i].right);
    for (int i = 0; i < problem->aux.count; i++)
        PUSH(&scratch, roots, problem->aux.items[i].value);
    Subgraph subgraph = subgraph_of(&scratch, graph, roots.items, roots.count);
    double *values = NEW(&scratch, double, subgraph.count);
    bool *used = NEW(&scratch, bool, subgraph.count);
    evaluate_subgraph(graph, &subgraph, value_at_start, builder, values);
    for (int r = 0; r < subgraph.root_count; r++)
        used[subgraph.roots[r]] = true;
    for (int i = subgraph.count - 1; i >= 0; i--) {
        const int *at = subgraph.items[i].operand;
        Node node = node_of(graph, subgraph.items[i].expr);
        for (int k = 0; k < subgraph.items[i].arity && used[i]; k++)
            used[at[k]] |= node.op != OP_SELECT || k != (values[at[0]] != 0 ? 2 : 1);
        if (used[i] && node.op == OP_DIVIDE && values[at[1]] == 0)
            warn_of_zero_divisor(builder, node.span);
    }
    arena_free(&scratch);
}
