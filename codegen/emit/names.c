/* Spelling the user's names as C identifiers, comments and strings, and the comments that tie a
 * line of generated code to its equation. */
#include "codegen/emit/names.h"
#include "base/encoding.h"
#include "base/typography.h"

#include <ctype.h>
#include <string.h>

enum {
    GREEK_SMALL_ALPHA = 0x3b1,
    SUBSCRIPT_ZERO = 0x2080
};

char *identifier_characters(Arena *arena, const char *name)
{
    Text text = text_new(arena);
    for (const char *end = name + strlen(name); name < end;) {
        unsigned code = 0;
        int size = read_character(name, (size_t)(end - name), &code);
        const char *greek = greek_letter_name(code);
        if (greek)
            text_printf(&text, "%c%s", code < GREEK_SMALL_ALPHA ? toupper(*greek) : *greek,
                        greek + 1);
        else if (code >= SUBSCRIPT_ZERO && code <= SUBSCRIPT_ZERO + 9)
            text_printf(&text, "%u", code - SUBSCRIPT_ZERO);
        else if (*name == '\'')
            text_put(&text, "_d");
        else
            text_append(&text, code < 0x80 && isalnum((int)code) ? name : "_", 1);
        name += size ? size : 1;
    }
    return text.data;
}

const char *comment_safe(Arena *arena, const char *text)
{
    char *safe = arena_string(arena, text, strlen(text));
    for (char *c = safe; *c; c++)
        if (!isprint((unsigned char)*c) || strchr("*?\\", *c))
            *c = '_';
    return safe;
}

const char *claim_name(Arena *arena, Table *taken, const char *wanted, const char *ending)
{
    const char *plain = format(arena, "%s%s", wanted, ending), *name = plain;
    int number = table_get(taken, plain);
    while (table_get(taken, name) >= 0)
        name = format(arena, "%s_%d%s", wanted, ++number, ending);
    table_set(arena, taken, name, 1);
    table_set(arena, taken, plain, number > 0 ? number : 1);
    return name;
}

void write_string(Text *text, const char *string)
{
    text_put(text, "\"");
    for (; *string; string++) {
        unsigned char c = (unsigned char)*string;
        text_printf(text, isalnum(c) || c == '_' || c == '\'' ? "%c" : "\\%03o", c);
    }
    text_put(text, "\"");
}

const char *row_comment(const Program *program, int row)
{
    const System *system = &program->system;
    int line = span_line(row_span(program->problem, system, row));
    if (!system->is_ode && system->equation[row] >= 0)
        return format(program->problem->arena, "line %d", line);
    return format(program->problem->arena, "%s', line %d",
                  slot_name(program->problem, system->slots[row]), line);
}

const char *entry_name(const Program *program, int row, int column)
{
    const char *variable =
        column < 0 ? "t" : slot_name(program->problem, program->system.slots[column]);
    if (!program->system.is_ode)
        return format(program->problem->arena, "d(f%d)/d(%s)", row + 1, variable);
    return format(program->problem->arena, "d(%s')/d(%s)",
                  slot_name(program->problem, program->system.slots[row]), variable);
}
