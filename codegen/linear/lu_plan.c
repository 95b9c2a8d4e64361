#include "codegen/linear/lu_plan.h"

typedef struct Grid {
    int n;
    bool *filled, *done;
    int *row_count, *column_count; /* among those not done */
} Grid;

static void grid_fill(Grid *grid, int i, int j)
{
    if (grid->filled[i * grid->n + j])
        return;
    grid->filled[i * grid->n + j] = true;
    grid->row_count[i]++;
    grid->column_count[j]++;
}

static int cheapest_pivot(const Grid *grid, const bool *late)
{
    int best = -1, best_cost = 0;
    for (int k = 0; k < grid->n; k++) {
        int cost =
            (grid->row_count[k] - 1) * (grid->column_count[k] - 1) + late[k] * grid->n * grid->n;
        if (!grid->done[k] && (best < 0 || cost < best_cost)) {
            best = k;
            best_cost = cost;
        }
    }
    return best;
}

static void grid_eliminate(Grid *grid, int pivot)
{
    int n = grid->n;
    grid->done[pivot] = true;
    for (int i = 0; i < n; i++) {
        grid->row_count[i] -= grid->filled[i * n + pivot];
        grid->column_count[i] -= grid->filled[pivot * n + i];
        if (grid->done[i] || !grid->filled[i * n + pivot])
            continue;
        for (int j = 0; j < n; j++)
            if (!grid->done[j] && grid->filled[pivot * n + j])
                grid_fill(grid, i, j);
    }
}

static void plan_small(Arena *arena, Arena *scratch, LuPlan *plan, const Sparse *pattern,
                       const bool *late)
{
    int n = plan->n;
    Grid grid = {n, NEW(scratch, bool, n *n), NEW(scratch, bool, n), NEW(scratch, int, n),
                 NEW(scratch, int, n)};
    for (int i = 0; i < n; i++)
        for (int e = pattern->start[i]; e < pattern->start[i + 1]; e++)
            grid_fill(&grid, i, pattern->columns.items[e]);
    for (int k = 0; k < n; k++) {
        plan->order[k] = cheapest_pivot(&grid, late);
        grid_eliminate(&grid, plan->order[k]);
    }
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++)
            if (grid.filled[plan->order[i] * n + plan->order[j]])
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

LuPlan plan_fixed_order(Arena *arena, const Sparse *pattern, const Fill *fill, const bool *late)
{
    Arena scratch = {0};
    LuPlan plan = new_plan(arena, SC_LU_TABLE, pattern->rows);
    if (fill->order)
        plan_large(arena, &scratch, &plan, pattern, fill->order, late);
    else
        plan_small(arena, &scratch, &plan, pattern, late);
    plan.entries = plan.columns.count;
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
