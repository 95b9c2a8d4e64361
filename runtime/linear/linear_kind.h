/* The kinds of linear algebra for sigma*M - J, which the compiler chooses and the runtime obeys. */
#ifndef RUNTIME_LINEAR_KIND_H
#define RUNTIME_LINEAR_KIND_H

enum sc_linear_kind {
    SC_LU_WRITTEN, /* in a fixed pivot order, as straight code */
    SC_LU_TABLE,   /* the same, driven by tables */
    SC_LU_BAND,    /* with partial pivoting */
    SC_LU_KLU
};

/* A long row of a triangular solve is summed in this many interleaved parts, so that the additions
 * need not wait on one another. The tables and the straight code must agree on it, to the bit. */
#define SC_ROW_PARTS 4

/* How many terms of a row go into those parts. The last two hold the newest unknowns, and are taken
 * after the rest. */
#define SC_TERMS_IN_PARTS(count) ((count) < 10 ? 0 : ((count)-2) / SC_ROW_PARTS * SC_ROW_PARTS)

/* Whether `auto` takes bdf where the model is stiff. */
enum sc_bdf_use {
    SC_BDF_NEVER,
    SC_BDF_WHEN_LOOSE,
    SC_BDF_ALWAYS
};

/* A model's `krylov` size when GMRES never gives way to a factorisation. */
#define SC_KRYLOV_ALWAYS 1000

#endif
