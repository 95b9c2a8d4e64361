/* The project's two promises: what was written against a release keeps working, and what was stored
 * with it keeps its meaning. Each release has a frozen folder in tests/promises, with a script that
 * checks them. This file runs those scripts, and notices if a folder has changed. */
#include "tests/support.h"

static const struct {
    const char *name, *checksum; /* of the folder's SHA256SUMS */
} releases[] = {
    {"0.1.0", "c876466d0dfed6dec0ba1f4bc6a08ae977ccd6892c9dfad1b37a77fa825c96e5"},
};

static const char *const groups[] = {"models", "commands", "programs", "sweeps"};

START_TEST(the_folder_is_unchanged)
{
    Result result = shell("cd \"$SOURCE/tests/promises/%s\" && sha256sum <SHA256SUMS && find . "
                          "-type f ! -name SHA256SUMS | LC_ALL=C sort | xargs sha256sum | "
                          "diff SHA256SUMS - >&2",
                          releases[_i].name);
    ck_assert_msg(result.status == 0, "a frozen file has changed: %.2000s", result.err);
    assert_matches(result.out, releases[_i].checksum);
}
END_TEST

START_TEST(the_promises_are_kept)
{
    const char *release = releases[_i / COUNT_OF(groups)].name,
               *group = groups[_i % COUNT_OF(groups)];
    Result result = shell("RECORD= \"$SOURCE/tests/promises/%s/check\" %s", release, group);
    ck_assert_msg(result.status == 0, "%s of %s: %.3000s", group, release, result.err);
}
END_TEST

Suite *promise_suite(void)
{
    Suite *suite = suite_create("promises");
    TCase *tests = new_case(suite, "promises");
    add_table_test(tests, the_folder_is_unchanged, releases);
    tcase_add_loop_test(tests, the_promises_are_kept, 0, COUNT_OF(releases) * COUNT_OF(groups));
    return suite;
}
