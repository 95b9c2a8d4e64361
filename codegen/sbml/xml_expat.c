/* Builds the tree of xml.h with expat. The file is only data: expat is given no way to fetch an
 * external entity, and an internal one must be short and plain, so the text cannot explode. */
#include "base/recovery.h"
#include "codegen/sbml/xml.h"

#include <expat.h>

enum {
    MAX_ENTITY_LENGTH = 100, /* enough for a character, a number or an address */
    MAX_KEPT_TEXT = 1 << 26, /* bytes, after entities are expanded; as much as a file may hold */
    PIECE = 1 << 13,         /* bytes that expat is given at a time */
    NAME_SEPARATOR = ' '     /* between a namespace and a name; it can be in neither */
};

static const char BLANKS[] = " \t\n\r";

typedef struct Reader {
    Arena *arena;
    const Source *source;
    Diagnostics *diagnostics;
    XML_Parser parser;
    int offset; /* of what the parser was given, in the source */
    XmlElements elements;
    XmlElement *open, *last_child; /* the innermost element being kept, and its last child so far */
    int depth, skipped_depth;      /* the second counts only within what is passed over */
    Text characters;               /* since the last tag */
    size_t kept;
    bool is_refused;
} Reader;

static Span current_span(const Reader *reader)
{
    const long index = XML_GetCurrentByteIndex(reader->parser);
    const int last = reader->source->length ? reader->source->length - 1 : 0,
              start =
                  index < 0 || reader->offset + index > last ? last : reader->offset + (int)index;
    return (Span){reader->source, start, start + XML_GetCurrentByteCount(reader->parser)};
}

static void refuse(Reader *reader, const char *reason)
{
    if (!reader->is_refused)
        report_error(reader->diagnostics, current_span(reader), "%s", reason);
    reader->is_refused = true;
    XML_StopParser(reader->parser, XML_FALSE);
}

static bool has_room_for(Reader *reader, size_t length)
{
    reader->kept += length;
    if (reader->kept > MAX_KEPT_TEXT)
        refuse(reader, "the text expands to more than 64 MB, which is the limit");
    return !reader->is_refused;
}

static const char *trimmed(Reader *reader, const char *text)
{
    text += strspn(text, BLANKS);
    size_t length = strlen(text);
    while (length && strchr(BLANKS, text[length - 1]))
        length--;
    return length ? arena_string(reader->arena, text, length) : "";
}

static bool ends_with(const char *text, size_t length, const char *ending)
{
    return length >= strlen(ending) &&
           !strncmp(text + length - strlen(ending), ending, strlen(ending));
}

static bool is_own_namespace(const char *uri, size_t length)
{
    static const char sbml[] = "http://www.sbml.org/sbml/level";
    if (strncmp(uri, sbml, strlen(sbml)) != 0)
        return ends_with(uri, length, "/MathML");
    return uri[strlen(sbml)] != '3' || ends_with(uri, length, "/core") ||
           ends_with(uri, length, "/comp/version1");
}

/* Returns the name without its namespace, which goes to `package` if it is foreign. */
static const char *split_name(Reader *reader, const char *full, const char **package)
{
    const char *separator = strrchr(full, NAME_SEPARATOR), *name = separator ? separator + 1 : full;
    if (separator && !is_own_namespace(full, (size_t)(separator - full)))
        *package = arena_string(reader->arena, full, (size_t)(separator - full));
    return arena_string(reader->arena, name, strlen(name));
}

static bool is_remark(const char *name)
{
    return !strncmp(name, "annotation", strlen("annotation")) || !strcmp(name, "notes") ||
           !strcmp(name, "message");
}

static void take_characters(Reader *reader)
{
    if (reader->characters.length && reader->open)
        *(reader->last_child ? &reader->last_child->tail : &reader->open->text) =
            trimmed(reader, reader->characters.data);
    reader->characters.length = 0;
}

static void keep_attributes(Reader *reader, XmlElement *element, const char **pairs)
{
    int count = 0;
    while (pairs[2 * (size_t)count])
        count++;
    element->attributes = NEW(reader->arena, XmlAttribute, count);
    for (; *pairs && has_room_for(reader, strlen(pairs[0]) + strlen(pairs[1])); pairs += 2) {
        XmlAttribute *attribute = &element->attributes[element->attribute_count++];
        attribute->name = split_name(reader, pairs[0], &attribute->package);
        attribute->value = trimmed(reader, pairs[1]);
    }
}

static void start_element(void *context, const char *full_name, const char **attributes)
{
    Reader *reader = context;
    const char *separator = strrchr(full_name, NAME_SEPARATOR);
    if (++reader->depth > MAX_XML_DEPTH)
        refuse(reader,
               format(reader->arena, "elements are nested more than %d deep, which is the limit",
                      MAX_XML_DEPTH));
    if (reader->elements.count == MAX_XML_ELEMENTS)
        refuse(reader,
               format(reader->arena, "the file has more than %d elements, which is the limit",
                      MAX_XML_ELEMENTS));
    if (reader->is_refused || reader->skipped_depth ||
        (reader->open &&
         (reader->open->package || is_remark(separator ? separator + 1 : full_name)))) {
        reader->skipped_depth++;
        return;
    }
    take_characters(reader);
    XmlElement *element = NEW(reader->arena, XmlElement, 1);
    *element = (XmlElement){.serial = reader->elements.count,
                            .text = "",
                            .tail = "",
                            .span = current_span(reader),
                            .parent = reader->open};
    element->name = split_name(reader, full_name, &element->package);
    if (element->package)
        has_room_for(reader, strlen(element->package));
    keep_attributes(reader, element, attributes);
    PUSH(reader->arena, reader->elements, element);
    if (reader->open)
        *(reader->last_child ? &reader->last_child->next : &reader->open->first) = element;
    reader->open = element;
    reader->last_child = NULL;
}

