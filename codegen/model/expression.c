/* Lowering an expression from the syntax tree to the graph. After an error the lowering goes on
 * with the other operands, so that one run reports every mistake in a formula. */
#include "codegen/graph/derivative.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/model/builder.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_WRITTEN_ORDER = MAX_ORDER / 2
};

/* A formula such as L/dx may miss a whole number by this much, relatively, through rounding. */
static const double WHOLE_TOLERANCE = 1e-12;

/* An index must be well within the range in which a double holds every whole number, and a count
 * must fit an int. */
static const double MAX_INDEX = 1e15, MAX_COUNT = 1e9;

bool lower_integer(Builder *builder, const Ast *node, const Scope *scope, const char *role,
                   double *value)
{
    Expr expr = lower(builder, node, scope);
    if (expr == NO_EXPR)
        return false;
    if (!is_constant(builder->graph, expr)) {
        (void)FAIL(builder, node->span,
                   "%s may use only loop variables and constants declared with 'number'", role);
        return false;
    }
    double exact = node_of(builder->graph, expr).value;
    *value = round(exact);
    if (fabs(exact - *value) <= WHOLE_TOLERANCE * fabs(exact) && fabs(exact) < MAX_INDEX)
        return true;
    (void)FAIL(builder, node->span, "%s must be a whole number, but this is %g; flr() rounds down",
               role, exact);
    return false;
}

bool pin_count(Builder *builder, Expr expr, Span span, const char *role, double *count)
{
    Problem *problem = builder->problem;
    if (expr == NO_EXPR || refuse_noise(builder, expr, span, role))
        return false;
    *count = trunc(fixed_value(problem, expr));
    if (!(fabs(*count) < MAX_COUNT)) {
        (void)FAIL(builder, span,
                   "%s must be a number below 1e9 that depends on no unknown, nor on the time",
                   role);
        return false;
    }
    Arena scratch = {0};
    Ints used = leaf_indices(&scratch, builder->graph, &expr, 1, OP_PARAMETER);
    for (int i = 0; i < used.count && !builder->probing; i++)
        pin_parameter(problem, used.items[i]);
    arena_free(&scratch);
    return true;
}

const char *spell_name(Builder *builder, const Ast *name, const Scope *scope)
{
    if (!name->list.count)
        return name->name;
    Text text = text_new(builder->arena);
    text_put(&text, name->name);
    const char *joint = "";
    for (const Ast *piece = name->list.first; piece; piece = piece->next) {
        double value = 0;
        if (piece->kind == AST_WORD)
            text_put(&text, piece->name);
        else if (!lower_index(builder, piece, scope, &value))
            return NULL;
        else /* a minus sign cannot stand in a name, so u[-1] is spelt u_m1 */
            text_printf(&text, "%s%ld", value < 0 ? "_m" : joint, (long)fabs(value));
        joint = piece->kind == AST_WORD ? "" : "_";
    }
    return text.data;
}

const Ast *choose_reading(const Builder *builder, const Ast *node, bool whole_left_side)
{
    if (node->kind != AST_LEIBNIZ)
        return node;
    bool is_quotient =
        table_get(&builder->stems, lower_case(builder->arena, node->left->right->name)) >= 0 &&
        table_get(&builder->stems, lower_case(builder->arena, node->name)) >= 0;
    return is_quotient && !whole_left_side ? node->left : node->right;
}

const Ast *without_primes(const Ast *node, int *primes)
{
    for (*primes = 0; node->kind == AST_PRIME; node = node->left)
        ++*primes;
    return node;
}

