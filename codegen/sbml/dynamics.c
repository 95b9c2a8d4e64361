/* Reads what changes a model's values: reactions, initial assignments, rules and events. An element
 * whose <math> is absent, as level 3 version 2 allows, has no effect. */
#include "codegen/sbml/reader.h"

static Formula *math_of(Reader *reader, Part part)
{
    return read_math(reader, &(MathScope){.instance = part.instance}, part.element);
}

/* Level 1 version 1 spells it `specie`. */
static const char *species_attribute(const XmlElement *element)
{
    return xml_attribute(element, "specie") ? "specie" : "species";
}

static Formula *read_stoichiometry(Reader *reader, Part reference)
{
    Arena *arena = reader->arena;
    Formula *formula = math_of(reader, child_part(reference, "stoichiometryMath")),
            *number = number_attribute(reader, reference.element, "stoichiometry");
    const Formula *denominator = number_attribute(reader, reference.element, "denominator");
    if (denominator)
        number = formula_number(arena, (number ? number->number : 1) / denominator->number);
    Quantity *named = fate_of(reference)->quantity;
    if (!named && !formula && !number && reference.instance->document->level == 3)
        report_warning(reader->diagnostics, reference.element->span,
                       "this has no 'stoichiometry', which level 3 needs, so it is taken as 1");
    if (!named)
        return formula ? formula : number ? number : formula_number(arena, 1);
    named->initial =
        number || reference.instance->document->level == 3 ? number : formula_number(arena, 1);
    named->rule = formula;
    named->role = formula ? ROLE_FORMULA : ROLE_CONSTANT;
    return formula_for(arena, named);
}

static void read_side(Reader *reader, Part part, Reaction *reaction, bool is_reactant)
{
    EACH_LISTED (reference, part, is_reactant ? "listOfReactants" : "listOfProducts") {
        const XmlElement *element = reference.element;
        const char *id = required_attribute(reader, element, species_attribute(element));
        Quantity *species =
            id ? resolve_id(reader, part.instance, id, element->span).quantity : NULL;
        if (species && species->kind != KIND_SPECIES)
            report_error(reader->diagnostics, element->span, "'%s' is no species", id);
        if (!species || species->kind != KIND_SPECIES)
            continue;
        const Term term = {species, read_stoichiometry(reader, reference), is_reactant, reaction};
        PUSH(reader->arena, reaction->terms, term);
        if (species->is_boundary)
            continue;
        PUSH(reader->arena, species->terms, term);
        species->role = reaction->is_fast || species->role == ROLE_FAST ? ROLE_FAST : ROLE_REACTING;
    }
}

const char *local_parameter_list(Part law)
{
    return xml_child(law.element, "listOfLocalParameters") ? "listOfLocalParameters"
                                                           : "listOfParameters";
}

/* A local parameter that has been deleted no longer hides the model's id of that name. */
static Formula *read_kinetic_law(Reader *reader, Part law, Reaction *reaction)
{
    MathScope scope = {.instance = law.instance};
    const XmlElement *list = child_part(law, local_parameter_list(law)).element;
    for (Part local = {law.instance, xml_first(list)}; local.element;
         local.element = local.element->next) {
        const char *id = id_of(law.instance->document, local.element);
        const Meaning meaning = meaning_of(reader, local);
        if (!id || !meaning.quantity)
            continue;
        if (table_get(&scope.names, id) >= 0)
            report_error(reader->diagnostics, local.element->span,
                         "the id '%s' is used twice; rename one", id);
        if (fate_of(local)->quantity)
            PUSH(reader->arena, reaction->locals, meaning.quantity);
        Formula *value = value_of_meaning(reader, meaning);
        table_set(reader->arena, &scope.names, id, scope.values.count);
        PUSH(reader->arena, scope.values, value);
    }
    return read_math(reader, &scope, law.element);
}

void read_reactions(Reader *reader, Instance *instance)
{
    EACH_LISTED (part, ((Part){instance, instance->model}), "listOfReactions") {
        Reaction *reaction = NEW(reader->arena, Reaction, 1);
        Quantity *rate = reaction->rate = fate_of(part)->quantity;
        reaction->is_reversible = read_flag(reader, part.element, "reversible", true);
        reaction->is_fast = read_flag(reader, part.element, "fast", false);
        read_side(reader, part, reaction, true);
        read_side(reader, part, reaction, false);
        Formula *law = read_kinetic_law(reader, child_part(part, "kineticLaw"), reaction);
        rate->role = ROLE_FORMULA;
        rate->rule = law ? formula_times(reader->arena, law, instance->rate_factor) : NULL;
        PUSH(reader->arena, reader->network->reactions, reaction);
    }
}

/* The quantity that an attribute names, and the element's formula in that quantity's units. False
 * if there is no formula, or after an error. */
