/* The sizes and tables of a model's linear algebra, and what its parts cost beside f. */
#include "codegen/emit/features.h"
#include "codegen/emit/members.h"
#include "codegen/graph/subgraph.h"
#include "codegen/linear/feedback.h"

#include <limits.h>
#include <math.h>

/* Costs are rough counts of multiplications. They steer `auto`, and never change what is correct.
 */
enum {
    CALL_COST = 20,  /* of a libm function */
    STAGE_COST = 10, /* of a method's own work on one unknown in one stage */
    GMRES_COST = 5,  /* for each entry of J, in place of a factorisation */

    STEP_STAGES = 6,             /* the solves and evaluations of f in a typical implicit step */
    QR_COST = 10,                /* of the QR algorithm, for each cube of the matrix's size */
    GMRES_PROBE_ITERATIONS = 30, /* in a solve that is close enough for eigenvalues */

    /* The cost of a factorisation, in evaluations of f, is capped here to fit an int. */
    MAX_LU_COST = 1000000
};

/* What each sensitivity adds to an evaluation of f and a stage, as a share of their own cost. */
static const double SENSITIVITY_COST = 0.5;

int evaluation_cost(const Program *program)
{
    Arena scratch = {0};
    Graph *graph = program->problem->graph;
    Subgraph subgraph = subgraph_on(&scratch, graph, program->rhs, program->system.n, ON_VARYING);
    int cost = STAGE_COST * program->system.n;
    for (int i = 0; i < subgraph.count; i++)
        if (subgraph.items[i].arity && !is_fixed(graph, subgraph.items[i].expr))
            cost += is_costly_op(op_of(graph, subgraph.items[i].expr)) ? CALL_COST : 1;
    arena_free(&scratch);
    return (int)fmin(INT_MAX, cost * (1 + SENSITIVITY_COST * program->options.sensitive.count));
}

static void add_matrix(Members *members, const Program *program, Needs needs, int cost)
{
    const System *system = &program->system;
    const LuPlan *lu = &program->lu;
    int n = system->n, entries = program->jacobian.columns.count,
        masses = system->mass.columns.count;
    set_size(members, MODEL_jacobian_size, entries);
    add_table(members, MODEL_jacobian_start, program->jacobian.start, n + 1);
    add_table(members, MODEL_jacobian_column, program->jacobian.columns.items, entries);
    add_table(members, MODEL_jacobian_place, lu->jacobian_place, entries);
    int *diagonal = ints_filled(members->arena, n, -1);
    for (int i = 0; i < n; i++)
        for (int e = program->jacobian.start[i]; e < program->jacobian.start[i + 1]; e++)
            diagonal[i] = program->jacobian.columns.items[e] == i ? e : diagonal[i];
    add_table(members, MODEL_jacobian_diagonal, diagonal, n);
    set_size(members, MODEL_has_mass, !system->identity_mass);
    set_size(members, MODEL_mass_size, masses);
    add_table(members, MODEL_mass_start, system->mass.start, n + 1);
    add_table(members, MODEL_mass_column, system->mass.columns.items, masses);
    add_table(members, MODEL_mass_place, lu->mass_place, masses);

    double work = lu->krylov ? (double)GMRES_COST * entries : lu->operations + lu->entries;
    set_size(members, MODEL_linear, (int)lu->kind);
    set_size(members, MODEL_lu_n, lu->n);
    set_size(members, MODEL_lu_size, (int)lu->entries);
    set_size(members, MODEL_lu_written,
             lu->kind == SC_LU_WRITTEN || (needs.optimised && lu->pays_to_write));
    set_size(members, MODEL_lu_dense_from, lu->dense_from);
    set_size(members, MODEL_band_reach, lu->reach);
    set_size(members, MODEL_dense_n, lu->has_dense_fallback ? lu->n : 0);
    set_size(members, MODEL_lu_cost, (int)fmin(MAX_LU_COST, 2 * work / cost));
    set_size(members, MODEL_prefers_bdf, (int)prefers_bdf(program));
    add_table(members, MODEL_lu_order, lu->order, lu->n);
    add_table(members, MODEL_lu_start, lu->start, lu->start ? lu->n + 1 : 0);
    add_table(members, MODEL_lu_diagonal, lu->diagonal, lu->diagonal ? lu->n : 0);
    add_table(members, MODEL_lu_column, lu->columns.items, lu->columns.count);
}

static void add_feedback(Members *members, const Program *program, Needs needs, int cost)
{
    const LuPlan *lu = &program->lu;
    const int n = needs.matrix ? lu->n : 0;
    Arena scratch = {0};
    const Sparse pattern =
        n ? joint_pattern(&scratch, &program->jacobian, &program->system.mass) : (Sparse){0};
    const Feedback feedback = find_feedback(members->arena, &pattern, n);
    arena_free(&scratch);
    add_table(members, MODEL_feedback_group, feedback.group, n);
    set_size(members, MODEL_feedback_groups, feedback.groups);
    set_size(members, MODEL_largest_group, feedback.largest);
    set_size(members, MODEL_arnoldi_depth, feedback.depth);

    const bool has_fixed_order = lu->kind == SC_LU_WRITTEN || lu->kind == SC_LU_TABLE;
    const int mirrored = has_fixed_order && (needs.matrix || needs.lanes) ? lu->columns.count : 0;
    add_table(members, MODEL_lu_mirror, mirrored ? mirror_factors(members->arena, lu) : NULL,
              mirrored);

    const double depth = feedback.depth, entries = program->jacobian.columns.count;
    const double solve = lu->krylov ? GMRES_COST * entries : lu->entries;
    const double product = solve * (lu->krylov ? GMRES_PROBE_ITERATIONS : 1) + STAGE_COST * n;
    const double survey =
        feedback.groups * depth * (product + 2 * depth * n + QR_COST * depth * depth);
    set_size(members, MODEL_survey_cost, 1 + (int)(survey / (STEP_STAGES * (cost + solve))));
}

/* The tables by which GMRES's preconditioner finds the triangles of J. */
static void add_triangles(Members *members, const Program *program)
{
    const Sparse *jacobian = &program->jacobian;
    int n = program->lu.krylov ? program->system.n : 0;
    int *lower_end = new_table(members, MODEL_lower_end, n),
        *upper_start = new_table(members, MODEL_upper_start, n);
    int *mirror = new_table(members, MODEL_mirror, n ? jacobian->columns.count : 0),
        *next = NEW(members->arena, int, n);
    set_size(members, MODEL_krylov, program->lu.krylov);
    set_size(members, MODEL_krylov_n, n);
    for (int i = 0; i < n; i++) {
        int e = jacobian->start[i];
        for (; e < jacobian->start[i + 1] && jacobian->columns.items[e] < i; e++) {
            /* Rows ask for the columns of an earlier row in rising order. */
            int k = jacobian->columns.items[e];
            while (next[k] < jacobian->start[k + 1] && jacobian->columns.items[next[k]] < i)
                next[k]++;
            mirror[e] = next[k] < jacobian->start[k + 1] && jacobian->columns.items[next[k]] == i
                            ? next[k]
                            : -1;
        }
        lower_end[i] = e;
        upper_start[i] = next[i] =
            e + (e < jacobian->start[i + 1] && jacobian->columns.items[e] == i);
    }
}

void add_matrix_tables(Members *members, const Program *program, Needs needs, int cost)
{
    add_matrix(members, program, needs, cost);
    add_feedback(members, program, needs, cost);
    add_triangles(members, program);
}
