/* The private state of the search for a steady state or a cycle, as a list for core/state.h. */

#if SC_WITH(STEADY)
SC_STATE(search)
SC_FIELD(int, has_point)   /* the run is to start from `point` */
SC_FIELD(int, holds_time)  /* the model's inputs stay as they are at the start */
SC_FIELD(int, is_tight)    /* the tolerances have been tightened */
SC_FIELD(double, elapsed)  /* at the end of the last window */
SC_FIELD(double, rest_end) /* if positive, the solution must stay at rest until that has elapsed */
SC_FIELD(double, sigma)    /* Newton's matrix is sigma*M - J */
SC_FIELD(double, shift)    /* the eigenvalues come from shift*M - J */
SC_FIELD(double, fastest)  /* about the size of the largest eigenvalue */
SC_ARRAY(double, point, SC_MODEL(settles) * SC_MODEL(n))
SC_ARRAY(double, parameters, SC_MODEL(parameters) + 1) /* at that point, since events set them */
SC_ARRAY(double, scale, SC_MODEL(settles) * SC_MODEL(n))
SC_ARRAY(double, vectors, 5 * (SC_MODEL(settles) * SC_MODEL(n) + 1)) /* Newton's */
SC_ARRAY(double, courses, 8 * SC_MODEL(settles) * SC_MODEL(n))       /* see sc_course */
SC_ARRAY(double, laws, SC_MODEL(law_size) + 1)                       /* their weights */
SC_ARRAY(double, totals, SC_MODEL(laws) * (SC_MODEL(sensitivities) + 1) + 1)

/* An operator in the span of some vectors, and scratch space of the same size. */
SC_FIELD(int, size)
SC_FIELD(double, remainder) /* of the last vector's image, outside that span */
SC_ARRAY(double, basis, (SC_MODEL(steady_depth) + 2) * SC_MODEL(settles) * SC_MODEL(lu_n))
SC_ARRAY(double, matrix, 2 * SC_MODEL(steady_depth) * (SC_MODEL(steady_depth) + 2) + 1)
#if SC_WITH(CYCLE)
SC_ARRAY(double, samples, 3 * (SC_MODEL(settles) * SC_MODEL(n) + SC_MODEL(outputs)))
SC_ARRAY(double, periods, SC_MODEL(forcings) + 1)
SC_ARRAY(int, conditions, SC_MODEL(events) + 1)
#endif
#if SC_WITH(HOST)
SC_FIELD(sc_poll *, poll) /* called now and then; the search pauses if it returns nonzero */
SC_FIELD(void *, context)
#endif
SC_END_STATE(search)

#endif
