/* A Problem can be built without a syntax tree, and yields any number of programs unchanged. These
 * tests call the compiler's stages directly, as a reader of another format would. */
#include "tests/support.h"

#include "codegen/emit/features.h"
#include "codegen/graph/problem_builder.h"
#include "codegen/graph/simplify.h"
#include "codegen/jit/jit.h"
#include "codegen/model/model.h"
#include "parser/parser.h"
#include "runtime/core/hosted.h"

#include <string.h>

static const Span nowhere = {0};

/* The graph holds nothing until it is initialised or a program copies another into it. */
static Workspace new_workspace(void)
{
    Diagnostics *diagnostics = NEW(&test_arena, Diagnostics, 1);
    *diagnostics = (Diagnostics){.arena = &test_arena, .file = "problem"};
    return (Workspace){&test_arena, NEW(&test_arena, Graph, 1), diagnostics};
}

static Workspace workspace_with_graph(void)
{
    Workspace workspace = new_workspace();
    graph_init(workspace.graph);
    return workspace;
}

static Problem problem_from_text(const char *text, double t_end)
{
    Workspace workspace = workspace_with_graph();
    const Source *source = source_from_text(&test_arena, "m.ode", text, strlen(text));
    Model model = {0};
    ck_assert(
        model_build(&model, workspace, parse(&test_arena, source, workspace.diagnostics), NULL, 0));
    model.problem.t_end = t_end;
    return model.problem;
}

typedef struct Solution {
    Program program;
    const char *code;
    double *y; /* the columns at the end: the unknowns, then the outputs */
    long steps, events;
} Solution;

static Solution solve(const Problem *problem, ProgramOptions options)
{
    Solution solution;
    Workspace workspace = new_workspace();
    ck_assert(program_build(&solution.program, problem, options, workspace));
    sc_settings settings = {.method = SC_AUTO,
                            .rtol = 1e-10,
                            .atol = 1e-12,
                            .t0 = problem->t0,
                            .t_end = problem->t_end};
    Members members =
        make_members(&solution.program, method_needs(&solution.program, &settings, false), "sc");
    Jit jit = {0};
    ck_assert(jit_compile(&jit, &members));

    sc_solver s;
    sc_attach(&s, &jit.model, arena_alloc(&test_arena, sc_attach(&s, &jit.model, NULL), 1));
    sc_apply_settings(&s, &settings);
    for (int i = 0; i < problem->parameters.count; i++)
        s.p[i] = problem->parameters.items[i].value;
    ck_assert_int_eq(sc_start(&s), SC_OK);
    ck_assert_int_eq(sc_advance(&s, problem->t_end), SC_OK);

    solution.code = jit.code;
    solution.y = s.y;
    solution.steps = s.stats.steps;
    solution.events = s.stats.events;
    jit_free(&jit);
    graph_free(workspace.graph);
    return solution;
}

/* x'' = -w^2 x, with x(0) = 3 and x'(0) = x(0). At t = 1 an event reverses the velocity, so the
 * motion runs backward and is at its start again at t = 2. */
START_TEST(a_problem_built_by_hand_meets_its_closed_form)
{
    Problem problem = problem_new(workspace_with_graph());
    Graph *graph = problem.graph;
    Expr w = make_leaf(graph, OP_PARAMETER, problem_add_parameter(&problem, "w", 2, nowhere));
    int index = problem_add_unknown(&problem, "x", nowhere);
    Expr x = make_unknown(graph, index, 0), v = make_unknown(graph, index, 1);
    problem_add_equation(&problem, make_unknown(graph, index, 2),
                         negate(graph, multiply(graph, whole_power(graph, w, 2), x)), nowhere);
    problem_close_equations(&problem);
    problem_set_initial(&problem, v, (InitialValue){x, true, nowhere});
    problem_set_initial(&problem, x, (InitialValue){make_constant(graph, 3), true, nowhere});
    problem_resolve_initial_values(&problem);
    Event reversal = {.rule = EVENT_WHEN,
                      .condition = make2(graph, OP_LESS, ONE, make_leaf(graph, OP_TIME, 0))};
    event_add_assignment(&problem, &reversal, (Assignment){v, negate(graph, v), nowhere});
    problem_add_event(&problem, reversal);
    problem_add_output(&problem, "force", multiply(graph, w, x), nowhere);
    problem.t_end = 1.75;

    Solution solution = solve(&problem, (ProgramOptions){0});
    const double angle = 2 * (2 - problem.t_end);
    assert_close(solution.y[0], 3 * cos(angle) + 1.5 * sin(angle), 1e-7);
    assert_close(solution.y[1], 6 * sin(angle) - 3 * cos(angle), 1e-7);
    ck_assert_int_eq(solution.events, 1);
    ck_assert_str_eq(column_name(&solution.program, 1), "x'");
    ck_assert_str_eq(column_name(&solution.program, 2), "force");
    graph_free(graph);
}
END_TEST

