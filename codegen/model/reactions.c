/* Reactions under the law of mass action. Each reaction's flux is built once and added to the net
 * rate of every species that it changes. The species' equations are made when all reactions have
 * been read. */
#include "codegen/graph/simplify.h"
#include "codegen/model/builder.h"

static void declare_side(Builder *builder, AstList side, const Scope *scope)
{
    for (const Ast *species = side.first; species; species = species->next) {
        if (!species->left) {
            if (species->number != 0 || side.count > 1)
                report_error(builder->diagnostics, species->span,
                             "this number counts no species; an empty side is a lone 0");
            continue;
        }
        Symbol *symbol = declare_state(builder, species->left, scope, true);
        if (symbol && symbol->kind != SYMBOL_UNKNOWN)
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
    declare_side(builder, reaction->reactants, scope);
    declare_side(builder, reaction->products, scope);
}

/* The net number of molecules of one species that a reaction makes. */
typedef struct Change {
    Symbol *species;
    double count;
} Change;

typedef VECTOR(Change) Changes;

/* Returns `rate` times the side's concentrations, each to its stoichiometric power, and adds `sign`
 * times those numbers to `changes`. */
static Expr read_side(Builder *builder, AstList side, const Scope *scope, Expr rate, double sign,
                      Changes *changes)
{
    Graph *graph = builder->graph;
    for (const Ast *term = side.first; term; term = term->next) {
        const char *name = term->left ? spell_name(builder, term->left, scope) : NULL;
        Symbol *species = name ? find_exactly(builder, name) : NULL;
        if (!species || species->production == NO_EXPR)
            continue;
        rate = term_product(
            graph, rate,
            make2(graph, OP_POWER, species->value, make_constant(graph, term->number)));
        int i = 0;
        while (i < changes->count && changes->items[i].species != species)
            i++;
        if (i == changes->count)
            PUSH(builder->arena, *changes, (Change){species, 0});
        changes->items[i].count += sign * term->number;
    }
    return rate;
}

void lower_reaction(Builder *builder, const Statement *reaction, const Scope *scope)
{
    if (reaction->rates.count != 1 + reaction->reversible) {
        report_error(builder->diagnostics, reaction->rates.first->span,
                     reaction->reversible
                         ? "'<->' takes two rate constants, forward and backward: A <-> B : kf, kr"
                         : "'->' takes one rate constant; write '<->' for both directions");
        return;
    }
    Expr forward = lower(builder, reaction->rates.first, scope);
    Expr backward = reaction->reversible ? lower(builder, reaction->rates.last, scope) : ZERO;
    if (forward == NO_EXPR || backward == NO_EXPR)
        return;

    Graph *graph = builder->graph;
    graph->span = reaction->span;
    Changes changes = {0};
    forward = read_side(builder, reaction->reactants, scope, forward, -1, &changes);
    backward = read_side(builder, reaction->products, scope, backward, 1, &changes);
    graph->span = reaction->span;
    Expr flux = subtract(graph, forward, backward);
    for (int i = 0; i < changes.count; i++) {
        Change change = changes.items[i];
        if (change.count != 0)
            change.species->production =
                add(graph, change.species->production,
                    multiply(graph, make_constant(graph, change.count), flux));
    }
}

void add_species_equations(Builder *builder)
{
    for (int i = 0; i < builder->symbols.count; i++) {
        const Symbol *symbol = builder->symbols.items[i];
        if (symbol->production != NO_EXPR)
            problem_add_equation(builder->problem, make_unknown(builder->graph, symbol->index, 1),
                                 symbol->production, symbol->span);
    }
}
