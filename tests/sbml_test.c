/* What SBML's constructs mean. Each small model has an answer in closed form, which must come both
 * from the XML and from the .ode file that stiffc writes for it. */
#include "tests/sbml_text.h"
#include "tests/support.h"

#include <string.h>

#define EXP_MINUS_1 0.36787944117144233
#define VALUE(formula) SBML(X_AND_Y LIST("Rules", RULE(x, formula)))
#define RULES(rules) SBML(X_AND_Y LIST("Rules", rules))
#define EVENTS(events) SBML(X_AND_Y LIST("Rules", RATE(y, N(1))) LIST("Events", events))
#define A_AND_B LIST("Species", CONCENTRATION(A, 3) CONCENTRATION(B, 0))
#define A_TO_B(attributes, law)                                                                    \
    LIST("Reactions", REACTION("id='R' " attributes, TERM(A, 1), TERM(B, 2), law))
#define GROWING LIST("Rules", RATE(C, N(2)))
#define LATE "useValuesFromTriggerTime='false'"
#define COMPOSED(model, inner)                                                                     \
    TAG("sbml", LEVEL_3 WITH_COMP,                                                                 \
        TAG("model", "", model)                                                                    \
            TAG("c:listOfModelDefinitions", "", TAG("c:modelDefinition", "id='inner'", inner)))
#define SUBMODEL(attributes, content)                                                              \
    TAG("c:listOfSubmodels", "",                                                                   \
        TAG("c:submodel", "c:id='s' c:modelRef='inner' " attributes, content))

