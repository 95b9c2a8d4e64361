/* Bipartite matching by breadth-first search for augmenting paths. A search that fails leaves the
 * rows and columns that it reached, which Pantelides' algorithm and the error messages both
 * need. */
#include "codegen/structure/matching.h"

Matching matching_new(Arena *arena, const Sparse *pattern, int columns)
{
    return (Matching){.arena = arena,
                      .pattern = pattern,
                      .column_of = ints_filled(arena, pattern->rows, -1),
                      .row_of = ints_filled(arena, columns, -1),
                      .reached_from = ints_filled(arena, columns, -1)};
}

void matching_pair(Matching *matching, int row, int column)
{
    matching->column_of[row] = column;
    matching->row_of[column] = row;
}

/* Walks back from a free column, and gives each row on the path the column that it reached. */
static void flip_path(Matching *matching, int column)
{
    while (column >= 0) {
        int row = matching->reached_from[column], given_up = matching->column_of[row];
        matching_pair(matching, row, column);
        column = given_up;
    }
}

int matching_augment(Matching *matching, int row, EdgeFilter *usable, const void *context)
{
    const Sparse *pattern = matching->pattern;
    for (int i = 0; i < matching->columns.count; i++)
        matching->reached_from[matching->columns.items[i]] = -1;
    matching->rows.count = matching->columns.count = 0;
    PUSH(matching->arena, matching->rows, row);
    for (int next = 0; next < matching->rows.count; next++) {
        row = matching->rows.items[next];
        for (int e = pattern->start[row]; e < pattern->start[row + 1]; e++) {
            int column = pattern->columns.items[e];
            if (matching->reached_from[column] >= 0 || (usable && !usable(context, row, e)))
                continue;
            matching->reached_from[column] = row;
            PUSH(matching->arena, matching->columns, column);
            if (matching->row_of[column] < 0) {
                flip_path(matching, column);
                return column;
            }
            PUSH(matching->arena, matching->rows, matching->row_of[column]);
        }
    }
    return -1;
}
