/* Reads a document into a Network. Every id is declared before anything refers to one, so the order
 * of the file does not matter. This file reads the things that have values, and dynamics.c what
 * changes them. */
#include "codegen/graph/operations.h"
#include "codegen/sbml/reader.h"

#include <strings.h>

/* Whether a call of this name means something of its own in the .ode language. */
static bool is_built_in(const char *name)
{
    static const char *const names[] = {"ceil", "delay", "heav", "if",    "latched", "ln",
                                        "mod",  "not",   "sign", "shift", "sum"};
    bool found = false;
    for (Op op = OP_MIN; op < OP_COUNT; op++)
        found |= op_info[op].name && !strcasecmp(op_info[op].name, name);
    for (int i = 0; i < COUNT_OF(names); i++)
        found |= !strcasecmp(names[i], name);
    return found;
}

/* The name is the id after `prefix`, unless the part has replaced another and taken its name. */
static Quantity *declare(Reader *reader, Part part, const char *prefix)
{
    const XmlElement *element = part.element;
    const int level = part.instance->document->level;
    const Kind kind = (Kind)kind_of(element);
    const char *id = required_attribute(reader, element, level == 1 ? "name" : "id");
    Fate *fate = fate_of(part);
    if (!id || !check_id(reader, id, element->span) ||
        (fate->name && !check_id(reader, fate->name, element->span)))
        return NULL;
    const char *name = fate->name ? fate->name
                       : *prefix  ? format(reader->arena, "%s%s", prefix, id)
                                  : id;
    if (kind == KIND_FUNCTION && is_built_in(name))
        name = format(reader->arena, "%s_", name);
    Quantity *quantity = fate->quantity = add_quantity(reader->network, name, kind, element->span);
    const char *label = level > 1 ? xml_attribute(element, "name") : NULL;
    quantity->label = label && *label && strcmp(label, id) != 0 ? label : NULL;
    /* Level 1 cannot say what is constant. */
    quantity->is_declared_constant =
        read_flag(reader, element, "constant", level > 1 && kind != KIND_SPECIES);
    return quantity;
}

static void declare_ids(Reader *reader, Instance *instance)
{
    static const char *const lists[] = {"listOfCompartments", "listOfSpecies", "listOfParameters",
                                        "listOfReactions"};
    static const char *const sides[] = {"listOfReactants", "listOfProducts"};
    const Part model = {instance, instance->model};
    for (int i = 0; i < COUNT_OF(lists); i++)
        EACH_LISTED (part, model, lists[i])
            declare(reader, part, instance->prefix);
    EACH_LISTED (reaction, model, "listOfReactions")
        for (int i = 0; i < COUNT_OF(sides); i++)
            EACH_LISTED (reference, reaction, sides[i])
                if (xml_is(reference.element, "speciesReference") &&
                    id_of(instance->document, reference.element))
                    declare(reader, reference, instance->prefix);
}

/* These come after every model's ids, since their names may have to give way. */
static void declare_functions_and_locals(Reader *reader, Instance *instance)
{
    const Part model = {instance, instance->model};
    EACH_LISTED (function, model, "listOfFunctionDefinitions")
        declare(reader, function, instance->prefix);
    EACH_LISTED (reaction, model, "listOfReactions") {
        const Part law = child_part(reaction, "kineticLaw");
        EACH_LISTED (parameter, law, local_parameter_list(law)) {
            Quantity *quantity = declare(
                reader, parameter, format(reader->arena, "%s_", fate_of(reaction)->quantity->name));
            if (quantity) {
                quantity->initial = number_attribute(reader, parameter.element, "value");
                quantity->is_declared_constant = true;
            }
        }
    }
}