/* Each is the value of a column at t = 1. */
static const struct {
    const char *column;
    double value;
    const char *model;
} answers[] = {
    /* A kinetic law is an amount per time, and an id is a concentration unless it says not. */
    {"B", 2.5, SBML(CELL(4) A_AND_B A_TO_B("", MATH(N(5))))},
    {"amount(A)", 7, SBML(CELL(4) A_AND_B A_TO_B("", MATH(N(5))))},
    {"A", 2, SBML(CELL(4) LIST("Species", SPECIES(A, "initialAmount='8'")))},
    {"concentration(A)", 3,
     SBML(CELL(4)
              LIST("Species", SPECIES(A, "initialConcentration='3' hasOnlySubstanceUnits='1'")))},
    {"A", 3,
     SBML(CELL(1) LIST("Species", SPECIES(A, "initialAmount='3' boundaryCondition='true'")
                                      CONCENTRATION(B, 0)) A_TO_B("", MATH(N(5))))},
    {"B", 70,
     SBML(CELL(1) LIST("Species",
                       CONCENTRATION(A, 3) SPECIES(B, "initialAmount='0' conversionFactor='k'"))
              LIST("Parameters", PARAMETER(k, 7)) A_TO_B("", MATH(N(5))))},
    {"R", 6,
     SBML(CELL(1) A_AND_B X_AND_Y A_TO_B(
         "", MATH(ID(y)) LIST("LocalParameters", "<localParameter id='y' value='6'/>")))},
    {"B", 0.5,
     SBML(CELL(1) A_AND_B LIST("Rules", RULE(n, TIME))
              LIST("Reactions",
                   REACTION("id='R'", "", "<speciesReference id='n' species='B'/>", MATH(N(1)))))},

    /* When a compartment changes in size the amount stays, unless a rule governs the id. */
    {"A", 1, SBML(CELL(1) A_AND_B GROWING)},
    {"B", 2.0 / 3, SBML(CELL(1) A_AND_B GROWING A_TO_B("", MATH(N(1))))},
    {"A", 4, SBML(CELL(1) A_AND_B LIST("Rules", RATE(C, N(2)) RATE(A, N(1))))},
    {"A", 3.5 / 2 + 0.5,
     SBML(CELL(1) A_AND_B LIST("Rules", RATE(A, N(1)))
              LIST("Events", EVENT("", WHEN("", AFTER(0.5)), SET(C, N(2)))))},
    {"A", 2,
     SBML(CELL(1)
              A_AND_B LIST("Events", EVENT("", WHEN("", AFTER(0.5)), SET(C, N(4)) SET(A, N(8)))))},

    /* Initial assignments read the start, in any order, and algebraic rules find their unknowns. */
    {"x", 5,
     SBML(X_AND_Y LIST("InitialAssignments", INITIALLY(x, ID(y)) INITIALLY(y, N(5)))
              LIST("Rules", RATE(y, N(1))))},
    {"x", -2, RULES(RATE(y, N(1)) TAG("algebraicRule", "", MATH(OP(plus, ID(y) ID(x)))))},
    {"x", -EXP_MINUS_1, RULES(RATE(y, OP(minus, ID(y))) RULE(x, APPLY(SYMBOL(rateOf), ID(y))))},
    {"A", 1.5,
     SBML(CELL(1) A_AND_B A_TO_B("fast='true'", MATH(OP(minus, OP(times, N(2) ID(A)) ID(B)))))},
    {"x", 3,
     SBML(LIST("FunctionDefinitions", FUNCTION(rateOf, "<notanumber/>"))
              X_AND_Y LIST("Rules", RATE(y, N(3)) RULE(x, APPLY(ID(rateOf), ID(y)))))},

    /* MathML. Ids are case-sensitive, and none has a meaning of its own. */
    {"x", 3, VALUE(OP(log, N(1000)))},
    {"x", 3, VALUE(OP(log, "<logbase>" N(2) "</logbase>" N(8)))},
    {"x", 2, VALUE(OP(root, "<degree>" N(3) "</degree>" N(8)))},
    {"x", -1, VALUE(OP(rem, N(-7) N(3)))},
    {"x", -2, VALUE(OP(quotient, N(-7) N(3)))},
    {"x", 120, VALUE(OP(factorial, N(5)))},
    {"x", 0, VALUE(OP(lt, N(1) N(3) N(2)))},
    {"x", 1, VALUE(OP(xor, "<true/><true/>" ID(y)))},
    {"x", 4, VALUE(OP(power, N(-2) N(2)))},
    {"x", 6, VALUE(OP(divide, N(3) "<cn type='rational'>1<sep/>2</cn>"))},
    {"x", 250, VALUE("<cn type='e-notation'>2.5<sep/>2</cn>")},
    {"x", 7,
     VALUE("<piecewise><piece>" N(5)
               AFTER(2) "</piece><otherwise>" N(7) "</otherwise></piecewise>")},
    {"x", 2 * 3 * 5 * M_PI,
     SBML(LIST("Parameters", PARAMETER(x, 0) PARAMETER(t, 2) PARAMETER(T, 3) PARAMETER(pi, 5))
              LIST("Rules", RULE(x, OP(times, ID(t) ID(T) ID(pi) TIME "<pi/>"))))},
    {"x", 9,
     SBML(LIST("FunctionDefinitions", FUNCTION(sin, OP(times, ID(a) ID(a))))
              X_AND_Y LIST("Rules", RULE(x, APPLY(ID(sin), N(3)))))},

    /* Before the start, only assignment rules and initial assignments hold. */
    {"x", 1.75, RULES(RATE(y, N(1)) RULE(x, APPLY(SYMBOL(delay), ID(y) N(0.25))))},
    {"x", 1, RULES(RATE(y, N(1)) RULE(x, APPLY(SYMBOL(delay), ID(y) N(3))))},
    {"x", -2, RULES(RULE(y, TIME) RULE(x, APPLY(SYMBOL(delay), ID(y) N(3))))},
    {"x", 0, RULES(RATE(y, N(1)) RULE(x, APPLY(SYMBOL(delay), APPLY(SYMBOL(rateOf), ID(y)) N(3))))},
    {"x", -2,
     SBML(X_AND_Y LIST("InitialAssignments", INITIALLY(y, TIME))
              LIST("Rules", RULE(x, APPLY(SYMBOL(delay), ID(y) N(3)))))},
    {"x", -3,
     SBML(X_AND_Y LIST("InitialAssignments", INITIALLY(x, APPLY(SYMBOL(delay), ID(y) N(3))))
              LIST("Rules", RULE(y, TIME)))},

    /* Events; y is 1 + t until one sets it. */
    {"x", 0, EVENTS(EVENT("", WHEN("", AFTER(0)), SET(x, N(5))))},
    {"x", 5, EVENTS(EVENT("", WHEN("initialValue='false'", AFTER(0)), SET(x, N(5))))},
    {"x", 1.5, EVENTS(EVENT("", WHEN("", OP(eq, TIME N(0.5))), SET(y, N(9)) SET(x, ID(y))))},
    {"x", 1.25, EVENTS(EVENT("", WHEN("", AFTER(0.25)) WAIT(N(0.5)), SET(x, ID(y))))},
    {"x", 1.75, EVENTS(EVENT(LATE, WHEN("", AFTER(0.25)) WAIT(N(0.5)), SET(x, ID(y))))},
    {"x", 0,
     EVENTS(EVENT("", WHEN("persistent='false'", OP(lt, N(0.2) TIME N(0.3))) WAIT(N(0.5)),
                  SET(x, N(5))))},
    {"x", 3,
     EVENTS(EVENT("", WHEN("", AFTER(0.5)) PRIORITY(N(1)), SET(x, N(3)))
                EVENT("", WHEN("", AFTER(0.5)) PRIORITY(N(2)), SET(x, N(4))))},
    {"x", 1.5,
     EVENTS(EVENT("", WHEN("", AFTER(0.5)), SET(y, N(9)))
                EVENT("", WHEN("", AFTER(0.5)), SET(x, ID(y))))},

    /* Submodels. */
    {"s__y", 3,
     COMPOSED(LIST("Parameters", PARAMETER(k, 0.5)) SUBMODEL("c:timeConversionFactor='k'", ""),
              X_AND_Y LIST("Rules", RATE(y, N(1))))},
    {"s__x", 8,
     COMPOSED(LIST("Parameters", TAG("parameter", "id='k' value='8'",
                                     TAG("c:listOfReplacedElements", "",
                                         "<c:replacedElement c:submodelRef='s' c:idRef='y'/>")))
                  SUBMODEL("", ""),
              X_AND_Y LIST("Rules", RATE(x, ID(y))))},
    {"s__y", 1,
     COMPOSED(SUBMODEL("", TAG("c:listOfDeletions", "", "<c:deletion c:metaIdRef='m'/>")),
              X_AND_Y LIST("Rules", TAG("rateRule", "metaid='m' variable='y'", MATH(N(1)))))},

    /* A package for drawing is passed over. */
    {"y", 1,
     TAG("sbml",
         LEVEL_3
         "xmlns:d='http://www.sbml.org/sbml/level3/version1/layout/version1' d:required='true'",
         TAG("model", "", X_AND_Y "<d:listOfLayouts/>"))},

    /* Level 1 has names for ids, and formulas as text. */
    {"A", 2 * EXP_MINUS_1,
     TAG("sbml", "xmlns='http://www.sbml.org/sbml/level1' level='1' version='2'",
         TAG("model", "",
             LIST("Compartments", "<compartment name='C'/>")
                 LIST("Species", "<species name='A' compartment='C' initialAmount='2'/>")
                     LIST("Reactions",
                          TAG("reaction", "name='R'",
                              LIST("Reactants",
                                   TERM(A, 1)) "<kineticLaw formula='pow(2, 3)*A/(3 + 5)'/>"))))},
};

