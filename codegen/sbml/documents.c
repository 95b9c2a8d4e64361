/* SBML's files: their level and packages, the elements that they may hold, and the models that one
 * takes from another. Whatever could change the answer and is not understood is refused by name. */
#include "codegen/sbml/reader.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>

enum {
    /* These two are as for the files that a .ode file includes. */
    MAX_DOCUMENTS = 1000,
    MAX_DOCUMENT_BYTES = 1 << 26,
    MAX_REFERRALS = 32 /* from one external model definition to another */
};

/* The `fbc` of http://www.sbml.org/sbml/level3/version1/fbc/version2. */
static const char *package_name(Arena *arena, const char *uri)
{
    const char *level = strstr(uri, "/level3/"),
               *slash = level ? strchr(level + strlen("/level3/"), '/') : NULL;
    return slash ? arena_string(arena, slash + 1, strcspn(slash + 1, "/")) : uri;
}

/* The first only allows mathematics that the core now has. The others cannot change a result, even
 * where a file says that they are required. */
static bool is_harmless(const char *package)
{
    static const char *const names[] = {"l3v2extendedmath", "layout", "render", "groups"};
    bool found = false;
    for (int i = 0; i < COUNT_OF(names); i++)
        found |= !strcmp(names[i], package);
    return found;
}

static void check_packages(Reader *reader, const XmlElement *root)
{
    for (int i = 0; i < root->attribute_count; i++) {
        const XmlAttribute attribute = root->attributes[i];
        if (!attribute.package || strcmp(attribute.name, "required") != 0 ||
            !strcmp(attribute.value, "false") || !strcmp(attribute.value, "0"))
            continue;
        const char *name = package_name(reader->arena, attribute.package);
        if (!is_harmless(name))
            report_error(reader->diagnostics, root->span,
                         "this model needs the SBML package '%s', which is not supported; stiffc "
                         "reads the core and 'comp'",
                         name);
    }
}

static void index_model(Reader *reader, Document *document, const XmlElement *model)
{
    const char *id = xml_attribute(model, "id");
    if (id && table_get(&document->models, id) < 0)
        table_set(reader->arena, &document->models, id, model->serial);
}

static void index_models(Reader *reader, Document *document, const XmlElement *root)
{
    static const char *const lists[] = {"listOfModelDefinitions", "listOfExternalModelDefinitions"};
    index_model(reader, document, xml_child(root, "model"));
    for (int i = 0; i < COUNT_OF(lists); i++)
        for (const XmlElement *model = xml_first(xml_child(root, lists[i])); model;
             model = model->next)
            index_model(reader, document, model);
}

const Document *read_document(Reader *reader, const Source *source)
{
    const int errors = reader->diagnostics->errors;
    Document *document = NEW(reader->arena, Document, 1);
    document->source = source_as_written(reader->diagnostics->arena, source);
    document->elements = xml_read(reader->arena, document->source, reader->diagnostics);
    if (!document->elements.count)
        return NULL;
    const XmlElement *root = document->elements.items[0];
    const char *level = xml_attribute(root, "level");
    if (strcmp(root->name, "sbml") != 0)
        report_error(reader->diagnostics, root->span,
                     "this is XML, but not SBML: it starts with <%s> and not <sbml>%s", root->name,
                     strcmp(root->name, "html") ? "" : "; a download may have given a web page");
    else if (!level || *level < '1' || *level > '3' || level[1] || root->package)
        report_error(reader->diagnostics, root->span,
                     "stiffc reads SBML's levels 1, 2 and 3, and this %s none of them",
                     root->package ? "namespace is of" : "says that it is");
    else
        document->level = *level - '0';
    check_packages(reader, root);
    index_models(reader, document, root);
    PUSH(reader->arena, reader->documents, document);
    return reader->diagnostics->errors == errors ? document : NULL;
}

/* The path of a relative reference or a file: URI, or NULL if it has another scheme or a host. */
static const char *local_path(Arena *arena, const char *uri)
{
    const bool is_file = !strncmp(uri, "file:", strlen("file:"));
    if (!is_file && uri[strcspn(uri, ":/")] == ':')
        return NULL;
    uri += is_file ? strlen("file:") : 0;
    if (!strncmp(uri, "//", 2) && uri[2] != '/')
        return NULL;
    Text path = text_new(arena);
    for (; *uri; uri++) {
        char byte = *uri;
        if (byte == '%' && isxdigit((unsigned char)uri[1]) && isxdigit((unsigned char)uri[2])) {
            byte = (char)strtol((char[]){uri[1], uri[2], '\0'}, NULL, 16);
            uri += 2;
        }
        text_append(&path, &byte, 1);
    }
    return path.data;
}

static const Document *open_external(Reader *reader, const Document *namer,
                                     const XmlElement *definition)
{
    const char *uri = required_attribute(reader, definition, "source"),
               *path = uri ? local_path(reader->arena, uri) : NULL, *folder = namer->source->folder;
    if (uri && (!path || !folder))
        report_error(
            reader->diagnostics, definition->span,
            "'%s' is no local file, and nothing is ever fetched; save it beside the model, "
            "and give its name here",
            uri);
    if (!path || !folder)
        return NULL;
    path = format(reader->diagnostics->arena, "%s%s", *path == '/' ? "" : folder, path);
    long bytes = 0;
    for (int i = 0; i < reader->documents.count; i++) {
        if (same_file(reader->documents.items[i]->source->name, path))
            return reader->documents.items[i];
        bytes += reader->documents.items[i]->source->length;
    }
    if (reader->documents.count > MAX_DOCUMENTS || bytes > MAX_DOCUMENT_BYTES) {
        report_error(reader->diagnostics, definition->span,
                     "the model is made of more than %d files or %d MB, which is the limit",
                     MAX_DOCUMENTS, MAX_DOCUMENT_BYTES >> 20);
        return NULL;
    }
    const Source *source = source_read_for(reader->diagnostics->arena, namer->source, path);
    if (source && looks_like_xml(source))
        return read_document(reader, source);
    report_error(reader->diagnostics, definition->span, "cannot read the submodel in '%s': %s",
                 path, source ? "it is not SBML" : read_failure(errno));
    return NULL;
}

