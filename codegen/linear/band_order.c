/* Ordering the unknowns for a banded LU. It tries a breadth-first order, after Cuthill and McKee,
 * and keeps the model's own order unless that has a wider band. */
#include "codegen/linear/lu_plan.h"

#include <stdlib.h>

/* Appends to `order`, breadth first, what can be reached from `root` in the pattern or its
 * transpose, which are the two `halves`. Returns the new count. */
static int search_from(const Sparse halves[2], int root, int *order, int count, int *seen, int mark)
{
    seen[root] = mark;
    order[count++] = root;
    for (int next = count - 1; next < count; next++) {
        for (int half = 0; half < 2; half++) {
            for (int e = halves[half].start[order[next]]; e < halves[half].start[order[next] + 1];
                 e++) {
                int neighbour = halves[half].columns.items[e];
                if (seen[neighbour] != mark)
                    order[count++] = neighbour;
                seen[neighbour] = mark;
            }
        }
    }
    return count;
}

/* The half-bandwidth if unknown i is put at position turn[i]; NULL stands for the order as it
 * is. */
static int reach_of(const Sparse *pattern, const int *turn)
{
    int reach = 0;
    for (int i = 0; i < pattern->rows; i++) {
        for (int e = pattern->start[i]; e < pattern->start[i + 1]; e++) {
            int j = pattern->columns.items[e], distance = abs(turn ? turn[i] - turn[j] : i - j);
            reach = distance > reach ? distance : reach;
        }
    }
    return reach;
}

LuPlan order_band(Arena *arena, const Sparse *pattern)
{
    Arena scratch = {0};
    int n = pattern->rows, *seen = NEW(&scratch, int, n), count = 0;
    const Sparse halves[] = {*pattern, sparse_transpose(&scratch, pattern, n)};
    LuPlan plan = {.kind = SC_LU_BAND, .n = n, .order = NEW(arena, int, n)};
    for (int root = 0; root < n; root++) {
        if (seen[root])
            continue;
        /* The last unknown reached lies at a far end of the connected component, so it makes a
         * better start. */
        int far = plan.order[search_from(halves, root, plan.order, count, seen, 1) - 1];
        count = search_from(halves, far, plan.order, count, seen, 2);
    }
    plan.reach = reach_of(pattern, inverse_order(&scratch, &plan));
    int own = reach_of(pattern, NULL);
    for (int k = 0; k < n && own <= plan.reach; k++)
        plan.order[k] = k;
    plan.reach = own < plan.reach ? own : plan.reach;
    /* Partial pivoting can double the upper bandwidth. */
    plan.entries = n * (3.0 * plan.reach + 1);
    plan.operations = (double)plan.reach * plan.reach * (n - 2.0 * plan.reach / 3);
    arena_free(&scratch);
    return plan;
}
