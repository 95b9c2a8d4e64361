/* Sweeps: their designs, quantiles, the SIMD lanes and resuming. A sweep must agree with single
 * runs, and give the same bytes however the work is shared or interrupted. */
#include "tests/support.h"

#include <stdlib.h>
#include <string.h>

#define SWEEP "\"$STIFFC\" sweep "
#define ROBERTSON "\"$SOURCE\"/examples/robertson.ode"

static const char *const decay = "par k = 1, half = k/2\nx' = -2*half*x\ny' = x\ninit x = 3, y = "
                                 "x\naux twice = 2*k\n@ total = 1, rtol = 1e-9\n";

START_TEST(a_grid_runs_its_last_axis_fastest)
{
    write_file("m.ode", decay);
    Rows rows =
        rows_of(shell(SWEEP "m.ode --vary k=1:100:3:log --vary x=5,7 --final" STATUS_AS_NUMBER));
    ck_assert_int_eq(rows.count, 6);
    for (int run = 0; run < 6; run++) {
        double k = run < 2 ? 1 : run < 4 ? 10 : 100, x = run % 2 ? 7 : 5;
        ck_assert(cell(rows, run, "k") == k && cell(rows, run, "x(0)") == x);
        assert_close(cell(rows, run, "y"), x + x * (1 - exp(-k)) / k, 1e-7);
        ck_assert_double_eq(cell(rows, run, "twice"), 2 * k);
    }
}
END_TEST

START_TEST(runs_come_from_a_table_in_long_form)
{
    write_file("m.ode", decay);
    write_file("runs.csv", "\"k\";x(0)\r\n0,5;2\r\n\r\n3;4\r\n");
    Rows rows = rows_of(shell(SWEEP "m.ode --from runs.csv --dt 0.25" STATUS_AS_NUMBER));
    ck_assert_int_eq(rows.count, 10);
    assert_close(cell(rows, 4, "x"), 2 * exp(-0.5), 1e-8);
    ck_assert(cell(rows, 6, "run") == 2 && cell(rows, 6, "t") == 0.25);
    assert_close(cell(rows, 6, "x"), 4 * exp(-0.75), 1e-8);
}
END_TEST

START_TEST(a_latin_hypercube_has_one_run_in_each_stratum)
{
    write_file("m.ode", decay);
    const char *command = SWEEP
        "m.ode --vary k=0:50 --vary x=1:1e50:log --latin 50 --final --seed %d" STATUS_AS_NUMBER;
    Rows rows = rows_of(shell(command, 7));
    int seen[2][50] = {{0}}, together = 0;
    for (int run = 0; run < rows.count; run++) {
        int k = (int)cell(rows, run, "k"), x = (int)log10(cell(rows, run, "x(0)"));
        ck_assert(!seen[0][k]++ && !seen[1][x]++);
        together += k == x;
    }
    ck_assert(rows.count == 50 && together < 8);
    ck_assert_double_eq(cell(rows_of(shell(command, 7)), 9, "k"), cell(rows, 9, "k"));
    ck_assert_double_ne(cell(rows_of(shell(command, 8)), 9, "k"), cell(rows, 9, "k"));
}
END_TEST

/* For k uniform on (0, 2), 3 exp(-k) has the mean 3 (1 - e^-2)/2 and the quantile 3 exp(-2 (1 -
 * q)). */
START_TEST(a_random_sample_gives_the_mean_and_quantiles)
{
    write_file("m.ode", decay);
    Rows rows = rows_of(shell(
        SWEEP "m.ode --vary k=0:2 --random 20000 --quantiles 0.1,0.5 --at 0,1 --rtol 1e-4 -O0"));
    assert_close(cell(rows, 1, "mean(x)"), 1.5 * (1 - exp(-2)), 0.02);
    assert_close(cell(rows, 1, "q0.1(x)"), 3 * exp(-1.8), 0.01);
    assert_close(cell(rows, 1, "q0.5(x)"), 3 * exp(-1), 0.03);
    ck_assert(cell(rows, 0, "q0.5(x)") == 3 && cell(rows, 1, "runs") == 20000);
}
END_TEST

