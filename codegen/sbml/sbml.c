/* The passes from an SBML file to its translation, in their order, and the caller's wishes. */
#include "codegen/model/measures.h"
#include "codegen/sbml/network.h"

#include <math.h>
#include <string.h>

bool looks_like_xml(const Source *source)
{
    const char *text = source->text + strspn(source->text, " \t\n");
    if (*text != '<')
        return false;
    /* XPPAUT skips what it cannot read, so one of its files may start with a remark in brackets. */
    const char *name_end = text + strcspn(text, " \t\n>");
    const size_t length = strlen("sbml");
    return text[1] == '?' || text[1] == '!' || !strncmp(text, "<html", strlen("<html")) ||
           ((size_t)(name_end - text) > length && !strncmp(name_end - length, "sbml", length));
}

bool looks_like_archive(const Source *source)
{
    return !strncmp(source->text, "PK\3\4", strlen("PK\3\4")) ||
           !strncmp(source->written, "\37\u2039", strlen("\37\u2039")); /* 1f 8b, as decoded */
}

/* NULL, with the reason in `bad_wish`, unless the id has a value that the caller may choose. */
static Quantity *find_settable(const Network *network, const char *id, Translation *translation)
{
    Arena *lasting = network->diagnostics->arena;
    Quantity *quantity = find_quantity(network, id);
    if (quantity && quantity->kind != KIND_FUNCTION && quantity->role != ROLE_FORMULA)
        return quantity;
    Suggestion nearest = {.wanted = id};
    for (int i = 0; i < network->quantities.count && !quantity; i++)
        suggestion_consider(&nearest, network->quantities.items[i]->name);
    translation->bad_wish =
        quantity
            ? format(lasting, "'%s' is %s; only parameters, sizes and initial values can be chosen",
                     id,
                     quantity->kind == KIND_FUNCTION   ? "a function"
                     : quantity->kind == KIND_REACTION ? "a reaction"
                                                       : "decided by an assignment rule")
            : format(lasting, "the model has no '%s'%s", id,
                     suggestion_text(lasting, &nearest,
                                     strchr(id, '(')
                                         ? "; write a species' id alone, for its initial value"
                                         : "; the local parameter k of reaction R is called R_k"));
    return NULL;
}

/* As measured_name, but only of a species. */
static const char *measured_id(const Network *network, const char *name, const char *measure)
{
    const char *id = measured_name(network->arena, name, measure);
    const Quantity *species = id ? find_quantity(network, id) : NULL;
    return species && species->kind == KIND_SPECIES ? species->name : NULL;
}

static void grant_override(Network *network, Override override, Translation *translation)
{
    Arena *arena = network->arena;
    const char *amount = measured_id(network, override.name, "amount"),
               *species = amount ? amount : measured_id(network, override.name, "concentration");
    Quantity *quantity = find_settable(network, species ? species : override.name, translation);
    if (!quantity || (quantity->is_tunable && !species))
        return;
    Formula *value = formula_number(arena, override.value);
    quantity->initial_amount = amount ? value : NULL;
    if (species && quantity->compartment && quantity->is_concentration == (amount != NULL))
        value = formula_of(arena, amount ? "divide" : "times", value,
                           formula_for(arena, quantity->compartment));
    quantity->initial = value;
    quantity->is_wanted = true;
}

/* An override takes the place of the file's value and of any initial assignment. That of a tunable
 * is left to the builder, which gives it to the parameter that it makes. */
static void grant_wishes(Network *network, Wishes wishes, Translation *translation)
{
    for (int i = 0; i < wishes.columns.count; i++) {
        Quantity *quantity = find_quantity(network, wishes.columns.items[i]);
        if (quantity)
            quantity->is_wanted = true;
    }
    for (int i = 0; i < wishes.tunables.count; i++) {
        Quantity *quantity = find_settable(network, wishes.tunables.items[i].name, translation);
        if (quantity)
            quantity->is_tunable = true;
    }
    for (int i = 0; i < wishes.override_count; i++)
        if (!isnan(wishes.overrides[i].value))
            grant_override(network, wishes.overrides[i], translation);
}

static Alias alias_of(Arena *arena, const Quantity *quantity, const Quantity *helper,
                      const char *before, const char *after)
{
    return (Alias){format(arena, "%s", quantity->name), format(arena, "%s", helper->name),
                   format(arena, "%s%s%s", before, quantity->name, after)};
}

static void list_aliases(const Network *network, Translation *translation)
{
    Arena *lasting = network->diagnostics->arena;
    for (int i = 0; i < network->quantities.count; i++) {
        const Quantity *quantity = network->quantities.items[i];
        if (quantity->is_tunable && quantity->start)
            PUSH(lasting, translation->starts,
                 alias_of(lasting, quantity, quantity->start, "", "(0)"));
        if (quantity->amount)
            PUSH(lasting, translation->amounts,
                 alias_of(lasting, quantity, quantity->amount, "amount(", ")"));
    }
}

static bool translate(Network *network, Translation *translation, const Source *source,
                      Wishes wishes)
{
    const Diagnostics *diagnostics = network->diagnostics;
    if (looks_like_archive(source))
        report_error(
            network->diagnostics, (Span){0},
            "this is a compressed archive; unpack it with %s, and give the model that is in it",
            *source->text == 'P' ? "unzip" : "gunzip");
    if (diagnostics->errors || !read_network(network, source))
        return false;
    match_algebraic_rules(network);
    grant_wishes(network, wishes, translation);
    if (diagnostics->errors || translation->bad_wish)
        return false;
    supply_missing_values(network);
    mark_delayed(network);
    if (diagnostics->errors || !trace_dependencies(network))
        return false;
    track_amounts(network);
    expand_rates(network);
    equilibrate_fast_reactions(network);
    if (diagnostics->errors || !trace_dependencies(network))
        return false;
    simplify_events(network);
    supply_histories(network);
    settle_initial_values(network);
    list_aliases(network, translation);
    translation->source = write_network(network, source);
    return translation->source != NULL;
}

bool sbml_translate(Translation *translation, const Source *source, Wishes wishes,
                    Diagnostics *diagnostics)
{
    Arena scratch = {0};
    Network network = {.arena = &scratch, .diagnostics = diagnostics};
    *translation = (Translation){0};
    const bool is_done = translate(&network, translation, source, wishes);
    arena_free(&scratch);
    return is_done;
}
