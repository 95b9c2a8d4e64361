/* SBML's comp package (Hierarchical Model Composition, version 1, release 3). Nothing is copied or
 * rewritten: each submodel becomes an instance of its model, and deletions and replacements are
 * recorded as the fates of its parts, which the other files obey as they read. */
#include "codegen/sbml/reader.h"

enum {
    MAX_SUBMODEL_DEPTH = 64,
    MAX_INSTANCES = 100000
};

static void index_element(Reader *reader, Instance *instance, const XmlElement *element)
{
    const char *id = id_of(instance->document, element);
    const int kind = id ? kind_of(element) : -1;
    if (!id || element->package || kind == KIND_LOCAL || xml_is(element, "unitDefinition"))
        return;
    Table *table = xml_is(element, "port") ? &instance->ports : &instance->ids;
    const int earlier = table_get(table, id);
    const XmlElement *other = earlier < 0 ? NULL : instance->document->elements.items[earlier];
    if (other && kind >= 0 && kind_of(other) >= 0) {
        report_error(reader->diagnostics, element->span, "the id '%s' is used twice; rename one",
                     id);
        report_note(reader->diagnostics, other->span, "its other use is here");
    } else if (!other || kind >= 0) {
        table_set(reader->arena, table, id, element->serial);
    }
}

static void index_model(Reader *reader, Instance *instance)
{
    for (int serial = instance->model->serial + 1; serial < instance->model->end_serial; serial++) {
        const XmlElement *element = instance->document->elements.items[serial];
        const char *metaid = instance->origin.element ? xml_attribute(element, "metaid") : NULL;
        if (metaid)
            table_set(reader->arena, &instance->metaids, metaid, serial);
        if (xml_is(element, "math"))
            serial = element->end_serial - 1;
        else
            index_element(reader, instance, element);
    }
}

static bool may_instantiate(Reader *reader, const XmlElement *model, Part origin)
{
    int depth = 0;
    const Instance *outer = origin.instance;
    for (; outer && outer->model != model; outer = outer->origin.instance)
        depth++;
    reader->elements += model->end_serial - model->serial;
    if (outer)
        report_error(reader->diagnostics, origin.element->span,
                     "this submodel contains itself, directly or through others");
    else if (origin.element && (depth > MAX_SUBMODEL_DEPTH || reader->elements > MAX_XML_ELEMENTS ||
                                reader->instances.count > MAX_INSTANCES))
        report_error(reader->diagnostics, origin.element->span,
                     "the submodels pass a limit: they may be nested %d deep, and be %d in all, "
                     "with %d elements",
                     MAX_SUBMODEL_DEPTH, MAX_INSTANCES, MAX_XML_ELEMENTS);
    return !reader->diagnostics->errors;
}

static Instance *instantiate(Reader *reader, const Document *document, const char *id, Part origin)
{
    const XmlElement *user = origin.element ? origin.element : document->elements.items[0],
                     *model = find_model(reader, &document, id, user->span);
    if (!model || !may_instantiate(reader, model, origin))
        return NULL;
    Instance *instance = NEW(reader->arena, Instance, 1);
    *instance = (Instance){.document = document,
                           .model = model,
                           .origin = origin,
                           .prefix = origin.element
                                         ? format(reader->arena, "%s%s__", origin.instance->prefix,
                                                  xml_attribute(origin.element, "id"))
                                         : "",
                           .fates = NEW(reader->arena, Fate, model->end_serial - model->serial)};
    PUSH(reader->arena, reader->instances, instance);
    check_elements(reader, document, model);
    index_model(reader, instance);
    EACH_LISTED (submodel, ((Part){instance, model}), "listOfSubmodels") {
        const char *own_id = required_attribute(reader, submodel.element, "id"),
                   *model_id = required_attribute(reader, submodel.element, "modelRef");
        if (!reader->diagnostics->errors && check_id(reader, own_id, submodel.element->span))
            fate_of(submodel)->submodel = instantiate(reader, document, model_id, submodel);
    }
    return instance;
}

static Part look_up(Reader *reader, Instance *instance, const Table *table, const char *key,
                    const XmlElement *user)
{
    const int serial = table_get(table, key);
    if (serial < 0)
        report_error(reader->diagnostics, user->span, "this refers to '%s', which the model lacks",
                     key);
    return (Part){instance, serial < 0 ? NULL : instance->document->elements.items[serial]};
}

static Instance *instance_of(Reader *reader, Part submodel, const XmlElement *user)
{
    Instance *instance = submodel.element ? fate_of(submodel)->submodel : NULL;
    if (submodel.element && !instance)
        report_error(reader->diagnostics, user->span, "this needs a submodel, but refers to a <%s>",
                     submodel.element->name);
    return instance;
}

/* The part of an instance that an SBaseRef points to. There is none for a unit, since units convert
 * nothing, nor for a deletion, which has been carried out already. */
static Part referent(Reader *reader, Instance *instance, const XmlElement *reference)
{
    const char *port = xml_is(reference, "port") ? NULL : xml_attribute(reference, "portRef"),
               *id = xml_attribute(reference, "idRef"),
               *metaid = xml_attribute(reference, "metaIdRef");
    Part part = {0};
    if (!instance || xml_attribute(reference, "unitRef") || xml_attribute(reference, "deletion"))
        return part;
    if (port || id || metaid)
        part = look_up(reader, instance,
                       port ? &instance->ports
                       : id ? &instance->ids
                            : &instance->metaids,
                       port ? port
                       : id ? id
                            : metaid,
                       reference);
    else
        required_attribute(reader, reference, "idRef");
    if (port && part.element)
        part = referent(reader, instance, part.element);
    const XmlElement *inner = xml_child(reference, "sBaseRef");
    inner = inner ? inner : xml_child(reference, "sbaseRef");
    return inner ? referent(reader, instance_of(reader, part, reference), inner) : part;
}

