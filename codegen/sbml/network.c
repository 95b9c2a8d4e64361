/* The quantities of a network, and how they depend on one another. Initial values, initial
 * assignments and assignment rules form one graph, which must have no cycle. */
#include "codegen/sbml/network.h"

Quantity *find_quantity(const Network *network, const char *name)
{
    const int index = table_get(&network->names, name);
    return index < 0 ? NULL : network->quantities.items[index];
}

Quantity *add_quantity(Network *network, const char *name, Kind kind, Span span)
{
    const char *wanted = name;
    for (int number = 2; find_quantity(network, name); number++)
        name = format(network->arena, "%s_%d", wanted, number);
    Quantity *quantity = NEW(network->arena, Quantity, 1);
    *quantity = (Quantity){.name = name,
                           .span = span,
                           .index = network->quantities.count,
                           .kind = kind,
                           .initial_span = span,
                           .rule_span = span,
                           .assigner = SET_BY_NONE};
    table_set(network->arena, &network->names, name, quantity->index);
    PUSH(network->arena, network->quantities, quantity);
    return quantity;
}

Quantity *add_helper(Network *network, const Quantity *owner, const char *ending, Role role)
{
    Quantity *helper = add_quantity(network, format(network->arena, "%s_%s", owner->name, ending),
                                    KIND_HELPER, owner->span);
    helper->role = role;
    helper->initial_span = owner->initial_span;
    helper->rule_span = owner->rule_span;
    return helper;
}

Formula *add_rate(Network *network, Quantity *quantity)
{
    Formula *rate =
        formula_new(network->arena, (Formula){.kind = FORMULA_RATE, .quantity = quantity});
    PUSH(network->arena, network->rates, rate);
    return rate;
}

Formula *map_operands(Network *network, Formula *formula, Formula *(*map)(Network *, Formula *))
{
    if (!formula->operands.count)
        return formula;
    Formula copy = *formula;
    copy.operands = (Formulas){0};
    for (int i = 0; i < formula->operands.count; i++) {
        Formula *operand = map(network, formula->operands.items[i]);
        PUSH(network->arena, copy.operands, operand);
    }
    return formula_new(network->arena, copy);
}

int either_setter(int a, int b)
{
    return a == SET_BY_NONE || a == b ? b : b == SET_BY_NONE ? a : SET_BY_SEVERAL;
}

Traits traits_of(const Formula *formula)
{
    if (formula->kind == FORMULA_VALUE) {
        const Quantity *quantity = formula->quantity;
        return (Traits){quantity->varies, quantity->is_solved_at_start, quantity->reads_time,
                        quantity->reads_past, quantity->setter};
    }
    Traits traits = {.varies = formula->kind == FORMULA_TIME || formula->kind == FORMULA_RATE,
                     .reads_time = formula->kind == FORMULA_TIME,
                     .reads_past = is_operation(formula, "delay"),
                     .setter = is_operation(formula, "prime") ? SET_BY_SEVERAL : SET_BY_NONE};
    for (int i = 0; i < formula->operands.count; i++) {
        const Traits inner = traits_of(formula->operands.items[i]);
        traits.varies |= inner.varies;
        traits.is_solved_at_start |= inner.is_solved_at_start;
        traits.reads_time |= inner.reads_time;
        traits.reads_past |= inner.reads_past;
        traits.setter = either_setter(traits.setter, inner.setter);
    }
    traits.varies |= traits.reads_past;
    return traits;
}

Formula *definition_of(const Quantity *quantity)
{
    return quantity->kind == KIND_FUNCTION  ? NULL
           : quantity->role == ROLE_FORMULA ? quantity->rule
                                            : quantity->initial;
}

/* Those of its definition are known already. */
static void find_traits(Quantity *quantity)
{
    const Formula *definition = definition_of(quantity);
    const Traits traits = definition ? traits_of(definition) : (Traits){.setter = SET_BY_NONE};
    const Role role = quantity->role;
    quantity->is_solved_at_start = traits.is_solved_at_start || role == ROLE_ALGEBRAIC;
    quantity->reads_time = traits.reads_time;
    quantity->reads_past = traits.reads_past;
    quantity->varies = role == ROLE_FORMULA ? traits.varies
                                            : (role != ROLE_CONSTANT && role != ROLE_OMITTED) ||
                                                  quantity->assigner != SET_BY_NONE ||
                                                  quantity->is_solved_at_start ||
                                                  quantity->reads_past || has_history(quantity);
    quantity->setter = role == ROLE_FORMULA                          ? traits.setter
                       : role == ROLE_ALGEBRAIC || role == ROLE_FAST ? SET_BY_SEVERAL
                                                                     : quantity->assigner;
}

/* A depth-first search with a stack of its own, since a chain of rules may be very long. A quantity
 * stays on the stack below those that it needs, and is finished when it comes to the top again. */
typedef struct Search {
    Arena *arena;
    Quantities stack;
    enum Progress {
        UNSEEN,
        OPEN,
        FINISHED
    } * progress;
    const Quantity *in_cycle;
} Search;

static void push_needed(void *context, Quantity *quantity)
{
    Search *search = context;
    if (search->progress[quantity->index] == OPEN)
        search->in_cycle = quantity;
    else if (search->progress[quantity->index] == UNSEEN)
        PUSH(search->arena, search->stack, quantity);
}

static void report_cycle(const Network *network, const Quantity *quantity, const Quantity *needed)
{
    report_error(
        network->diagnostics,
        quantity->role == ROLE_FORMULA ? quantity->rule_span : quantity->initial_span,
        "'%s' depends on %s, and SBML forbids such a circle; an algebraic rule can take the "
        "place of one of its formulas",
        quantity->name,
        needed == quantity ? "itself"
                           : format(network->arena, "'%s', which depends on it", needed->name));
}

bool trace_dependencies(Network *network)
{
    Search search = {.arena = network->arena,
                     .progress = NEW(network->arena, enum Progress, network->quantities.count)};
    network->order.count = 0;
    for (int i = network->quantities.count - 1; i >= 0; i--)
        push_needed(&search, network->quantities.items[i]);
    while (search.stack.count) {
        Quantity *quantity = search.stack.items[search.stack.count - 1];
        enum Progress *progress = &search.progress[quantity->index];
        if (*progress == UNSEEN) {
            *progress = OPEN;
            if (definition_of(quantity))
                visit_values(definition_of(quantity), push_needed, &search);
            if (search.in_cycle) {
                report_cycle(network, quantity, search.in_cycle);
                return false;
            }
            continue;
        }
        search.stack.count--;
        if (*progress == OPEN) {
            find_traits(quantity);
            PUSH(network->arena, network->order, quantity);
        }
        *progress = FINISHED;
    }
    return true;
}