static Expr lower_name(Builder *builder, const Ast *node, const Scope *scope)
{
    const char *name = spell_name(builder, node, scope);
    if (!name)
        return NO_EXPR;
    Symbol *symbol = find_symbol(builder, name);
    const Scope *local = find_in_scope(builder, scope, name);
    /* Even where letter case does not matter, a loop over i must not hide a current called I. */
    if (local && !local->is_argument && strcmp(local->name, name) != 0 && symbol)
        local = NULL;
    if (local) {
        if (strcmp(name, "t") == 0 && strcmp(local->name, name) != 0 && is_time(builder, name))
            report_warning(builder->diagnostics, node->span,
                           "this 't' is the argument 'T', not the time, since letter case does "
                           "not matter in this file; rename the argument if you meant the time");
        return local->value;
    }
    if (symbol && symbol->kind == SYMBOL_FUNCTION)
        return FAIL(builder, node->span, "'%s' is a function; give it its %d argument%s", name,
                    symbol->arguments.count, plural(symbol->arguments.count));
    if (symbol && (symbol->kind == SYMBOL_TABLE || symbol->kind == SYMBOL_NETWORK))
        return FAIL(builder, node->span, "'%s' is %s; give it an argument, as in %s(%s)", name,
                    describe_symbol(symbol), name, symbol->kind == SYMBOL_TABLE ? "t" : "0");
    if (symbol && (!builder->declaring || symbol->kind == SYMBOL_CONSTANT))
        return symbol_value(builder, symbol, node->span);
    if (!symbol && is_time(builder, name)) {
        const char *time = builder->problem->time_name;
        if (strcmp(name, time) != 0 && !builder->for_xppaut && !builder->probing)
            report_warning(builder->diagnostics, node->span,
                           "'%s' is not defined, so it is taken for %s; write '%s' for that, "
                           "or declare it with 'par %s = ...'",
                           name, time_role(builder), time, name);
        return make_leaf(builder->graph, OP_TIME, 0);
    }
    if (!symbol && (same_name(builder, name, "pi") || !strcmp(name, GREEK_PI)))
        return make_constant(builder->graph, M_PI);
    if (!symbol && !strcasecmp(name, "inf") && builder->in_value)
        return make_constant(builder->graph, INFINITY);
    /* XPPAUT never reads a value beyond its leading number, so its files have this slip. */
    if (!symbol && builder->for_xppaut && builder->draws.place == DRAWN_ONCE &&
        !builder->declaring && same_name(builder, name, "ran"))
        return draw_uniform(builder, node->span);
    report_undefined(builder, name, node->span, scope);
    return NO_EXPR;
}

/* The derivative of a jump is an impulse, which no formula can hold. So a discontinuous expression
 * under a prime is replaced by a hidden unknown with an algebraic equation, through which its jumps
 * pass to the states. */
static Expr unknown_for_jumps(Builder *builder, Expr value, Span span)
{
    const char *key = format(builder->arena, "%d", value);
    int index = table_get(&builder->jumping, key);
    if (index < 0) {
        index = problem_add_unknown(builder->problem, span_text(builder->arena, span), span);
        builder->problem->unknowns.items[index].stands_for = value;
        builder->problem->unknowns.items[index].hidden = true;
        table_set(builder->arena, &builder->jumping, key, index);
        problem_add_equation(builder->problem, make_unknown(builder->graph, index, 0), value, span);
    }
    return make_unknown(builder->graph, index, 0);
}

static Expr lower_prime(Builder *builder, const Ast *node, const Scope *scope)
{
    int primes = 0;
    const Ast *base = without_primes(node, &primes);
    Expr value = lower_node(builder, base, scope);
    if (value == NO_EXPR || refuse_noise(builder, value, node->span, "a derivative") ||
        refuse_chain_rule(builder, value, node->span))
        return NO_EXPR;
    if (primes > MAX_WRITTEN_ORDER)
        return FAIL(builder, node->span, "derivatives go up to order %d", MAX_WRITTEN_ORDER);
    if (base->kind == AST_NAME && is_fixed(builder->graph, value) &&
        !find_in_scope(builder, scope, base->name)) {
        const char *name = spell_name(builder, base, scope);
        const Symbol *symbol = name ? find_symbol(builder, name) : NULL;
        /* One array may mix states with fixed boundary values, whose derivative is zero. */
        if (symbol && !base->list.count)
            return FAIL(builder, node->span,
                        "'%s' has no derivative: line %d makes it %s with a fixed value; if that "
                        "is its starting value, write 'init %s = ...' there",
                        name, span_line(symbol->span), describe_symbol(symbol), name);
    }
    bool may_jump = depends_on(builder->graph, value, ON_JUMP) ||
                    (builder->has_events && depends_on(builder->graph, value, ON_PARAMETER) &&
                     !is_fixed(builder->graph, value));
    if (may_jump && !builder->equations_closed)
        value = unknown_for_jumps(builder, value, base->span);
    while (primes--)
        value = time_derivative(builder->graph, value);
    return value;
}

