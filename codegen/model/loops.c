/* Unrolling loops and sums, within limits on the model's size. A few lines can ask for more than
 * any machine holds, so the work is counted and a model that is too large gets a message. */
#include "codegen/model/builder.h"

#include <math.h>

/* A fuzzer finds faults as well in small models as in large ones, and much faster. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
#define LIMIT(value) ((value) / 2000)
#else
#define LIMIT(value) (value)
#endif

/* These keep a model within the memory of an ordinary machine; docs/language.md lists them. The
 * memory has a floor, so that the fuzzer's limit still leaves room for a small model. */
static const long MAX_WORK = LIMIT(100000000); /* expressions and loop turns, after unrolling */
static const size_t MAX_BYTES = LIMIT(800000000) + (1 << 22);
static const int MAX_TURNS = LIMIT(2000000);         /* of one range; also the limit on names */
static const long MAX_NESTED_TURNS = LIMIT(4000000); /* of loops within one another */
static const long MAX_TERMS = LIMIT(20000000);       /* of a sum, with the loops around it */

/* After this many turns the work of the whole range is predicted from the cheapest of them. If it
 * passes MAX_WORK by the margin, the model is refused at once and not after that work is done. */
static const int TRIAL_TURNS = 4;
static const double PREDICTION_MARGIN = 4;

bool spend_work(Builder *builder, Span span)
{
    if (builder->work > MAX_WORK)
        return false;
    size_t bytes = builder->arena->total + (size_t)builder->graph->capacity * sizeof(Node);
    if (++builder->work <= MAX_WORK && bytes <= MAX_BYTES && builder->symbols.count <= MAX_TURNS)
        return true;
    builder->work = MAX_WORK + 1;
    report_error(builder->diagnostics, span,
                 "the model is too large once its loops and functions are expanded (the limits "
                 "are %d names, %ld operations and %.0f MB); use smaller ranges",
                 MAX_TURNS, MAX_WORK, 100 * floor((double)MAX_BYTES / 1e8));
    return false;
}

static bool lower_end(Builder *builder, const Ast *range, const Ast *end, const Scope *scope,
                      double *value)
{
    if (range->kind == AST_LIMITS)
        return pin_count(builder, lower(builder, end, scope), end->span, "the limit of a sum",
                         value);
    return lower_integer(builder, end, scope,
                         end == range->left ? "the start of a range" : "the end of a range", value);
}

static bool visit_block(Builder *builder, const void *subject, const Scope *scope);

bool visit_ranges(Builder *builder, const Ast *range, const Scope *scope, Visitor *visit,
                  const void *subject)
{
    if (!range)
        return visit(builder, subject, scope);
    double first = 0, last = 0;
    if (!lower_end(builder, range, range->left, scope, &first) ||
        !lower_end(builder, range, range->right, scope, &last))
        return false;
    double step = range->kind == AST_REPEAT && last < first ? -1 : 1,
           count = step * (last - first) + 1;
    /* A definition in a loop is lowered later and keeps a pointer to its scope, so that scope must
     * be in the arena. A term of a sum is lowered at once. */
    bool repeats_statements = visit == visit_block;
    double turns = count * (scope ? fmax(1, scope->turns) : 1);
    long most = count > MAX_TURNS ? MAX_TURNS : repeats_statements ? MAX_NESTED_TURNS : MAX_TERMS;
    if (turns > (double)most) {
        report_error(builder->diagnostics, range->span,
                     "this range has %.0f values%s, and the limit is %ld; use a smaller one", turns,
                     turns > count ? " with those around it" : "", most);
        builder->work = MAX_WORK + 1;
        return false;
    }
    double cheapest = INFINITY;
    for (long turn = 0; (double)turn < count; turn++) {
        if (turn == TRIAL_TURNS && cheapest * count > PREDICTION_MARGIN * (double)MAX_WORK &&
            builder->work < MAX_WORK)
            builder->work = MAX_WORK;
        long work_before = builder->work;
        Scope passing, *inner = repeats_statements ? NEW(builder->arena, Scope, 1) : &passing;
        *inner = (Scope){range->name, make_constant(builder->graph, first + step * (double)turn),
                         scope, false, turns};
        if (!spend_work(builder, range->span) ||
            !visit_ranges(builder, range->next, inner, visit, subject))
            return false;
        cheapest = fmin(cheapest, (double)(builder->work - work_before));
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
