/* Runs the suites, as many at once as there are cores, and prints the totals. CK_RUN_SUITE and
 * CK_RUN_CASE choose among them, as usual with Check. */
#include "tests/packages.h"
#include "tests/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct Totals {
    int run, failed;
} Totals;

/* In a process of its own, so that the suites can share the cores. */
static void start_suite(Suite *(*make)(void), int results)
{
    fflush(stdout);
    if (fork() != 0)
        return;
    SRunner *runner = srunner_create(make());
    /* A suite that CK_RUN_SUITE leaves out would still print its empty totals. */
    srunner_run_all(runner, CK_SILENT);
    if (srunner_ntests_run(runner))
        srunner_print(runner, CK_ENV);
    Totals totals = {srunner_ntests_run(runner), srunner_ntests_failed(runner)};
    srunner_free(runner);
    exit(write(results, &totals, sizeof totals) == sizeof totals ? EXIT_SUCCESS : EXIT_FAILURE);
}

/* A suite that crashes counts as one failure. */
static void await_suite(int results, Totals *sum)
{
    int status = 0;
    Totals totals = {1, 1};
    if (wait(&status) < 0 || status != 0 || read(results, &totals, sizeof totals) != sizeof totals)
        totals = (Totals){1, 1};
    sum->run += totals.run;
    sum->failed += totals.failed;
}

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
        /* The longest come first, so that the cores finish together. */
        standalone_suite,  large_suite,    reference_suite, xppaut_suite,        project_suite,
        library_suite,     promise_suite,  manual_suite,    help_suite,          fit_suite,
        fit_library_suite, petab_suite,    picture_suite,   wavelet_suite,       boundary_suite,
        steady_suite,      diagram_suite,  work_suite,      property_suite,      lane_suite,
        lane_event_suite,  noise_suite,    safeguard_suite, series_suite,        scale_suite,
        fixed_step_suite,  number_suite,   language_suite,  derivative_suite,    method_suite,
        dae_suite,         command_suite,  rational_suite,  stability_suite,     table_suite,
        file_suite,        verify_suite,   sweep_suite,     sweep_library_suite, sensitivity_suite,
        problem_suite,     csv_suite,      schedule_suite,  shared_sum_suite,    system_suite,
        timed_event_suite, notation_suite, delay_suite,     sbml_suite,          sbml_file_suite,
        turn_suite};
    int results[2];
    if (pipe(results) != 0 || !begin_skipped_tests())
        return EXIT_FAILURE;
    Totals sum = {0};
    int cores = (int)sysconf(_SC_NPROCESSORS_ONLN), count = COUNT_OF(suites);
    for (int i = 0; i < count + cores; i++) {
        if (i >= cores)
            await_suite(results[0], &sum);
        if (i < count)
            start_suite(suites[i], results[1]);
    }
    const int skipped = list_skipped_tests();
    printf("%d passed, %d failed", sum.run - sum.failed - skipped, sum.failed);
    printf(skipped ? ", %d skipped\n" : "\n", skipped);
    return sum.run > 0 && !sum.failed ? EXIT_SUCCESS : EXIT_FAILURE;
}