static void end_element(void *context, const char *name)
{
    Reader *reader = context;
    (void)name;
    reader->depth--;
    if (reader->skipped_depth) {
        reader->skipped_depth--;
        return;
    }
    take_characters(reader);
    reader->open->end_serial = reader->elements.count;
    reader->last_child = reader->open;
    reader->open = reader->open->parent;
}

static void add_characters(void *context, const char *text, int length)
{
    Reader *reader = context;
    if (reader->skipped_depth)
        return;
    for (; length && !reader->characters.length && (*text == ' ' || *text == '\n'); length--)
        text++;
    if (length && has_room_for(reader, (size_t)length))
        text_append(&reader->characters, text, (size_t)length);
}

static void check_entity(void *context, const char *name, int is_parameter, const char *value,
                         int length, const char *base, const char *system_id, const char *public_id,
                         const char *notation)
{
    Reader *reader = context;
    (void)base, (void)system_id, (void)public_id, (void)notation;
    if (!value || is_parameter)
        refuse(reader, format(reader->arena,
                              "'%s' is %s entity, which is never read; write its text in its place",
                              name, value ? "a parameter" : "an external"));
    else if (length > MAX_ENTITY_LENGTH || memchr(value, '&', (size_t)length) ||
             memchr(value, '<', (size_t)length))
        refuse(reader, format(reader->arena,
                              "the entity '%s' passes the limit, which is %d bytes of plain text "
                              "with no other entity in it; write its text in its place",
                              name, MAX_ENTITY_LENGTH));
}

/* Such an entity could only be defined in an external DTD. */
static void refuse_skipped_entity(void *context, const char *name, int is_parameter)
{
    Reader *reader = context;
    (void)is_parameter;
    if (!reader->skipped_depth)
        refuse(reader,
               format(reader->arena,
                      "the entity '%s' is not defined in this file, and no other is read", name));
}

static void report_broken(Reader *reader)
{
    const enum XML_Error error = XML_GetErrorCode(reader->parser);
    if (error == XML_ERROR_NO_MEMORY)
        out_of_memory();
    Span span = current_span(reader);
    span.end = span.start;
    const bool is_cut =
        reader->open && (error == XML_ERROR_NO_ELEMENTS || error == XML_ERROR_UNCLOSED_TOKEN);
    report_error(reader->diagnostics, span, "the XML is broken: %s",
                 is_cut ? "the file ends too soon, so it may have been cut short"
                        : XML_ErrorString(error));
    if ((is_cut || error == XML_ERROR_TAG_MISMATCH) && reader->open && !reader->skipped_depth)
        report_note(reader->diagnostics, reader->open->span, "this <%s> is still open",
                    reader->open->name);
}

/* expat copies what it is given, so a piece at a time saves a second copy of the file. It reads an
 * unfinished tag again with each piece, so the pieces grow while it is in one. */
static bool feed(XML_Parser parser, const char *text, int length)
{
    for (int done = 0;;) {
        const long parsed = XML_GetCurrentByteIndex(parser);
        const int wanted = PIECE + done - (int)(parsed > 0 ? parsed : 0),
                  size = wanted < length - done ? wanted : length - done;
        if (XML_Parse(parser, text + done, size, done + size == length) != XML_STATUS_OK)
            return false;
        done += size;
        if (done == length)
            return true;
    }
}

static void free_parser(void *parser)
{
    XML_ParserFree(parser);
}

XmlElements xml_read(Arena *arena, const Source *source, Diagnostics *diagnostics)
{
    /* The source has been decoded already, whatever encoding the file declares. */
    XML_Parser parser = must_have(XML_ParserCreateNS("UTF-8", NAME_SEPARATOR));
    Cleanup cleanup;
    cleanup_push(&cleanup, free_parser, parser);
    Reader reader = {.arena = arena,
                     .source = source,
                     .diagnostics = diagnostics,
                     .parser = parser,
                     .offset = (int)strspn(source->text, BLANKS),
                     .characters = text_new(arena)};
    XML_SetUserData(parser, &reader);
    XML_SetElementHandler(parser, start_element, end_element);
    XML_SetCharacterDataHandler(parser, add_characters);
    XML_SetEntityDeclHandler(parser, check_entity);
    XML_SetSkippedEntityHandler(parser, refuse_skipped_entity);
    const bool is_read = feed(parser, source->text + reader.offset, source->length - reader.offset);
    if (!is_read && !reader.is_refused)
        report_broken(&reader);
    cleanup_pop(&cleanup);
    XML_ParserFree(parser);
    return is_read && !reader.is_refused ? reader.elements : (XmlElements){0};
}
