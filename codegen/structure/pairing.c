/* Choosing which row gives the pivot for which unknown. The pivot order is fixed at compile time,
 * so the best pivots are those that cannot pass through zero during a run: entries of M first, and
 * then constant entries of the Jacobian. */
#include "codegen/structure/layout.h"
#include "codegen/structure/matching.h"

/* A late pivot is one that is zero until other rows have been eliminated. The late pivots fill in a
 * dense block among themselves, so with more than this many the rows are instead paired by a
 * complete matching. */
enum {
    MAX_LATE = 60
};

/* The entries that may be pivots: a row's entries of M if it has any, and otherwise its
 * gradient. */
static Sparse pivot_candidates(Arena *arena, Graph *graph, const System *system)
{
    int n = system->n;
    const Sparse *mass = &system->mass;
    Expr *algebraic = NEW(arena, Expr, n);
    for (int i = 0; i < n; i++)
        if (sparse_row_is_empty(mass, i))
            algebraic[i] = system->rhs[i];
    Sparse gradients = sparse_jacobian(arena, graph, algebraic, n, n);
    Sparse pattern = sparse_new(arena, n);
    for (int i = 0; i < n; i++) {
        const Sparse *source = sparse_row_is_empty(mass, i) ? &gradients : mass;
        sparse_copy_row(arena, &pattern, i, source, i);
    }
    return pattern;
}

static void pair_greedily(Matching *matching, const Graph *graph, bool fixed_only)
{
    const Sparse *pattern = matching->pattern;
    for (int i = 0; i < pattern->rows; i++)
        for (int e = pattern->start[i]; e < pattern->start[i + 1]; e++)
            if (matching->column_of[i] < 0 && matching->row_of[pattern->columns.items[e]] < 0 &&
                (!fixed_only || is_fixed(graph, pattern->values.items[e])))
                matching_pair(matching, i, pattern->columns.items[e]);
}

/* Returns each row's pivot column. A row that is left unmatched, such as a pendulum's constraint,
 * takes the column at the end of its augmenting path, since that entry fills in once the rows on
 * the path have been eliminated. */
static int *choose_columns(Arena *arena, Graph *graph, const System *system, bool *late)
{
    int n = system->n, left_over = 0;
    Sparse pattern = pivot_candidates(arena, graph, system);
    Matching matching = matching_new(arena, &pattern, n);
    for (int i = 0; i < n; i++)
        if (!sparse_row_is_empty(&system->mass, i))
            matching_augment(&matching, i, NULL, NULL);
    pair_greedily(&matching, graph, true);
    pair_greedily(&matching, graph, false);

    int *columns = NEW(arena, int, n);
    for (int i = 0; i < n; i++) {
        columns[i] = matching.column_of[i];
        left_over += columns[i] < 0;
    }
    Ints unmatched = {0};
    for (int i = 0; i < n; i++) {
        if (columns[i] >= 0)
            continue;
        columns[i] = matching_augment(&matching, i, NULL, NULL);
        late[i] = left_over <= MAX_LATE;
        if (columns[i] < 0)
            PUSH(arena, unmatched, i);
    }
    /* A row can still be unmatched if a parameter's value makes its entries of M zero. It takes any
     * free column. */
    for (int j = 0; j < n && unmatched.count; j++) {
        if (matching.row_of[j] < 0) {
            int row = unmatched.items[--unmatched.count];
            columns[row] = matching.column_of[row] = j;
        }
    }
    return left_over <= MAX_LATE ? columns : matching.column_of;
}

void pair_rows(Arena *arena, Graph *graph, System *system)
{
    Arena scratch = {0};
    int n = system->n, *row_of = NEW(&scratch, int, n);
    bool *late = NEW(&scratch, bool, n);
    const int *column_of = choose_columns(&scratch, graph, system, late);
    for (int i = 0; i < n; i++)
        row_of[column_of[i]] = i;

    System old = *system;
    system->rhs = NEW(arena, Expr, n);
    system->equation = NEW(arena, int, n);
    system->late = NEW(arena, bool, n);
    system->mass = sparse_new(arena, n);
    for (int j = 0; j < n; j++) {
        int i = row_of[j];
        system->rhs[j] = old.rhs[i];
        system->equation[j] = old.equation[i];
        system->late[j] = late[i];
        sparse_copy_row(arena, &system->mass, j, &old.mass, i);
    }
    for (int k = 0; k < system->constraints.count; k++)
        system->constraints.items[k].row = column_of[system->constraints.items[k].row];
    arena_free(&scratch);
}
