/* Matching the rows of a sparse pattern to its columns. It pairs equations with unknowns, both in
 * structural analysis and in the choice of pivots. */
#ifndef STRUCTURE_MATCHING_H
#define STRUCTURE_MATCHING_H

#include "codegen/graph/sparse.h"

/* Whether entry `entry`, in row `row`, may be used. */
typedef bool EdgeFilter(const void *context, int row, int entry);

typedef struct Matching {
    Arena *arena;
    const Sparse *pattern;
    int *column_of, *row_of; /* -1 where unmatched */
    Ints rows, columns;      /* those that the last search reached */
    int *reached_from;       /* the row from which that search reached each column, or -1 */
} Matching;

Matching matching_new(Arena *arena, const Sparse *pattern, int columns);
void matching_pair(Matching *matching, int row, int column);

/* Matches `row`, rematching others if necessary, and returns the column that was free until now.
 * Returns -1 if the rows reached have too few columns between them. `usable` may be NULL. */
int matching_augment(Matching *matching, int row, EdgeFilter *usable, const void *context);

#endif
