/* The library, through stiffc.h alone: its results against closed forms, its messages and failures,
 * its threads, and the files that are installed. */
#include "engine/stiffc.h"
#include "tests/support.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* x = exp(-k t), and twice that. */
static const char decay[] = "par k = 2\nx' = -k*x\ninit x = 1\naux twice = 2*x\n"
                            "@ total = 1, rtol = 1e-9, atol = 1e-12";

/* What a sink has been told. */
typedef struct Log {
    char formatted[1 << 12];
    int count;
    stiffc_severity severity; /* these are the last message's */
    int line, column;
} Log;

static void log_message(void *context, const stiffc_message *message)
{
    Log *log = context;
    strncat(log->formatted, message->formatted, sizeof log->formatted - strlen(log->formatted) - 1);
    log->count++;
    log->severity = message->severity;
    log->line = message->line;
    log->column = message->column;
}

static Log told;

static stiffc_model *new_model(void)
{
    return stiffc_new(log_message, &told);
}

static stiffc_run *run_of(stiffc_model *model, const char *text)
{
    stiffc_run *run = NULL;
    stiffc_load_text(model, "m.ode", text);
    stiffc_compile(model);
    const stiffc_status status = stiffc_new_run(model, &run);
    ck_assert_msg(status == STIFFC_OK, "%s", told.formatted);
    return run;
}

static const stiffc_report *report_of(stiffc_run *run)
{
    const stiffc_report *report = NULL;
    ck_assert_int_eq(stiffc_get_report(run, &report), STIFFC_OK);
    return report;
}

static void free_both(stiffc_model *model, stiffc_run *run)
{
    stiffc_free_run(run);
    stiffc_free(model);
}

START_TEST(a_run_advances_and_takes_new_parameters)
{
    stiffc_model *model = new_model();
    stiffc_run *run = run_of(model, decay);
    ck_assert_int_eq(stiffc_column_count(model), 2);
    ck_assert_str_eq(stiffc_column_name(model, 1), "twice");
    ck_assert_ptr_null(stiffc_column_name(model, 2));
    ck_assert_int_eq(stiffc_find_column(model, "TWICE"), 1);
    ck_assert_int_eq(stiffc_find_column(model, "k"), -1);
    ck_assert_str_eq(stiffc_parameter_name(model, 0), "k");
    ck_assert_double_eq(stiffc_parameter_value(model, 0), 2);
    ck_assert_double_eq(stiffc_end_time(model), 1);

    const double *values = stiffc_values(run);
    ck_assert_int_eq(stiffc_start(run), STIFFC_OK);
    ck_assert_int_eq(stiffc_advance(run, 0.5), STIFFC_OK);
    ck_assert_double_eq(stiffc_time(run), 0.5);
    assert_close(values[1], 2 * exp(-1), 1e-8);
    ck_assert(!stiffc_is_finished(run));

    ck_assert_int_eq(stiffc_set_parameter(run, "k", 4), STIFFC_OK);
    ck_assert_int_eq(stiffc_advance(run, 1.5), STIFFC_OK);
    assert_close(values[0], exp(-1 - 4), 1e-8);
    ck_assert(stiffc_is_finished(run));
    ck_assert_int_eq(stiffc_solve(run, NULL, NULL), STIFFC_OK);
    assert_close(values[0], exp(-4), 1e-8);
    ck_assert_str_eq(told.formatted, "");
    free_both(model, run);
}
END_TEST

START_TEST(steps_go_through_events_until_one_stops_the_run)
{
    stiffc_model *model = new_model();
    stiffc_run *run = run_of(model, "x' = 1\nwhen x > 1 { x = 0 }\nwhen t > 2.5 { stop }");
    stiffc_status status = stiffc_start(run);
    double highest = 0;
    while (!stiffc_is_finished(run)) {
        status = stiffc_step(run);
        highest = fmax(highest, stiffc_values(run)[0]);
    }
    ck_assert_int_eq(status, STIFFC_STOPPED);
    assert_close(highest, 1, 1e-9);
    assert_close(stiffc_time(run), 2.5, 1e-9);
    assert_close(stiffc_values(run)[0], 0.5, 1e-9);
    ck_assert_double_eq(stiffc_statistic_value(report_of(run), "events"), 3);
    free_both(model, run);
}
END_TEST