static Part survivor(Part part)
{
    while (part.element && fate_of(part)->replacement.element)
        part = fate_of(part)->replacement;
    return part;
}

/* `link` is a <replacedElement> or a <replacedBy> of `owner`. */
static void replace(Reader *reader, Part owner, const XmlElement *link)
{
    Instance *instance = owner.instance;
    const char *submodel = required_attribute(reader, link, "submodelRef");
    if (!submodel)
        return;
    const Part holder = look_up(reader, instance, &instance->ids, submodel, link),
               inner = survivor(referent(reader, instance_of(reader, holder, link), link)),
               outer = survivor(owner);
    if (!inner.element || fate_of(inner) == fate_of(outer))
        return;
    const bool inner_stays = xml_is(link, "replacedBy");
    const Part kept = inner_stays ? inner : outer;
    Fate *gone = fate_of(inner_stays ? outer : inner);
    gone->is_removed = true;
    gone->replacement = kept;
    gone->replacer = (Part){instance, link};
    const char *id = xml_attribute(owner.element, "id");
    if (inner_stays && id && kind_of(owner.element) != KIND_LOCAL)
        fate_of(kept)->name = format(reader->arena, "%s%s", instance->prefix, id);
}

static void apply_changes(Reader *reader, Instance *instance)
{
    const XmlElement *model = instance->model;
    for (int serial = model->serial + 1; serial < model->end_serial; serial++) {
        const XmlElement *element = instance->document->elements.items[serial],
                         *parent = element->parent;
        if (xml_is(element, "replacedBy")) {
            replace(reader, (Part){instance, parent}, element);
        } else if (xml_is(element, "replacedElement") && parent != model) {
            replace(reader, (Part){instance, parent->parent}, element);
        } else if (xml_is(element, "deletion") && parent != model) {
            Instance *submodel = instance_of(reader, (Part){instance, parent->parent}, element);
            const Part deleted = survivor(referent(reader, submodel, element));
            if (deleted.element)
                fate_of(deleted)->is_removed = true;
        }
    }
}

/* Submodels come first, so that a model meets theirs as already composed. */
void compose(Reader *reader, const Document *document)
{
    instantiate(reader, document, NULL, (Part){0});
    for (int i = reader->instances.count - 1; i >= 0 && !reader->diagnostics->errors; i--)
        if (xml_child(reader->instances.items[i]->model, "listOfSubmodels"))
            apply_changes(reader, reader->instances.items[i]);
    int kept = 0;
    for (int i = 0; i < reader->instances.count; i++) {
        Instance *instance = reader->instances.items[i];
        bool is_removed = false;
        for (Part origin = instance->origin; origin.element; origin = origin.instance->origin)
            is_removed |= fate_of(origin)->is_removed;
        if (!is_removed)
            reader->instances.items[kept++] = instance;
    }
    reader->instances.count = kept;
}

static Part first_present(Part part)
{
    while (part.element &&
           (part.element->package || fate_of(part)->is_removed ||
            xml_is(part.element, "listOfReplacedElements") || xml_is(part.element, "replacedBy")))
        part.element = part.element->next;
    return part;
}

Part child_part(Part parent, const char *name)
{
    Part child = {parent.instance, xml_child(parent.element, name)};
    if (child.element && fate_of(child)->is_removed)
        child.element = NULL;
    return child;
}

Part first_listed(Part parent, const char *list)
{
    return first_present((Part){parent.instance, xml_first(child_part(parent, list).element)});
}

Part next_part(Part part)
{
    return first_present((Part){part.instance, part.element->next});
}

Formula *factor_attribute(Reader *reader, Part part, const char *name)
{
    const char *id = xml_attribute(part.element, name);
    return id ? read_name(reader, &(MathScope){.instance = part.instance}, id, part.element->span)
              : NULL;
}

Meaning meaning_of(Reader *reader, Part part)
{
    Formula *factor = NULL;
    for (; fate_of(part)->replacement.element; part = fate_of(part)->replacement) {
        const Part replacer = fate_of(part)->replacer;
        if (enter_formula(reader, replacer.element->span))
            factor = formula_times(reader->arena, factor,
                                   factor_attribute(reader, replacer, "conversionFactor"));
        reader->depth--;
    }
    return (Meaning){part, fate_of(part)->quantity, factor};
}

Meaning resolve_id(Reader *reader, Instance *instance, const char *id, Span use)
{
    const int serial = table_get(&instance->ids, id);
    const XmlElement *element = serial < 0 ? NULL : instance->document->elements.items[serial];
    const Meaning meaning = element ? meaning_of(reader, (Part){instance, element}) : (Meaning){0};
    if (meaning.quantity || already_reported(reader->diagnostics, use))
        return meaning;
    Suggestion nearest = {.wanted = id};
    for (int i = 0; i < reader->network->quantities.count && !element; i++)
        suggestion_consider(&nearest, reader->network->quantities.items[i]->name);
    if (!element)
        report_error(reader->diagnostics, use, "the model has no id '%s'%s", id,
                     suggestion_text(reader->arena, &nearest, ""));
    else if (kind_of(meaning.part.element) < 0)
        report_error(reader->diagnostics, use, "'%s' is the id of a <%s>, which has no value", id,
                     meaning.part.element->name);
    else
        report_error(reader->diagnostics, use,
                     "'%s' is used here, but is deleted from the submodel", id);
    return meaning;
}