static bool read_action(Reader *reader, Part part, const char *attribute, Action *action)
{
    const Span span = part.element->span;
    Formula *value = math_of(reader, part);
    const char *id = value ? required_attribute(reader, part.element, attribute) : NULL;
    const Meaning meaning = id ? resolve_id(reader, part.instance, id, span) : (Meaning){0};
    if (!meaning.quantity)
        return false;
    if (meaning.quantity->kind == KIND_REACTION || meaning.quantity->kind == KIND_FUNCTION) {
        report_error(reader->diagnostics, span, "'%s' is a %s, so it cannot be given a value", id,
                     meaning.quantity->kind == KIND_REACTION ? "reaction" : "function");
        return false;
    }
    *action = (Action){meaning.quantity, formula_times(reader->arena, value, meaning.factor), span};
    return true;
}

static void read_initial_assignment(Reader *reader, Part part)
{
    Action action;
    if (!read_action(reader, part, "symbol", &action))
        return;
    if (action.target->initial_span.start != action.target->span.start)
        report_error(reader->diagnostics, action.span,
                     "'%s' has two initial assignments; remove one", action.target->name);
    action.target->initial = action.value;
    action.target->initial_amount = NULL;
    action.target->initial_span = action.span;
}

/* The attribute by which a rule names its variable, which in level 1 depends on the variable. */
static const char *variable_attribute(const XmlElement *rule)
{
    return xml_is(rule, "assignmentRule") || xml_is(rule, "rateRule") ? "variable"
           : xml_is(rule, "parameterRule")                            ? "name"
           : xml_is(rule, "compartmentVolumeRule")                    ? "compartment"
                                                                      : species_attribute(rule);
}

static void read_rule(Reader *reader, Part part)
{
    const XmlElement *element = part.element;
    Action action;
    if (xml_is(element, "algebraicRule")) {
        const Relation rule = {formula_number(reader->arena, 0), math_of(reader, part),
                               element->span};
        if (rule.right)
            PUSH(reader->arena, reader->network->algebraic_rules, rule);
        return;
    }
    if (!read_action(reader, part, variable_attribute(element), &action))
        return;
    Quantity *target = action.target;
    if (target->role != ROLE_CONSTANT)
        report_error(reader->diagnostics, action.span,
                     "'%s' is decided both by this rule and by %s", target->name,
                     target->rule ? "another; remove one"
                                  : "reactions; give it boundaryCondition=\"true\"");
    const char *type = xml_attribute(element, "type");
    const bool is_rate = xml_is(element, "rateRule") || (type && !strcmp(type, "rate"));
    target->role = is_rate ? ROLE_RATE : ROLE_FORMULA;
    target->rule = is_rate ? formula_over(reader->arena, action.value, part.instance->time_factor)
                           : action.value;
    target->rule_span = action.span;
}

/* The defaults are level 2's, which lacks the attributes. */
static void read_event(Reader *reader, Part part)
{
    Network *network = reader->network;
    const Part trigger = child_part(part, "trigger");
    const char *label = xml_attribute(part.element, "name");
    Trigger event = {.label = label ? label : xml_attribute(part.element, "id"),
                     .span = part.element->span,
                     .condition = math_of(reader, trigger),
                     .fires_at_start = !read_flag(reader, trigger.element, "initialValue", true),
                     .is_cancellable = !read_flag(reader, trigger.element, "persistent", true),
                     .uses_trigger_values =
                         read_flag(reader, part.element, "useValuesFromTriggerTime", true)};
    if (!event.condition)
        return;
    event.priority = math_of(reader, child_part(part, "priority"));
    Formula *delay = math_of(reader, child_part(part, "delay"));
    if (delay && !is_number(delay, 0))
        event.delay = formula_times(reader->arena, delay, part.instance->time_factor);
    EACH_LISTED (assignment, part, "listOfEventAssignments") {
        Action action;
        if (!read_action(reader, assignment, "variable", &action))
            continue;
        action.target->assigner = either_setter(action.target->assigner, network->events.count);
        PUSH(reader->arena, event.actions, action);
    }
    if (event.actions.count)
        PUSH(reader->arena, network->events, event);
}

void read_dynamics(Reader *reader, Instance *instance)
{
    const Part model = {instance, instance->model};
    EACH_LISTED (part, model, "listOfInitialAssignments")
        read_initial_assignment(reader, part);
    EACH_LISTED (part, model, "listOfRules")
        read_rule(reader, part);
    EACH_LISTED (part, model, "listOfEvents")
        read_event(reader, part);
    EACH_LISTED (part, model, "listOfConstraints")
        if (xml_first(xml_child(part.element, "math")))
            report_warning(reader->diagnostics, part.element->span,
                           "this constraint is not checked, so the run goes on if it is violated");
}
