/* Tables: functions that are given by samples. The segment that holds the
 * argument is found with flr, which becomes a switch. The solver therefore locates the corners,
 * and cannot step over a brief feature. */
#include "base/pieces.h"
#include "codegen/graph/lists.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/model/builder.h"

#include <math.h>

/* A table given by a formula stores no samples, but the solver stops at each corner that it meets,
 * and would take minutes to pass more than this. A message below quotes it. */
static const double MAX_FORMULA_SAMPLES = 1e7;

/* A table with fewer samples has corners too sharp to pass unseen at any usual tolerance. */
static const int FEWEST_FINE_SAMPLES = 200;

struct SampledFunction {
    int count;        /* 0 after an error */
    double low, high; /* the range of the argument */
    bool steps;       /* piecewise constant within that range */
    bool is_polygon;  /* straight lines with no jump */
    int degree;

    /* Lists in the graph. */
    Expr places;                  /* the arguments; NO_EXPR if they are evenly spaced */
    Expr values;                  /* NO_EXPR if a formula gives them */
    Expr terms[MOST_PIECE_TERMS]; /* of the pieces, up to the degree, if there are places */
};

static void load_file(Builder *builder, SampledFunction *table, const Ast *words)
{
    Graph *graph = builder->graph;
    Samples samples;
    if (!read_table_file(builder, words, &samples))
        return;
    *table = (SampledFunction){.count = samples.values.count,
                               .low = samples.low,
                               .high = samples.high,
                               .steps = samples.joining == JOIN_STEPS,
                               .is_polygon = true,
                               .places = NO_EXPR};
    if (!samples.places.count) {
        table->values = make_list(graph, samples.values.items, table->count);
        return;
    }
    Arena scratch = {0};
    const Pieces pieces = make_pieces(&scratch, &samples);
    table->count = pieces.places.count;
    table->degree = pieces.degree;
    table->is_polygon = pieces.degree == 1 && !pieces.jumps;
    for (int j = 0; j <= pieces.degree; j++)
        table->terms[j] = make_list(graph, pieces.terms[j].items, table->count);
    table->values = table->terms[0];
    table->places = make_places(graph, pieces.places.items, table->count);
    arena_free(&scratch);
}

static void load_formula(Builder *builder, SampledFunction *table, const Symbol *symbol)
{
    double numbers[3];
    const Ast *field = symbol->arguments.first;
    for (int i = 0; i < 3; i++, field = field->next) {
        Expr value = lower(builder, field, symbol->scope);
        if (value == NO_EXPR)
            return;
        numbers[i] =
            is_constant(builder->graph, value) ? node_of(builder->graph, value).value : NAN;
    }
    if (numbers[0] >= 2 && numbers[0] <= MAX_FORMULA_SAMPLES && numbers[0] == floor(numbers[0]) &&
        numbers[1] < numbers[2] && isfinite(numbers[2] - numbers[1]))
        *table = (SampledFunction){.count = (int)numbers[0],
                                   .low = numbers[1],
                                   .high = numbers[2],
                                   .is_polygon = true,
                                   .places = NO_EXPR,
                                   .values = NO_EXPR};
    else
        report_error(builder->diagnostics,
                     span_join(symbol->arguments.first->span, symbol->arguments.last->span),
                     "a table needs three constants: a whole count from 2 to 1e7, a low end and a "
                     "higher one; for a finer table, write its formula as a function");
}

static const SampledFunction *table_of(Builder *builder, Symbol *symbol)
{
    if (!symbol->table) {
        symbol->table = NEW(builder->arena, SampledFunction, 1);
        if (symbol->arguments.count)
            load_formula(builder, symbol->table, symbol);
        else
            load_file(builder, symbol->table, symbol->body);
        /* A deferred or merely tried table is loaded again when it is next needed. */
        if (builder->deferred || (builder->probing && !symbol->table->count)) {
            symbol->table = NULL;
            return NULL;
        }
    }
    return symbol->table->count ? symbol->table : NULL;
}

/* The table's sample at an index. A formula is evaluated where it is needed and not stored, so the
 * table changes with its parameters. */
static Expr sample(Builder *builder, Symbol *symbol, Expr index, Span span)
{
    Graph *graph = builder->graph;
    const SampledFunction *table = symbol->table;
    if (table->values != NO_EXPR)
        return make2(graph, OP_ENTRY, table->values, index);
    if (symbol->in_progress)
        return FAIL(builder, span, "the table '%s' is defined in terms of itself", symbol->name);
    Expr width = make_constant(graph, (table->high - table->low) / (table->count - 1));
    Expr place = add(graph, make_constant(graph, table->low), multiply(graph, index, width));
    symbol->in_progress = true;
    const Scope by_t = {.name = "t", .value = place, .outer = symbol->scope, .is_argument = true},
                by_own_name = {builder->problem->time_name, place, &by_t, true, 0};
    const Draws outer = builder->draws;
    builder->draws =
        (Draws){DRAWN_IN_TABLE, index, table_get(&builder->by_spelling, symbol->name), 0};
    Expr value = lower(builder, symbol->body, &by_own_name);
    builder->draws = outer;
    symbol->in_progress = false;
    return value;
}