const XmlElement *find_model(Reader *reader, const Document **document, const char *id, Span use)
{
    for (int referrals = 0; referrals < MAX_REFERRALS; referrals++) {
        const XmlElements elements = (*document)->elements;
        const int serial = id ? table_get(&(*document)->models, id) : -1;
        const XmlElement *found = serial >= 0 ? elements.items[serial]
                                  : id        ? NULL
                                              : xml_child(elements.items[0], "model");
        if (!found) {
            report_error(reader->diagnostics, use, "there is no %s in '%s'",
                         id ? format(reader->arena, "model '%s'", id) : "<model>",
                         (*document)->source->name);
            return NULL;
        }
        if (!xml_is(found, "externalModelDefinition"))
            return found;
        *document = open_external(reader, *document, found);
        if (!*document)
            return NULL;
        id = xml_attribute(found, "modelRef");
        use = found->span;
    }
    report_error(reader->diagnostics, use,
                 "external models refer to one another in a circle, or more than %d times in a row",
                 MAX_REFERRALS);
    return NULL;
}

/* The children that SBML gives to each element, at any level, between blanks. */
static const struct {
    const char *parent, *children;
} schema[] = {
    {"listOfReactants", " speciesReference specieReference "},
    {"listOfProducts", " speciesReference specieReference "},
    {"reaction", " listOfReactants listOfProducts listOfModifiers kineticLaw "},
    {"kineticLaw", " math listOfParameters listOfLocalParameters "},
    {"listOfParameters", " parameter "},
    {"listOfLocalParameters", " localParameter "},
    {"listOfSpecies", " species specie "},
    {"listOfReactions", " reaction "},
    {"speciesReference", " stoichiometryMath "},
    {"listOfCompartments", " compartment "},
    {"listOfFunctionDefinitions", " functionDefinition "},
    {"listOfInitialAssignments", " initialAssignment "},
    {"listOfRules", " assignmentRule rateRule algebraicRule parameterRule compartmentVolumeRule "
                    "speciesConcentrationRule specieConcentrationRule "},
    {"listOfEvents", " event "},
    {"event", " trigger delay priority listOfEventAssignments "},
    {"listOfEventAssignments", " eventAssignment "},
    {"initialAssignment", " math "},
    {"assignmentRule", " math "},
    {"rateRule", " math "},
    {"algebraicRule", " math "},
    {"stoichiometryMath", " math "},
    {"trigger", " math "},
    {"delay", " math "},
    {"priority", " math "},
    {"eventAssignment", " math "},
    {"listOfSubmodels", " submodel "},
    {"model", " listOfFunctionDefinitions listOfUnitDefinitions listOfCompartmentTypes "
              "listOfSpeciesTypes listOfCompartments listOfSpecies listOfParameters "
              "listOfInitialAssignments listOfRules listOfConstraints listOfReactions listOfEvents "
              "listOfSubmodels listOfPorts "}};

static void check_children(Reader *reader, const XmlElement *element, const char *allowed)
{
    for (const XmlElement *child = element->first; child; child = child->next) {
        if (child->package || xml_is(child, "listOfReplacedElements") ||
            xml_is(child, "replacedBy"))
            continue;
        const size_t length = strlen(child->name);
        const char *found = strstr(allowed, child->name);
        while (found && (found[-1] != ' ' || found[length] != ' '))
            found = strstr(found + 1, child->name);
        if (!found)
            report_error(reader->diagnostics, child->span,
                         "SBML has no <%s> within <%s>; check its spelling", child->name,
                         element->name);
        else if (strncmp(element->name, "listOf", strlen("listOf")) != 0 &&
                 xml_child(element, child->name) != child)
            report_error(reader->diagnostics, child->span,
                         "this <%s> has a second <%s>; merge the two", element->name, child->name);
    }
}

/* Such a model says that it needs no package, since its core is still valid. */
static bool is_flux_balance(Reader *reader, const XmlElement *element)
{
    return element->package &&
           (!strcmp(element->name, "listOfObjectives") ||
            !strcmp(element->name, "listOfFluxBounds")) &&
           !strcmp(package_name(reader->arena, element->package), "fbc");
}

void check_elements(Reader *reader, const Document *document, const XmlElement *model)
{
    for (int serial = model->serial; serial < model->end_serial; serial++) {
        const XmlElement *element = document->elements.items[serial];
        if (is_flux_balance(reader, element)) {
            report_error(reader->diagnostics, element->span,
                         "this is a flux balance model, of the SBML package 'fbc', which is not "
                         "supported: it is a linear program, and has no time course");
            return;
        }
        if (xml_is(element, "math"))
            serial = element->end_serial - 1;
        for (int i = 0; i < COUNT_OF(schema) && element->first; i++)
            if (!strcmp(element == model ? "model" : element->name, schema[i].parent))
                check_children(reader, element, schema[i].children);
    }
}
