/* What a delay reads before the start. There SBML's assignment rules and initial assignments hold
 * at every time, and nothing else acts (Level 3 Version 2, section 3.4.8). So a value is constant
 * then, as the .ode language assumes, unless such a formula for it reads the time. */
#include "codegen/sbml/network.h"

static void mark_quantity(Network *network, Quantity *quantity, Quantities *unread)
{
    if (!quantity->is_delayed)
        PUSH(network->arena, *unread, quantity);
    quantity->is_delayed = true;
}

static void mark_formula(Network *network, Formula *formula, Quantities *unread)
{
    if (!formula || formula->is_delayed)
        return;
    formula->is_delayed = true;
    if (formula->kind == FORMULA_VALUE || formula->kind == FORMULA_RATE)
        mark_quantity(network, formula->quantity, unread);
    for (int i = 0; i < formula->operands.count; i++)
        mark_formula(network, formula->operands.items[i], unread);
}

void mark_delayed(Network *network)
{
    Quantities unread = {0};
    for (int i = 0; i < network->delayed.count; i++)
        mark_formula(network, network->delayed.items[i], &unread);
    while (unread.count) {
        const Quantity *quantity = unread.items[--unread.count];
        mark_formula(network, definition_of(quantity), &unread);
        if (quantity->is_concentration)
            mark_quantity(network, quantity->compartment, &unread);
    }
}

/* Fast reactions move their species only at the start. */
bool has_history(const Quantity *quantity)
{
    return quantity->is_delayed && (quantity->reads_time || quantity->role == ROLE_FAST);
}

static Formula *before_start(Network *network, Formula *formula)
{
    if (formula->kind != FORMULA_VALUE)
        return map_operands(network, formula, before_start);
    Quantity *quantity = formula->quantity;
    if (!has_history(quantity))
        return at_start(network, formula);
    if (!quantity->past)
        quantity->past = add_helper(network, quantity, "past", ROLE_FORMULA);
    return formula_for(network->arena, quantity->past);
}

/* Readers come before what they read. An assignment rule needs no history of its own, since a delay
 * looks through it, unless the history of a state reads it. */
void supply_histories(Network *network)
{
    for (int i = network->order.count - 1; i >= 0; i--) {
        Quantity *quantity = network->order.items[i];
        if (has_history(quantity) && quantity->role != ROLE_FORMULA)
            before_start(network, formula_for(network->arena, quantity));
        if (quantity->past)
            quantity->past->rule = before_start(network, definition_of(quantity));
    }
}
