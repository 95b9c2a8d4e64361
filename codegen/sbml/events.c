/* SBML's events in the terms of the .ode language. There an event's assignments run in order and
 * read the values when they run, and events that fall together fire in the file's order. SBML's
 * rules differ, but in most models nothing can tell them apart. The words for them are written only
 * where something can, so that the usual event stays plain, and as fast as any other. */
#include "codegen/sbml/network.h"

/* Whether an assignment reads what the earlier ones of its event may have changed. */
typedef struct Overlap {
    int event;
    int *last_assigner; /* of each quantity, among the assignments so far */
    bool is_found;
} Overlap;

static void check_overlap(void *context, Quantity *quantity)
{
    Overlap *overlap = context;
    overlap->is_found |=
        quantity->role == ROLE_FORMULA
            ? quantity->setter == overlap->event || quantity->setter == SET_BY_SEVERAL
            : overlap->last_assigner[quantity->index] == overlap->event;
}

static bool is_set_by_another(const Network *network, const Formula *formula, int event)
{
    const int setter = traits_of(formula).setter;
    return network->events.count > 1 && setter != SET_BY_NONE && setter != event;
}

static void simplify_action(Network *network, Action *action, Overlap *overlap, bool is_first)
{
    Arena *arena = network->arena;
    const Trigger *event = &network->events.items[overlap->event];
    Quantity *target = action->target;
    if (target->role == ROLE_FORMULA && !target->amount)
        report_error(network->diagnostics, action->span,
                     "'%s' has an assignment rule, so no event can set it; remove one of the two",
                     target->name);
    /* Other events can trigger this one again before its turn comes, so that it follows itself. */
    const Traits value = traits_of(action->value);
    const bool could_change =
        event->delay ? value.varies
                     : is_set_by_another(network, action->value, overlap->event) ||
                           (value.setter != SET_BY_NONE &&
                            is_set_by_another(network, event->condition, overlap->event));
    if (event->uses_trigger_values && could_change)
        action->value = formula_of(arena, "latched", action->value, NULL);
    else if (!is_first)
        visit_values(action->value, check_overlap, overlap);
    if (target->amount) {
        action->target = target->amount;
        action->value =
            formula_times(arena, action->value, formula_for(arena, target->compartment));
        check_overlap(overlap, target->compartment);
    }
    overlap->last_assigner[action->target->index] = overlap->event;
}

void simplify_events(Network *network)
{
    Arena *arena = network->arena;
    int *last_assigner = ints_filled(arena, network->quantities.count, SET_BY_NONE);
    const bool has_several = network->events.count > 1,
               is_implicit = network->algebraic_rules.count || network->fast_equations.count;
    for (int e = 0; e < network->events.count; e++) {
        Trigger *event = &network->events.items[e];
        Overlap overlap = {e, last_assigner, false};
        for (int k = 0; k < event->actions.count; k++)
            simplify_action(network, &event->actions.items[k], &overlap, k == 0);
        if (!is_truth_value(event->condition))
            event->condition = formula_of(arena, "neq", event->condition, formula_number(arena, 0));
        event->is_cancellable &= event->delay || is_set_by_another(network, event->condition, e);
        event->priority = has_several ? event->priority : NULL;
        /* The word also makes events take turns. That matters if one event could undo what another
         * has done to this condition, or if equations have to be solved between the two. */
        event->acts_together =
            overlap.is_found ||
            (has_several && (is_implicit || traits_of(event->condition).setter == SET_BY_SEVERAL));
    }
}
