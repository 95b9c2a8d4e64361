/* Reads the embedded definitions. Every name at file scope is declared first, and the solver's
 * struct is read next, so that each word of the code can then be tied to what it names. */
#include "codegen/package/trim/parser.h"

#include <stdlib.h>

static Name *declare(Trimmer *trimmer, Item *item, const char *text)
{
    Name *name = find_global(trimmer, text);
    if (name && name->item != item) /* a macro that several conditionals define */
        name->item->is_root = item->is_root = true;
    if (name)
        return name;
    table_set(trimmer->arena, &trimmer->globals, text, trimmer->names.count);
    name = new_name(trimmer, NAME_OTHER, text);
    name->item = item;
    return name;
}

/* A conditional that only defines macros is needed only if one of those is. */
static void declare_macros(Trimmer *trimmer, Item *item)
{
    bool has_only_macros = true, has_only_includes = true;
    item->is_root = false;
    for (const char *line = item->code; *line; line = skip_gap(directive_end(line))) {
        const char *keyword = *line == '#' ? next_token(line) : "", *name = next_token(keyword);
        has_only_includes &= token_is(keyword, "include");
        has_only_macros &= token_is(keyword, "define") || starts_with(keyword, "if") ||
                           starts_with(keyword, "el") || token_is(keyword, "endif");
        if (token_is(keyword, "define"))
            declare(trimmer, item,
                    arena_string(trimmer->arena, name, (size_t)(token_end(name) - name)));
    }
    item->is_root |= !has_only_macros;
    item->kind = has_only_includes ? ITEM_INCLUDES : ITEM_VERBATIM;
}

static Item *declare_item(Trimmer *trimmer, const Definition *definition)
{
    Item *item = NEW(trimmer->arena, Item, 1);
    const char *code = skip_gap(definition->text);
    *item = (Item){.definition = definition,
                   .comment = arena_string(trimmer->arena, definition->text,
                                           (size_t)(code - definition->text)),
                   .code = code,
                   .is_root = definition->is_root,
                   .is_changed = definition->is_folded};
    if (*code == '#' && definition->kind != DEFINITION_GENERATED)
        declare_macros(trimmer, item);
    for (int i = 0; i < definition->names.count; i++)
        item->name = declare(trimmer, item, definition->names.items[i]);
    return item;
}

static void declare_fields(Trimmer *trimmer, Syntax *members, const Name *group, bool *is_public)
{
    for (int i = 0; i < members->parts.count; i++) {
        Syntax *member = PART(members, i);
        const bool is_group = member->kind == C_GROUP;
        Name *name = is_group ? new_name(trimmer, NAME_GROUP, member->text) : PART(member, 1)->name;
        int index = trimmer->names.count - 1;
        while (trimmer->names.items[index] != name)
            index--;
        name->kind = is_group ? NAME_GROUP : NAME_FIELD;
        name->declaration = member;
        member->name = name;
        *is_public &= group || strcmp(name->text, "status") != 0; /* the first of its own */
        name->is_public = *is_public;
        table_set(trimmer->arena, &trimmer->fields,
                  group ? format(trimmer->arena, "%s.%s", group->text, name->text) : name->text,
                  index);
        if (is_group)
            declare_fields(trimmer, member, name, is_public);
    }
}

static void read_solver(Trimmer *trimmer, Item *item)
{
    CParser parser = c_parser_at(trimmer, strchr(item->code, '{'));
    bool is_public = true;
    item->kind = ITEM_SOLVER;
    item->is_root = true;
    item->syntax = c_block(&parser);
    declare_fields(trimmer, item->syntax, NULL, &is_public);
}

static bool is_named(const Trimmer *trimmer, const Item *item, const char *stem)
{
    return item->name && strcmp(item->name->text, runtime_name(trimmer, stem)) == 0;
}

static void set_constant(Name *name, Values values)
{
    name->kind = NAME_CONSTANT;
    name->is_assumed = true;
    values.spelling = name;
    name->always = name->values = values.count == 1 ? values : any_value();
}

/* The caller may name any enumerator of the header but the sizes. */
static void read_enumeration(Trimmer *trimmer, Item *item)
{
    const char *open = strchr(item->code, '{');
    const bool is_public =
        item->definition->is_in_header && item->definition->kind != DEFINITION_SIZES;
    CParser parser = c_parser_at(trimmer, open + 1);
    item->kind = ITEM_ENUMERATION;
    item->is_root = is_public;
    item->head = arena_string(trimmer->arena, item->code, (size_t)(open - item->code));
    item->syntax = new_syntax(trimmer, C_LIST, "", 0, NULL);
    for (Values next = {.count = 1}; *parser.token && !c_is_at(&parser, "}"); next.items[0]++) {
        Syntax *enumerator = c_enumerator(&parser);
        Name *name = enumerator->name = declare(trimmer, item, PART(enumerator, 0)->text);
        next = PART(enumerator, 1) ? values_of(trimmer, PART(enumerator, 1)) : next;
        set_constant(name, next);
        name->declaration = enumerator;
        name->is_public = is_public || next.count != 1;
        name->is_code =
            is_named(trimmer, item, "status") || is_named(trimmer, item, "warning_kind");
        PUSH(trimmer->arena, item->syntax->parts, enumerator);
    }
}

