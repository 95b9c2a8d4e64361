/* Unrolling loops and sums. */
#include "codegen/model/builder.h"

/* Expressions and loop turns in one model, after unrolling. */
static const long MAX_WORK = 100000000;
static const int MAX_NODES = 12000000;
static const double MAX_TURNS = 2e6;

bool spend_work(Builder *builder, Span span)
{
    if (builder->work > MAX_WORK)
        return false;
    if (++builder->work <= MAX_WORK && builder->graph->count <= MAX_NODES &&
        builder->symbols.count <= MAX_TURNS)
        return true;
    builder->work = MAX_WORK + 1;
    report_error(builder->diagnostics, span,
                 "the model is too large once its loops and functions are expanded (the limits "
                 "are %.0f names, %d distinct operations and %ld in all); use smaller ranges",
                 MAX_TURNS, MAX_NODES, MAX_WORK);
    return false;
}

bool visit_ranges(Builder *builder, const Ast *range, const Scope *scope, Visitor *visit,
                  const void *subject)
{
    if (!range)
        return visit(builder, subject, scope);
    double first = 0, last = 0;
    if (!lower_integer(builder, range->left, scope, "the start of a range", &first) ||
        !lower_integer(builder, range->right, scope, "the end of a range", &last))
        return false;
    if (last - first >= MAX_TURNS) {
        report_error(builder->diagnostics, range->span,
                     "this range has %.0f values, and the limit is %.0f", last - first + 1,
                     MAX_TURNS);
        return false;
    }
    for (long turn = 0; (double)turn <= last - first; turn++) {
        Scope *inner = NEW(builder->arena, Scope, 1);
        *inner =
            (Scope){range->name, make_constant(builder->graph, first + (double)turn), scope, false};
        if (!spend_work(builder, range->span) ||
            !visit_ranges(builder, range->next, inner, visit, subject))
            return false;
    }
    return true;
}

typedef struct Walk {
    const Statement *first;
    unsigned kinds;
    StatementVisitor *visit;
} Walk;

static bool holds_kind(const Statement *statement, unsigned kinds)
{
    for (; statement; statement = statement->next)
        if ((kinds >> statement->kind & 1U) || holds_kind(statement->body.first, kinds))
            return true;
    return false;
}

static bool visit_block(Builder *builder, const void *subject, const Scope *scope)
{
    const Walk *walk = subject;
    for (const Statement *statement = walk->first; statement; statement = statement->next) {
        if (too_many_errors(builder->diagnostics))
            return false;
        Walk body = {statement->body.first, walk->kinds, walk->visit};
        if (holds_kind(body.first, walk->kinds))
            visit_ranges(builder, statement->ranges.first, scope, visit_block, &body);
        else if (walk->kinds >> statement->kind & 1U)
            walk->visit(builder, statement, scope);
    }
    return true;
}

void visit_statements(Builder *builder, unsigned kinds, StatementVisitor *visit)
{
    visit_block(builder, &(Walk){builder->statements.first, kinds, visit}, NULL);
}