START_TEST(options_overrides_and_sensitivities_take_effect)
{
    stiffc_model *model = new_model();
    stiffc_set_option(model, "method", "euler");
    stiffc_set_number(model, "steps", 10);
    stiffc_set_number(model, "t0", 1);
    stiffc_override(model, "x", 3);
    stiffc_choose_set(model, "slow");
    stiffc_add_sensitivity(model, "x(0)");
    stiffc_run *run = run_of(model, format(&test_arena, "%s\nset slow {k = 1}", decay));
    ck_assert_int_eq(stiffc_solve(run, NULL, NULL), STIFFC_OK);
    ck_assert_double_eq(stiffc_start_time(model), 1);
    assert_close(stiffc_values(run)[0], 3 * pow(0.9, 10), 1e-14);
    assert_close(stiffc_values(run)[stiffc_find_column(model, "dx/dx(0)")], pow(0.9, 10), 1e-14);
    ck_assert_int_eq(stiffc_parameter_count(model), 1);
    free_both(model, run);
}
END_TEST

START_TEST(what_is_defined_from_a_varied_name_follows_it)
{
    const char *text = "par a = 1, b = 2*a\nx' = -b*x\ninit x = 1\n@ total = 1, rtol = 1e-9";
    stiffc_model *model = new_model();
    stiffc_vary(model, "a", 1, 1, 2);
    stiffc_vary(model, "x", 1, 0, 5);
    stiffc_run *run = run_of(model, text);
    ck_assert_int_eq(stiffc_set_parameter(run, "a", 1.5), STIFFC_OK);
    ck_assert_int_eq(stiffc_set_parameter(run, "x(0)", 5), STIFFC_OK);
    ck_assert_int_eq(stiffc_solve(run, NULL, NULL), STIFFC_OK);
    assert_close(stiffc_values(run)[0], 5 * exp(-3), 1e-8);
    ck_assert_str_eq(told.formatted, "");
    free_both(model, run);

    run = run_of(model = new_model(), text);
    stiffc_set_parameter(run, "a", 1.5);
    assert_matches(told.formatted, "warning: 'b' keeps the value 2");
    free_both(model, run);
}
END_TEST

typedef struct Collected {
    Reals values; /* t and the first column of each row */
    int most_rows;
} Collected;

static int collect(void *context, double t, const double *values)
{
    Collected *rows = context;
    PUSH(&test_arena, rows->values, t);
    PUSH(&test_arena, rows->values, values[0]);
    return rows->values.count == 2 * rows->most_rows;
}

START_TEST(rows_come_at_the_times_asked_for_until_the_handler_has_enough)
{
    stiffc_model *model = new_model();
    stiffc_add_times(model, (const double[]){3, 0.25, 1}, 3);
    stiffc_run *run = run_of(model, decay);
    Collected all = {0}, two = {.most_rows = 2};
    ck_assert_int_eq(stiffc_solve(run, collect, &all), STIFFC_OK);
    const double expected[] = {0.25, exp(-0.5), 1, exp(-2), 3, exp(-6)};
    ck_assert_int_eq(all.values.count, COUNT_OF(expected));
    for (int i = 0; i < COUNT_OF(expected); i++)
        assert_close(all.values.items[i], expected[i], 1e-8);
    ck_assert_int_eq(stiffc_solve(run, collect, &two), STIFFC_PAUSED);
    ck_assert_int_eq(two.values.count, 4);
    free_both(model, run);
}
END_TEST

static int always_pause(void *context, double t)
{
    *(double *)context = t;
    return 1;
}

