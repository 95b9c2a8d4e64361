/* The help, the man page and the completion must say what the program does, and agree with each
 * other. */
#include "tests/support.h"

static const char *const commands[] = {"",        "check",     "jacobian", "series",
                                       "compare", "stability", "methods",  "sweep",
                                       "steady",  "continue",  "fit"};

START_TEST(the_examples_of_the_help_work)
{
    Result result = shell("cp \"$SOURCE\"/examples/*.* . && PATH=${STIFFC%%/*}:$PATH && "
                          "stiffc %s --help | grep '^  stiffc %s' >page && sh -e page",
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

START_TEST(the_help_and_the_man_page_name_every_command)
{
    const char *help = shell("\"$STIFFC\" --help").out;
    const char *man_page = read_file(source_path("docs/stiffc.1"));
    for (int i = 1; i < COUNT_OF(commands); i++) {
        assert_matches(help, format(&test_arena, "^  %s  ", commands[i]));
        assert_matches(man_page, format(&test_arena, "^\\.BI? %s( |$)", commands[i]));
    }
}
END_TEST

START_TEST(the_help_fits_a_terminal)
{
    ck_assert_str_eq(shell("\"$STIFFC\" %s --help | grep '.\\{81\\}'", commands[_i]).out, "");
}
END_TEST

static const struct {
    const char *words, *completions;
} completions[] = {{"s", "some.ode sweep steady series stability\n"},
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

Suite *help_suite(void)
{
    Suite *suite = suite_create("help");
    TCase *tests = new_case(suite, "help");
    add_table_test(tests, the_examples_of_the_help_work, commands);
    tcase_add_test(tests, every_flag_of_the_help_is_known_and_in_the_man_page);
    tcase_add_test(tests, the_help_and_the_man_page_name_every_command);
    add_table_test(tests, the_help_fits_a_terminal, commands);
    add_table_test(tests, bash_completes, completions);
    return suite;
}
