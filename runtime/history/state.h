/* The state of a model with delays, as a list for core/state.h.
 *
 * The past is a row of records in the caller's memory, each with one step's polynomials. The first
 * stands for the time before the start, and the last is open: it holds a guess for the step that is
 * being taken. A record that starts where the solution is not smooth is a breaking point, and the
 * records between two of those form a piece. A lag is one of the model's delayed times. It reads
 * only its present piece, so that f is smooth during a step, and leaves that at a crossing. */

#if SC_WITH(DELAYS)
SC_STATE(past)
SC_FIELD(int, open)            /* the number of the last record */
SC_FIELD(int, has_forgotten)   /* the oldest records have been dropped */
SC_FIELD(double, longest)      /* of the delays so far */
SC_FIELD(double, guess_holds)  /* up to this time the open record needs no iteration */
SC_FIELD(int, overlaps)        /* the present attempt has read it beyond that */
SC_FIELD(int, is_starting)     /* the history is being found together with the initial values */
SC_FIELD(int, has_side_before) /* `before` holds y and y' as they came to this crossing */
SC_FIELD(int, passed_order)    /* the least of the breaking points that lags have passed here */
SC_FIELD(long, optional_breaks)
SC_FIELD(int, fault) /* the status that the last attempt would end in, and its lag */
SC_FIELD(int, faulty_lag)
SC_FIELD(double, stable_step) /* the longest that the delayed feedback allows */
SC_FIELD(double, looked_h)    /* the step for which that was found */
SC_FIELD(long, next_look)

/* For each lag: the first and the last record of its piece, and the one that it read last. */
SC_ARRAY(int, first, SC_MODEL(lags))
SC_ARRAY(int, last, SC_MODEL(lags))
SC_ARRAY(int, cursor, SC_MODEL(lags))

/* What lag_times gives at t_new and at t_old, and how fast those times moved in the last step. */
SC_ARRAY(double, times, 2 * SC_MODEL(lags) + 1)
SC_ARRAY(double, old_times, SC_MODEL(lags))
SC_ARRAY(double, pace, SC_MODEL(lags))
SC_ARRAY(double, before, 2 * SC_MODEL(kept_entries))
SC_ARRAY(double, work, SC_MODEL(lags) ? 4 * SC_MODEL(n) : 0)
SC_END_STATE(past)

#endif
