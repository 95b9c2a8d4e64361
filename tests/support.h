/* Running stiffc as a user does, and reading what it prints. Each test has its own process and its
 * own empty working directory. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include "base/text.h"

#include <check.h>
#include <math.h>
#include <stdbool.h>

typedef struct Result {
    int status;
    char *out, *err;
} Result;

typedef struct Rows {
    int count, columns;
    char **headings;
    double *values;
} Rows;

extern Arena test_arena;

/* A test case with the fixture, added to the suite. */
TCase *new_case(Suite *suite, const char *name);

/* As system(3). */
int run_shell(const char *command);

/* A shell command, in which $STIFFC is the program and $SOURCE the source tree. If it turns out to
 * need a package that this machine lacks, the test is skipped. */
Result shell(const char *pattern, ...) PRINTF_LIKE(1);

/* Writes the text to m.ode, and runs stiffc on it. */
Result run_model(const char *model, const char *flags);

/* Runs stiffc on a model of examples/. */
Result run_example(const char *name, const char *flags);

/* The numeric columns that `stiffc compare` gives for an example; an empty cell is NaN. */
Rows compare_example(const char *name, const char *flags);

/* The rows that a command printed; it must have succeeded. */
Rows rows_of(Result result);
Rows parse_rows(const char *text);

/* A negative row counts from the end. */
double cell(Rows rows, int row, const char *heading);

/* The largest mixed error of the last row against a .ref file. */
double error_against(Rows rows, const char *reference_path);

/* The number that follows `label` in the text. */
double number_after(const char *text, const char *label);

void write_file(const char *path, const char *text);
char *read_file(const char *path);
const char *source_path(const char *relative);

/* A path in the folder of other people's models that STIFFC_CORPUS names, or NULL without one. */
const char *corpus_path(const char *relative);

/* Each line of `patterns` is an extended regular expression that the text must match. */
void assert_matches(const char *text, const char *patterns);

/* Whether the value rounds to the printed one, and an assertion that it does. */
bool rounds_to(double actual, const char *printed);
void assert_digits(double actual, const char *printed);

/* Generates standalone C for the model, compiles it strictly, and prints its last row. */
Result run_standalone(const char *compiler, const char *model_path, const char *flags);

/* Ends a command that prints a sweep, so that its status column reads as a number: 0 for ok, 1 for
 * stopped and 2 for failed. */
#define STATUS_AS_NUMBER " | sed 's/,ok$/,0/; s/,stopped$/,1/; s/,failed: .*/,2/'"

/* Goes before a program, which then has to obey the modes of files even if the tests run as root.
 */
#define UNPRIVILEGED "$(test $(id -u) != 0 || echo setpriv --bounding-set=-dac_override) "

#define assert_close(actual, expected, tolerance)                                                  \
    ck_assert_double_le(fabs((actual) - (expected)), tolerance)

#define add_table_test(tests, function, table)                                                     \
    tcase_add_loop_test(tests, function, 0, COUNT_OF(table))

Suite *boundary_suite(void);
Suite *command_suite(void);
Suite *csv_suite(void);
Suite *dae_suite(void);
Suite *delay_suite(void);
Suite *derivative_suite(void);
Suite *fixed_step_suite(void);
Suite *file_suite(void);
Suite *fit_suite(void);
Suite *fit_library_suite(void);
Suite *petab_suite(void);
Suite *help_suite(void);
Suite *lane_suite(void);
Suite *lane_event_suite(void);
Suite *language_suite(void);
Suite *table_suite(void);
Suite *xppaut_suite(void);
Suite *large_suite(void);
Suite *library_suite(void);
Suite *method_suite(void);
Suite *manual_suite(void);
Suite *picture_suite(void);
Suite *problem_suite(void);
Suite *project_suite(void);
Suite *promise_suite(void);
Suite *property_suite(void);
Suite *noise_suite(void);
Suite *notation_suite(void);
Suite *number_suite(void);
Suite *rational_suite(void);
Suite *reference_suite(void);
Suite *safeguard_suite(void);
Suite *sbml_suite(void);
Suite *sbml_file_suite(void);
Suite *scale_suite(void);
Suite *schedule_suite(void);
Suite *series_suite(void);
Suite *shared_sum_suite(void);
Suite *stability_suite(void);
Suite *steady_suite(void);
Suite *diagram_suite(void);
Suite *standalone_suite(void);
Suite *sensitivity_suite(void);
Suite *sweep_library_suite(void);
Suite *sweep_suite(void);
Suite *system_suite(void);
Suite *timed_event_suite(void);
Suite *turn_suite(void);
Suite *verify_suite(void);
Suite *wavelet_suite(void);
Suite *work_suite(void);

#endif
