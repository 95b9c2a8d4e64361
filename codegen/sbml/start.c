/* Initial values. In SBML an initial assignment may read anything, as it is at the start. In the
 * .ode language a parameter's formula may read only other parameters. So where it would read
 * something that changes, x, it reads a helper x_0 that holds the initial value of that. */
#include "codegen/sbml/network.h"

#include <math.h>

static double missing_value(const Network *network, Quantity *quantity)
{
    const bool is_needed = quantity->is_read || quantity->role == ROLE_RATE;
    const bool is_one = quantity->kind == KIND_COMPARTMENT || quantity->kind == KIND_STOICHIOMETRY;
    if (quantity->role == ROLE_ALGEBRAIC || quantity->is_tunable ||
        (quantity->kind == KIND_COMPARTMENT && !is_needed))
        return 1;
    if (is_one || quantity->kind == KIND_SPECIES || quantity->assigner != SET_BY_NONE) {
        report_warning(network->diagnostics, quantity->span,
                       "'%s' has no initial value, so it starts at %d; --set %s=VALUE gives one",
                       quantity->name, is_one, quantity->name);
        return is_one;
    }
    if (is_needed)
        report_error(network->diagnostics, quantity->span,
                     "'%s' has no value; give it one here, or with --set %s=VALUE", quantity->name,
                     quantity->name);
    quantity->role = quantity->is_wanted ? quantity->role : ROLE_OMITTED;
    return NAN;
}

/* Many files give every stoichiometry an id that nothing uses. */
static void drop_idle_stoichiometries(const Reaction *reaction)
{
    for (int i = 0; i < reaction->terms.count; i++) {
        Formula *count = reaction->terms.items[i].count;
        Quantity *named = count->kind == FORMULA_VALUE ? count->quantity : NULL;
        if (named && named->kind == KIND_STOICHIOMETRY && named->role == ROLE_CONSTANT &&
            named->initial->kind == FORMULA_NUMBER && named->assigner == SET_BY_NONE &&
            !named->is_read && !named->is_wanted && !named->is_tunable) {
            *count = *named->initial;
            named->role = ROLE_OMITTED;
        }
    }
}

void supply_missing_values(Network *network)
{
    for (int i = 0; i < network->quantities.count; i++) {
        Quantity *quantity = network->quantities.items[i];
        if (quantity->kind == KIND_REACTION && !quantity->rule) {
            report_warning(network->diagnostics, quantity->span,
                           "the reaction '%s' has no kinetic law, so its rate is taken as 0",
                           quantity->name);
            quantity->rule = formula_number(network->arena, 0);
        } else if (quantity->kind == KIND_FUNCTION) {
            quantity->role = quantity->is_read ? ROLE_FORMULA : ROLE_OMITTED;
        } else if (!quantity->initial && quantity->role != ROLE_FORMULA) {
            quantity->initial = formula_number(network->arena, missing_value(network, quantity));
        }
    }
    for (int i = 0; i < network->reactions.count; i++)
        drop_idle_stoichiometries(network->reactions.items[i]);
}

Formula *at_start(Network *network, Formula *formula)
{
    Arena *arena = network->arena;
    Quantity *quantity = formula->quantity;
    if (formula->kind == FORMULA_TIME)
        return formula_number(arena, 0);
    if (formula->kind == FORMULA_VALUE && quantity->varies) {
        if (!quantity->start)
            quantity->start =
                add_helper(network, quantity, "0",
                           quantity->role == ROLE_FORMULA ? ROLE_DERIVED : ROLE_CONSTANT);
        return formula_for(arena, quantity->start);
    }
    return map_operands(network, formula, at_start);
}

static void note_reading(void *reads_any, Quantity *quantity)
{
    (void)quantity;
    *(bool *)reads_any = true;
}

/* A parameter that events set cannot also follow a formula, or be followed, when a sweep varies
 * what it is made from. A state with a rate of zero can. It can also be solved for at the start,
 * start from a delayed value, and have a history. */
static bool must_be_state(const Quantity *constant)
{
    bool is_tied = constant->start != NULL;
    visit_values(constant->initial, note_reading, &is_tied);
    return constant->is_solved_at_start || constant->reads_past || has_history(constant) ||
           (constant->assigner != SET_BY_NONE && is_tied);
}

/* Readers come before what they read, so it is known by then whether a helper is needed. */
void settle_initial_values(Network *network)
{
    Arena *arena = network->arena;
    for (int i = network->order.count - 1; i >= 0; i--) {
        Quantity *quantity = network->order.items[i], *start = quantity->start;
        if (quantity->role == ROLE_CONSTANT && must_be_state(quantity)) {
            quantity->role = ROLE_RATE;
            quantity->rule = formula_number(arena, 0);
        }
        if (quantity->is_solved_at_start && quantity->role != ROLE_FORMULA &&
            quantity->role != ROLE_ALGEBRAIC) {
            quantity->gap = add_helper(network, quantity, "gap", ROLE_OMITTED);
            quantity->gap->rule =
                formula_of(arena, "minus", formula_for(arena, quantity), quantity->initial);
        } else if (quantity->role == ROLE_CONSTANT) {
            quantity->initial = at_start(network, quantity->initial);
        } else if (start && start->role == ROLE_DERIVED) {
            start->rule = at_start(network, quantity->rule);
        } else if (start && !start->initial) {
            start->initial = at_start(network, quantity->initial);
            quantity->initial = formula_for(arena, start);
        }
    }
}
