/* SBML files as input that cannot be trusted: what is refused and how, the limits, the files that a
 * model may name, and other people's models. */
#include "tests/sbml_text.h"
#include "tests/support.h"

#include <string.h>

#define RULES(rules) SBML(X_AND_Y LIST("Rules", rules))
#define WITH_ENTITIES(entities, formula) "<!DOCTYPE sbml [" entities "]>\n" RULES(RULE(x, formula))
#define FAST(law)                                                                                  \
    SBML(CELL(1) LIST("Species", CONCENTRATION(A, 2) CONCENTRATION(B, 3)) X_AND_Y LIST(            \
        "Reactions", REACTION("id='R' fast='true'", TERM(A, 1), TERM(B, 1), MATH(law))))
#define USING_FILE(source)                                                                         \
    TAG("sbml", LEVEL_3 WITH_COMP,                                                                 \
        TAG("model", "id='m'",                                                                     \
            TAG("c:listOfSubmodels", "", "<c:submodel c:id='s' c:modelRef='e'/>"))                 \
            TAG("c:listOfExternalModelDefinitions", "",                                            \
                "<c:externalModelDefinition c:id='e' c:source='" source "'/>"))

static void assert_refused(const char *model, const char *patterns)
{
    write_file("m.xml", model);
    const Result result = shell("\"$STIFFC\" m.xml --to 1");
    ck_assert_msg(result.status == 1, "status %d: %.1000s", result.status, result.err);
    ck_assert_str_eq(result.out, "");
    assert_matches(result.err, patterns);
}

static const struct {
    const char *model, *patterns;
} refusals[] = {
    {"<sbml " LEVEL_3 ">\n<model>\n</sbml>",
     "m.xml:3:.*XML is broken\nm.xml:2:.*<model> is still open"},
    {"<sbml " LEVEL_3 ">\n<model>\n", "cut short"},
    {"<html><body>Not found</body></html>", "a web page"},
    {"PK\3\4mimetype", "unpack it with unzip"},
    {"\37\213\10model", "unpack it with gunzip"},
    {"<sbml level='4'/>", "levels 1, 2 and 3"},
    {TAG("sbml",
         LEVEL_3
         "xmlns:q='http://www.sbml.org/sbml/level3/version1/qual/version1' q:required='true'",
         ""),
     "package 'qual'"},
    {TAG("sbml", LEVEL_3 "xmlns:f='http://www.sbml.org/sbml/level3/version1/fbc/version2'",
         TAG("model", "", X_AND_Y "<f:listOfObjectives/>")),
     "package 'fbc'"},
    {RULES(RULE(x, ID(z))), "m.xml:6:.*no id 'z'"},
    {RULES(RULE(x, ID(y)) RULE(y, ID(x))), "'[xy]' depends on '[xy]'"},
    {RULES(RULE(x, N(1)) RATE(x, N(1))), "'x' is decided both"},
    {RULES(RULE(x, OP(curl, ID(y)))), "<curl>"},
    {RULES("<rateRul variable='x'/>"), "no <rateRul>"},
    {SBML(LIST("Parameters", PARAMETER(x, 0) PARAMETER(x, 1))), "'x' is used twice"},
    {SBML(LIST("Parameters", "<parameter id='x' value='1,5'/>")), "decimal point"},
    {SBML(LIST("Parameters", "<parameter id='x&#10;#include y' value='1'/>")), "cannot be an id"},
    {SBML(LIST("Parameters", PARAMETER(x, 0) "<parameter id='k'/>") LIST("Rules", RATE(x, ID(k)))),
     "'k' has no value.*--set k="},
    {SBML(LIST("FunctionDefinitions", FUNCTION(f, APPLY(ID(f), ID(a))))
              X_AND_Y LIST("Rules", RULE(x, APPLY(ID(f), N(1))))),
     "'f' calls itself"},
    {FAST(OP(times, ID(A) ID(B))), "fast reaction.*either 'A' or 'B' is 0"},
    {FAST(OP(times, ID(x) ID(A))), "fast reaction.*while 'x' is 0"},
    {WITH_ENTITIES("<!ENTITY e SYSTEM 'm.xml'>", "<cn>&e;</cn>"), "external entity"},
    {WITH_ENTITIES("<!ENTITY a '11'><!ENTITY b '&a;&a;'>", "<cn>&b;</cn>"),
     "entity 'b' passes the limit"},
    {USING_FILE("urn:example:model"), "nothing is ever fetched"},
    {USING_FILE("absent.xml"), "cannot read the submodel in 'absent.xml'"},
    {USING_FILE("."), "cannot read the submodel"},
    {USING_FILE("m.xml"), "contains itself"},
};

START_TEST(a_bad_file_is_refused_with_its_line_and_ids)
{
    assert_refused(refusals[_i].model, refusals[_i].patterns);
}
END_TEST

