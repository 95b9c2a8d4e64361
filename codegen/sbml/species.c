/* Amounts, concentrations and their rates. A kinetic law is an amount per time. In a compartment of
 * fixed size the state is the species' id itself, whichever of the two that means. Where the size
 * changes, the amount is what stays, so it becomes the state and the concentration a formula. */
#include "codegen/sbml/network.h"

/* A rule governs the id itself, so it leaves nothing to dilute, unless an event changes the size at
 * a stroke. A rate rule does not act in that instant, and the amount stays. */
static bool is_diluted(const Network *network, const Quantity *species)
{
    if (species->is_concentration && species->role == ROLE_RATE)
        return network->events.count && species->compartment->setter != SET_BY_NONE;
    return species->is_concentration && species->compartment->varies &&
           (species->role == ROLE_CONSTANT || species->role == ROLE_REACTING ||
            species->role == ROLE_FAST);
}

static void track_amount(Network *network, Quantity *species)
{
    Arena *arena = network->arena;
    Formula *size = formula_for(arena, species->compartment);
    Quantity *amount = species->amount = add_helper(network, species, "amount", species->role);
    if (species->is_tunable) {
        species->start = add_helper(network, species, "0", ROLE_CONSTANT);
        species->start->initial = species->initial;
        species->initial = formula_for(arena, species->start);
        species->initial_amount = NULL;
    }
    amount->initial = species->initial_amount ? species->initial_amount
                                              : formula_times(arena, species->initial, size);
    amount->terms = species->terms;
    amount->conversion = species->conversion;
    amount->assigner = species->assigner;
    amount->is_delayed = species->is_delayed;
    if (species->role == ROLE_RATE)
        amount->rule = formula_of(arena, "plus", formula_times(arena, species->rule, size),
                                  formula_times(arena, formula_for(arena, species),
                                                add_rate(network, species->compartment)));
    species->role = ROLE_FORMULA;
    species->rule = formula_over(arena, formula_for(arena, amount), size);
}

void track_amounts(Network *network)
{
    for (int i = 0, count = network->quantities.count; i < count; i++)
        if (is_diluted(network, network->quantities.items[i]))
            track_amount(network, network->quantities.items[i]);
}

Formula *net_production(Network *network, const Quantity *species, bool fast)
{
    Arena *arena = network->arena;
    Formulas terms = {0};
    for (int i = 0; i < species->terms.count; i++) {
        const Term term = species->terms.items[i];
        if (term.reaction->is_fast != fast)
            continue;
        Formula *flow = formula_times(arena, term.count, formula_for(arena, term.reaction->rate));
        flow = term.is_reactant ? formula_of(arena, "negative", flow, NULL) : flow;
        PUSH(arena, terms, flow);
    }
    return formula_sum(arena, terms);
}

static Formula *rate_of(Network *network, Quantity *quantity);

static Formula *derivative_of(Network *network, Quantity *quantity)
{
    Arena *arena = network->arena;
    Formula *size = quantity->is_concentration ? formula_for(arena, quantity->compartment) : NULL;
    if (quantity->role == ROLE_RATE)
        return quantity->rule;
    if (quantity->role == ROLE_REACTING)
        return formula_over(
            arena,
            formula_times(arena, quantity->conversion, net_production(network, quantity, false)),
            size);
    Formula *dilution =
        formula_times(arena, formula_for(arena, quantity), rate_of(network, quantity->compartment));
    return formula_over(
        arena, formula_of(arena, "minus", rate_of(network, quantity->amount), dilution), size);
}

/* A prime would make the equations implicit, so it is kept for what has no formula for its rate. */
static Formula *rate_of(Network *network, Quantity *quantity)
{
    Arena *arena = network->arena;
    if (quantity->role == ROLE_CONSTANT ||
        (quantity->role == ROLE_FORMULA && !quantity->varies && !quantity->amount))
        return formula_number(arena, 0);
    if (quantity->role != ROLE_RATE && quantity->role != ROLE_REACTING && !quantity->amount)
        return formula_of(arena, "prime", formula_for(arena, quantity), NULL);
    if (!quantity->rate) {
        quantity->rate = add_helper(network, quantity, "rate", ROLE_FORMULA);
        quantity->rate->rule = derivative_of(network, quantity);
    }
    return formula_for(arena, quantity->rate);
}

/* A state's formula for its rate does not hold before the start, so a delay must read a prime. */
void expand_rates(Network *network)
{
    for (int i = 0; i < network->rates.count; i++) {
        Formula *use = network->rates.items[i];
        Quantity *quantity = use->quantity;
        *use =
            use->is_delayed && quantity->varies
                ? *formula_of(network->arena, "prime", formula_for(network->arena, quantity), NULL)
                : *rate_of(network, quantity);
    }
}
