/* The values of SBML's attributes, and what is the same for every kind of element. */
#include "base/typography.h"
#include "codegen/sbml/reader.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

bool read_flag(Reader *reader, const XmlElement *element, const char *name, bool otherwise)
{
    const char *text = xml_attribute(element, name);
    if (!text)
        return otherwise;
    const bool is_true = !strcasecmp(text, "true") || !strcmp(text, "1");
    if (!is_true && strcasecmp(text, "false") != 0 && strcmp(text, "0") != 0)
        report_error(reader->diagnostics, element->span, "'%s' must be true or false, not '%s'",
                     name, text);
    return is_true;
}

const char *required_attribute(Reader *reader, const XmlElement *element, const char *name)
{
    const char *text = xml_attribute(element, name);
    if (!text)
        report_error(reader->diagnostics, element->span, "this <%s> needs the attribute '%s'",
                     element->name, name);
    return text;
}

double read_number(Reader *reader, const char *text, Span span)
{
    char *end;
    const double number = strtod(text, &end);
    if (end == text || *end)
        report_error(reader->diagnostics, span, "'%s' is not a number%s", text,
                     *end == ',' ? "; write a decimal point" : "");
    return number;
}

Formula *number_attribute(Reader *reader, const XmlElement *element, const char *name)
{
    const char *text = xml_attribute(element, name);
    return text ? formula_number(reader->arena, read_number(reader, text, element->span)) : NULL;
}

const char *id_of(const Document *document, const XmlElement *element)
{
    return xml_attribute(element, document->level == 1 ? "name" : "id");
}

/* An id goes into the translation as it stands, so it must be nothing but a name. */
bool check_id(Reader *reader, const char *id, Span span)
{
    bool is_valid = *id && !isdigit((unsigned char)*id) && !id[name_length(id)];
    for (const char *c = id; *c; c++)
        is_valid &= (unsigned char)*c < 0x80;
    if (!is_valid)
        report_error(
            reader->diagnostics, span,
            "'%s' cannot be an id, which is made of the letters A to Z, digits and '_', and "
            "starts with no digit",
            id);
    reader->network->has_own_pi |= !strcasecmp(id, "pi");
    return is_valid;
}

int kind_of(const XmlElement *element)
{
    static const struct {
        const char *name;
        Kind kind;
    } kinds[] = {{"compartment", KIND_COMPARTMENT}, {"species", KIND_SPECIES},
                 {"specie", KIND_SPECIES},          {"parameter", KIND_PARAMETER},
                 {"localParameter", KIND_LOCAL},    {"speciesReference", KIND_STOICHIOMETRY},
                 {"reaction", KIND_REACTION},       {"functionDefinition", KIND_FUNCTION}};
    for (int i = 0; i < COUNT_OF(kinds); i++)
        if (xml_is(element, kinds[i].name))
            return (int)(kinds[i].kind == KIND_PARAMETER &&
                                 xml_is(element->parent->parent, "kineticLaw")
                             ? KIND_LOCAL
                             : kinds[i].kind);
    return -1;
}
