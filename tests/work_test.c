/* Ceilings on the work that each method spends on the standard problems, so that a loss of
 * efficiency fails without a clock. tests/testset/work.csv has the counts that --stats gave. When a
 * change lowers them, or raises them for a good reason, write the new counts there. */
#include "tests/support.h"

#include <stdlib.h>
#include <string.h>

/* A last bit that differs, as between two versions of libm, moves a count by a few percent. The
 * table leaves out bdf on transamp, whose counts it moves by a fifth. */
static const double ALLOWED_GROWTH = 1.05;

static const char *const counts[] = {"steps", "evaluations", "jacobians", "factorisations"};

/* The lines of the table, without its heading. */
static int read_table(char ***lines)
{
    VECTOR(char *) found = {0};
    char *text = read_file(source_path("tests/testset/work.csv"));
    for (strtok(text, "\n"); (text = strtok(NULL, "\n"));)
        PUSH(&test_arena, found, text);
    *lines = found.items;
    return found.count;
}

/* Appends a line to `excess` for each count that is above its ceiling. */
static void check_work(char *line, Text *excess)
{
    const char *problem = strsep(&line, ","), *method = strsep(&line, ","),
               *rtol = strsep(&line, ","), *atol = strsep(&line, ",");
    Result result = shell("\"$STIFFC\" \"$SOURCE/tests/testset/%s.ode\" --method %s --rtol %s "
                          "--atol %s --final --stats -O0",
                          problem, method, rtol, atol);
    ck_assert_msg(result.status == 0, "%s by %s: %.2000s", problem, method, result.err);
    for (int k = 0; k < COUNT_OF(counts); k++) {
        const double recorded = strtod(strsep(&line, ","), NULL),
                     spent = number_after(result.err, format(&test_arena, "\n%s: ", counts[k]));
        if (spent > ceil(ALLOWED_GROWTH * recorded))
            text_printf(excess, "\n%s by %s at rtol %s: %.0f %s, up from %.0f", problem, method,
                        rtol, spent, counts[k], recorded);
    }
}

START_TEST(the_standard_problems_take_no_more_work)
{
    char **lines;
    Text excess = text_new(&test_arena);
    const int count = read_table(&lines);
    ck_assert_int_gt(count, 0);
    for (int i = 0; i < count; i++)
        check_work(lines[i], &excess);
    ck_assert_msg(!excess.length, "%.3500s", excess.data);
}
END_TEST

Suite *work_suite(void)
{
    Suite *suite = suite_create("work");
    tcase_add_test(new_case(suite, "work"), the_standard_problems_take_no_more_work);
    return suite;
}
