/* The samples of a table as a piecewise polynomial: steps, straight lines, or a smooth curve. */
#ifndef BASE_PIECES_H
#define BASE_PIECES_H

#include "base/samples.h"

enum {
    MOST_PIECE_TERMS = 4
};

/* Piece k is the sum of terms[j][k]*(x - places[k])^j, and holds from places[k] up to the next. The
 * first and the last piece go on without end. The lists of terms have one entry for each place; the
 * last, which belongs to no piece, holds only the value there. */
typedef struct Pieces {
    Reals places; /* they rise */
    Reals terms[MOST_PIECE_TERMS];
    int degree;
    bool jumps;
} Pieces;

/* The samples must have places. */
Pieces make_pieces(Arena *arena, const Samples *samples);

#endif