typedef VECTOR(char) Bytes;

static void append(Bytes *bytes, const void *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        PUSH(&test_arena, *bytes, ((const char *)data)[i]);
}

#define APPEND_ITEMS(bytes, vector)                                                                \
    append(bytes, (vector).items, (size_t)(vector).count * sizeof *(vector).items)

/* Every byte of the problem and of its graph's nodes. */
static Bytes snapshot(const Problem *problem)
{
    Bytes bytes = {0};
    append(&bytes, problem, sizeof *problem);
    append(&bytes, problem->graph, sizeof *problem->graph);
    append(&bytes, problem->graph->nodes, (size_t)problem->graph->count * sizeof(Node));
    APPEND_ITEMS(&bytes, problem->parameters);
    APPEND_ITEMS(&bytes, problem->unknowns);
    APPEND_ITEMS(&bytes, problem->equations);
    APPEND_ITEMS(&bytes, problem->aux);
    APPEND_ITEMS(&bytes, problem->events);
    APPEND_ITEMS(&bytes, problem->pinned);
    for (int e = 0; e < problem->events.count; e++)
        APPEND_ITEMS(&bytes, problem->events.items[e].assignments);
    return bytes;
}

/* Builds a program with each set of options from one problem, and returns the first. */
static Solution check_two_programs(const char *text, ProgramOptions first_options,
                                   ProgramOptions second_options, Solution *second)
{
    const Problem shared = problem_from_text(text, 2), fresh = problem_from_text(text, 2);
    Bytes before = snapshot(&shared);
    Solution first = solve(&shared, first_options);
    *second = solve(&shared, second_options);
    Bytes after = snapshot(&shared);
    ck_assert_int_eq(after.count, before.count);
    ck_assert(memcmp(after.items, before.items, (size_t)before.count) == 0);

    Solution alone = solve(&fresh, second_options);
    ck_assert(strcmp(second->code, first.code) != 0);
    ck_assert(strcmp(second->code, alone.code) == 0);
    ck_assert_int_eq(second->steps, alone.steps);
    for (int i = 0; i < alone.program.system.columns + fresh.aux.count; i++)
        ck_assert_double_eq(second->y[i], alone.y[i]);
    graph_free(shared.graph);
    graph_free(fresh.graph);
    return first;
}

/* Without gravity the pendulum, a DAE of index 3, turns at a constant rate. It is reversed at
 * t = 1.5, so at t = 2 its angle is 1. */
START_TEST(a_high_index_problem_yields_two_programs)
{
    Solution second, first = check_two_programs("par g = 0\nvar f\n"
                                                "x' = u\ny' = v\nu' = -f*x\nv' = -f*y - g\n"
                                                "x^2 + y^2 = 1\n"
                                                "init x = 1, y = 0, u = 0, v = 1\n"
                                                "when t > 1.5 { u = -u; v = -v }\n"
                                                "aux speed = sqrt(x'^2 + y'^2)\n",
                                                (ProgramOptions){.linear = LINEAR_WRITTEN},
                                                (ProgramOptions){.linear = LINEAR_BAND}, &second);
    ck_assert_int_eq(first.program.system.index, 3);
    ck_assert_int_eq(first.program.lu.kind, SC_LU_WRITTEN);
    ck_assert_int_eq(second.program.lu.kind, SC_LU_BAND);
    assert_close(first.y[0], cos(1), 1e-7);
    assert_close(second.y[1], sin(1), 1e-7);
}
END_TEST

/* Sensitivities add columns, which the next program must not see.
 * With the dose at t = 1, x(2) = exp(-2 k) + exp(-k). */
START_TEST(sensitivities_belong_to_one_program)
{
    int k = 0;
    Solution plain, with = check_two_programs("par k = 1\nx' = -k*x\ninit x = 1\n"
                                              "when t > 1 { x = x + 1 }\naux rate = x'\n",
                                              (ProgramOptions){.sensitive = {&k, 1, 1}},
                                              (ProgramOptions){0}, &plain);
    ck_assert_int_eq(column_count(&with.program), 4);
    ck_assert_int_eq(column_count(&plain.program), 2);
    ck_assert_int_eq(plain.program.system.n, 1);
    assert_close(plain.y[0], exp(-2) + exp(-1), 1e-8);
    assert_close(with.y[2], -2 * exp(-2) - exp(-1), 1e-8);
}
END_TEST

Suite *problem_suite(void)
{
    Suite *suite = suite_create("problem");
    TCase *tests = new_case(suite, "problem");
    tcase_add_test(tests, a_problem_built_by_hand_meets_its_closed_form);
    tcase_add_test(tests, a_high_index_problem_yields_two_programs);
    tcase_add_test(tests, sensitivities_belong_to_one_program);
    return suite;
}
