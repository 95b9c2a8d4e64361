/* The engine's sweep as a binding or a fitter uses it: numbers from threads, with no CSV between.
 */
#include "base/recovery.h"
#include "engine/sweep/sweep.h"
#include "tests/support.h"

enum {
    RUNS = 200,
    TIMES = 3,
    THREADS = 4
};

/* x = 1/(1 - k t), so a run with k above 1 meets a pole at t = 1/k. */
static const char *const blow_up = "par k = 0\nx' = k*x^2\ninit x = 1\n"
                                   "@ total = 1, dt = 0.5, rtol = 1e-10\n";

typedef struct Study {
    stiffc_model *model;
    Design design;
    Sweep *sweep;
    int errors;

    double k[RUNS], x[RUNS][TIMES], last_t[RUNS];
    stiffc_status status[RUNS];
    long taken, failures;
    long stop_after, exhaust_in_pack, exhaust_in_take; /* block numbers, or -1 */
} Study;

static void count_errors(void *context, const stiffc_message *message)
{
    Study *study = context;
    study->errors += message->severity >= STIFFC_ERROR;
}

static void set_up(Study *study, double most_k, bool compiled)
{
    static int first_column;
    *study = (Study){.model = stiffc_new(count_errors, study),
                     .design = {.kind = DESIGN_GRID, .runs = RUNS},
                     .stop_after = -1,
                     .exhaust_in_pack = -1,
                     .exhaust_in_take = -1};
    PUSH(&test_arena, study->design.axes, (Axis){.name = "k", .range = {-1, most_k, RUNS, false}});
    stiffc_set_number(study->model, "specialise", compiled);
    design_declare(&study->design, study->model);
    ck_assert_int_eq(stiffc_load_text(study->model, "m.ode", blow_up), STIFFC_OK);
    SweepTimes times;
    ck_assert_int_eq(sweep_times(study->model, &times), STIFFC_OK);
    ck_assert_int_eq(times.list.count, TIMES);
    ck_assert_int_eq(
        sweep_new(study->model, &study->design, (Ints){&first_column, 1, 1}, &study->sweep),
        STIFFC_OK);
    ck_assert_int_eq(sweep_prepare(study->sweep, times), STIFFC_OK);
}

static void store(void *context, const Block *block, Buffer *contents)
{
    Study *study = context;
    if (block->number == study->exhaust_in_pack)
        out_of_memory();
    for (const SweepRun *run = block->runs; run < block->runs + block->run_count; run++) {
        study->k[run->number] = run->varied[0];
        study->status[run->number] = run->status;
        study->last_t[run->number] = run->rows[2 * (run->row_count - 1)];
        sweep_run_values(sweep_plan(study->sweep), run, study->x[run->number]);
    }
    *(long *)buffer_extend(contents, sizeof(long)) = block->number;
}

/* Check's assertions are not for other threads, so a block out of order just stops the sweep. */
static bool take_in_order(void *context, const Packet *packet)
{
    Study *study = context;
    const long block = *(const long *)packet->contents.data;
    if (block == study->exhaust_in_take)
        out_of_memory();
    study->failures += packet->counts.failures;
    return block == study->taken++ && block != study->stop_after;
}

static stiffc_status run_from(Study *study, long block)
{
    return sweep_run(study->sweep, block, THREADS, (SweepReceiver){store, take_in_order, study});
}

static void assert_solved(const Study *study, int run)
{
    ck_assert_int_eq(study->status[run], STIFFC_OK);
    for (int time = 0; time < TIMES; time++)
        assert_close(study->x[run][time] * (1 - study->k[run] * 0.5 * time), 1, 1e-6);
}

START_TEST(threads_deliver_numbers_and_failures)
{
    Study study;
    set_up(&study, 1.9, _i);
    ck_assert_int_eq(sweep_plan(study.sweep)->on_lanes, _i);
    ck_assert_int_eq(run_from(&study, 0), STIFFC_OK);
    long poles = 0;
    for (int run = 0; run < RUNS; run++) {
        const double k = -1 + 2.9 * run / (RUNS - 1);
        ck_assert_double_eq_tol(study.k[run], k, 1e-14);
        if (k < 1) {
            assert_solved(&study, run);
            continue;
        }
        poles++;
        ck_assert_int_eq(study.status[run], STIFFC_SOLVER_FAILED);
        assert_close(study.x[run][1], 1 / (1 - k / 2), 1e-6);
        ck_assert_double_nan(study.x[run][2]);
        assert_close(study.last_t[run], 1 / k, 1e-6);
    }
    ck_assert_int_eq(study.failures, poles);
    ck_assert_int_eq(study.errors, 0);
    stiffc_free(study.model);
}
END_TEST

START_TEST(a_stopped_sweep_goes_on_from_its_next_block)
{
    Study study;
    set_up(&study, 0.5, false);
    study.stop_after = 2;
    ck_assert_int_eq(run_from(&study, 0), STIFFC_PAUSED);
    ck_assert_int_eq(study.taken, 3);
    ck_assert_int_eq(run_from(&study, 3), STIFFC_OK);
    ck_assert_int_eq(study.taken, sweep_plan(study.sweep)->blocks);
    for (int run = 0; run < RUNS; run++)
        assert_solved(&study, run);
    stiffc_free(study.model);
}
END_TEST

/* In the second case the thread holds the lock, and the others would wait for it for ever. */
START_TEST(a_thread_that_runs_out_of_memory_ends_the_sweep_with_a_status)
{
    Study study;
    set_up(&study, 0.5, false);
    *(_i ? &study.exhaust_in_take : &study.exhaust_in_pack) = 5;
    ck_assert_int_eq(run_from(&study, 0), STIFFC_NO_MEMORY);
    ck_assert_int_le(study.taken, 5);
    ck_assert_int_eq(study.errors, 1);
    stiffc_free(study.model);
}
END_TEST

Suite *sweep_library_suite(void)
{
    Suite *suite = suite_create("sweep-library");
    TCase *tests = new_case(suite, "sweep-library");
    tcase_add_loop_test(tests, threads_deliver_numbers_and_failures, 0, 2);
    tcase_add_test(tests, a_stopped_sweep_goes_on_from_its_next_block);
    tcase_add_loop_test(tests, a_thread_that_runs_out_of_memory_ends_the_sweep_with_a_status, 0, 2);
    return suite;
}