START_TEST(a_poll_pauses_a_run_without_changing_it)
{
    stiffc_model *model = new_model();
    stiffc_run *run = run_of(model, "x'' = -x\ninit x = 1\n@ total = 5000, rtol = 1e-10");
    ck_assert_int_eq(stiffc_solve(run, NULL, NULL), STIFFC_OK);
    const double unbroken = stiffc_values(run)[0];
    assert_close(unbroken, cos(5000), 1e-5);

    double polled_at = 0;
    int pauses = 0;
    stiffc_set_poll(run, always_pause, &polled_at);
    stiffc_start(run);
    for (; stiffc_advance(run, 5000) == STIFFC_PAUSED; pauses++)
        ck_assert_double_eq(polled_at, stiffc_time(run));
    ck_assert_int_gt(pauses, 2);
    ck_assert_double_eq(stiffc_values(run)[0], unbroken);
    free_both(model, run);
}
END_TEST

START_TEST(a_fault_in_a_model_goes_to_the_sink_and_its_status_lasts)
{
    stiffc_model *model = new_model();
    stiffc_run *run = NULL;
    ck_assert_int_eq(stiffc_load_text(model, "mine", "x' = 1\ny' = x + zz"), STIFFC_BAD_MODEL);
    ck_assert_int_eq(stiffc_compile(model), STIFFC_BAD_MODEL);
    ck_assert_int_eq(stiffc_new_run(model, &run), STIFFC_BAD_MODEL);
    ck_assert_ptr_null(run);
    ck_assert_int_eq(stiffc_column_count(model), 0);
    ck_assert_int_eq(told.count, 1);
    ck_assert_int_eq(told.severity, STIFFC_ERROR);
    ck_assert_int_eq(told.line, 2);
    ck_assert_int_eq(told.column, 10);
    assert_matches(told.formatted, "^mine:2:10: error: 'zz' is not defined\n2 \\| y' = x \\+ zz");
    stiffc_free(model);

    model = stiffc_new(NULL, NULL);
    ck_assert_int_eq(stiffc_load_file(model, "absent.ode"), STIFFC_BAD_MODEL);
    stiffc_free(model);
}
END_TEST

static const struct {
    const char *name, *value, *message;
} bad_options[] = {{"rtol", "5", "rtol must be from"},
                   {"rtl", "1e-3", "no option 'rtl'; did you mean 'rtol'"},
                   {"method", "radua", "did you mean 'radau'"},
                   {"final", "yes", "final must be 0 or 1"}};

START_TEST(a_bad_option_fails_the_calls_after_it)
{
    stiffc_model *model = new_model();
    ck_assert_int_eq(stiffc_set_option(model, bad_options[_i].name, bad_options[_i].value),
                     STIFFC_BAD_USAGE);
    ck_assert_int_eq(stiffc_set_number(model, "to", 1), STIFFC_BAD_USAGE);
    ck_assert_int_eq(stiffc_load_text(model, "m.ode", decay), STIFFC_BAD_USAGE);
    ck_assert_int_eq(told.count, 1);
    ck_assert_int_eq(told.severity, STIFFC_USAGE_ERROR);
    assert_matches(told.formatted, bad_options[_i].message);
    stiffc_free(model);
}
END_TEST

static void assert_refused(stiffc_status status, const char *message)
{
    ck_assert_int_eq(status, STIFFC_BAD_USAGE);
    assert_matches(told.formatted, message);
    told = (Log){0};
}

START_TEST(a_call_out_of_turn_is_refused_and_does_no_harm)
{
    stiffc_model *model = new_model();
    stiffc_run *run = NULL;
    const stiffc_verdict *verdict = NULL;
    const stiffc_file *files = NULL;
    assert_refused(stiffc_compile(model), "not been loaded");
    assert_refused(stiffc_new_run(model, &run), "not been compiled");
    run = run_of(model, decay);
    assert_refused(stiffc_set_number(model, "to", 2), "before the model is loaded");
    assert_refused(stiffc_load_text(model, "m.ode", decay), "loaded already");
    assert_refused(stiffc_export(model, "m.txt", 0, &files), "ends in .c or .so");
    assert_refused(stiffc_advance(run, 1), "not been started");
    assert_refused(stiffc_step(run), "not been started");
    assert_refused(stiffc_verify(run, &verdict), "has been solved");
    assert_refused(stiffc_set_parameter(run, "kk", 1), "no parameter 'kk'");
    assert_refused(stiffc_set_parameter(run, "x", 1), "declared with stiffc_vary");
    assert_refused(stiffc_set_parameter(run, "k", NAN), "not a number");
    ck_assert_int_eq(stiffc_start(run), STIFFC_OK);
    assert_refused(stiffc_advance(run, INFINITY), "finite");
    ck_assert_int_eq(stiffc_advance(run, 1), STIFFC_OK);
    assert_close(stiffc_values(run)[0], exp(-2), 1e-8);
    free_both(model, run);
}
END_TEST