static Expr lower_if(Builder *builder, const Ast *node, const Scope *scope)
{
    if (strcasecmp(node->name, "if") != 0 || node->list.count != 3)
        return FAIL(builder, node->span, "write a choice as if(c)then(a)else(b)");
    const Ast *test = node->list.first;
    Expr condition = lower_node(builder, test, scope);
    if (condition == NO_EXPR)
        return NO_EXPR;
    /* The branch may be taken on only a few turns of the enclosing loops, so it gets a scope in
     * which their turns do not count towards the limit on size. */
    if (is_constant(builder->graph, condition))
        return lower_node(builder, condition != ZERO ? test->next : test->next->next,
                          &(Scope){.name = "", .outer = scope});
    Expr then = lower_node(builder, test->next, scope);
    Expr otherwise = lower_node(builder, test->next->next, scope);
    if (then == NO_EXPR || otherwise == NO_EXPR)
        return NO_EXPR;
    builder->graph->span = node->span;
    return make_select(builder->graph, make_truth(builder->graph, condition), then, otherwise);
}

typedef struct Sum {
    const Ast *node;
    Expr *total;
} Sum;

static bool add_term(Builder *builder, const void *subject, const Scope *scope)
{
    const Sum *sum = subject;
    Expr term = lower_node(builder, sum->node->right, scope);
    builder->graph->span = sum->node->span;
    if (term != NO_EXPR)
        *sum->total = add(builder->graph, *sum->total, term);
    return term != NO_EXPR;
}

static Expr lower_sum(Builder *builder, const Ast *node, const Scope *scope)
{
    if (strcasecmp(node->name, "sum") != 0)
        return FAIL(builder, node->span, "only 'sum' takes a range: sum(k in 1..n, term)");
    if (!node->left->right)
        return FAIL(builder, node->span, "a sum has two limits: sum(1, n)of(term)");
    Expr total = ZERO;
    return visit_ranges(builder, node->left, scope, add_term, &(Sum){node, &total}) ? total
                                                                                    : NO_EXPR;
}

/* If a factor is a comparison, or is zero unless some condition holds, returns that condition and
 * sets `value` to the factor's value then. Otherwise NO_EXPR. */
static Expr gate_of(const Graph *graph, Expr factor, Expr *value)
{
    Node node = node_of(graph, factor);
    *value = node.op == OP_SELECT ? node.operand[1] : ONE;
    if (is_boolean_op(node.op))
        return factor;
    return node.op == OP_SELECT && node.operand[2] == ZERO ? node.operand[0] : NO_EXPR;
}

/* A product with such a factor becomes a selection. Then heav(t - 800)*exp(800 - t) is zero before
 * t = 800, and not zero times infinity. */
static Expr gated_product(Graph *graph, Op op, Expr a, Expr b)
{
    Expr value, gate = gate_of(graph, a, &value);
    if (gate != NO_EXPR)
        return make_select(graph, gate, make2(graph, op, value, b), ZERO);
    gate = op == OP_MULTIPLY ? gate_of(graph, b, &value) : NO_EXPR;
    return gate != NO_EXPR ? make_select(graph, gate, multiply(graph, a, value), ZERO)
                           : make2(graph, op, a, b);
}

