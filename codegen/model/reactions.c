/* Reactions, under the law of mass action or with a rate law of their own, and the volumes that
 * their species are in. Each reaction's flux is built once and added to the net
 * rate of every species that it changes. The species' equations are made when all reactions have
 * been read. */
#include "codegen/graph/simplify.h"
#include "codegen/model/builder.h"

/* A rate law does not need its species to be states, so one that is held fixed may be listed. */
static void declare_side(Builder *builder, AstList side, const Scope *scope, bool has_law)
{
    for (const Ast *species = side.first; species; species = species->next) {
        if (!species->left) {
            if (species->number != 0 || side.count > 1)
                report_error(builder->diagnostics, species->span,
                             "this number counts no species; an empty side is a lone 0");
            continue;
        }
        Symbol *symbol = declare_state(builder, species->left, scope, true);
        if (symbol && has_law && symbol->kind <= SYMBOL_EXPRESSION)
            continue;
        if (species->right && !has_law)
            report_error(builder->diagnostics, species->span,
                         "mass action needs a number here; write the rate law after '='");
        else if (symbol && symbol->kind != SYMBOL_UNKNOWN)
            report_error(builder->diagnostics, species->left->span,
                         "'%s' is %s (line %d), so it cannot be a species; to hold it fixed, "
                         "make it a factor of the rate constant",
                         symbol->name, describe_symbol(symbol), span_line(symbol->span));
        else if (symbol)
            symbol->production = ZERO;
    }
}

void declare_species(Builder *builder, const Statement *reaction, const Scope *scope)
{
    declare_side(builder, reaction->reactants, scope, reaction->flux != NULL);
    declare_side(builder, reaction->products, scope, reaction->flux != NULL);
}

/* The net number of molecules of one species that a reaction makes. */
typedef struct Change {
    Symbol *species;
    Expr count;
} Change;

typedef VECTOR(Change) Changes;

/* Returns `rate` times the side's concentrations, each to its stoichiometric power, and adds or
 * subtracts those numbers in `changes`. */
static Expr read_side(Builder *builder, AstList side, const Scope *scope, Expr rate, Op sign,
                      Changes *changes)
{
    Graph *graph = builder->graph;
    for (const Ast *term = side.first; term; term = term->next) {
        const char *name = term->left ? spell_name(builder, term->left, scope) : NULL;
        Symbol *species = name ? find_exactly(builder, name) : NULL;
        if (!species || species->production == NO_EXPR)
            continue;
        const Expr count =
            term->right ? lower(builder, term->right, scope) : make_constant(graph, term->number);
        if (count == NO_EXPR)
            continue;
        if (rate != ZERO)
            rate = term_product(graph, rate, make2(graph, OP_POWER, species->value, count));
        int i = 0;
        while (i < changes->count && changes->items[i].species != species)
            i++;
        if (i == changes->count)
            PUSH(builder->arena, *changes, (Change){species, ZERO});
        changes->items[i].count = make2(graph, sign, changes->items[i].count, count);
    }
    return rate;
}

/* A rate law gives an amount per time, which changes a concentration by that over its volume. */
static void add_changes(Graph *graph, Changes changes, Expr flux, bool is_amount)
{
    for (int i = 0; i < changes.count; i++) {
        Symbol *species = changes.items[i].species;
        Expr *sum =
            is_amount && species->is_concentration ? &species->inflow : &species->production;
        if (changes.items[i].count != ZERO)
            *sum = add(graph, *sum, multiply(graph, changes.items[i].count, flux));
    }
}

void lower_reaction(Builder *builder, const Statement *reaction, const Scope *scope)
{
    const Ast *law = reaction->flux;
    if (!law && reaction->rates.count != 1 + reaction->reversible) {
        report_error(builder->diagnostics, reaction->rates.first->span,
                     reaction->reversible
                         ? "'<->' takes two rate constants, forward and backward: A <-> B : kf, kr"
                         : "'->' takes one rate constant; write '<->' for both directions");
        return;
    }
    const Expr first = lower(builder, law ? law : reaction->rates.first, scope);
    Expr backward =
        reaction->reversible && !law ? lower(builder, reaction->rates.last, scope) : ZERO;
    if (first == NO_EXPR || backward == NO_EXPR)
        return;

    Graph *graph = builder->graph;
    graph->span = reaction->span;
    Changes changes = {0};
    const Expr forward =
        read_side(builder, reaction->reactants, scope, law ? ZERO : first, OP_SUBTRACT, &changes);
    backward = read_side(builder, reaction->products, scope, backward, OP_ADD, &changes);
    graph->span = reaction->span;
    add_changes(graph, changes, law ? first : subtract(graph, forward, backward), law != NULL);
}

void add_species_equations(Builder *builder)
{
    Graph *graph = builder->graph;
    for (int i = 0; i < builder->symbols.count; i++) {
        const Symbol *symbol = builder->symbols.items[i];
        if (symbol->production == NO_EXPR)
            continue;
        graph->span = symbol->span;
        const Expr rate =
            add(graph, symbol->production, term_quotient(graph, symbol->inflow, symbol->volume));
        problem_add_equation(builder->problem, make_unknown(graph, symbol->index, 1), rate,
                             symbol->span);
    }
}

void lower_volumes(Builder *builder, const Statement *statement, const Scope *scope)
{
    const Expr volume = lower(builder, statement->volume, scope);
    for (const Ast *item = statement->bindings.first; item; item = item->next) {
        const bool is_plain = item->left->kind == AST_NAME && !item->right;
        const char *name = is_plain ? spell_name(builder, item->left, scope) : NULL;
        Symbol *symbol = name ? find_symbol(builder, name) : NULL;
        if (!is_plain) {
            report_error(builder->diagnostics, item->span,
                         "write only the name here; 'init' gives a species its value");
        } else if (name && !symbol) {
            report_undefined(builder, name, item->span, NULL);
        } else if (symbol && (symbol->kind == SYMBOL_FUNCTION || symbol->kind == SYMBOL_TABLE)) {
            report_error(builder->diagnostics, item->span, "'%s' is %s, so it cannot be a species",
                         name, describe_symbol(symbol));
        } else if (symbol && symbol->volume != NO_EXPR) {
            report_error(builder->diagnostics, item->span,
                         "'%s' has been given a volume already; remove one of the two", name);
        } else if (symbol && volume != NO_EXPR) {
            symbol->volume = volume;
            symbol->is_concentration = statement->kind == STATEMENT_CONCENTRATIONS;
        }
    }
}

void check_volumes(Builder *builder)
{
    const bool *is_assigned = assigned_parameters(builder->arena, builder->problem);
    for (int i = 0; i < builder->symbols.count; i++) {
        const Symbol *symbol = builder->symbols.items[i];
        if (symbol->inflow != ZERO &&
            (!is_fixed(builder->graph, symbol->volume) ||
             (builder->has_events && reads_marked(builder->graph, symbol->volume, is_assigned))))
            report_error(builder->diagnostics, symbol->span,
                         "the volume of '%s' can change, which would dilute it; let its amount "
                         "react, and define '%s' as that over the volume",
                         symbol->name, symbol->name);
    }
}