static void read_constants(Trimmer *trimmer, const Item *item)
{
    for (const char *line = item->code; starts_with(line, "#define ");
         line = skip_gap(directive_end(line))) {
        const char *word = next_token(next_token(line)), *value = token_end(word);
        if (*value != ' ')
            continue;
        CParser parser = c_parser_at(
            trimmer, arena_string(trimmer->arena, value, (size_t)(directive_end(line) - value)));
        const Syntax *expression = c_expression(&parser, ",");
        if (!parser.has_failed && !*parser.token)
            set_constant(
                find_global(trimmer, arena_string(trimmer->arena, word, (size_t)(value - word))),
                values_of(trimmer, expression));
    }
}

/* A table whose length is stated ends in zeros that are not written. */
static void read_table(const Item *item)
{
    Values values = {.count = strchr(item->code, '[')[1] != ']'};
    for (const char *at = strchr(item->code, '{'); *at != '}' && values.count >= 0;) {
        char *end = NULL;
        values = join_values(values, (Values){1, {(int)strtol(at + 1, &end, 10)}, NULL});
        at = skip_gap(end);
    }
    item->name->kind = NAME_TABLE;
    item->name->is_assumed = true;
    item->name->always = item->name->values = values;
}

static bool read_function(Trimmer *trimmer, Item *item)
{
    const char *open = strchr(item->code, '('), *name = open - strlen(item->name->text);
    if (name < item->code || !starts_with(name, item->name->text))
        return false;
    CParser parser = c_parser_at(trimmer, open + 1);
    item->result = c_verbatim(&parser, item->code, name);
    item->name->type = c_plain_type(trimmer, item->code, name);
    if (starts_with(parser.start, "void)"))
        c_advance(&parser);
    while (*parser.token && !c_is_at(&parser, ")")) {
        Syntax *parameter = c_parameter(&parser);
        PUSH(trimmer->arena, item->parameters, parameter);
        c_accept(&parser, ",");
    }
    c_expect(&parser, ")");
    item->syntax = c_block(&parser);
    item->checks_settings =
        is_named(trimmer, item, "settings_are_valid") || is_named(trimmer, item, "method_is_valid");
    return !parser.has_failed && !*parser.token;
}

const char *with_needed_casts(Arena *arena, const char *function)
{
    const char *body = strstr(function, "\n{\n") + strlen("\n{\n"), *rest = body;
    while (starts_with(rest, "    (void)"))
        rest = strchr(rest, '\n') + 1;
    return with_unused_parameters_cast(
        arena, format(arena, "%.*s%s", (int)(body - function), function, rest));
}

/* The model's functions are already as short as they can be, and may be very long. */
static void read_generated(Trimmer *trimmer, Item *item)
{
    if (item->name && starts_with(item->code, "static const int ")) {
        read_table(item);
    } else if (item->name && starts_with(item->code, "static inline ")) {
        item->code = with_needed_casts(trimmer->arena, item->code);
        const char *first = skip_gap(strstr(item->code, "\n{\n") + strlen("\n{\n"));
        item->name->kind = NAME_FUNCTION;
        item->is_pure =
            *(starts_with(first, "(void)") ? skip_gap(statement_end(first)) : first) == '}';
    }
}

static void read_item(Trimmer *trimmer, Item *item)
{
    const DefinitionKind kind = item->definition->kind;
    if (kind == DEFINITION_FUNCTION && read_function(trimmer, item)) {
        item->kind = ITEM_FUNCTION;
        item->name->kind = NAME_FUNCTION;
        return;
    }
    if (token_is(item->code, "enum") && kind != DEFINITION_FUNCTION) {
        read_enumeration(trimmer, item);
        return;
    }
    if (kind == DEFINITION_GENERATED)
        read_generated(trimmer, item);
    else
        read_constants(trimmer, item);
    const CParser parser = {.trimmer = trimmer};
    item->syntax = c_verbatim(&parser, item->code, item->code + strlen(item->code));
}

void read_items(Trimmer *trimmer)
{
    const Embedding *embedding = trimmer->embedding;
    for (int i = 0; i < embedding->definitions.count; i++) {
        const Definition *definition = embedding->definitions.items[i];
        if (!definition->is_kept || definition->kind == DEFINITION_HEADING)
            continue;
        Item *item = declare_item(trimmer, definition);
        PUSH(trimmer->arena, trimmer->items, item);
    }
    for (int i = 0; i < trimmer->items.count; i++)
        if (trimmer->items.items[i]->definition->kind == DEFINITION_SIZES)
            read_item(trimmer, trimmer->items.items[i]);
    read_solver(trimmer, find_global(trimmer, runtime_name(trimmer, "solver"))->item);
    for (int i = 0; i < trimmer->items.count; i++)
        if (!trimmer->items.items[i]->syntax)
            read_item(trimmer, trimmer->items.items[i]);
}
