/* Writes the definitions that are still reached. Each file of the runtime becomes a section, which
 * opens with that file's comment and with the prototypes that its functions need. */
#include "codegen/package/trim/syntax.h"

static void write_head(Text *text, const Item *function, int tail)
{
    text_printf(text, "%s%s(", function->result->text, function->name->text);
    write_items(text, function->parameters.items, function->parameters.count, tail);
    text_put(text, function->parameters.count ? ")" : "void)");
}

static void write_function(const Trimmer *trimmer, Text *text, const Item *function)
{
    Text casts = text_new(trimmer->arena);
    for (int k = 0; k < function->parameters.count; k++)
        if (!function->parameters.items[k]->name->is_mentioned)
            text_printf(&casts, "%s(void)%s", casts.length ? ", " : "    ",
                        function->parameters.items[k]->name->text);
    write_head(text, function, 1);
    text_printf(text, "\n{\n%s%s", casts.data, casts.length ? ";\n" : "");
    write_statements(trimmer, text, function->syntax, INDENT);
    text_put(text, "}\n");
}

/* An enumerator whose predecessor has gone is given its value. */
static void write_enumeration(const Trimmer *trimmer, Text *text, const Item *item)
{
    const Syntaxes all = item->syntax->parts;
    int last = all.count - 1;
    while (last > 0 && !all.items[last]->name->is_mentioned)
        last--;
    text_printf(text, "%s{\n", item->head);
    for (int i = 0, written = 0; i <= last; i++) {
        const Syntax *enumerator = all.items[i];
        if (!enumerator->name->is_mentioned && i < last)
            continue;
        text_put(text, written++ && enumerator->follows_blank ? "\n" : "");
        write_kept_comments(trimmer, text, enumerator->comment, INDENT);
        text_printf(text, "%*s", INDENT, "");
        write_expression(text, enumerator, 1);
        if (i && !all.items[i - 1]->name->is_mentioned && !PART(enumerator, 1))
            text_printf(text, " = %d", enumerator->name->always.items[0]);
        text_put(text, i < last ? "," : "");
        write_trailing_comment(trimmer, text, enumerator->trailing);
        text_put(text, "\n");
    }
    text_put(text, "};\n");
}

/* A comment above a member serves those up to the next blank line, so it passes on to the first of
 * them that is kept. */
static void drop_unused_members(Syntax *members)
{
    int kept = 0;
    const char *comment = NULL;
    bool follows_blank = false;
    for (int i = 0; i < members->parts.count; i++) {
        Syntax *member = PART(members, i);
        comment = member->comment || member->follows_blank ? member->comment : comment;
        follows_blank |= member->follows_blank;
        if (member->kind == C_GROUP)
            drop_unused_members(member);
        if (member->kind == C_GROUP ? !member->parts.count : !member->name->is_mentioned)
            continue;
        member->comment = comment;
        member->follows_blank = follows_blank;
        comment = NULL;
        follows_blank = false;
        PART(members, kept++) = member;
    }
    members->parts.count = kept;
}

/* The backslashes of a macro were aligned for another prefix. */
static void write_verbatim(Text *text, const char *code)
{
    for (const char *backslash; *code == '#' || *code == ' '; code = backslash + strlen("\\\n")) {
        if (!(backslash = strstr(code, " \\\n")))
            break;
        size_t length = (size_t)(backslash++ - code);
        while (length && code[length - 1] == ' ')
            length--;
        text_append(text, code, length);
        text_put(text, " \\\n");
    }
    text_put(text, code);
}

/* Where less than this share of some code is left, its comment would mostly describe what has gone.
 */
#define LEAST_DESCRIBED_SHARE 0.4

static bool is_remnant(size_t length, size_t full_length)
{
    return (double)length < LEAST_DESCRIBED_SHARE * (double)full_length;
}

static void write_item(const Trimmer *trimmer, Text *text, const Item *item)
{
    Text function = text_new(trimmer->arena);
    if (item->kind == ITEM_FUNCTION)
        write_function(trimmer, &function, item);
    text_put(text, "\n");
    if (!function.length || !is_remnant(function.length, item->definition->full_length))
        write_kept_comments(trimmer, text, item->comment, 0);
    if (item->kind == ITEM_FUNCTION) {
        text_put(text, function.data);
    } else if (item->kind == ITEM_ENUMERATION) {
        write_enumeration(trimmer, text, item);
    } else if (item->kind == ITEM_SOLVER) {
        drop_unused_members(item->syntax);
        text_printf(text, "struct %s {\n", item->name->text);
        write_statements(trimmer, text, item->syntax, INDENT);
        text_put(text, "};\n");
    } else {
        write_verbatim(text, item->code);
    }
}

