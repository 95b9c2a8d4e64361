/* What the files that read SBML's elements into a Network share.
 *
 * With the comp package one model's elements may be used several times, so each use is an Instance,
 * and an element of an instance is a Part. A model with no submodels is one instance. */
#ifndef SBML_READER_H
#define SBML_READER_H

#include "codegen/sbml/network.h"
#include "codegen/sbml/xml.h"

typedef struct Document {
    const Source *source;
    XmlElements elements;
    Table models; /* from their ids to their serial numbers */
    int level;
} Document;

typedef struct Instance Instance;

typedef struct Part {
    Instance *instance;
    const XmlElement *element; /* NULL if there is no such part */
} Part;

/* What becomes of a part. */
typedef struct Fate {
    bool is_removed;
    Part replacement;
    Part replacer;    /* the <replacedElement> that says so, which may name a conversion factor */
    const char *name; /* if it takes that of a part which it replaces */
    Quantity *quantity;
    Instance *submodel; /* if it is a <submodel> */
    enum {
        FUNCTION_UNREAD,
        FUNCTION_BEING_READ,
        FUNCTION_CALLED,
        FUNCTION_INLINED
    } function;
} Fate;

struct Instance {
    const Document *document;
    const XmlElement *model;
    Part origin;                        /* its <submodel>, in the instance that holds it */
    const char *prefix;                 /* of its ids, as in `cell__` */
    Table ids, metaids, ports;          /* to serial numbers */
    Fate *fates;                        /* for each of the model's elements */
    Formula *time_factor, *rate_factor; /* from its units to the whole model's; NULL for 1 */
};

typedef struct Reader {
    Network *network;
    Arena *arena;
    Diagnostics *diagnostics;
    VECTOR(Document *) documents;
    VECTOR(Instance *) instances; /* each comes before its submodels */
    long elements;                /* in all of those */
    int depth;   /* of the recursion through formulas and the functions they call */
    double size; /* of all the formulas so far */
} Reader;

/* The names that hide the model's own: a function's arguments, or a kinetic law's parameters. */
typedef struct MathScope {
    Instance *instance;
    Table names; /* to places in `values` */
    Formulas values;
    bool needs_inlining; /* the function reads more than its arguments */
} MathScope;

/* documents.c. Both give NULL after an error. */
const Document *read_document(Reader *reader, const Source *source);

/* The model that `id` names in a document, which is updated if the model is in another. */
const XmlElement *find_model(Reader *reader, const Document **document, const char *id, Span use);

/* Refuses the packages and the elements in a model that would change its meaning unseen. */
void check_elements(Reader *reader, const Document *document, const XmlElement *model);

/* attributes.c. Each reports a value that is not of its kind. */
bool read_flag(Reader *reader, const XmlElement *element, const char *name, bool otherwise);
const char *required_attribute(Reader *reader, const XmlElement *element, const char *name);
double read_number(Reader *reader, const char *text, Span span);

/* NULL if the element lacks the attribute. */
Formula *number_attribute(Reader *reader, const XmlElement *element, const char *name);

/* Level 1 calls it the name. NULL if there is none. */
const char *id_of(const Document *document, const XmlElement *element);
bool check_id(Reader *reader, const char *id, Span span);

/* The kind of quantity that an element declares, or -1. */
int kind_of(const XmlElement *element);

/* composition.c. Makes the instances, and carries out the deletions and replacements. */
void compose(Reader *reader, const Document *document);

static inline Fate *fate_of(Part part)
{
    return &part.instance->fates[part.element->serial - part.instance->model->serial];
}

/* These three pass over what has been deleted or replaced. */
Part child_part(Part parent, const char *name);
Part first_listed(Part parent, const char *list);
Part next_part(Part part);

#define EACH_LISTED(item, parent, list)                                                            \
    for (Part item = first_listed(parent, list); (item).element; (item) = next_part(item))

/* What stands for a part in the end. Its value is the part's times `factor`, which is NULL for 1.
 */
typedef struct Meaning {
    Part part;
    Quantity *quantity; /* NULL if it has been deleted */
    Formula *factor;
} Meaning;

Meaning meaning_of(Reader *reader, Part part);

/* The same for an id. The quantity is NULL after an error. */
Meaning resolve_id(Reader *reader, Instance *instance, const char *id, Span use);

/* The value of the parameter that an attribute names, or NULL if there is no such attribute. */
Formula *factor_attribute(Reader *reader, Part part, const char *name);

/* mathml.c. The <math> or the `formula` of an element, or NULL if it has none. After an error the
 * result is some formula. */
Formula *read_math(Reader *reader, MathScope *scope, const XmlElement *holder);
Formula *read_name(Reader *reader, MathScope *scope, const char *id, Span use);
Formula *value_of_meaning(Reader *reader, Meaning meaning);
Formula *read_node(Reader *reader, MathScope *scope, const XmlElement *element);
const XmlElement *without_semantics(const XmlElement *element);

/* rateOf, in the units of time of the scope's model. */
Formula *apply_rate(Reader *reader, MathScope *scope, Formula *operand, Span span);

/* What stands for a formula after its error has been reported. */
Formula *placeholder(Reader *reader);

/* Counts one more level of recursion, which the caller undoes. False after an error. */
bool enter_formula(Reader *reader, Span span);

/* functions.c. `head` is the <ci> that names the function. */
Formula *call_function(Reader *reader, MathScope *scope, const XmlElement *head, Formulas operands);

/* infix.c */
Formula *read_infix(Reader *reader, MathScope *scope, const char *text, Span span);

/* dynamics.c */
const char *local_parameter_list(Part law);
void read_reactions(Reader *reader, Instance *instance);

/* The initial assignments, rules, events and constraints, once all reactions have been read. */
void read_dynamics(Reader *reader, Instance *instance);

#endif
