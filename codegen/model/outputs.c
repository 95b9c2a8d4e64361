/* The outputs that a caller asks for by name, as with --columns. A parameter, a constant or a named
 * expression becomes one just as if the model had an `aux` line for it. */
#include "codegen/model/builder.h"

#include <string.h>
#include <strings.h>

static bool is_column(const Problem *problem, const char *name)
{
    for (int i = 0; i < problem->aux.count; i++)
        if (!strcmp(problem->aux.items[i].name, name))
            return true;
    return false;
}

/* An `aux` whose name differs only in case is what the name has always chosen. */
static bool is_like_aux(const Builder *builder, const char *name, int own_outputs)
{
    for (int i = 0; i < own_outputs; i++)
        if (!strcasecmp(builder->problem->aux.items[i].name, name))
            return true;
    return false;
}

/* The q of a sensitivity's heading dq/dk, or else the name itself. */
static const char *subject_of(Arena *arena, const char *name)
{
    const char *slash = strstr(name, "/d");
    return *name == 'd' && slash ? arena_string(arena, name + 1, (size_t)(slash - name - 1)) : name;
}

void add_wanted_outputs(Builder *builder)
{
    const Paths wanted = builder->model->wanted;
    const int own_outputs = builder->problem->aux.count;
    for (int i = 0; i < wanted.count && !builder->diagnostics->errors; i++) {
        const char *name = subject_of(builder->arena, wanted.items[i]);
        Symbol *symbol = find_symbol(builder, name);
        if (!symbol || symbol->kind > SYMBOL_EXPRESSION ||
            is_column(builder->problem, symbol->name) || is_like_aux(builder, name, own_outputs))
            continue;
        const Expr value = lower_symbol(builder, symbol, symbol->span);
        if (value != NO_EXPR)
            problem_add_output(builder->problem, symbol->name, value, symbol->span);
    }
}
