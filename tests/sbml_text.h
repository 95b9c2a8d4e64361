/* Macros that spell out small SBML files, so that a test's model takes a few lines. */
#ifndef TESTS_SBML_TEXT_H
#define TESTS_SBML_TEXT_H

#define TAG(name, attributes, content) "<" name " " attributes ">" content "</" name ">\n"
#define LIST(kind, items) "<listOf" kind ">\n" items "</listOf" kind ">\n"
#define LEVEL_3 "xmlns='http://www.sbml.org/sbml/level3/version1/core' level='3' version='1' "
#define WITH_COMP                                                                                  \
    "xmlns:c='http://www.sbml.org/sbml/level3/version1/comp/version1' c:required='true'"
#define SBML(model) TAG("sbml", LEVEL_3, TAG("model", "", model))

#define MATH(formula) TAG("math", "xmlns='http://www.w3.org/1998/Math/MathML'", formula)
#define ID(name) "<ci>" #name "</ci>"
#define N(number) "<cn>" #number "</cn>"
#define OP(name, operands) "<apply><" #name "/>" operands "</apply>"
#define SYMBOL(name) "<csymbol definitionURL='http://www.sbml.org/sbml/symbols/" #name "'/>"
#define APPLY(head, operands) "<apply>" head operands "</apply>"
#define TIME SYMBOL(time)
#define AFTER(time) OP(geq, TIME N(time))

#define CELL(size) LIST("Compartments", "<compartment id='C' size='" #size "' constant='false'/>")
#define SPECIES(id, attributes) "<species id='" #id "' compartment='C' " attributes "/>\n"
#define CONCENTRATION(id, value) SPECIES(id, "initialConcentration='" #value "'")
#define PARAMETER(id, value) "<parameter id='" #id "' value='" #value "' constant='false'/>\n"
#define X_AND_Y LIST("Parameters", PARAMETER(x, 0) PARAMETER(y, 1))

#define INITIALLY(id, formula) TAG("initialAssignment", "symbol='" #id "'", MATH(formula))
#define RULE(id, formula) TAG("assignmentRule", "variable='" #id "'", MATH(formula))
#define RATE(id, formula) TAG("rateRule", "variable='" #id "'", MATH(formula))
#define FUNCTION(id, body)                                                                         \
    TAG("functionDefinition", "id='" #id "'",                                                      \
        MATH("<lambda><bvar>" ID(a) "</bvar>" body "</lambda>"))

#define TERM(species, count) "<speciesReference species='" #species "' stoichiometry='" #count "'/>"
#define REACTION(attributes, reactants, products, law)                                             \
    TAG("reaction", attributes,                                                                    \
        LIST("Reactants", reactants) LIST("Products", products) TAG("kineticLaw", "", law))

#define WHEN(attributes, formula) TAG("trigger", attributes, MATH(formula))
#define WAIT(formula) TAG("delay", "", MATH(formula))
#define PRIORITY(formula) TAG("priority", "", MATH(formula))
#define SET(id, formula) TAG("eventAssignment", "variable='" #id "'", MATH(formula))
#define EVENT(attributes, trigger, assignments)                                                    \
    TAG("event", attributes, trigger LIST("EventAssignments", assignments))

#endif
