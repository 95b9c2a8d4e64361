/* Gathers the lines of a translation into a Source whose messages cite the XML. */
#include "codegen/sbml/lines.h"

#include "base/encoding.h"

#include <string.h>

enum {
    MAX_COMMENT = 200 /* bytes of a label */
};

void put_text(Writer *writer, const char *text)
{
    text_put(&writer->printer.text, text);
}

void put_formula(Writer *writer, const Formula *formula)
{
    print_formula(&writer->printer, formula, BINDS_AS_OR);
}

/* A label is the user's text, so it must not be able to end the comment or join the next line. */
void put_comment(Writer *writer, const char *opening, const char *label)
{
    size_t length = strnlen(label, MAX_COMMENT);
    while (length && ((unsigned char)label[length] & 0xc0) == 0x80)
        length--;
    put_text(writer, opening);
    char *safe = decode_text(writer->network->arena, label, length).data;
    for (char *c = safe; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\\')
            *c = ' ';
    put_text(writer, safe);
}

void end_line(Writer *writer, Span origin, const char *label)
{
    Text *text = &writer->printer.text;
    if (label)
        put_comment(writer, "  # ", label);
    put_text(writer, "\n");
    for (const char *end = text->data + writer->counted; (end = strchr(end, '\n')); end++)
        PUSH(text->arena, writer->origins, origin);
    writer->counted = writer->printer.line_start = text->length;
}

void begin_line(Writer *writer, const char *first, const char *second)
{
    if (writer->heading) {
        text_printf(&writer->printer.text, "\n# %s", writer->heading);
        end_line(writer, writer->network->span, NULL);
        writer->heading = NULL;
    }
    put_text(writer, first);
    put_text(writer, second);
}

const Source *finish_lines(const Writer *writer, const char *name)
{
    const Network *network = writer->network;
    const Text text = writer->printer.text;
    if (text.length > MAX_TRANSLATION)
        report_error(network->diagnostics, network->span,
                     "the model expands to more than %d MB, which is the limit",
                     MAX_TRANSLATION >> 20);
    if (network->diagnostics->errors)
        return NULL;
    Arena *lasting = network->diagnostics->arena;
    Source *source = source_from_text(lasting, name, text.data, text.length);
    Span *origins = NEW(lasting, Span, source->line_starts.count);
    for (int i = 0; i < source->line_starts.count; i++)
        origins[i] = i < writer->origins.count ? writer->origins.items[i] : network->span;
    source->origins = origins;
    return source;
}
