/* Finding which rows of a matrix of expressions depend on the others, by numerical elimination at
 * sample points. */
#ifndef STRUCTURE_RANK_H
#define STRUCTURE_RANK_H

#include "codegen/graph/sample.h"
#include "codegen/graph/sparse.h"

typedef struct Elimination {
    int deficiency; /* the number of dependent rows */
    int *pivot;     /* each row's pivot column, or -1 if it depends on earlier rows */
    Ints *used;     /* the rows subtracted from each, in order */
} Elimination;

/* Takes the rows in `order`. A matrix counts as singular only if it is so at every sample. */
Elimination eliminate(Arena *arena, const Sparse *matrix, int columns, const int *order,
                      Sample sample);

/* An order of the rows in which eliminating a chain or a tree makes no fill. */
int *order_of_little_fill(Arena *arena, const Sparse *matrix, int columns);

#endif
