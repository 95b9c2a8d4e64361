/* The state of the power series, as a list for core/state.h. */

#if SC_WITH(SERIES)
SC_STATE(series)
SC_FIELD(int, order)    /* up to which the coefficients are finite */
SC_FIELD(double, scale) /* the unit of time in which they are taken */
SC_ARRAY(double, rows, SC_MODEL(series_rows) * SC_SERIES_STRIDE)
SC_ARRAY(double, work, SC_MODEL(n)) /* scratch space */
SC_END_STATE(series)

#endif
#if SC_WITH(PADE)
SC_STATE(detour)
SC_FIELD(int, is_last_step)
SC_FIELD(double, pole)                             /* that it went round */
SC_ARRAY(double, rows, 50 * SC_MODEL(series_rows)) /* complex, up to SC_DETOUR_ORDER */
SC_END_STATE(detour)

#endif
