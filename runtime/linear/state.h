/* The state of the linear algebra, as a list for core/state.h. */

#if SC_WITH(MATRIX)
SC_STATE(linear)
SC_ARRAY(double, values, 2 * SC_MODEL(n) + SC_MODEL(jacobian_size)) /* f, df/dt, then J */
SC_ARRAY(double, lu, (2 * SC_MATRICES - 1) * SC_MODEL(lu_size))
SC_ARRAY(double, work, 2 * SC_MODEL(n)) /* scratch space, for one call */
SC_FIELD(double, sigma)                 /* of the real matrix */
SC_FIELD(int, is_iterative)             /* that matrix has a preconditioner, and no factors */
#if SC_WITH(BAND_LU)
SC_ARRAY(int, band_pivots, 2 * SC_MATRICES * SC_MODEL(n))
#endif
#if SC_WITH(KLU)
SC_ARRAY(void *, klu, 1 + SC_MATRICES) /* the analysis, then each matrix's factors */
SC_FIELD(int, klu_lacked_memory)
#endif
#if SC_WITH(PIVOTING)
SC_ARRAY(int, is_dense, SC_MATRICES) /* the dense factors have taken the place of the others */
SC_ARRAY(int, dense_rows, SC_MODEL(dense_n) * SC_MATRICES)
SC_ARRAY(double, dense, 2 * SC_MATRICES * SC_MODEL(dense_n) * SC_MODEL(dense_n))
#endif
#if SC_WITH(KRYLOV)
SC_FIELD(double, krylov_pace) /* a moving average of the iterations in a solve */
SC_ARRAY(double, krylov, (SC_GMRES_DEPTH + 5) * SC_MODEL(krylov_n))
#endif
SC_END_STATE(linear)

#endif
#if SC_WITH(GROWTH_CHECK)
/* Scratch space: the basis and one more vector, and the Hessenberg matrix and a copy. */
SC_STATE(arnoldi)
SC_ARRAY(double, scale, SC_MODEL(lu_n))
SC_ARRAY(double, basis, (SC_MODEL(arnoldi_depth) + 2) * SC_MODEL(lu_n))
SC_ARRAY(double, hessenberg, 2 * SC_MODEL(arnoldi_depth) * SC_MODEL(arnoldi_depth) + 1)
SC_END_STATE(arnoldi)

#endif
