/* Splits the unknowns into the strongly connected components of the Jacobian's graph. The matrix is
 * block triangular in those, so its eigenvalues are theirs, and a quiet or slaved state, which is a
 * component by itself, adds nothing to the cost of finding the others. */
#include "codegen/linear/feedback.h"

enum {
    /* The Arnoldi process keeps a vector for each level of its depth, and its work rises with the
     * square. The depth falls from the first number to the second as the vectors pass the third, in
     * doubles; that is still enough for the few eigenvalues that are nearest the shift. */
    MOST_DEPTH = 30,
    LEAST_DEPTH = 16,
    MOST_BASIS = 30000,

    /* Each group costs a process of its own, so beyond this many they grow instead. */
    MOST_GROUPS = 8
};

/* Tarjan's algorithm (SIAM J. Comput. 1, 1972), with a stack of its own, since a path may be as
 * long as a grid. `members` gets the unknowns by component, and `sizes` the length of each. */
static void find_components(Arena *arena, const Sparse *pattern, int n, Ints *members, Ints *sizes)
{
    int *number = NEW(arena, int, n), *low = NEW(arena, int, n), *next = NEW(arena, int, n);
    int *path = NEW(arena, int, n), *open = NEW(arena, int, n), numbered = 0, opened = 0;
    const int closed = n + 1; /* as a number, it lowers no other */
    for (int root = 0; root < n; root++) {
        int length = 0;
        if (!number[root])
            path[length++] = root;
        while (length) {
            const int i = path[length - 1];
            if (!number[i]) {
                low[i] = number[i] = ++numbered;
                next[i] = pattern->start[i];
                open[opened++] = i;
            }
            if (next[i] < pattern->start[i + 1]) {
                const int j = pattern->columns.items[next[i]];
                if (!number[j]) {
                    path[length++] = j;
                    continue;
                }
                low[i] = low[j] < low[i] ? low[j] : low[i];
                next[i]++;
                continue;
            }
            length--;
            if (low[i] != number[i])
                continue;
            const int before = members->count;
            do {
                low[open[--opened]] = closed;
                PUSH(arena, *members, open[opened]);
            } while (open[opened] != i);
            PUSH(arena, *sizes, members->count - before);
        }
    }
}

Feedback find_feedback(Arena *arena, const Sparse *pattern, int n)
{
    Arena scratch = {0};
    Ints members = {0}, sizes = {0};
    find_components(&scratch, pattern, n, &members, &sizes);
    int depth = MOST_BASIS / (n + 1), looped = 0;
    depth = depth > MOST_DEPTH ? MOST_DEPTH : depth < LEAST_DEPTH ? LEAST_DEPTH : depth;
    for (int c = 0; c < sizes.count; c++)
        looped += sizes.items[c] > 1 ? sizes.items[c] : 0;

    /* Any two groups in a row hold more than `room`, which bounds their number. */
    const int share = 2 * looped / MOST_GROUPS, room = share > depth ? share : depth;
    Feedback feedback = {.group = ints_filled(arena, n, -1)};
    for (int c = 0, first = 0, filled = 0; c < sizes.count; first += sizes.items[c++]) {
        const int size = sizes.items[c];
        if (size == 1)
            continue;
        if (!feedback.groups || filled + size > room) {
            feedback.groups++;
            filled = 0;
        }
        filled += size;
        feedback.largest = filled > feedback.largest ? filled : feedback.largest;
        for (int k = first; k < first + size; k++)
            feedback.group[members.items[k]] = feedback.groups - 1;
    }
    feedback.depth = feedback.largest < depth ? feedback.largest : depth;
    arena_free(&scratch);
    return feedback;
}

int *mirror_factors(Arena *arena, const LuPlan *plan)
{
    Arena scratch = {0};
    const int *column = plan->columns.items;
    int *mirror = ints_filled(arena, plan->columns.count, -1), *next = NEW(&scratch, int, plan->n);
    for (int i = 0; i < plan->n; i++) {
        /* Rows ask for the columns of an earlier row in rising order. */
        for (int e = plan->start[i]; e < plan->diagonal[i]; e++) {
            const int j = column[e];
            while (next[j] < plan->start[j + 1] && column[next[j]] < i)
                next[j]++;
            if (next[j] < plan->start[j + 1] && column[next[j]] == i)
                mirror[e] = next[j];
        }
        next[i] = plan->diagonal[i];
    }
    arena_free(&scratch);
    return mirror;
}
