/* XPPAUT's `special`: a vector of weighted sums over a run of states or named expressions. Each
 * entry that is read is written out as a sum, without its zero weights, so that a sparse network
 * has a sparse Jacobian. */
#include "codegen/graph/simplify.h"
#include "codegen/model/builder.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_NETWORK_SIZE = 10000000 /* a table has no more samples */
};

typedef enum NetworkKind {
    NETWORK_CONV,
    NETWORK_MMULT,
    NETWORK_SPARSE,
    NETWORK_KINDS
} NetworkKind;

/* What a convolution finds past the ends of its sources. */
typedef enum Ends {
    ENDS_ZERO,
    ENDS_EVEN,
    ENDS_PERIODIC
} Ends;

struct Network {
    NetworkKind kind;
    Ends ends;
    int entries, terms; /* in each entry */
    Symbol *weights, *connections;
    const Symbol *first_source;
};

static const struct {
    const char *name, *form;
    int arguments;
} kinds[NETWORK_KINDS] = {
    [NETWORK_CONV] = {"conv", "conv(ends, count, reach, weights, first source)", 5},
    [NETWORK_MMULT] = {"mmult", "mmult(columns, rows, weights, first source)", 4},
    [NETWORK_SPARSE] = {"sparse", "sparse(rows, terms in each, weights, indices, first source)",
                        5}};

static bool read_ends(Builder *builder, const Ast *word, Ends *ends)
{
    const char *text = span_text(builder->arena, word->span);
    *ends = !strncasecmp(text, "e", 1)   ? ENDS_EVEN
            : !strncasecmp(text, "p", 1) ? ENDS_PERIODIC
                                         : ENDS_ZERO;
    if (*ends != ENDS_ZERO || !strcmp(text, "0") || !strncasecmp(text, "z", 1))
        return true;
    (void)FAIL(builder, word->span, "the ends of a convolution are 0, even or periodic");
    return false;
}

static bool read_size(Builder *builder, const Ast *formula, const Scope *scope, int least,
                      int *size)
{
    double value = 0;
    if (!lower_integer(builder, formula, scope, "a size", &value))
        return false;
    *size = (int)fmax(-1, fmin(value, MAX_NETWORK_SIZE));
    if (value < least || value > MAX_NETWORK_SIZE)
        (void)FAIL(builder, formula->span, "this size must be from %d to %d", least,
                   MAX_NETWORK_SIZE);
    return *size == value && value >= least;
}

static Symbol *read_name(Builder *builder, const Ast *word, const Scope *scope, bool is_table)
{
    const char *name = word->kind == AST_NAME ? spell_name(builder, word, scope) : NULL;
    Symbol *symbol = name ? find_symbol(builder, name) : NULL;
    if (symbol && (is_table ? symbol->kind == SYMBOL_TABLE : has_family(symbol)))
        return symbol;
    (void)FAIL(builder, word->span, "'%s' must be the name of %s",
               span_text(builder->arena, word->span),
               is_table ? "a table" : "the first of a run of states or named expressions");
    return NULL;
}

