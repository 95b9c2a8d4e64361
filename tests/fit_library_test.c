/* Fitting through stiffc_fit.h, with data in memory: its gradients, how often its intervals hold
 * the truth, and its statuses. */
#include "engine/stiffc.h"
#include "engine/stiffc_fit.h"
#include "tests/support.h"

#include <stdlib.h>
#include <string.h>

enum {
    ROWS = 10,
    TRIALS = 300
};

static const char *const decay = "par k = 1\nx' = -k*x\ninit x = 1\n";
static const double TRUTH[] = {0.5, 10}; /* k and x(0) */

typedef struct Study {
    stiffc_model *model;
    stiffc_fit *fit;
    Text messages;
    double times[ROWS], values[ROWS];
} Study;

static void keep_message(void *context, const stiffc_message *message)
{
    text_put(&((Study *)context)->messages, message->formatted);
}

static void open_model(Study *study)
{
    *study = (Study){.model = stiffc_new(keep_message, study), .messages = text_new(&test_arena)};
    stiffc_set_option(study->model, "libtcc-only", "1");
    ck_assert_int_eq(stiffc_load_text(study->model, "m.ode", decay), STIFFC_OK);
    for (int i = 0; i < ROWS; i++) {
        study->times[i] = 0.5 * i;
        study->values[i] = TRUTH[1] * exp(-TRUTH[0] * study->times[i]);
    }
}

static void describe(Study *study)
{
    ck_assert_int_eq(stiffc_new_fit(study->model, &study->fit), STIFFC_OK);
    stiffc_fit_add_table(study->fit, "data", 2, (const char *[]){"t", "x"}, ROWS,
                         (const double *[]){study->times, study->values});
    stiffc_fit_estimate(study->fit, "k", 0, INFINITY, STIFFC_LOG_SCALE);
    ck_assert_int_eq(stiffc_fit_estimate(study->fit, "x", -INFINITY, INFINITY, 0), STIFFC_OK);
}

static void close_study(Study *study)
{
    stiffc_free_fit(study->fit);
    stiffc_free(study->model);
}

/* POSIX fixes erand48's sequence. */
static double normal_deviate(unsigned short *state)
{
    const double radius = sqrt(-2 * log(1 - erand48(state)));
    return radius * cos(2 * M_PI * erand48(state));
}

static const struct {
    stiffc_noise kind;
    double level;
    bool is_known;
} noises[] = {{STIFFC_ABSOLUTE_NOISE, 0.3, false},
              {STIFFC_ABSOLUTE_NOISE, 0.3, true},
              {STIFFC_PROPORTIONAL_NOISE, 0.1, false},
              {STIFFC_LOG_NOISE, 0.2, false}};

/* The share has a standard deviation of about 0.01. With ten rows, intervals that forgot Student's
 * t or the degrees of freedom would hold 0.88 of the time. */
START_TEST(about_95_in_100_intervals_hold_the_truth)
{
    unsigned short state[3] = {1, 2, (unsigned short)_i};
    int held = 0;
    Study study;
    for (int trial = 0; trial < TRIALS; trial++) {
        open_model(&study);
        for (int i = 0; i < ROWS; i++) {
            const double noise = noises[_i].level * normal_deviate(state), value = study.values[i];
            study.values[i] = noises[_i].kind == STIFFC_LOG_NOISE        ? value * exp(noise)
                              : noises[_i].kind == STIFFC_ABSOLUTE_NOISE ? value + noise
                                                                         : value * (1 + noise);
        }
        describe(&study);
        stiffc_fit_set_noise(study.fit, NULL, noises[_i].kind,
                             noises[_i].is_known * noises[_i].level);
        const stiffc_fit_result *result;
        ck_assert_int_eq(stiffc_fit_search(study.fit, &result), STIFFC_OK);
        ck_assert(result->has_converged);
        for (int k = 0; k < 2; k++)
            held += result->low[k] <= TRUTH[k] && TRUTH[k] <= result->high[k];
        close_study(&study);
    }
    assert_close(held / (2.0 * TRIALS), 0.95, 0.025);
}
END_TEST