static Expr apply_operator(Graph *graph, AstKind kind, Expr a, Expr b)
{
    static const Op plain[] = {
        [AST_ADD] = OP_ADD,   [AST_SUBTRACT] = OP_SUBTRACT, [AST_POWER] = OP_POWER,
        [AST_LESS] = OP_LESS, [AST_EQUAL] = OP_EQUAL,       [AST_LESS_EQUAL] = OP_LESS_EQUAL};
    switch (kind) {
    case AST_AND:
    case AST_OR:
        a = make_truth(graph, a);
        return make2(graph, kind == AST_AND ? OP_AND : OP_OR, a, make_truth(graph, b));
    case AST_MULTIPLY:
    case AST_DIVIDE:
        return gated_product(graph, kind == AST_DIVIDE ? OP_DIVIDE : OP_MULTIPLY, a, b);
    case AST_GREATER:
        return make2(graph, OP_LESS, b, a);
    case AST_GREATER_EQUAL:
        return make2(graph, OP_LESS_EQUAL, b, a);
    case AST_NOT_EQUAL:
        return make1(graph, OP_NOT, make2(graph, OP_EQUAL, a, b));
    default:
        return make2(graph, plain[kind], a, b);
    }
}

/* A long sum is a tree that is deep on its left side, so that side is walked with a stack and not
 * by recursion. */
static Expr lower_operators(Builder *builder, const Ast *node, const Scope *scope)
{
    int base = builder->spine.count;
    for (; node->kind >= AST_ADD; node = node->left)
        PUSH(builder->arena, builder->spine, node);
    Expr value = lower_node(builder, node, scope);
    while (builder->spine.count > base) {
        node = builder->spine.items[--builder->spine.count];
        Expr right = lower_node(builder, node->right, scope);
        builder->graph->span = node->span;
        warn_of_operator(builder, node, value, right);
        if (node->kind >= AST_LESS && node->left->kind >= AST_LESS && !node->left->parenthesised)
            value = FAIL(builder, node->span, "comparisons do not chain; write a < b & b < c");
        else if (value == NO_EXPR || right == NO_EXPR)
            value = NO_EXPR;
        else
            value = apply_operator(builder->graph, node->kind, value, right);
    }
    return value;
}

static Expr lower_kind(Builder *builder, const Ast *node, const Scope *scope)
{
    switch (node->kind) {
    case AST_NUMBER:
        return make_constant(builder->graph, node->number);
    case AST_NAME:
        return lower_name(builder, node, scope);
    case AST_PRIME:
        return lower_prime(builder, node, scope);
    case AST_LEIBNIZ:
        return lower_node(builder, choose_reading(builder, node, false), scope);
    case AST_CALL:
        return lower_call(builder, node, scope);
    case AST_IF:
        return lower_if(builder, node, scope);
    case AST_SUM:
        return lower_sum(builder, node, scope);
    case AST_LIST:
        return FAIL(builder, node->span,
                    "a list can only be the whole value of a name, as in k = [1, 2]; write the "
                    "formula inside it, or in a loop");
    case AST_PICK:
        return lower_pick(builder, node, scope);
    case AST_INDEX: {
        double value = 0;
        return lower_index(builder, node->left, scope, &value)
                   ? make_constant(builder->graph, value)
                   : NO_EXPR;
    }
    case AST_NEGATE: {
        Expr operand = lower_node(builder, node->left, scope);
        builder->graph->span = node->span;
        return operand == NO_EXPR ? NO_EXPR : negate(builder->graph, operand);
    }
    default:
        return lower_operators(builder, node, scope);
    }
}

Expr lower_node(Builder *builder, const Ast *node, const Scope *scope)
{
    if (builder->deferred || !spend_work(builder, node->span))
        return NO_EXPR;
    if (builder->depth > MAX_NESTING)
        return FAIL(builder, node->span,
                    "this is nested more than %d deep; split it into named expressions",
                    MAX_NESTING);
    builder->depth++;
    builder->graph->span = node->span;
    Expr value = lower_kind(builder, node, scope);
    builder->depth--;
    return value;
}