/* y = 1/(1 - k t). The same failure is explained anew after each start. */
START_TEST(the_report_names_a_failure)
{
    stiffc_model *model = new_model();
    stiffc_run *run = run_of(model, "par k = 1\nx' = 0\ny' = k*y^2\ninit y = 1\n@ total = 2");
    for (int k = 1; k <= 2; k++) {
        told = (Log){0};
        stiffc_set_parameter(run, "k", k);
        ck_assert_int_eq(stiffc_solve(run, NULL, NULL), STIFFC_SOLVER_FAILED);
        assert_close(stiffc_time(run), 1.0 / k, 1e-5);
        ck_assert(stiffc_is_finished(run));
        report_of(run);
        const stiffc_report *report = report_of(run);
        ck_assert_int_eq(report->status, STIFFC_SOLVER_FAILED);
        ck_assert_int_eq(report->failed_column, 1);
        ck_assert_int_eq(report->failure->line, 3);
        assert_matches(report->failure->text, "y tends to infinity");
        assert_matches(report->failure->next->text, "looks like a pole");
        ck_assert_int_eq(told.count, 2);
    }
    stiffc_set_parameter(run, "k", 0.25);
    ck_assert_int_eq(stiffc_solve(run, NULL, NULL), STIFFC_OK);
    ck_assert_ptr_null(report_of(run)->messages);
    ck_assert_int_eq(report_of(run)->failed_column, -1);
    free_both(model, run);
}
END_TEST

/* Euler's method is stable for h < 2/k, whichever k the run has been given. */
START_TEST(the_report_warns_as_the_command_does)
{
    stiffc_model *model = new_model();
    stiffc_set_option(model, "method", "euler");
    stiffc_set_option(model, "steps", "10");
    stiffc_run *run = run_of(model, decay);
    stiffc_set_parameter(run, "k", 40);
    ck_assert_int_eq(stiffc_solve(run, NULL, NULL), STIFFC_OK);
    const stiffc_report *report = report_of(run);
    ck_assert_int_eq(report->messages->severity, STIFFC_WARNING);
    assert_close(number_after(report->messages->text, "stable for h < "), 0.05, 1e-3);
    ck_assert_ptr_null(report->failure);
    ck_assert_double_eq(stiffc_statistic_value(report, "steps"), 10);
    ck_assert_double_nan(stiffc_statistic_value(report, "stepz"));
    ck_assert_str_eq(report->statistics->text, "euler");
    free_both(model, run);
}
END_TEST

START_TEST(verification_measures_the_true_error_of_the_run)
{
    stiffc_model *model = new_model();
    stiffc_set_option(model, "method", "euler");
    stiffc_set_option(model, "steps", "100");
    stiffc_run *run = run_of(model, decay);
    const stiffc_verdict *verdict = NULL;
    stiffc_set_parameter(run, "k", 1);
    stiffc_solve(run, NULL, NULL);
    ck_assert_int_eq(stiffc_verify(run, &verdict), STIFFC_OK);
    assert_close(verdict->values[0], pow(0.99, 100), 1e-13);
    assert_close(verdict->errors[0], exp(-1) - pow(0.99, 100), 1e-9);
    ck_assert_int_eq(verdict->digits[0], 2);
    ck_assert(!verdict->diverges && !verdict->failure);
    free_both(model, run);
}
END_TEST