START_TEST(the_gradient_and_a_curve_match_the_closed_form)
{
    Study study;
    const stiffc_fit_result *result;
    const double at[] = {0.7, 8}, times[] = {0, 3, 20};
    double by_k = 0, by_start = 0, curve[COUNT_OF(times)];
    open_model(&study);
    describe(&study);
    stiffc_fit_set_noise(study.fit, "x", STIFFC_ABSOLUTE_NOISE, 1);
    ck_assert_int_eq(stiffc_fit_evaluate(study.fit, at, 0, &result), STIFFC_OK);
    ck_assert_double_nan(result->gradient[0]);
    ck_assert_int_eq(stiffc_fit_evaluate(study.fit, result->values, 1, &result), STIFFC_OK);
    for (int i = 0; i < ROWS; i++) {
        const double t = study.times[i], x = at[1] * exp(-at[0] * t);
        by_k -= (x - study.values[i]) * t * x;
        by_start += (x - study.values[i]) * x / at[1];
        assert_close(result->fitted[i], x, 1e-7);
    }
    assert_close(result->gradient[0], by_k, 1e-6);
    assert_close(result->gradient[1], by_start, 1e-6);
    ck_assert_int_eq(stiffc_fit_curve(study.fit, 0, COUNT_OF(times), times, curve), STIFFC_OK);
    for (int i = 0; i < COUNT_OF(times); i++)
        assert_close(curve[i], at[1] * exp(-at[0] * times[i]), 1e-5);
    close_study(&study);
}
END_TEST

static int stop_at_a_tenth(void *context, double share, double objective)
{
    (void)context, (void)objective;
    return share >= 0.1;
}

START_TEST(a_paused_search_keeps_its_best_and_can_be_repeated)
{
    Study study;
    const stiffc_fit_result *result;
    open_model(&study);
    study.values[3] = NAN;
    describe(&study);
    ck_assert_int_eq(stiffc_fit_profile(study.fit, &result), STIFFC_BAD_USAGE);
    stiffc_fit_set_number(study.fit, "starts", 100);
    stiffc_fit_set_poll(study.fit, stop_at_a_tenth, NULL);
    ck_assert_int_eq(stiffc_fit_search(study.fit, &result), STIFFC_PAUSED);
    ck_assert_int_eq(result->start_count, 10);
    ck_assert_int_eq(result->measurement_count, ROWS - 1);
    assert_close(result->values[0], TRUTH[0], 1e-6);
    stiffc_fit_set_poll(study.fit, NULL, NULL);
    stiffc_fit_set_number(study.fit, "starts", 4);
    stiffc_fit_set_number(study.fit, "threads", 2);
    ck_assert_int_eq(stiffc_fit_search(study.fit, &result), STIFFC_OK);
    ck_assert_int_eq(result->start_count, 4);
    close_study(&study);
}
END_TEST

START_TEST(a_fault_in_memory_names_its_row_and_lasts)
{
    Study study;
    const stiffc_fit_result *result;
    open_model(&study);
    study.times[4] = NAN;
    describe(&study);
    ck_assert_int_eq(stiffc_fit_search(study.fit, &result), STIFFC_BAD_MODEL);
    ck_assert_ptr_null(result);
    assert_matches(study.messages.data, "^data: error: in row 5, the time is missing");
    ck_assert_int_eq(stiffc_fit_evaluate(study.fit, NULL, 0, &result), STIFFC_BAD_MODEL);
    close_study(&study);
}
END_TEST

Suite *fit_library_suite(void)
{
    Suite *suite = suite_create("fit-library");
    TCase *tests = new_case(suite, "fit-library");
    add_table_test(tests, about_95_in_100_intervals_hold_the_truth, noises);
    tcase_add_test(tests, the_gradient_and_a_curve_match_the_closed_form);
    tcase_add_test(tests, a_paused_search_keeps_its_best_and_can_be_repeated);
    tcase_add_test(tests, a_fault_in_memory_names_its_row_and_lasts);
    return suite;
}
