/* The optional packages that some tests need. Where one is missing, such a test is skipped and
 * named, so that `make check` passes on any machine that can build stiffc. */
#ifndef TESTS_PACKAGES_H
#define TESTS_PACKAGES_H

#include <stdbool.h>

/* Called once, before any test runs. False if the list of skipped tests cannot be made. */
bool begin_skipped_tests(void);

/* The package, by Debian's name, that a command or its messages refer to and that this machine
 * lacks. NULL if there is none, or if STIFFC_SKIP_NO_TESTS is set. */
const char *missing_package(const char *command, const char *messages);

/* Ends the running test, and records what it needed. */
_Noreturn void skip_test(const char *package);

/* Prints the tests that were skipped, and returns their number. */
int list_skipped_tests(void);

#endif
