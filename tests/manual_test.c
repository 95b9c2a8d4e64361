/* The manual, the help and the completion must say what the program does. The commands that the
 * pages show are run, so that the pages cannot fall behind. */
#include "tests/support.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

#define AS_INSTALLED                                                                               \
    "cp -R \"$SOURCE/examples\" . && chmod -R u+w . && cp examples/*.ode examples/*.csv . && "     \
    "mkdir build && "                                                                              \
    "ln -s \"$STIFFC\" build/stiffc && PATH=$PWD/build:$PATH && "

/* What some of the pages' commands must print. */
static const struct {
    const char *page, *patterns;
} results[] = {{"README.md", "stiffness"},         {"tutorial.md", "t,x,x'\nx = 1\\.597"},
               {"pictures.md", "rk4, of order 4"}, {"command.md", "trapezoid,2"},
               {"sweeps.md", "dy1/dk1"},           {"methods.md", "MAXE"}};

static glob_t pages;

START_TEST(the_commands_of_a_page_work)
{
    const char *page = pages.gl_pathv[_i];
    Result result =
        shell(AS_INSTALLED "sh \"$SOURCE/tests/programs/commands_of.sh\" '%s' >page && sh -ex page",
              page);
    size_t length = strlen(result.err);
    ck_assert_msg(result.status == 0, "%s: %s", page,
                  result.err + (length > 2000 ? length - 2000 : 0));
    for (int k = 0; k < COUNT_OF(results); k++)
        if (!strcmp(strrchr(page, '/') + 1, results[k].page))
            assert_matches(result.out, results[k].patterns);
}
END_TEST

static const char *const commands[] = {"",        "check",     "jacobian", "series",
                                       "compare", "stability", "methods",  "sweep",
                                       "steady",  "continue",  "fit"};

START_TEST(the_examples_of_the_help_work)
{
    Result result = shell(AS_INSTALLED "stiffc %s --help | grep '^  stiffc %s' >page && sh -e page",
                          commands[_i], commands[_i]);
    ck_assert_msg(result.status == 0, "%.3000s", result.err);
}
END_TEST

START_TEST(every_flag_of_the_help_is_known_and_in_the_man_page)
{
    for (int i = 0; i < COUNT_OF(commands); i++)
        ck_assert_int_eq(shell("\"$STIFFC\" %s --help >>help", commands[i]).status, 0);
    Result result = shell(
        "grep -oE -- '--[a-z0-9][-a-z0-9]*' help | sort -u >flags; "
        "tr -d '\\\\' <\"$SOURCE/docs/stiffc.1\" | grep -oE -- '--[a-z0-9][-a-z0-9]*' | sort -u | "
        "diff flags -; "
        "for flag in $(cat flags); do \"$STIFFC\" $flag; done 2>&1 | grep 'unknown option'");
    ck_assert_str_eq(result.out, "");
}
END_TEST

static const struct {
    const char *words, *completions;
} completions[] = {{"s", "some.ode series stability sweep steady\n"},
                   {"some.ode --method ra", "radau rational\n"},
                   {"some.ode --po", "--portrait\n"},
                   {"series --p", "--pade\n"},
                   {"sweep --q", "--quantiles\n"}};

START_TEST(bash_completes)
{
    Result result = shell(
        "touch some.ode some.txt; bash -c '. \"$SOURCE/cli/completion.bash\"; "
        "COMP_WORDS=(stiffc %s); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); "
        "_stiffc \"$STIFFC\" \"${COMP_WORDS[-1]}\" \"${COMP_WORDS[-2]}\"; echo ${COMPREPLY[*]}'",
        completions[_i].words);
    ck_assert_str_eq(result.out, completions[_i].completions);
}
END_TEST

Suite *manual_suite(void)
{
    Suite *suite = suite_create("manual");
    TCase *tests = new_case(suite, "manual");
    if (glob(source_path("README.md"), 0, NULL, &pages) != 0 ||
        glob(source_path("docs/*.md"), GLOB_APPEND, NULL, &pages) != 0)
        abort();
    tcase_add_loop_test(tests, the_commands_of_a_page_work, 0, (int)pages.gl_pathc);
    add_table_test(tests, the_examples_of_the_help_work, commands);
    tcase_add_test(tests, every_flag_of_the_help_is_known_and_in_the_man_page);
    add_table_test(tests, bash_completes, completions);
    return suite;
}
