/* An XML document as a tree, with only what SBML needs of it. Notes, annotations and the contents
 * of other packages' elements are passed over as they are read. */
#ifndef SBML_XML_H
#define SBML_XML_H

#include "base/diagnostics.h"

#include <string.h>

enum {
    /* Formulas are walked by recursion, and the .ode language nests 3000 deep. */
    MAX_XML_DEPTH = 2000,
    MAX_XML_ELEMENTS = 2000000 /* in a file, and in all the submodels of a model */
};

typedef struct XmlAttribute {
    const char *name, *value;
    const char *package; /* its namespace, unless that is SBML's own or comp's */
} XmlAttribute;

typedef struct XmlElement {
    const char *name;    /* without its prefix */
    const char *package; /* as above; MathML counts as SBML's own */
    XmlAttribute *attributes;
    int attribute_count;
    int serial, end_serial; /* it and its descendants have the numbers from one up to the other */
    const char *text,
        *tail; /* before its first child, and after its end; trimmed, and never NULL */
    Span span; /* of the start tag */
    struct XmlElement *parent, *first, *next;
} XmlElement;

typedef VECTOR(XmlElement *) XmlElements;

/* The elements by their serial numbers, so the root is first. There are none after an error. */
XmlElements xml_read(Arena *arena, const Source *source, Diagnostics *diagnostics);

/* A null element has no name, attribute or child. */
static inline bool xml_is(const XmlElement *element, const char *name)
{
    return element && !element->package && !strcmp(element->name, name);
}

static inline const char *xml_attribute(const XmlElement *element, const char *name)
{
    for (int i = 0; element && i < element->attribute_count; i++)
        if (!element->attributes[i].package && !strcmp(element->attributes[i].name, name))
            return element->attributes[i].value;
    return NULL;
}

static inline const XmlElement *xml_first(const XmlElement *element)
{
    return element ? element->first : NULL;
}

static inline const XmlElement *xml_child(const XmlElement *element, const char *name)
{
    const XmlElement *child = xml_first(element);
    while (child && !xml_is(child, name))
        child = child->next;
    return child;
}

#endif
