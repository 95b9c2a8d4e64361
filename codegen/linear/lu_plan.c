/* Finding the pattern of L and U for pivots on the diagonal. A small matrix is eliminated
 * symbolically under Markowitz's rule. A large one takes the order from fill.c, and the fill of its
 * symmetrised pattern. */
#include "codegen/linear/lu_plan.h"

/* An n by n pattern in the course of elimination. */
typedef struct DensePattern {
    int n;
    bool *filled, *done;
    int *row_count, *column_count; /* the entries that lie in rows and columns not yet eliminated */
} DensePattern;

static void mark_filled(DensePattern *dense, int i, int j)
{
    if (dense->filled[i * dense->n + j])
        return;
    dense->filled[i * dense->n + j] = true;
    dense->row_count[i]++;
    dense->column_count[j]++;
}

/* Markowitz's rule: the pivot that can cause the least fill. A late pivot costs more than any
 * other. */
static int cheapest_pivot(const DensePattern *dense, const bool *late)
{
    int best = -1, best_cost = 0;
    for (int k = 0; k < dense->n; k++) {
        int cost = (dense->row_count[k] - 1) * (dense->column_count[k] - 1) +
                   late[k] * dense->n * dense->n;
        if (!dense->done[k] && (best < 0 || cost < best_cost)) {
            best = k;
            best_cost = cost;
        }
    }
    return best;
}

static void eliminate_pivot(DensePattern *dense, int pivot)
{
    int n = dense->n;
    dense->done[pivot] = true;
    for (int i = 0; i < n; i++) {
        dense->row_count[i] -= dense->filled[i * n + pivot];
        dense->column_count[i] -= dense->filled[pivot * n + i];
        if (dense->done[i] || !dense->filled[i * n + pivot])
            continue;
        for (int j = 0; j < n; j++)
            if (!dense->done[j] && dense->filled[pivot * n + j])
                mark_filled(dense, i, j);
    }
}

static void plan_small(Arena *arena, Arena *scratch, LuPlan *plan, const Sparse *pattern,
                       const bool *late)
{
    int n = plan->n;
    DensePattern dense = {n, NEW(scratch, bool, n *n), NEW(scratch, bool, n), NEW(scratch, int, n),
                          NEW(scratch, int, n)};
    for (int i = 0; i < n; i++)
        for (int e = pattern->start[i]; e < pattern->start[i + 1]; e++)
            mark_filled(&dense, i, pattern->columns.items[e]);
    for (int k = 0; k < n; k++) {
        plan->order[k] = cheapest_pivot(&dense, late);
        eliminate_pivot(&dense, plan->order[k]);
    }
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++)
            if (dense.filled[plan->order[i] * n + plan->order[j]])
                PUSH(arena, plan->columns, j);
        plan->start[i + 1] = plan->columns.count;
    }
}

int *inverse_order(Arena *arena, const LuPlan *plan)
{
    int *turn = NEW(arena, int, plan->n);
    for (int k = 0; k < plan->n; k++)
        turn[plan->order[k]] = k;
    return turn;
}

/* The strict lower triangle of the Cholesky pattern of A + A', by walking the elimination tree. */
static void symmetric_fill(Arena *scratch, const LuPlan *plan, const Sparse *pattern, Sparse *lower)
{
    int n = plan->n, *parent = ints_filled(scratch, n, -1), *seen = ints_filled(scratch, n, -1);
    const int *turn = inverse_order(scratch, plan);
    const Sparse halves[] = {*pattern, sparse_transpose(scratch, pattern, n)};
    *lower = sparse_new(scratch, n);
    for (int i = 0; i < n; i++) {
        int row = plan->order[i];
        for (int half = 0; half < 2; half++) {
            for (int e = halves[half].start[row]; e < halves[half].start[row + 1]; e++) {
                for (int k = turn[halves[half].columns.items[e]]; k < i && seen[k] != i;
                     k = parent[k]) {
                    seen[k] = i;
                    PUSH(scratch, lower->columns, k);
                    if (parent[k] < 0)
                        parent[k] = i;
                }
            }
        }
        lower->start[i + 1] = lower->columns.count;
    }
}

static void plan_large(Arena *arena, Arena *scratch, LuPlan *plan, const Sparse *pattern,
                       const int *order, const bool *late)
{
    int n = plan->n, count = 0;
    for (int pass = 0; pass < 2; pass++)
        for (int k = 0; k < n; k++)
            if (late[order[k]] == pass)
                plan->order[count++] = order[k];

    Sparse unsorted;
    symmetric_fill(scratch, plan, pattern, &unsorted);
    Sparse upper = sparse_transpose(scratch, &unsorted, n);
    Sparse lower = sparse_transpose(scratch, &upper, n);
    int total = 2 * upper.columns.count + n;
    plan->columns = (Ints){NEW(arena, int, total), 0, total};
    for (int i = 0; i < n; i++) {
        for (int e = lower.start[i]; e < lower.start[i + 1]; e++)
            PUSH(arena, plan->columns, lower.columns.items[e]);
        PUSH(arena, plan->columns, i);
        for (int e = upper.start[i]; e < upper.start[i + 1]; e++)
            PUSH(arena, plan->columns, upper.columns.items[e]);
        plan->start[i + 1] = plan->columns.count;
    }
}

