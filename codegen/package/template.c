/* Fills in the templates, which keep the C around an adapter or a shared library out of string
 * literals. */
#include "codegen/package/template.h"

#include "codegen/emit/embed/embed.h"

#include <string.h>

static const char *filling(Arena *arena, const char *name, const char *prefix, const Blank *blanks)
{
    for (; blanks->name; blanks++)
        if (!strcmp(blanks->name, name))
            return blanks->text;
    return !strcmp(name, "PREFIX") ? upper_case(arena, prefix) : prefix;
}

void write_template(Text *text, const char *name, const char *prefix, const Blank *blanks)
{
    const char *rest = runtime_text(format(text->arena, "codegen/package/templates/%s.in", name));
    for (bool in_blank = false; *rest; in_blank = !in_blank) {
        size_t length = strcspn(rest, "@");
        const char *piece = arena_string(text->arena, rest, length);
        text_put(text, in_blank ? filling(text->arena, piece, prefix, blanks) : piece);
        rest += length + (rest[length] == '@');
    }
}