START_TEST(a_model_and_its_translation_give_the_closed_form)
{
    static const char *const commands[] = {"m.xml", "m.xml --to 1 -o m.ode && \"$STIFFC\" m.ode"};
    write_file("m.xml", answers[_i].model);
    for (int k = 0; k < COUNT_OF(commands); k++) {
        const Rows rows = rows_of(shell("\"$STIFFC\" %s --at 1 --rtol 1e-9 --columns '%s'",
                                        commands[k], answers[_i].column));
        assert_close(cell(rows, -1, answers[_i].column), answers[_i].value, 1e-7);
    }
}
END_TEST

/* k = 2 x, and A starts at k in a compartment that triples by t = 1. */
#define CHAINED                                                                                    \
    SBML(CELL(1) A_AND_B LIST("Parameters", PARAMETER(x, 3) PARAMETER(k, 0)) LIST(                 \
        "InitialAssignments", INITIALLY(k, OP(times, N(2) ID(x))) INITIALLY(A, ID(k))) GROWING)

static const struct {
    const char *command, *column;
    double value;
} choices[] = {{"m.xml --at 1", "A", 2},
               {"m.xml --at 1 --set x=6", "A", 4},
               {"m.xml --at 1 --set k=9", "A", 3},
               {"m.xml --at 1 --set A=15", "A", 5},
               {"m.xml --at 1 --set C=2", "A", 3},
               {"m.xml --at 1 --set C=2 --set 'amount(A)=20'", "A", 5},
               {"m.xml --at 1 --set C=2 --set 'concentration(A)=20'", "A", 10},
               {"m.xml --at 1 --sens x", "dA/dx", 2.0 / 3},
               {"m.xml --at 1 --sens A", "dA/dA(0)", 1.0 / 3},
               {"sweep m.xml --to 1 --vary x=1,6" STATUS_AS_NUMBER, "A", 4},
               {"sweep m.xml --to 1 --vary A=1,15" STATUS_AS_NUMBER, "A", 5},
               {"- --at 1 <m.xml", "A", 2}};

