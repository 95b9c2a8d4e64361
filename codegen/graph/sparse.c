/* Filling and transposing sparse matrices in compressed rows. */
#include "codegen/graph/sparse.h"

Sparse sparse_new(Arena *arena, int rows)
{
    return (Sparse){.rows = rows, .start = NEW(arena, int, rows + 1)};
}

void sparse_add(Arena *arena, Sparse *matrix, int column, Expr value)
{
    PUSH(arena, matrix->columns, column);
    PUSH(arena, matrix->values, value);
}

void sparse_end_row(Sparse *matrix, int row)
{
    matrix->start[row + 1] = matrix->columns.count;
}

void sparse_copy_row(Arena *arena, Sparse *matrix, int row, const Sparse *source, int source_row)
{
    for (int e = source->start[source_row]; e < source->start[source_row + 1]; e++)
        sparse_add(arena, matrix, source->columns.items[e], source->values.items[e]);
    sparse_end_row(matrix, row);
}

/* A counting sort. The counts are stored two places up, so that placing the entries leaves each
 * row's start where it belongs. */
Sparse sparse_transpose(Arena *arena, const Sparse *matrix, int columns)
{
    int count = matrix->columns.count, *start = NEW(arena, int, columns + 2);
    Sparse result = {columns, start, {NEW(arena, int, count), count, count}, {0}};
    for (int e = 0; e < count; e++)
        start[matrix->columns.items[e] + 2]++;
    for (int j = 2; j < columns + 2; j++)
        start[j] += start[j - 1];
    for (int i = 0; i < matrix->rows; i++)
        for (int e = matrix->start[i]; e < matrix->start[i + 1]; e++)
            result.columns.items[start[matrix->columns.items[e] + 1]++] = i;
    return result;
}