START_TEST(export_gives_the_files_that_the_command_writes)
{
    stiffc_model *model = new_model();
    const stiffc_file *files = NULL;
    stiffc_set_option(model, "standalone", "1");
    stiffc_load_text(model, "m.ode", decay);
    ck_assert_int_eq(stiffc_export(model, "out.c", STIFFC_WITH_GSL, &files), STIFFC_OK);
    ck_assert_int_ne(access("out.c", F_OK), 0);
    ck_assert_int_eq(run_model(decay, "-o out.c --adapter gsl").status, 0);
    const char *const paths[] = {"out.c", "out.h", "out_gsl.h"};
    for (int i = 0; i < COUNT_OF(paths); i++, files = files->next) {
        ck_assert_str_eq(files->path, paths[i]);
        ck_assert(strlen(files->bytes) == files->size &&
                  !strcmp(files->bytes, read_file(paths[i])));
    }
    ck_assert_ptr_null(files);
    stiffc_free(model);
}
END_TEST

enum {
    THREADS = 4,
    ROUNDS = 25
};

typedef struct Task {
    stiffc_model *shared; /* NULL to compile a model of its own in each round */
    int number;
    double worst_error;
} Task;

/* y = 1/(1 - k t), which fails before the end in each odd round. */
static const char pole[] = "par k = 0\ny' = k*y^2\ninit y = 1\n@ total = 1, rtol = 1e-9";

static double error_of_round(stiffc_model *model, double k)
{
    stiffc_run *run = NULL;
    const stiffc_report *report = NULL;
    stiffc_new_run(model, &run);
    stiffc_set_parameter(run, "k", k);
    stiffc_solve(run, NULL, NULL);
    const double error = stiffc_get_report(run, &report) != STIFFC_OK ? INFINITY
                         : report->failure                            ? stiffc_time(run) - 1 / k
                                           : stiffc_values(run)[0] - 1 / (1 - k);
    stiffc_free_run(run);
    return isnan(error) ? INFINITY : fabs(error);
}

static void *work(void *argument)
{
    Task *task = argument;
    for (int round = 0; round < ROUNDS; round++) {
        stiffc_model *own = task->shared ? NULL : stiffc_new(NULL, NULL);
        stiffc_load_text(own, "m.ode", pole);
        stiffc_compile(own);
        const double k = 2 * (round % 2) + 0.1 * task->number + 0.01 * round;
        task->worst_error = fmax(task->worst_error, error_of_round(own ? own : task->shared, k));
        stiffc_free(own);
    }
    return NULL;
}

START_TEST(threads_share_a_model_or_compile_their_own)
{
    stiffc_model *shared = _i ? new_model() : NULL;
    stiffc_load_text(shared, "m.ode", pole);
    stiffc_compile(shared);
    Task tasks[THREADS];
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) {
        tasks[i] = (Task){shared, i, 0};
        ck_assert_int_eq(pthread_create(&threads[i], NULL, work, &tasks[i]), 0);
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        ck_assert_double_le(tasks[i].worst_error, 1e-6);
    }
    /* Each failure is an error and a note. */
    ck_assert_int_eq(told.count, shared ? THREADS * (ROUNDS / 2) * 2 : 0);
    stiffc_free(shared);
}
END_TEST

static const char *code_of(stiffc_run *run)
{
    const stiffc_statistic *statistic = report_of(run)->statistics;
    while (strcmp(statistic->name, "code") != 0)
        statistic = statistic->next;
    return statistic->text;
}

/* The two models differ only in the constants that their loops read from a table, so they have the
 * same code. The first has it compiled, and the second finds it in the cache. */
START_TEST(models_with_the_same_optimised_code_keep_their_own_tables)
{
    setenv("XDG_CACHE_HOME", getcwd(NEW(&test_arena, char, 1 << 12), 1 << 12), 1);
    stiffc_model *models[2];
    stiffc_run *runs[2];
    for (int i = 0; i < 2; i++) {
        stiffc_override(models[i] = new_model(), "c", 2 + i);
        runs[i] =
            run_of(models[i], "number c = 1\nfor i in 1..500:\nu[i]' = c*sqrt(i) - u[i]\nend\n"
                              "@ total = 1, method = rk4, steps = 100");
        do
            stiffc_solve(runs[i], NULL, NULL);
        while (!strcmp(code_of(runs[i]), "libtcc"));
        assert_matches(code_of(runs[i]), i ? "then cached" : "then compiled");
    }
    for (int i = 0; i < 2; i++) {
        stiffc_solve(runs[i], NULL, NULL);
        assert_close(stiffc_values(runs[i])[3], 2 * (2 + i) * (1 - exp(-1)), 1e-8);
        free_both(models[i], runs[i]);
    }
}
END_TEST

