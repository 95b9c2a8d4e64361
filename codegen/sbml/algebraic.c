/* An algebraic rule does not say which quantity it determines. The candidates are those that are
 * not constant and that nothing else determines, and a matching gives one to each rule (Level 3
 * Version 2, appendix B). */
#include "codegen/sbml/network.h"
#include "codegen/structure/matching.h"

/* Where a file leaves a choice, as level 1 always does, the likelier unknowns are tried first. */
typedef enum Likelihood {
    HAS_NO_VALUE,
    IS_SPECIES,
    IS_PARAMETER,
    IS_COMPARTMENT,
    IS_ASSIGNED,
    LIKELIHOODS,
    NO_CANDIDATE
} Likelihood;

static Likelihood likelihood_of(const Quantity *quantity)
{
    if (quantity->role != ROLE_CONSTANT || quantity->is_declared_constant)
        return NO_CANDIDATE;
    return quantity->assigner != SET_BY_NONE    ? IS_ASSIGNED
           : !quantity->initial                 ? HAS_NO_VALUE
           : quantity->kind == KIND_SPECIES     ? IS_SPECIES
           : quantity->kind != KIND_COMPARTMENT ? IS_PARAMETER
                                                : IS_COMPARTMENT;
}

/* All that one rule reads, directly or through assignment rules and concentrations. */
typedef struct Reach {
    Arena *arena;
    Quantities found;
    int *last_rule; /* to have reached each quantity */
    int rule;
} Reach;

static void reach_quantity(void *context, Quantity *quantity)
{
    Reach *reach = context;
    if (reach->last_rule[quantity->index] != reach->rule)
        PUSH(reach->arena, reach->found, quantity);
    reach->last_rule[quantity->index] = reach->rule;
}

static void add_candidates(Reach *reach, const Formula *formula, Sparse *pattern)
{
    reach->found.count = 0;
    visit_values(formula, reach_quantity, reach);
    for (int i = 0; i < reach->found.count; i++) {
        const Quantity *quantity = reach->found.items[i];
        if (quantity->role == ROLE_FORMULA && quantity->rule)
            visit_values(quantity->rule, reach_quantity, reach);
        else if (quantity->is_concentration && quantity->role != ROLE_RATE)
            reach_quantity(reach, quantity->compartment);
    }
    for (Likelihood likelihood = 0; likelihood < LIKELIHOODS; likelihood++)
        for (int i = 0; i < reach->found.count; i++)
            if (likelihood_of(reach->found.items[i]) == likelihood)
                sparse_add(reach->arena, pattern, reach->found.items[i]->index, ZERO);
    sparse_end_row(pattern, reach->rule);
}

/* A file of level 1 cannot say what is constant, and one of a later level may fail to. */
static void warn_of_choice(const Network *network, const Matching *matching, int rule)
{
    const Sparse *pattern = matching->pattern;
    const Quantity *chosen = network->quantities.items[matching->column_of[rule]];
    for (int e = pattern->start[rule]; e < pattern->start[rule + 1]; e++) {
        const Quantity *other = network->quantities.items[pattern->columns.items[e]];
        if (matching->row_of[other->index] >= 0 || likelihood_of(other) > likelihood_of(chosen))
            continue;
        report_warning(network->diagnostics, network->algebraic_rules.items[rule].span,
                       "this rule is taken to determine '%s', but it could be '%s'; give "
                       "constant=\"true\" to the one that is constant",
                       chosen->name, other->name);
        return;
    }
}

void match_algebraic_rules(Network *network)
{
    Arena *arena = network->arena;
    const Relations rules = network->algebraic_rules;
    if (!rules.count)
        return;
    Sparse pattern = sparse_new(arena, rules.count);
    Reach reach = {.arena = arena, .last_rule = ints_filled(arena, network->quantities.count, -1)};
    for (; reach.rule < rules.count; reach.rule++)
        add_candidates(&reach, rules.items[reach.rule].right, &pattern);
    Matching matching = matching_new(arena, &pattern, network->quantities.count);
    for (int i = 0; i < rules.count; i++)
        if (matching_augment(&matching, i, NULL, NULL) < 0)
            report_error(network->diagnostics, rules.items[i].span,
                         "this algebraic rule has nothing left to determine: each of its ids is "
                         "constant, or is decided by reactions or another rule");
    for (int i = 0; i < rules.count && !network->diagnostics->errors; i++) {
        warn_of_choice(network, &matching, i);
        network->quantities.items[matching.column_of[i]]->role = ROLE_ALGEBRAIC;
    }
}
