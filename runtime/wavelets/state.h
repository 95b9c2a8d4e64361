/* The private state of the wavelet methods, as a list for core/state.h. */

#if SC_WITH(WAVELETS)
SC_STATE(phase)
SC_FIELD(long, cell)       /* the one that the step lies in */
SC_FIELD(int, record_size) /* the doubles of the caller's memory for each node, or 0 */
SC_END_STATE(phase)

#endif
#if SC_WITH(HAAR_STEPS)
SC_STATE(haar_level)
SC_FIELD(long, cells) /* in each phase that the tolerances choose */
SC_ARRAY(double, checkpoints, SC_MODEL(n) * SC_CHECKPOINTS)
SC_END_STATE(haar_level)

#endif
#if SC_WITH(BOUNDARY)
SC_STATE(boundary)
SC_FIELD(double, atol)                   /* less than the user's if every entry stays below 1 */
SC_ARRAY(double, extent, SC_MODEL(n))    /* the largest size of each entry */
SC_ARRAY(double, sizes, SC_MODEL(n))     /* the same, kept above rounding error, for weighing */
SC_ARRAY(double, residuals, SC_MODEL(n)) /* of one cell */
SC_ARRAY(double, work, 2 * SC_MODEL(n))  /* scratch space */
SC_FIELD(int, is_gauss)                  /* the solution is that of collocation/, and not Haar's */
#if SC_WITH(GAUSS)
SC_FIELD(long, start)                 /* of that solution in the caller's memory */
SC_ARRAY(int, is_broken, SC_MODEL(n)) /* the entry need not be continuous at a node */
#endif
SC_END_STATE(boundary)

#endif
