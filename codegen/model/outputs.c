/* The outputs that a caller asks for by name, as with --columns, and that `only` lines name. A
 * parameter, a constant or a named expression becomes one just as if the model had an `aux` line
 * for it, and so do amount(S) and concentration(S). What has no volume is both of those itself. */
#include "codegen/graph/simplify.h"
#include "codegen/model/builder.h"
#include "codegen/model/measures.h"

#include <string.h>
#include <strings.h>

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

static Symbol *measured_species(Builder *builder, const char *name, const char *measure)
{
    const char *species = measured_name(builder->arena, name, measure);
    Symbol *symbol = species ? find_symbol(builder, species) : NULL;
    return symbol && symbol->kind != SYMBOL_FUNCTION && symbol->kind != SYMBOL_TABLE ? symbol
                                                                                     : NULL;
}

/* `added` holds the names that have been made outputs so far. */
static void add_output(Builder *builder, const char *name, int own_outputs, Table *added)
{
    Symbol *amount = measured_species(builder, name, "amount"),
           *species = amount ? amount : measured_species(builder, name, "concentration"),
           *symbol = species ? species : find_symbol(builder, name);
    if (!symbol || (!species && symbol->kind > SYMBOL_EXPRESSION && symbol->kind != SYMBOL_NOISE) ||
        is_like_aux(builder, name, own_outputs))
        return;
    name = species ? name : symbol->name;
    Expr value = table_get(added, name) < 0 ? lower_symbol(builder, symbol, symbol->span) : NO_EXPR;
    if (value == NO_EXPR)
        return;
    builder->graph->span = symbol->span;
    if (species && species->volume != NO_EXPR && species->is_concentration == (amount != NULL))
        value = make2(builder->graph, amount ? OP_MULTIPLY : OP_DIVIDE, value, species->volume);
    table_set(builder->arena, added, name, 1);
    problem_add_output(builder->problem, name, value, symbol->span);
}

void add_wanted_outputs(Builder *builder)
{
    const Model *model = builder->model;
    const int own_outputs = builder->problem->aux.count;
    Table added = {0};
    if (builder->diagnostics->errors)
        return;
    for (int i = 0; i < model->only.count && !builder->for_xppaut; i++)
        add_output(builder, model->only.items[i].key, own_outputs, &added);
    for (int i = 0; i < model->wanted.count; i++)
        add_output(builder, subject_of(builder->arena, model->wanted.items[i]), own_outputs,
                   &added);
}
