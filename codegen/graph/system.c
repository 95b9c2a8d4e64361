/* Looking up what a slot or a row of a System stands for in the model. */
#include "codegen/graph/system.h"

InitialValue slot_initial(const Problem *problem, Slot slot)
{
    const Unknown *unknown = &problem->unknowns.items[slot.unknown];
    return slot.order < unknown_columns(unknown) ? unknown->initial[slot.order]
                                                 : (InitialValue){ZERO, false, {0}};
}

const char *slot_name(const Problem *problem, Slot slot)
{
    return derivative_name(problem, slot.unknown, slot.order);
}

Span row_span(const Problem *problem, const System *system, int row)
{
    int equation = system->equation[row];
    return equation >= 0 ? problem->equations.items[equation].span
                         : problem->unknowns.items[system->slots[row].unknown].span;
}