Expr table_sample(Builder *builder, Symbol *symbol, double position, Span span)
{
    const SampledFunction *table = table_of(builder, symbol);
    if (!table)
        return NO_EXPR;
    if (position >= table->count)
        return FAIL(builder, span,
                    "this needs more than the %d values that the table '%s' has; check the sizes",
                    table->count, symbol->name);
    return sample(builder, symbol, make_constant(builder->graph, position), span);
}

/* Records a reading for safeguards/fine_tables.h, and returns its result. An argument that follows
 * the time alone, with no jump back, passes each corner about once, which costs little. */
static Expr note_lookup(Builder *builder, Symbol *symbol, FineLookup lookup, Span span)
{
    Graph *graph = builder->graph;
    const SampledFunction *table = symbol->table;
    if (table->count < FEWEST_FINE_SAMPLES || !table->is_polygon || builder->probing ||
        !depends_on(graph, lookup.position, ON_STATE | ON_JUMP))
        return lookup.result;
    const Expr index = make_leaf(graph, OP_MODE, 0);
    lookup.count = table->count;
    lookup.place = table->places == NO_EXPR ? index : make2(graph, OP_ENTRY, table->places, index);
    lookup.value = sample(builder, symbol, index, span);
    if (lookup.value != NO_EXPR && !depends_on(graph, lookup.value, ON_PARAMETER | ON_VARYING))
        PUSH(builder->problem->arena, builder->problem->fine_lookups, lookup);
    graph->span = span;
    return lookup.result;
}

static Expr join_measurements(Builder *builder, Symbol *symbol, Expr x, Span span)
{
    Graph *graph = builder->graph;
    const SampledFunction *table = symbol->table;
    if (!builder->probing && !depends_on(graph, x, ON_STATE | ON_MODE))
        PUSH(builder->arena, builder->model->readings,
             (Reading){symbol->name, x, table->low, table->high, table->steps, span});
    Expr position = make2(graph, OP_PLACE, table->places, x),
         k = segment_at(graph, position, table->count);
    Expr run = subtract(graph, x, make2(graph, OP_ENTRY, table->places, k));
    Expr line = make2(graph, OP_ENTRY, table->terms[table->degree], k);
    for (int j = table->degree - 1; j >= 0; j--)
        line = add(graph, make2(graph, OP_ENTRY, table->terms[j], k), multiply(graph, line, run));
    return note_lookup(builder, symbol,
                       (FineLookup){.result = line, .position = position, .segment = k}, span);
}

Expr apply_table(Builder *builder, Symbol *symbol, Expr x, Span span)
{
    Graph *graph = builder->graph;
    const SampledFunction *table = table_of(builder, symbol);
    if (!table)
        return NO_EXPR;
    graph->span = span;
    if (table->places != NO_EXPR)
        return join_measurements(builder, symbol, x, span);
    Expr low = make_constant(graph, table->low), high = make_constant(graph, table->high);
    Expr position = divide(graph, subtract(graph, x, low),
                           make_constant(graph, (table->high - table->low) / (table->count - 1)));
    Expr k = segment_at(graph, position, table->count);
    Expr before = sample(builder, symbol, k, span);
    Expr after = before == NO_EXPR ? NO_EXPR : sample(builder, symbol, add(graph, k, ONE), span);
    if (after == NO_EXPR)
        return NO_EXPR;
    graph->span = span;
    Expr line = add(graph, before,
                    multiply(graph, subtract(graph, after, before), subtract(graph, position, k)));
    if (!table->steps)
        return note_lookup(builder, symbol,
                           (FineLookup){.result = line, .position = position, .segment = k}, span);
    Expr inside =
        make2(graph, OP_AND, make2(graph, OP_LESS_EQUAL, low, x), make2(graph, OP_LESS, x, high));
    return make_select(graph, inside, before, line);
}

void check_table(Builder *builder, Symbol *symbol)
{
    Graph *graph = builder->graph;
    if (!table_of(builder, symbol) || symbol->table->values != NO_EXPR)
        return;
    /* The index is given as a mode, which is neither a constant nor something that varies, so any
     * dependence on the time or an unknown must come from the formula. */
    Expr value = sample(builder, symbol, make_leaf(graph, OP_MODE, 0), symbol->span);
    if (value == NO_EXPR || refuse_noise(builder, value, symbol->body->span, "a table"))
        return;
    if (depends_on(graph, value, ON_VARYING))
        report_error(
            builder->diagnostics, symbol->body->span,
            "a table's formula may use only t and the parameters; write a function instead");
    if (builder->for_xppaut &&
        reads_marked(graph, value, assigned_parameters(builder->arena, builder->problem)))
        report_warning(builder->diagnostics, symbol->body->span,
                       "this table follows a parameter that an event sets, but XPPAUT keeps "
                       "its first samples");
}
