#include "tests/support.h"

#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    if (!getenv("STIFFC") || !getenv("SOURCE")) {
        fputs("STIFFC and SOURCE must name the program and the source tree; run 'make check'\n",
              stderr);
        return EXIT_FAILURE;
    }
    if (!corpus_path(""))
        puts("STIFFC_CORPUS is not set, so the tests on other people's models are left out.");
    Suite *(*const suites[])(void) = {
        number_suite,    language_suite,   derivative_suite, method_suite,
        reference_suite, dae_suite,        command_suite,    series_suite,
        rational_suite,  fixed_step_suite, stability_suite,  standalone_suite,
        wavelet_suite,   xppaut_suite,     table_suite,      file_suite, large_suite};
    SRunner *runner = srunner_create(NULL);
    for (int i = 0; i < COUNT_OF(suites); i++)
        srunner_add_suite(runner, suites[i]());
    srunner_run_all(runner, CK_ENV);
    bool passed = srunner_ntests_failed(runner) == 0 && srunner_ntests_run(runner) > 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
