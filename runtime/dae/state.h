/* The state of the mass matrix and the algebraic equations, as a list for core/state.h. */

#if SC_WITH(MASS)
SC_STATE(dae)
SC_FIELD(int, is_implicit) /* M is not diagonal, or has a zero on its diagonal */
SC_ARRAY(double, mass, SC_MODEL(mass_size) + SC_MODEL(n))
#if SC_WITH(ALGEBRAIC)
SC_ARRAY(int, is_algebraic, SC_MODEL(n)) /* the row of M is zero */
SC_FIELD(double,
         orientation)        /* the sign of the algebraic equations' determinant, or 0 if unknown */
SC_FIELD(double, followed)   /* that sign as it was before the fold, if one is near */
SC_FIELD(int, is_singular)   /* the Jacobian has been so to working precision; see singular.c */
SC_FIELD(double, leak_share) /* of the rows' terms, or 0 if there are no leaks */
SC_ARRAY(double, leak, SC_MODEL(n))
SC_FIELD(int, brief_refusals)
SC_FIELD(int, instant_crossings) /* in a row, at crossing_t */
SC_FIELD(double, crossing_t)
SC_FIELD(int, leaps)        /* recent ones; see branch.c */
SC_FIELD(int, modes_follow) /* Newton's method updates the switches' modes as it goes */
SC_ARRAY(double, guess, 2 * SC_MODEL(n))
SC_ARRAY(double, latch, 3 * SC_MODEL(n)) /* scratch space for latch.c */
SC_ARRAY(double, work, 6 * SC_MODEL(n))  /* scratch space; see sc_dae_work */
#endif
#if SC_WITH(CONSTRAINTS)
SC_ARRAY(double, residuals, 3 * SC_MODEL(constraints)) /* then scratch space, then their scales */
#endif
SC_END_STATE(dae)

#endif