static bool read_network(Builder *builder, const Symbol *symbol, Network *network)
{
    const Ast *call = symbol->body;
    const bool is_call = call && call->kind == AST_CALL && call->left->kind == AST_NAME;
    while (is_call && network->kind < NETWORK_KINDS &&
           strcasecmp(kinds[network->kind].name, call->left->name) != 0)
        network->kind++;
    if (!is_call || network->kind == NETWORK_KINDS) {
        (void)FAIL(builder, is_call ? call->left->span : symbol->span,
                   "'%s' is not supported as a network sum; 'special' takes conv, mmult and "
                   "sparse, and any other can be written out with sum()",
                   span_text(builder->arena, is_call ? call->left->span : symbol->binding->span));
        return false;
    }
    if (call->list.count != kinds[network->kind].arguments) {
        (void)FAIL(builder, call->span, "write this as %s", kinds[network->kind].form);
        return false;
    }
    const bool is_conv = network->kind == NETWORK_CONV, is_mmult = network->kind == NETWORK_MMULT;
    const Ast *sizes = is_conv ? call->list.first->next : call->list.first,
              *tables = sizes->next->next;
    int first = 0, second = 0;
    if ((is_conv && !read_ends(builder, call->list.first, &network->ends)) ||
        !read_size(builder, sizes, symbol->scope, 1, &first) ||
        !read_size(builder, sizes->next, symbol->scope, !is_conv, &second))
        return false;
    network->entries = is_mmult ? second : first;
    network->terms = is_mmult ? first : is_conv ? 2 * second + 1 : second;
    network->weights = read_name(builder, tables, symbol->scope, true);
    network->connections = network->kind == NETWORK_SPARSE
                               ? read_name(builder, tables->next, symbol->scope, true)
                               : network->weights;
    network->first_source = read_name(builder, call->list.last, symbol->scope, false);
    return network->weights && network->connections && network->first_source;
}

const Network *network_of(Builder *builder, Symbol *symbol)
{
    Network network = {0};
    if (symbol->network || symbol->failed)
        return symbol->network;
    if (read_network(builder, symbol, &network))
        *(symbol->network = NEW(builder->arena, Network, 1)) = network;
    else
        symbol->failed = !builder->deferred && !builder->probing;
    return symbol->network;
}

/* The source that a convolution finds at a place, or -1. A mirror stands on each end point. */
static double folded_place(const Network *network, int place)
{
    const int count = network->entries,
              period = network->ends == ENDS_PERIODIC || count == 1 ? count : 2 * count - 2;
    if (network->ends == ENDS_ZERO)
        return place < count ? place : -1;
    place = (place % period + period) % period;
    return place < count ? place : period - place;
}

/* The connections shape the model, so they cannot differ from one run to the next. */
static bool read_connection(Builder *builder, const Symbol *symbol, double position, double *source)
{
    const bool folded = builder->folds_tables, had_drawn = builder->has_drawn;
    const Span span = symbol->body->span;
    builder->folds_tables = true;
    builder->has_drawn = false;
    const Expr index = table_sample(builder, symbol->network->connections, position, span);
    if (builder->has_drawn && !folded && !builder->probing)
        report_warning(builder->diagnostics, span,
                       "these connections are drawn once, so every run has those of the first");
    builder->folds_tables = folded;
    builder->has_drawn |= had_drawn;
    return pin_count(builder, index, span, "an index of this network", source);
}

Expr apply_network(Builder *builder, Symbol *symbol, Expr argument, Span span)
{
    const Network *network = network_of(builder, symbol);
    double entry = 0;
    if (!network || !pin_count(builder, argument, span, "the index of a network sum", &entry))
        return NO_EXPR;
    if (entry < 0 || entry >= network->entries)
        return ZERO;
    const Span definition = symbol->body->span;
    Expr sum = ZERO;
    for (int j = 0; j < network->terms; j++) {
        const double position = network->kind == NETWORK_CONV ? j : entry * network->terms + j;
        double source = network->kind == NETWORK_CONV
                            ? folded_place(network, (int)entry + j - network->terms / 2)
                            : j;
        if (!spend_work(builder, span) || (network->kind == NETWORK_SPARSE &&
                                           !read_connection(builder, symbol, position, &source)))
            return NO_EXPR;
        const Expr weight =
            source < 0 ? ZERO : table_sample(builder, network->weights, position, definition);
        if (weight == ZERO)
            continue;
        const Expr value = weight == NO_EXPR
                               ? NO_EXPR
                               : shifted_value(builder, network->first_source, source, definition);
        if (value == NO_EXPR)
            return NO_EXPR;
        builder->graph->span = span;
        sum = add(builder->graph, sum, multiply(builder->graph, weight, value));
    }
    return sum;
}