/* Installs the library under ./root, and runs the commands with pkg-config pointed there. */
static const char *with_installed(const char *commands)
{
    Result result = shell(
        "unset MAKEFLAGS MAKELEVEL; test -d root || make -s -C \"${STIFFC%%/*}\" "
        "DESTDIR=\"$PWD/root\" -o public_api.o -o public/libstiffc.a -o Makefile -o stiffc.pc "
        "install-libLIBRARIES install-includeHEADERS install-nodist_pkgconfigDATA >&2 || exit; "
        "pc=$(find \"$PWD/root\" -name stiffc.pc); "
        "export PKG_CONFIG_PATH=\"${pc%%/*}\" PKG_CONFIG_SYSROOT_DIR=\"$PWD/root\"; %s",
        commands);
    ck_assert_msg(result.status == 0, "%.3000s", result.err);
    return result.out;
}

START_TEST(the_example_builds_through_pkg_config)
{
    const char *out = with_installed(
        "cp \"$SOURCE/examples/library/Makefile\" \"$SOURCE/examples/library/main.c\" . && "
        "make -s CFLAGS='-std=c99 -Wall -Wextra -Wpedantic -Werror' && ./main");
    /* tests/examples/robertson.ref has the source of this value. */
    assert_close(number_after(out, "k1 = 0.04: y1 = "), 0.7158270687, 1e-7);
    ck_assert_double_lt(number_after(out, "k1 = 0.08: y1 = "), 0.7);
}
END_TEST

START_TEST(the_program_of_the_manual_works)
{
    const char *out = with_installed(
        "sed -n '/^```c$/,/^```$/p' \"$SOURCE/docs/library.md\" | grep -v '^```' >main.c && "
        "cc main.c $(pkg-config --cflags --libs stiffc) && ./a.out");
    assert_close(number_after(out, "\n0.5 "), exp(-1), 1e-5);
}
END_TEST

START_TEST(the_archive_defines_what_the_headers_declare_and_nothing_else)
{
    ck_assert_str_eq(
        with_installed(
            "nm -g --defined-only $(find root -name libstiffc.a) | awk 'NF == 3 { print $3 }' | "
            "sort >defined && grep -q stiffc_solve defined && "
            "cc -E -P -Iroot/usr/local/include $(find root -name 'stiffc*.h') | grep -v '^typedef' "
            "| "
            "grep -oE 'stiffc_[a-z_]+\\(' | tr -d '(' | sort -u | diff - defined >&2"),
        "");
}
END_TEST

/* libgenerated.a is left out: flex writes a function that prints and exits, though nothing calls
 * it. */
START_TEST(the_library_neither_prints_nor_exits_nor_handles_signals)
{
    const char *called = shell("nm -u \"${STIFFC%%/*}/libstiffc.a\"").out;
    ck_assert_ptr_nonnull(strstr(called, " tcc_new\n"));
    const char *const banned[] = {"stdin", "stdout", "stderr", "printf",    "puts",
                                  "exit",  "_exit",  "signal", "sigaction", "perror"};
    for (int i = 0; i < COUNT_OF(banned); i++)
        ck_assert_msg(!strstr(called, format(&test_arena, " %s\n", banned[i])), "%s", banned[i]);
}
END_TEST

