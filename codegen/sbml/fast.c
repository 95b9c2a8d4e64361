/* Fast reactions, which are always at equilibrium. Elimination on their stoichiometry splits their
 * species in two. For each pivot, the fast reactions' net production of it is zero. Each of the
 * others stands for a total that they conserve, which only the slow reactions change. That is a DAE
 * of index 1, whose solver keeps the totals when it moves the species to equilibrium, at the start
 * and after an event. */
#include "codegen/sbml/network.h"

#include <math.h>

/* An entry below this share of the largest that went into it is only rounding error. */
static const double NEGLIGIBLE = 1e-12;

enum {
    MAX_ENTRIES = 4000000 /* of the matrix, which is dense */
};

typedef struct Balance {
    Network *network;
    Quantities species;    /* the columns */
    int *column_of;        /* for each quantity */
    VECTOR(double *) rows; /* of independent reactions, in reduced echelon form */
    Ints pivots;           /* the column of each row's leading 1 */
} Balance;

static Quantity *state_of(Quantity *species)
{
    return species->amount ? species->amount : species;
}

static double fixed_count(const Network *network, Term term)
{
    const Formula *count = term.count;
    const Quantity *named = count->kind == FORMULA_VALUE ? count->quantity : NULL;
    if (named && !named->varies && !named->is_tunable)
        count = named->role == ROLE_FORMULA ? named->rule : named->initial;
    if (count->kind != FORMULA_NUMBER || !isfinite(count->number))
        report_error(
            network->diagnostics, term.reaction->rate->span,
            "a fast reaction whose stoichiometry is a formula is not supported; give '%s' a number",
            term.species->name);
    return term.is_reactant ? -count->number : count->number;
}

/* The quantities that make the formula zero if any of them is. */
static void collect_factors(Arena *arena, const Formula *formula, Quantities *factors)
{
    if (formula->kind == FORMULA_VALUE)
        PUSH(arena, *factors, formula->quantity);
    const int count = is_operation(formula, "times")
                          ? formula->operands.count
                          : is_operation(formula, "divide") || is_operation(formula, "negative") ||
                                is_operation(formula, "power");
    for (int i = 0; i < count; i++)
        collect_factors(arena, formula->operands.items[i], factors);
}

/* The species on one side of a reaction that is a factor of its law, or NULL. */
static const Quantity *factor_on_side(const Reaction *reaction, Quantities factors, bool reactants)
{
    for (int i = 0; i < reaction->terms.count; i++) {
        const Term term = reaction->terms.items[i];
        bool is_factor = false, is_on_both_sides = false;
        for (int k = 0; k < factors.count; k++)
            is_factor |= factors.items[k] == term.species;
        for (int k = 0; k < reaction->terms.count && is_factor; k++)
            is_on_both_sides |= reaction->terms.items[k].species == term.species &&
                                reaction->terms.items[k].is_reactant != reactants;
        if (is_factor && !is_on_both_sides && !term.species->is_boundary)
            return term.species;
    }
    return NULL;
}

/* That a rate is zero must settle where the reaction stands. If it is zero at both ends, the solver
 * could find the end that the reaction runs away from. */
static void check_equilibrium(const Network *network, const Reaction *reaction)
{
    const Quantity *rate = reaction->rate;
    Quantities factors = {0};
    collect_factors(network->arena, rate->rule, &factors);
    const Quantity *reactant = factor_on_side(reaction, factors, true),
                   *product = factor_on_side(reaction, factors, false), *zero = NULL;
    for (int k = 0; k < factors.count; k++) {
        const Quantity *factor = factors.items[k];
        if (factor->role == ROLE_CONSTANT && !factor->is_tunable && is_number(factor->initial, 0))
            zero = factor;
    }
    if (zero || (reactant && product))
        report_error(network->diagnostics, rate->span,
                     "a fast reaction with more than one equilibrium is not supported, and '%s' "
                     "stands still %s; give it a large rate constant in place of fast=\"true\"",
                     rate->name,
                     zero ? format(network->arena, "while '%s' is 0", zero->name)
                          : format(network->arena, "if either '%s' or '%s' is 0", reactant->name,
                                   product->name));
}