/* At t = 1, y = 1/(1 - k) is 1, 2 and 5 for the runs that get there. */
START_TEST(quantiles_interpolate_between_the_runs_that_got_that_far)
{
    write_file("m.ode", "par k = 0\ny' = k*y^2\ninit y = 1\n@ total = 1\n");
    Result result = shell(SWEEP "m.ode --vary k=0.8,2,0,0.5 --final --quantiles 0.25,0.9");
    ck_assert_int_eq(result.status, 3);
    Rows rows = parse_rows(result.out);
    ck_assert_double_eq(cell(rows, 0, "runs"), 3);
    assert_close(cell(rows, 0, "mean(y)"), 8.0 / 3, 1e-4);
    assert_close(cell(rows, 0, "q0.25(y)"), 1.5, 1e-4);
    assert_close(cell(rows, 0, "q0.9(y)"), 4.4, 1e-4);
}
END_TEST

/* y = 1/(1 - k t) has a pole within the run once k passes 1. */
START_TEST(a_failed_run_is_marked_and_costs_the_others_nothing)
{
    write_file("m.ode", "par k = 0\ny' = k*y^2\ninit y = 1\n@ total = 1\n");
    Result result = shell(SWEEP "m.ode --vary k=0.5,2,0.75,3,0.25 --final --stats %s -o out.csv",
                          _i ? "-O" : "");
    ck_assert_int_eq(result.status, 3);
    assert_matches(result.err, _i ? "code: lanes\nscalar runs: 2\n2 of the 5 runs failed"
                                  : "2 of the 5 runs failed");
    Rows rows = rows_of(shell("cat out.csv" STATUS_AS_NUMBER));
    for (int run = 0; run < 5; run++) {
        double k = cell(rows, run, "k");
        ck_assert_double_eq(cell(rows, run, "status"), k > 1 ? 2 : 0);
        assert_close(k > 1 ? cell(rows, run, "t") * k : cell(rows, run, "y") * (1 - k), 1, 1e-4);
        ck_assert_int_eq(isnan(cell(rows, run, "y")) != 0, k > 1);
    }
}
END_TEST

static const struct {
    const char *model, *name, *range, *column;
} for_lanes[] = {
    {ROBERTSON, "k1", "0.01:0.1:19", "y1"},
    {"\"$SOURCE\"/tests/testset/hires.ode", "k", "100:400:19", "y1"},
    {"m.ode", "a", "0.5:2:19", "y"},
    {"m.ode --set stiff=1e5", "a", "0.5:2:19", "y"},
};

START_TEST(lanes_agree_with_single_runs)
{
    write_file("m.ode",
               "par a = 1, stiff = 1, m = 2\nm*x' = stiff*(sin(a*t) - x)\ninit y = a\n@ total = 5\n"
               "y' = if(a > 1 & m > 0)then(tanh(x))else(x/(1 + exp(-x))) - y^1.3 + 1/(1 + y) + "
               "sqrt(1 + x^2)\n");
    const char *model = for_lanes[_i].model, *name = for_lanes[_i].name,
               *column = for_lanes[_i].column;
    Result result =
        shell("STIFFC_LANES=%d " SWEEP "%s --vary %s=%s --at 0,1,5 -O --stats" STATUS_AS_NUMBER,
              _i % 2 ? 4 : 8, model, name, for_lanes[_i].range);
    assert_matches(result.err, "code: lanes\nscalar runs: 0");
    Rows rows = rows_of(result);
    for (int row = 2; row < rows.count; row += 13) {
        Rows single =
            rows_of(shell("\"$STIFFC\" %s --set %s=%.17g --at %g --rtol 1e-11 --atol 1e-15", model,
                          name, cell(rows, row, name), cell(rows, row, "t")));
        assert_close(cell(rows, row, column) / cell(single, 0, column), 1, 1e-5);
    }
}
END_TEST

START_TEST(threads_and_ranks_give_the_same_bytes)
{
    Result result = shell(
        "flags='" ROBERTSON
        " --vary k1=0.01:0.1 --vary k3=1e3:1e5:log --latin 3000 --final --rtol 1e-5 %s'; "
        "eval " SWEEP "$flags --threads 1 -o 1.csv; eval " SWEEP "$flags --threads 2 -o 2.csv; "
        "eval ASAN_OPTIONS=detect_leaks=0 mpirun --allow-run-as-root --oversubscribe -n 3 "
        "\"$STIFFC\"-mpi sweep $flags -o 3.csv; "
        "cmp 1.csv 2.csv && cmp 1.csv 3.csv && wc -l <3.csv",
        _i ? "-O0" : "");
    ck_assert_msg(!strcmp(result.out, "3001\n"), "%s", result.err);
}
END_TEST