/* The program's own names are ones that stiffc and libtcc use too. */
START_TEST(a_program_in_cpp_links_whatever_its_names)
{
    write_file("main.cpp", "#include <stiffc.h>\n#include <cstdio>\n"
                           "extern \"C\" { int format = 1, parse = 2, next = 3, file = 4; }\n"
                           "int main() {\n"
                           "    stiffc_model *model = stiffc_new(nullptr, nullptr);\n"
                           "    stiffc_load_text(model, \"m\", \"x' = -x\");\n"
                           "    int status = stiffc_compile(model);\n"
                           "    std::printf(\"%d %d\", status, format + parse + next + file);\n"
                           "    stiffc_free(model);\n}\n");
    ck_assert_str_eq(with_installed("c++ -Wall -Wextra -Wpedantic -Werror main.cpp "
                                    "$(pkg-config --cflags --libs stiffc) && ./a.out"),
                     "0 10");
}
END_TEST

/* It takes the build's own archives, so that libtcc's allocations are left alone. */
static void build_memory_program(void)
{
    write_file("data.csv", "0,1\n1,0.5\n2,0\n");
    with_installed("objcopy $(for f in calloc realloc free; do echo --redefine-sym $f=counted_$f; "
                   "done) \"${STIFFC%/*}/libstiffc.a\" counted.a && "
                   "cc \"$SOURCE/tests/programs/library_memory.c\" -o memory counted.a "
                   "\"${STIFFC%/*}/libgenerated.a\" counted.a -ltcc "
                   "$(pkg-config --cflags --libs stiffc)");
}

START_TEST(any_allocation_may_fail_and_nothing_leaks)
{
    build_memory_program();
    ck_assert_double_gt(number_after(with_installed("./memory"), "recovered = "), 100);
}
END_TEST

/* Somewhere in this range the limit falls within each stage, libtcc's included. */
START_TEST(a_limit_on_memory_is_a_status)
{
    build_memory_program();
    const char *out = with_installed("for megabytes in $(seq 1 40) 4000; do "
                                     "ASAN_OPTIONS=allocator_may_return_null=1 ./memory $megabytes "
                                     "|| exit; done 2>&1 | sort -u");
    ck_assert_str_eq(out, "limited = 0, then = 0\nlimited = 4, then = 0\n");
}
END_TEST

Suite *library_suite(void)
{
    Suite *suite = suite_create("library");
    TCase *tests = new_case(suite, "calls");
    tcase_add_test(tests, a_run_advances_and_takes_new_parameters);
    tcase_add_test(tests, steps_go_through_events_until_one_stops_the_run);
    tcase_add_test(tests, options_overrides_and_sensitivities_take_effect);
    tcase_add_test(tests, what_is_defined_from_a_varied_name_follows_it);
    tcase_add_test(tests, rows_come_at_the_times_asked_for_until_the_handler_has_enough);
    tcase_add_test(tests, a_poll_pauses_a_run_without_changing_it);
    tcase_add_test(tests, a_fault_in_a_model_goes_to_the_sink_and_its_status_lasts);
    add_table_test(tests, a_bad_option_fails_the_calls_after_it, bad_options);
    tcase_add_test(tests, a_call_out_of_turn_is_refused_and_does_no_harm);
    tcase_add_test(tests, the_report_names_a_failure);
    tcase_add_test(tests, the_report_warns_as_the_command_does);
    tcase_add_test(tests, verification_measures_the_true_error_of_the_run);
    tcase_add_test(tests, export_gives_the_files_that_the_command_writes);
    tcase_add_loop_test(tests, threads_share_a_model_or_compile_their_own, 0, 2);
    tcase_add_test(tests, models_with_the_same_optimised_code_keep_their_own_tables);
    tests = new_case(suite, "installed");
    tcase_add_test(tests, the_example_builds_through_pkg_config);
    tcase_add_test(tests, the_program_of_the_manual_works);
    tcase_add_test(tests, the_archive_defines_what_the_headers_declare_and_nothing_else);
    tcase_add_test(tests, the_library_neither_prints_nor_exits_nor_handles_signals);
    tcase_add_test(tests, a_program_in_cpp_links_whatever_its_names);
    tcase_add_test(tests, any_allocation_may_fail_and_nothing_leaks);
    tcase_add_test(tests, a_limit_on_memory_is_a_status);
    return suite;
}