static void subtract_multiple(double *row, const double *other, int pivot, int columns)
{
    const double factor = row[pivot];
    for (int c = 0; c < columns && factor != 0; c++) {
        const double left = row[c] - factor * other[c];
        row[c] = fabs(left) > NEGLIGIBLE * fabs(row[c]) ? left : 0;
    }
}

static void add_reaction(Balance *balance, const Reaction *reaction)
{
    Arena *arena = balance->network->arena;
    const int columns = balance->species.count;
    double *row = NEW(arena, double, columns);
    for (int i = 0; i < reaction->terms.count; i++) {
        const Term term = reaction->terms.items[i];
        if (!term.species->is_boundary)
            row[balance->column_of[state_of(term.species)->index]] +=
                fixed_count(balance->network, term);
    }
    for (int r = 0; r < balance->rows.count; r++)
        subtract_multiple(row, balance->rows.items[r], balance->pivots.items[r], columns);
    int pivot = 0;
    for (int c = 0; c < columns; c++)
        pivot = fabs(row[c]) >= fabs(row[pivot]) ? c : pivot;
    const double scale = row[pivot];
    if (scale == 0)
        return;
    for (int c = 0; c < columns; c++)
        row[c] /= scale;
    for (int r = 0; r < balance->rows.count; r++)
        subtract_multiple(balance->rows.items[r], row, pivot, columns);
    PUSH(arena, balance->rows, row);
    PUSH(arena, balance->pivots, pivot);
}

/* Adds a species' share in a total to both sides of that total's equation. */
static void add_share(Network *network, Quantity *species, double share, Formulas sides[2])
{
    Arena *arena = network->arena;
    Formula *change = formula_of(arena, "prime", formula_for(arena, species), NULL);
    if (species->is_concentration)
        change = formula_times(arena, formula_for(arena, species->compartment), change);
    Formula *terms[] = {formula_over(arena, change, species->conversion),
                        net_production(network, species, false)};
    for (int side = 0; side < 2 && !is_number(terms[side], 0); side++) {
        Formula *term = formula_times(arena, formula_number(arena, fabs(share)), terms[side]);
        term = share < 0 ? formula_of(arena, "negative", term, NULL) : term;
        PUSH(arena, sides[side], term);
    }
}

static Relation equation_for(const Balance *balance, int column)
{
    Network *network = balance->network;
    Quantity *species = balance->species.items[column];
    Formulas sides[2] = {{0}};
    add_share(network, species, 1, sides);
    for (int r = 0; r < balance->rows.count; r++) {
        const int pivot = balance->pivots.items[r];
        if (pivot == column)
            return (Relation){formula_number(network->arena, 0),
                              net_production(network, species, true), species->span};
        if (balance->rows.items[r][column] != 0)
            add_share(network, balance->species.items[pivot], -balance->rows.items[r][column],
                      sides);
    }
    return (Relation){formula_sum(network->arena, sides[0]), formula_sum(network->arena, sides[1]),
                      species->span};
}

void equilibrate_fast_reactions(Network *network)
{
    Arena *arena = network->arena;
    Balance balance = {.network = network, .column_of = NEW(arena, int, network->quantities.count)};
    for (int i = 0; i < network->quantities.count; i++) {
        balance.column_of[i] = balance.species.count;
        if (network->quantities.items[i]->role == ROLE_FAST)
            PUSH(arena, balance.species, network->quantities.items[i]);
    }
    long entries = 0;
    for (int i = 0; i < network->reactions.count && balance.species.count; i++) {
        const Reaction *reaction = network->reactions.items[i];
        if (!reaction->is_fast)
            continue;
        entries += balance.species.count;
        if (entries > MAX_ENTRIES) {
            report_error(
                network->diagnostics, reaction->rate->span,
                "the fast reactions times their species are more than %d, which is the limit",
                MAX_ENTRIES);
            return;
        }
        check_equilibrium(network, reaction);
        add_reaction(&balance, reaction);
    }
    for (int column = 0; column < balance.species.count; column++) {
        const Relation equation = equation_for(&balance, column);
        PUSH(arena, network->fast_equations, equation);
    }
}
