/* A matrix of expressions by rows, or with no values its pattern. */
#ifndef GRAPH_SPARSE_H
#define GRAPH_SPARSE_H

#include "codegen/graph/graph.h"

/* Within a row the columns ascend. */
typedef struct Sparse {
    int rows;
    int *start;
    Ints columns;
    Exprs values;
} Sparse;

/* With no entries yet. The rows are filled in order, and each is then ended. */
Sparse sparse_new(Arena *arena, int rows);
void sparse_add(Arena *arena, Sparse *matrix, int column, Expr value);
void sparse_end_row(Sparse *matrix, int row);

/* Fills and ends `row` with a row of another matrix. */
void sparse_copy_row(Arena *arena, Sparse *matrix, int row, const Sparse *source, int source_row);

static inline bool sparse_row_is_empty(const Sparse *matrix, int row)
{
    return matrix->start[row] == matrix->start[row + 1];
}

/* Of the pattern alone. */
Sparse sparse_transpose(Arena *arena, const Sparse *matrix, int columns);

#endif