START_TEST(many_threads_all_get_blocks_and_give_the_same_bytes)
{
    Result result = shell("sweep() { " SWEEP ROBERTSON
                          " --vary k1=0.001:1:4096:log --final --rtol 1e-4 %s \"$@\"; }; "
                          "sweep --threads 1 >1.csv && sweep --threads 64 --stats | cmp - 1.csv",
                          _i ? "-O0" : "");
    ck_assert_int_eq(result.status, 0);
    ck_assert_double_ge(number_after(result.err, "blocks: "), 64);
}
END_TEST

/* The limit on the size of a file kills the sweep in the middle of a row. */
START_TEST(a_killed_sweep_is_resumed)
{
    Result result = shell("sweep() { " SWEEP ROBERTSON
                          " --vary k1=0.01:0.1:1500 --final \"$@\"; }; sweep -o whole.csv; "
                          "(ulimit -f 100; sweep -o out.csv); ls out*; sweep -o out.csv --resume "
                          "--rtol 1e-3; echo $?; "
                          "sed -i '1s/k1/K1/' out.csv.part whole.csv; sweep -o out.csv --resume; "
                          "cmp whole.csv out.csv && ls out*");
    ck_assert_str_eq(result.out, "out.csv.part\nout.csv.resume\n1\nout.csv\n");
    assert_matches(result.err, "another model or other options");
}
END_TEST

/* Defines `sweep`, a shell function whose first call is killed partway through out.csv. */
#define KILLED_SWEEP                                                                               \
    "sweep() { " SWEEP                                                                             \
    "m.ode --vary k=1:2:64 --dt 0.25 \"$@\"; }; (ulimit -f 8; sweep -o out.csv); "                 \
    "test -s out.csv.resume && "

/* After a power cut the checkpoint may be on the disk, and the rows that it counts may not. */
START_TEST(a_sweep_whose_rows_were_lost_starts_again)
{
    write_file("m.ode", decay);
    Result result =
        shell(KILLED_SWEEP "truncate -s 50 out.csv.part && sweep -o out.csv --resume && "
                           "sweep | cmp - out.csv");
    ck_assert_msg(result.status == 0, "%s%s", result.out, result.err);
}
END_TEST

/* Each model reads c.inc or f.csv, where a 2.5 will change. The constants of a long loop are kept
 * apart from its code, so the second model's code does not show the change. */
static const char *const edited_models[] = {
    "par k = 1\ntable f f.csv\nx' = f(t) - k*x\n@ total = 1",
    "par k = 1\n#include c.inc\nfor i in 1..200: x[i]' = sqrt(i + c) - k*x[i]\nonly x1, x2\n@ "
    "total = 1"};

START_TEST(a_sweep_is_not_resumed_after_its_data_change)
{
    write_file("m.ode", edited_models[_i]);
    write_file("f.csv", "0,1\n0.5,2.5\n1,3\n");
    write_file("c.inc", "number c = 2.5\n");
    Result result =
        shell(KILLED_SWEEP "sed -i s/2.5/2.6/ f.csv c.inc && sweep -o out.csv --resume");
    ck_assert_int_eq(result.status, 1);
    assert_matches(result.err, "another model or other options");
}
END_TEST

/* Each is an input that the rows depend on. The first changes only the model's tables of indices.
 */
static const struct {
    const char *change, *flags, *message;
} other_inputs[] = {{"true", "--set from=13", "a --set"},
                    {"sed -i s/3/13/ from.inc", "", "a file that it reads"},
                    {"true", "--vary u1=2", "the runs differ"},
                    {"true", "--columns u2", "the columns"},
                    {"sed -i '1s/2/3/' out.csv.resume", "", "a later release"},
                    {"sed -i '$d' out.csv.resume", "", "cannot be read as a checkpoint"}};

START_TEST(a_sweep_with_other_inputs_is_refused_without_loss)
{
    write_file("m.ode", "#include from.inc\nnumber n = 200\npar k = 1\nfor i in 1..n: u[i]' = "
                        "k*(u[mod(i*from, n) + 1] - u[i])\nfor i in 1..n: init u[i] = i\nonly u1\n"
                        "@ total = 3, method = rk\n");
    write_file("from.inc", "number from = 3\n");
    Result result = shell(KILLED_SWEEP "%s && cat out.csv.* >before; sweep -o out.csv --resume %s; "
                                       "echo $?; cat out.csv.* | cmp - before",
                          other_inputs[_i].change, other_inputs[_i].flags);
    ck_assert_msg(result.status == 0 && !strcmp(result.out, "1\n"), "%s", result.err);
    assert_matches(result.err, other_inputs[_i].message);
}
END_TEST

