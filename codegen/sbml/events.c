/* SBML's events in the terms of the .ode language. There an event's assignments run in order and
 * read the values when they run, and events that fall together fire in the file's order. SBML's
 * rules differ, but in most models nothing can tell them apart. The words for them are written only
 * where something can, so that the usual event stays plain, and as fast as any other. */
#include "codegen/sbml/network.h"

#include <math.h>

/* Whether an assignment reads what the earlier ones of its event may have changed. */
typedef struct Overlap {
    int event;
    int *last_assigner; /* of each quantity, among the assignments so far */
    bool can_coincide;  /* with another event */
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

/* The number in a trigger such as `time >= 12`, or NaN if the event has another kind, or a delay.
 */
static double set_time(const Trigger *event)
{
    const Formula *condition = event->condition;
    if (event->delay || !(is_operation(condition, "geq") || is_operation(condition, "gt") ||
                          is_operation(condition, "eq")))
        return NAN;
    const Formula *left = condition->operands.items[0], *right = condition->operands.items[1];
    return left->kind == FORMULA_TIME && right->kind == FORMULA_NUMBER ? right->number : NAN;
}

/* A list of doses at different times is the commonest way to have many events. */
static bool events_can_coincide(const Network *network)
{
    const int count = network->events.count;
    double *times = NEW(network->arena, double, count);
    for (int e = 0; e < count; e++) {
        times[e] = set_time(&network->events.items[e]);
        /* Those that are past may all fire at the start. */
        if (isnan(times[e]) || (network->events.items[e].fires_at_start && times[e] < 0))
            return count > 1;
    }
    reals_sort(times, count);
    for (int e = 1; e < count; e++)
        if (times[e] == times[e - 1])
            return true;
    return false;
}

/* Whether another event can change the formula in the instant at which this one fires. */
static bool is_set_by_another(const Overlap *overlap, const Formula *formula)
{
    const int setter = traits_of(formula).setter;
    return overlap->can_coincide && setter != SET_BY_NONE && setter != overlap->event;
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
    const bool could_change = event->delay ? value.varies
                                           : is_set_by_another(overlap, action->value) ||
                                                 (value.setter != SET_BY_NONE &&
                                                  is_set_by_another(overlap, event->condition));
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
    const bool can_coincide = events_can_coincide(network),
               is_implicit = network->algebraic_rules.count || network->fast_equations.count;
    for (int e = 0; e < network->events.count; e++) {
        Trigger *event = &network->events.items[e];
        Overlap overlap = {e, last_assigner, can_coincide, false};
        for (int k = 0; k < event->actions.count; k++)
            simplify_action(network, &event->actions.items[k], &overlap, k == 0);
        if (!is_truth_value(event->condition))
            event->condition = formula_of(arena, "neq", event->condition, formula_number(arena, 0));
        event->is_cancellable &= event->delay || is_set_by_another(&overlap, event->condition);
        event->priority = can_coincide ? event->priority : NULL;
        /* The word also makes events take turns. That matters if one event could undo what another
         * has done to this condition, or if equations have to be solved between the two. */
        event->acts_together =
            overlap.is_found ||
            (can_coincide && (is_implicit || traits_of(event->condition).setter == SET_BY_SEVERAL));
    }
}
