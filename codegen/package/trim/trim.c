/* Surveys and simplifies in turn, until neither finds anything new. */
#include "codegen/package/trim/parser.h"

static void assume(const Trimmer *trimmer, const char *field, Values values)
{
    Name *name = find_field(trimmer, NULL, field);
    name->is_assumed = true;
    name->always = name->values = values;
}

static Values listed_values(Ints list)
{
    Values values = {0};
    for (int i = 0; i < list.count; i++)
        values = join_values(values, (Values){1, {list.items[i]}, NULL});
    return values;
}

/* Each round makes the code shorter or a set of values smaller, so the rounds come to an end. */
static void simplify_all(Trimmer *trimmer)
{
    do {
        trimmer->is_changed = false;
        survey(trimmer);
        drop_unused_parameters(trimmer);
        for (int i = 0; i < trimmer->items.count; i++)
            if (trimmer->items.items[i]->is_reached &&
                trimmer->items.items[i]->kind == ITEM_FUNCTION)
                simplify_function(trimmer, trimmer->items.items[i]);
    } while (trimmer->is_changed);
}

Trimmed trim_solver(Embedding *embedding, Assumptions assumptions)
{
    Trimmer trimmer = {.arena = embedding->arena, .embedding = embedding};
    trimmer.solver_pointer = runtime_name(&trimmer, "solver *");
    keep_reached(embedding);
    read_items(&trimmer);
    const CParser parser = {.trimmer = &trimmer};
    trimmer.callers =
        c_verbatim(&parser, assumptions.callers, assumptions.callers + strlen(assumptions.callers));
    assume(&trimmer, "method", listed_values(assumptions.methods));
    assume(&trimmer, "active", listed_values(assumptions.active_methods));
    if (assumptions.has_grid)
        assume(&trimmer, "fixed_steps", (Values){.count = ANY_BUT_ZERO});
    simplify_all(&trimmer);
    return write_trimmed(&trimmer);
}