/* The lanes have larger blocks than those in which the kept runs were solved. */
START_TEST(a_sweep_is_resumed_on_other_code_and_other_blocks)
{
    write_file("m.ode", decay);
    Result result = shell(KILLED_SWEEP "cat out.csv.resume >&2; head -n 6 out.csv.part >kept; "
                                       "sweep -o out.csv --resume -O && head -n 6 out.csv | "
                                       "cmp - kept && cat out.csv" STATUS_AS_NUMBER);
    assert_matches(result.err, "stiffc sweep checkpoint 2\nruns [1-9]");
    Rows rows = rows_of(result);
    ck_assert_int_eq(rows.count, 64 * 5);
    for (int row = 0; row < rows.count; row++) {
        ck_assert_int_eq((int)cell(rows, row, "run"), row / 5 + 1);
        assert_close(cell(rows, row, "x"), 3 * exp(-cell(rows, row, "k") * cell(rows, row, "t")),
                     1e-7);
    }
}
END_TEST

static const struct {
    const char *name, *flags;
    int status;
} of_first_release[] = {
    {"scalar", "robertson.ode --vary k1=0.01:0.1:64 --final -O", 0},
    {"lanes", "robertson.ode --vary k1=0.01:0.1:64 --final", 0},
    {"scalar", "robertson.ode --vary k1=0.01:0.1:64 --final --set k3=1.01e4", 1},
    {"scalar", "robertson.ode --vary k1=0.01:0.1:64 --final --total 40.001", 1},
    {"scalar", "robertson.ode --vary k1=0.01:0.1:64 --final --columns y1", 1},
    {"scalar", "robertson.ode --vary k1=0.01:0.1:64 --final --quantiles 0.5", 1},
    {"quantiles", "decay.ode --vary k=1:2 --random 64 --at 1,2 --quantiles 0.5 --seed 2", 1}};

START_TEST(a_binary_checkpoint_is_judged_by_its_rows)
{
    const char *name = of_first_release[_i].name;
    Result result = shell(
        "old=\"$SOURCE\"/tests/promises/0.1.0; cp \"$old\"/interrupted/%s.* . && chmod u+w * && "
        "cat %s.* >before; " SWEEP "\"$old\"/models/%s -o %s.csv --resume; echo $?; "
        "if [ -f %s.csv ]; then cmp -n 300 before %s.csv; else cat %s.* | cmp - before; fi",
        name, name, of_first_release[_i].flags, name, name, name, name);
    ck_assert_msg(result.status == 0 && result.out[0] == '0' + of_first_release[_i].status, "%s%s",
                  result.out, result.err);
}
END_TEST

/* The checkpoint is that of a file of 194 bytes, and this one is made as long. */
START_TEST(rows_that_cannot_be_checked_are_kept_with_a_warning)
{
    write_file("m.ode", "par k = 1\ny' = k*y^2\ninit y = 1\n@ total = 1\n");
    Result result = shell(
        "cp \"$SOURCE\"/tests/promises/0.1.0/interrupted/signalled.csv.resume out.csv.resume; "
        "printf 'k,t,y,status\\n2,0.5,nan,failed: %%162s\\n' why >out.csv.part; " SWEEP
        "m.ode --vary k=2,0.5 --final -o out.csv --resume; cat out.csv");
    assert_matches(result.err, "warning: the runs .* too sensitive to be checked");
    assert_matches(result.out, "why$\n^0.5,1,.*,ok$");
}
END_TEST

START_TEST(ranks_that_read_different_files_are_refused)
{
    write_file("m.ode", decay);
    write_file("runs.csv", "k\n1\n2\n");
    Result result = shell(
        "mkdir other && cp m.ode runs.csv other && sed -i %s && "
        "set -- \"$STIFFC\"-mpi sweep m.ode --from runs.csv --final && "
        "ASAN_OPTIONS=detect_leaks=0 mpirun --allow-run-as-root --oversubscribe -n 1 \"$@\" : "
        "-n 1 --wdir \"$PWD/other\" \"$@\"",
        _i ? "s/3/4/ other/m.ode" : "s/2/3/ other/runs.csv");
    ck_assert(result.status != 0 && !*result.out);
    assert_matches(result.err, "did not all set the sweep up alike");
}
END_TEST