static void read_species(Reader *reader, Part part, Formula *conversion)
{
    Arena *arena = reader->arena;
    const XmlElement *element = part.element;
    Quantity *species = fate_of(part)->quantity;
    const char *place = required_attribute(reader, element, "compartment");
    const Meaning compartment =
        place ? resolve_id(reader, part.instance, place, element->span) : (Meaning){0};
    if (!compartment.quantity)
        return;
    if (compartment.quantity->kind == KIND_FUNCTION || compartment.quantity->kind == KIND_SPECIES)
        report_error(reader->diagnostics, element->span, "'%s' is no compartment", place);
    const Formula *dimensions =
        number_attribute(reader, compartment.part.element, "spatialDimensions");
    /* Level 3 lets a compartment of no dimensions have a size, which then counts as any other. */
    const bool is_point =
        dimensions && is_number(dimensions, 0) &&
        (part.instance->document->level < 3 || !xml_attribute(compartment.part.element, "size"));
    species->compartment = is_point ? NULL : compartment.quantity;
    species->is_concentration =
        !read_flag(reader, element, "hasOnlySubstanceUnits", false) && species->compartment;
    species->is_boundary =
        read_flag(reader, element, "boundaryCondition", false) || species->is_declared_constant;
    Formula *own_conversion = factor_attribute(reader, part, "conversionFactor");
    species->conversion = own_conversion ? own_conversion : conversion;

    Formula *size = species->compartment ? formula_for(arena, species->compartment) : NULL,
            *amount = number_attribute(reader, element, "initialAmount"),
            *concentration = number_attribute(reader, element, "initialConcentration");
    if (amount && concentration)
        report_error(reader->diagnostics, element->span,
                     "'%s' has both an initial amount and an initial concentration; remove one",
                     species->name);
    species->initial_amount = amount;
    species->initial = amount ? amount : concentration;
    if (size && species->initial && !is_number(species->initial, 0) &&
        species->is_concentration == (amount != NULL))
        species->initial = formula_of(arena, amount ? "divide" : "times", species->initial, size);
    compartment.quantity->is_read |= species->is_concentration || (concentration && size);
}

static void read_values(Reader *reader, Instance *instance)
{
    Arena *arena = reader->arena;
    const Part model = {instance, instance->model}, origin = instance->origin;
    if (origin.element) {
        Formula *time = factor_attribute(reader, origin, "timeConversionFactor"),
                *extent = factor_attribute(reader, origin, "extentConversionFactor");
        instance->time_factor = formula_times(arena, origin.instance->time_factor, time);
        instance->rate_factor =
            formula_times(arena, origin.instance->rate_factor, formula_over(arena, extent, time));
    }
    const bool is_level_1 = instance->document->level == 1;
    EACH_LISTED (part, model, "listOfCompartments") {
        Formula *size = number_attribute(reader, part.element, is_level_1 ? "volume" : "size");
        fate_of(part)->quantity->initial = !size && is_level_1 ? formula_number(arena, 1) : size;
    }
    Formula *conversion = factor_attribute(reader, model, "conversionFactor");
    EACH_LISTED (part, model, "listOfSpecies")
        read_species(reader, part, conversion);
    EACH_LISTED (part, model, "listOfParameters")
        fate_of(part)->quantity->initial = number_attribute(reader, part.element, "value");
}

bool read_network(Network *network, const Source *source)
{
    static void (*const passes[])(Reader *, Instance *) = {
        declare_ids, declare_functions_and_locals, read_values, read_reactions, read_dynamics};
    Reader reader = {
        .network = network, .arena = network->arena, .diagnostics = network->diagnostics};
    const Document *document = read_document(&reader, source);
    if (document)
        compose(&reader, document);
    for (int pass = 0; pass < COUNT_OF(passes); pass++)
        for (int i = 0; i < reader.instances.count && !reader.diagnostics->errors; i++)
            passes[pass](&reader, reader.instances.items[i]);
    if (reader.diagnostics->errors || !reader.instances.count)
        return false;
    const XmlElement *model = reader.instances.items[0]->model;
    network->span = model->span;
    network->title = xml_attribute(model, xml_attribute(model, "name") ? "name" : "id");
    return true;
}
