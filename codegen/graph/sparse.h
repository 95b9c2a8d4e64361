/* A sparse matrix of expressions in compressed rows. With no values, it is a sparsity pattern. */
#ifndef GRAPH_SPARSE_H
#define GRAPH_SPARSE_H

#include "codegen/graph/graph.h"

/* Row i has the entries from start[i] up to start[i + 1], in ascending order of column. */
typedef struct Sparse {
    int rows;
    int *start;
    Ints columns;
    Exprs values;
} Sparse;

/* An empty matrix. Fill its rows in order, and call sparse_end_row after each. */
Sparse sparse_new(Arena *arena, int rows);
void sparse_add(Arena *arena, Sparse *matrix, int column, Expr value);
void sparse_end_row(Sparse *matrix, int row);

/* Fills and ends `row` with a row of another matrix. */
void sparse_copy_row(Arena *arena, Sparse *matrix, int row, const Sparse *source, int source_row);

static inline bool sparse_row_is_empty(const Sparse *matrix, int row)
{
    return matrix->start[row] == matrix->start[row + 1];
}

/* Transposes the pattern; the result has no values. */
Sparse sparse_transpose(Arena *arena, const Sparse *matrix, int columns);

#endif