START_TEST(the_table_replaces_a_file_as_a_plain_run_does)
{
    write_file("m.ode", decay);
    Result result = shell("for f in private locked target; do echo old >$f.csv; done; "
                          "chmod 600 private.csv; chmod 444 locked.csv; ln -s target.csv link.csv; "
                          "for f in private locked link; do " UNPRIVILEGED SWEEP
                          "m.ode --vary k=1,2 --final -o $f.csv; done; stat -c %%a private.csv; "
                          "test -L link.csv && cmp private.csv target.csv && ls *.csv* && "
                          "grep -q old locked.csv");
    ck_assert_int_eq(result.status, 0);
    ck_assert_str_eq(result.out, "600\nlink.csv\nlocked.csv\nprivate.csv\ntarget.csv\n");
}
END_TEST

static const struct {
    const char *flags, *message;
} misuses[] = {{"", "takes --vary"},
               {"--vary kk=1,2", "no 'kk'.*'k'"},
               {"--vary k=1:2", "FROM:TO:COUNT"},
               {"--vary n=1,2", "'n' is a constant"},
               {"--vary k=1,2 --vary K=3", "named twice"},
               {"--vary k=1 --threads 0", "--threads takes"},
               {"--vary k=1 --quantiles 50", "from 0 to 1"},
               {"--from runs.csv", "runs.csv:3:1: .*k, 'x'"}};

START_TEST(misuse_is_refused)
{
    write_file("m.ode", "par k = 1\nnumber n = 2\ny' = n*k\n");
    write_file("runs.csv", "k\n1\nx\n");
    Result result = shell(SWEEP "m.ode %s", misuses[_i].flags);
    ck_assert(result.status == 1 || result.status == 2);
    assert_matches(result.err, misuses[_i].message);
}
END_TEST

/* y = exp(-t) whatever k is, but for k = 50, where f is not finite. */
START_TEST(standalone_c_has_a_batch_function)
{
    write_file("m.ode", "par k = 1\ny' = -exp(-t) - 1e3*(y - exp(-t))*(1 + 1/(k - 50)^2)\ninit y = "
                        "1\n@ total = 2\n");
    Rows rows =
        rows_of(shell("\"$STIFFC\" m.ode --batch -o many.c && %s -std=c99 -Wall -Wextra -pedantic "
                      "-Werror -I. many.c \"$SOURCE\"/tests/programs/batch.c -lm -o many && ./many",
                      _i ? "clang" : "gcc"));
    for (int run = 0; run < rows.count; run++)
        ck_assert(run == 49 ? cell(rows, run, "status") > 0
                            : fabs(cell(rows, run, "y") - exp(-2)) < 1e-6);
    ck_assert(cell(rows, 0, "failures") == 1 && cell(rows, 0, "scalar k") == 50);
}
END_TEST

Suite *sweep_suite(void)
{
    Suite *suite = suite_create("sweep");
    TCase *tests = new_case(suite, "sweep");
    tcase_add_test(tests, a_grid_runs_its_last_axis_fastest);
    tcase_add_test(tests, runs_come_from_a_table_in_long_form);
    tcase_add_test(tests, a_latin_hypercube_has_one_run_in_each_stratum);
    tcase_add_test(tests, a_random_sample_gives_the_mean_and_quantiles);
    tcase_add_test(tests, quantiles_interpolate_between_the_runs_that_got_that_far);
    tcase_add_loop_test(tests, a_failed_run_is_marked_and_costs_the_others_nothing, 0, 2);
    add_table_test(tests, lanes_agree_with_single_runs, for_lanes);
    tcase_add_loop_test(tests, threads_and_ranks_give_the_same_bytes, 0, 2);
    tcase_add_loop_test(tests, many_threads_all_get_blocks_and_give_the_same_bytes, 0, 2);
    tcase_add_test(tests, a_killed_sweep_is_resumed);
    tcase_add_test(tests, a_sweep_whose_rows_were_lost_starts_again);
    add_table_test(tests, a_sweep_with_other_inputs_is_refused_without_loss, other_inputs);
    tcase_add_test(tests, a_sweep_is_resumed_on_other_code_and_other_blocks);
    add_table_test(tests, a_binary_checkpoint_is_judged_by_its_rows, of_first_release);
    tcase_add_test(tests, rows_that_cannot_be_checked_are_kept_with_a_warning);
    tcase_add_loop_test(tests, ranks_that_read_different_files_are_refused, 0, 2);
    tcase_add_test(tests, the_table_replaces_a_file_as_a_plain_run_does);
    add_table_test(tests, a_sweep_is_not_resumed_after_its_data_change, edited_models);
    add_table_test(tests, misuse_is_refused, misuses);
    tcase_add_loop_test(tests, standalone_c_has_a_batch_function, 0, 2);
    return suite;
}