/* Where entry (row, column) is stored among the factors. */
static int place_of(const LuPlan *plan, int row, int column)
{
    if (plan->kind == SC_LU_BAND)
        return (3 * row + 1) * plan->reach + column;
    int low = plan->start[row], high = plan->start[row + 1] - 1;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (plan->columns.items[middle] < column)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static int *places_of(Arena *arena, const LuPlan *plan, const Sparse *matrix, const int *turn)
{
    int *places = NEW(arena, int, matrix->columns.count);
    for (int i = 0; i < plan->n; i++)
        for (int e = matrix->start[i]; e < matrix->start[i + 1]; e++)
            places[e] = place_of(plan, turn[i], turn[matrix->columns.items[e]]);
    return places;
}

Sparse joint_pattern(Arena *arena, const Sparse *jacobian, const Sparse *mass)
{
    int n = jacobian->rows, room = jacobian->columns.count + mass->columns.count + n;
    Sparse pattern = {
        .rows = n, .start = NEW(arena, int, n + 1), .columns = {NEW(arena, int, room), 0, room}};
    for (int i = 0; i < n; i++) {
        int e = jacobian->start[i], m = mass->start[i];
        for (int last = -1;;) {
            int of_j = e < jacobian->start[i + 1] ? jacobian->columns.items[e] : n;
            int of_m = m < mass->start[i + 1] ? mass->columns.items[m] : n;
            int next = of_j < of_m ? of_j : of_m;
            last = last < i && i < next ? i : next;
            if (last == n)
                break;
            PUSH(arena, pattern.columns, last);
            e += of_j == last;
            m += of_m == last;
        }
        sparse_end_row(&pattern, i);
    }
    return pattern;
}

static LuPlan new_plan(Arena *arena, enum sc_linear_kind kind, int n)
{
    return (LuPlan){
        .kind = kind, .n = n, .order = NEW(arena, int, n), .start = NEW(arena, int, n + 1)};
}

/* The block grows upward for as long as each of its rows has all of its columns. */
static int first_dense_pivot(const LuPlan *plan)
{
    int first = plan->n, reach = plan->n;
    for (; first > 0; first--) {
        const int i = first - 1;
        int run = 0;
        while (run < plan->start[i + 1] - plan->start[i] &&
               plan->columns.items[plan->start[i + 1] - 1 - run] == plan->n - 1 - run)
            run++;
        reach = run < reach ? run : reach;
        if (reach < plan->n - i)
            break;
    }
    return first;
}

LuPlan plan_fixed_order(Arena *arena, const Sparse *pattern, const Fill *fill, const bool *late)
{
    Arena scratch = {0};
    LuPlan plan = new_plan(arena, SC_LU_TABLE, pattern->rows);
    if (fill->order)
        plan_large(arena, &scratch, &plan, pattern, fill->order, late);
    else
        plan_small(arena, &scratch, &plan, pattern, late);
    plan.entries = plan.columns.count;
    plan.dense_from = first_dense_pivot(&plan);
    plan.diagonal = NEW(arena, int, plan.n);
    for (int i = 0; i < plan.n; i++) {
        plan.diagonal[i] = place_of(&plan, i, i);
        for (int e = plan.start[i]; e < plan.diagonal[i]; e++) {
            int k = plan.columns.items[e];
            plan.operations += plan.start[k + 1] - plan.diagonal[k];
        }
    }
    arena_free(&scratch);
    return plan;
}

LuPlan plan_for_klu(Arena *arena, const Sparse *pattern, const Fill *fill)
{
    LuPlan plan = new_plan(arena, SC_LU_KLU, pattern->rows);
    for (int i = 0; i < plan.n; i++) {
        plan.order[i] = i;
        plan.start[i + 1] = pattern->start[i + 1];
    }
    for (int e = 0; e < pattern->columns.count; e++)
        PUSH(arena, plan.columns, pattern->columns.items[e]);
    plan.entries = plan.columns.count;
    plan.operations = fill->operations;
    return plan;
}

void place_entries(Arena *arena, LuPlan *plan, const Sparse *jacobian, const Sparse *mass)
{
    const int *turn = inverse_order(arena, plan);
    plan->jacobian_place = places_of(arena, plan, jacobian, turn);
    plan->mass_place = places_of(arena, plan, mass, turn);
}