START_TEST(initial_assignments_follow_what_the_user_chooses)
{
    write_file("m.xml", CHAINED);
    const Rows rows = rows_of(shell("\"$STIFFC\" %s", choices[_i].command));
    assert_close(cell(rows, -1, choices[_i].column), choices[_i].value, 1e-5);
}
END_TEST

START_TEST(the_species_are_printed_up_to_a_time_that_is_stated)
{
    write_file("model", SBML(CELL(1) A_AND_B A_TO_B("", MATH(OP(divide, ID(A) N(300))))));
    const Result result = shell("\"$STIFFC\" model");
    const Rows rows = rows_of(result);
    assert_matches(result.out, "^t,A,B$");
    const double end = number_after(result.err, "ends at t = ");
    ck_assert_double_eq(cell(rows, -1, "t"), end);
    ck_assert(end > 3 * 300 && end < 30 * 300);
}
END_TEST

START_TEST(the_translation_keeps_names_and_reactions)
{
    const Result result =
        shell("\"$STIFFC\" \"$SOURCE/examples/catalysis.xml\" -o m.ode && cat m.ode");
    assert_matches(result.out, "^init S = 10  # substrate$\n^par conversion_Km = 4$\n"
                               "^conversion: S -> P = cell\\*Vmax\\*S/\\(conversion_Km \\+ S\\)$\n"
                               "^when t >= 20 \\{  # dose$");
    write_file("mine.ode", "x' = 1\n");
    ck_assert_int_ne(shell("\"$STIFFC\" \"$SOURCE/examples/catalysis.xml\" -o mine.ode").status, 0);
    ck_assert_str_eq(read_file("mine.ode"), "x' = 1\n");
}
END_TEST

/* Events that take turns cannot be merged into a schedule, which makes many of them slow. */
START_TEST(doses_at_different_times_stay_plain_events)
{
    write_file("m.xml", EVENTS(EVENT("", WHEN("", AFTER(1)), SET(y, OP(times, N(2) ID(y))))
                                   EVENT("", WHEN("", AFTER(2)), SET(y, OP(times, N(3) ID(y))))));
    const Rows rows = rows_of(shell("\"$STIFFC\" m.xml --at 3 -o m.ode -o m.csv && cat m.csv"));
    assert_close(cell(rows, 0, "y"), (2 * 2 + 1) * 3 + 1, 1e-9);
    ck_assert_ptr_null(strstr(read_file("m.ode"), "latched"));
}
END_TEST

/* All 15 units of substrate end as product. */
START_TEST(the_other_commands_take_sbml)
{
    const Result result = shell("cp \"$SOURCE/examples/catalysis.xml\" m.xml && \"$STIFFC\" check "
                                "m.xml && \"$STIFFC\" jacobian m.xml");
    ck_assert_msg(result.status == 0, "%s", result.err);
    assert_matches(result.out, "d\\(P'\\)/d\\(S\\)");
    assert_close(cell(rows_of(run_standalone("tcc", "m.xml", "--to 200")), -1, "P"), 15, 1e-4);
    write_file("m.xml", SBML(CELL(1) A_AND_B A_TO_B("", MATH(OP(minus, ID(A) ID(B))))));
    assert_close(cell(rows_of(shell("\"$STIFFC\" steady m.xml")), 0, "B"), 2, 1e-6);
}
END_TEST

Suite *sbml_suite(void)
{
    Suite *suite = suite_create("sbml");
    TCase *tests = new_case(suite, "sbml");
    add_table_test(tests, a_model_and_its_translation_give_the_closed_form, answers);
    add_table_test(tests, initial_assignments_follow_what_the_user_chooses, choices);
    tcase_add_test(tests, the_species_are_printed_up_to_a_time_that_is_stated);
    tcase_add_test(tests, the_translation_keeps_names_and_reactions);
    tcase_add_test(tests, doses_at_different_times_stay_plain_events);
    tcase_add_test(tests, the_other_commands_take_sbml);
    return suite;
}
