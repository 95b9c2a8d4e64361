/* The kinds of linear algebra for sigma*M - J, which the compiler chooses and the runtime obeys. */
#ifndef RUNTIME_LINEAR_KIND_H
#define RUNTIME_LINEAR_KIND_H

enum sc_linear_kind {
    SC_LU_WRITTEN, /* in a fixed pivot order, as straight code */
    SC_LU_TABLE,   /* the same, driven by tables */
    SC_LU_BAND,    /* with partial pivoting */
    SC_LU_KLU
};

/* Whether `auto` takes bdf where the model is stiff. */
enum sc_bdf_use {
    SC_BDF_NEVER,
    SC_BDF_WHEN_LOOSE,
    SC_BDF_ALWAYS
};

/* A model's `krylov` size when GMRES never gives way to a factorisation. */
#define SC_KRYLOV_ALWAYS 1000

#endif