static bool needs_prototype(const Item *item)
{
    return item->is_reached && item->first_user < item->definition->index &&
           item->definition->prototype;
}

/* The index of the last definition that a function's prototype needs, such as that of a type. */
static int last_needed(const Item *function)
{
    int last = function->kind == ITEM_FUNCTION ? -1 : function->first_user - 1;
    for (int k = -1; function->kind == ITEM_FUNCTION && k < function->parameters.count; k++) {
        const Syntax *words = k < 0 ? function->result : PART(function->parameters.items[k], 0);
        for (int i = 0; i < words->parts.count; i++) {
            const Item *used = PART(words, i)->name->item;
            last = used && used->definition->index > last ? used->definition->index : last;
        }
    }
    return last;
}

/* Writes those that this item's section will need, as soon as their types are known. */
static void write_prototypes(const Trimmer *trimmer, Text *text, const Item *next)
{
    Definition *const *definitions = trimmer->embedding->definitions.items;
    const size_t start = text->length;
    for (int i = 0; i < trimmer->items.count; i++) {
        Item *item = trimmer->items.items[i];
        if (!needs_prototype(item) ||
            definitions[item->first_user]->file != next->definition->file ||
            last_needed(item) >= next->definition->index)
            continue;
        text_put(text, text->length == start ? "\n" : "");
        if (item->kind == ITEM_FUNCTION) {
            write_head(text, item, 2);
            text_put(text, ";\n");
        } else {
            text_put(text, item->definition->prototype);
        }
        item->first_user = item->definition->index;
    }
}

static void write_includes(Text *text, const char *lines)
{
    for (const char *line = lines; *line; line = skip_gap(directive_end(line))) {
        const char *include = format(text->arena, "%.*s\n", (int)strcspn(line, "\n"), line);
        if (!strstr(text->data, include))
            text_put(text, include);
    }
}

/* A remnant of a file keeps only the first sentence of its comment, which says what it is about. */
static const char *section_comment(const Trimmer *trimmer, const Definition *first, size_t length)
{
    const char *words = kept_words(trimmer, first->heading->text), *stop = strstr(words, ". ");
    if (!is_remnant(length, strlen(runtime_text(first->file))))
        return words;
    if (strstr(first->file, ".h"))
        return "";
    const size_t paragraph = strcspn(words, "\n");
    return arena_string(trimmer->arena, words,
                        stop && stop < words + paragraph ? (size_t)(stop + 1 - words) : paragraph);
}

/* Moves the section to the text, under its heading. */
static void end_section(const Trimmer *trimmer, Text *text, Text *section, const Definition *last)
{
    if (last && last->file)
        write_section_heading(text, section_title(trimmer->arena, last->file),
                              section_comment(trimmer, last, section->length));
    else if (last)
        write_section_heading(
            text, "the model, for the solver",
            "The model is M y' = f(t, y). The array q holds its parameters, then the modes of its "
            "switches, then terms that depend only on those.");
    text_put(text, section->data);
    *section = text_new(trimmer->arena);
}

Trimmed write_trimmed(Trimmer *trimmer)
{
    Arena *arena = trimmer->arena;
    Text prototypes = text_new(arena), types = text_new(arena), sizes = text_new(arena),
         solver = text_new(arena), includes = text_new(arena), code = text_new(arena);
    Text section = text_new(arena);
    const Definition *last = NULL;
    text_put(&includes, "#include <math.h>\n#include <string.h>\n");
    for (int i = 0; i < trimmer->items.count; i++) {
        const Item *item = trimmer->items.items[i];
        const Definition *definition = item->definition;
        if (!item->is_reached || !*item->code)
            continue;
        if (item->kind == ITEM_INCLUDES) {
            write_includes(&includes, item->code);
        } else if (definition->is_in_header) {
            write_item(trimmer,
                       definition->kind == DEFINITION_PROTOTYPE ? &prototypes
                       : definition->kind == DEFINITION_SIZES   ? &sizes
                       : item->kind == ITEM_SOLVER              ? &solver
                                                                : &types,
                       item);
        } else {
            if (last && last->file != definition->file)
                end_section(trimmer, &code, &section, last);
            last = definition;
            write_prototypes(trimmer, &section, item);
            write_item(trimmer, &section, item);
        }
    }
    end_section(trimmer, &code, &section, last);
    return (Trimmed){prototypes.data, types.data,    sizes.data,
                     solver.data,     includes.data, code.data};
}