static const struct {
    const char *model, *patterns;
} guesses[] = {
    {RULES(TAG("algebraicRule", "", MATH(OP(minus, ID(x) ID(y))))),
     "determine 'x', but it could be 'y'"},
    {SBML(CELL(1) LIST("Species", SPECIES(A, ""))), "'A' has no initial value"},
    {SBML(CELL(1) LIST("Species", CONCENTRATION(A, 1)) LIST(
         "Reactions", REACTION("id='R'", "<speciesReference species='A'/>", "", MATH(N(1))))),
     "no 'stoichiometry'"},
    {SBML(X_AND_Y LIST("Reactions", "<reaction id='R'/>")), "'R' has no kinetic law"},
    {SBML(X_AND_Y LIST("Constraints", TAG("constraint", "", MATH(AFTER(1))))),
     "constraint is not checked"}};

START_TEST(what_is_guessed_or_passed_over_gets_a_warning)
{
    write_file("m.xml", guesses[_i].model);
    const Result result = shell("\"$STIFFC\" m.xml --to 1");
    ck_assert_int_eq(result.status, 0);
    assert_matches(result.err, guesses[_i].patterns);
}
END_TEST

START_TEST(deep_nesting_meets_a_limit)
{
    Text formula = text_new(&test_arena);
    for (int i = 0; i < 100000; i++)
        text_put(&formula, "<apply><minus/>");
    assert_refused(format(&test_arena, RULES(RULE(x, "%s")), formula.data),
                   "nested more than 2000 deep");
}
END_TEST

/* Each function calls the one before it twice, and the first reads the time. */
START_TEST(functions_that_double_meet_a_limit)
{
    Text functions = text_new(&test_arena);
    for (int i = 1; i <= 60; i++)
        text_printf(&functions,
                    TAG("functionDefinition", "id='f%d'",
                        MATH("<lambda><bvar>" ID(a) "</bvar>" APPLY(
                            "<ci>f%d</ci>", OP(plus, ID(a) ID(a))) "</lambda>")),
                    i, i - 1);
    assert_refused(format(&test_arena,
                          SBML(LIST("FunctionDefinitions", FUNCTION(f0, OP(times, ID(a) TIME)) "%s")
                                   X_AND_Y LIST("Rules", RULE(x, APPLY(ID(f60), ID(y))))),
                          functions.data),
                   "formulas pass a limit");
}
END_TEST

START_TEST(a_submodel_is_read_from_beside_its_model)
{
    ck_assert_int_eq(run_shell("mkdir models"), 0);
    write_file("models/m.xml", USING_FILE("the%20part.xml"));
    write_file("models/the part.xml", RULES(RATE(y, N(2))));
    assert_close(cell(rows_of(shell("\"$STIFFC\" models/m.xml --at 1")), 0, "s__y"), 3, 1e-9);
}
END_TEST

START_TEST(a_name_stays_a_comment)
{
    write_file("m.xml",
               SBML(LIST("Parameters",
                         "<parameter id='x' value='2' name='a&#10;x=5 \\'/>" PARAMETER(y, 1))));
    const Rows rows = rows_of(shell("\"$STIFFC\" m.xml -o m.ode && \"$STIFFC\" m.ode"));
    ck_assert_double_eq(cell(rows, -1, "x") + cell(rows, -1, "y"), 3);
}
END_TEST

START_TEST(a_failure_of_the_solver_cites_the_xml)
{
    write_file("m.xml", RULES(RATE(y, OP(times, ID(y) ID(y)))));
    const Result result = shell("\"$STIFFC\" m.xml --to 2");
    ck_assert_int_eq(result.status, 3);
    assert_matches(result.err, "m.xml:[46]:.*error\n<(parameter id|rateRule variable)='y'");
}
END_TEST

/* A share of each set keeps this quick; `bench/run sbml` runs them all. */
static const struct {
    const char *set, *cases;
} samples[] = {{"suite", "*[05]1"},
               {"suite", "*[38]3"},
               {"suite", "*[27]0"},
               {"suite", "*[16]4"},
               {"biomodels", "*[27]"}};

START_TEST(other_peoples_models_meet_their_references)
{
    const char *set = samples[_i].set;
    const Result result = shell(
        "tar -xJf '%s/%s.tar.xz' --wildcards '%s/%s/*' && python3 '%s/check_sbml.py' %s --jobs 1",
        corpus_path("sbml"), set, set, samples[_i].cases, corpus_path("sbml"), set);
    ck_assert_msg(result.status == 0, "%.2000s%.1000s", result.out, result.err);
}
END_TEST

Suite *sbml_file_suite(void)
{
    Suite *suite = suite_create("sbml_files");
    TCase *tests = new_case(suite, "sbml_files");
    add_table_test(tests, a_bad_file_is_refused_with_its_line_and_ids, refusals);
    add_table_test(tests, what_is_guessed_or_passed_over_gets_a_warning, guesses);
    tcase_add_test(tests, deep_nesting_meets_a_limit);
    tcase_add_test(tests, functions_that_double_meet_a_limit);
    tcase_add_test(tests, a_submodel_is_read_from_beside_its_model);
    tcase_add_test(tests, a_name_stays_a_comment);
    tcase_add_test(tests, a_failure_of_the_solver_cites_the_xml);
    if (corpus_path("sbml"))
        add_table_test(tests, other_peoples_models_meet_their_references, samples);
    return suite;
}
