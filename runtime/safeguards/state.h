/* The state of the safeguards, as a list for core/state.h. */

#if SC_WITH(GUARDS)
SC_STATE(guards)
SC_ARRAY(double, before, SC_MODEL(guards)) /* each one's value at the start of the step */
SC_ARRAY(double, after, SC_MODEL(guards))
SC_ARRAY(double, peak, SC_MODEL(guards))
SC_ARRAY(double, work, 3 * SC_MODEL(guards)) /* these three are scratch space */
SC_ARRAY(double, point, SC_MODEL(n))
SC_ARRAY(double, f, 2 * SC_MODEL(n))
SC_END_STATE(guards)

#endif
#if SC_WITH(PULSES)
SC_STATE(pulses)
SC_FIELD(double, last_h) /* the length of the step before, or 0 after a restart */
SC_ARRAY(double, arguments, 7 * SC_MODEL(sharp_terms)) /* see sc_term_vector */
SC_ARRAY(double, point, SC_MODEL(n))                   /* these three are scratch space */
SC_ARRAY(double, slope, SC_MODEL(n))
SC_ARRAY(double, defect, SC_MODEL(n))
SC_END_STATE(pulses)

#endif
#if SC_WITH(NONNEGATIVE)
/* Scratch space. */
SC_STATE(nonnegative)
SC_ARRAY(double, point, SC_MODEL(n))
SC_ARRAY(double, f, SC_MODEL(n))
SC_END_STATE(nonnegative)

#endif
#if SC_WITH(GROWTH_CHECK)
SC_STATE(growth)
SC_FIELD(long, next_look) /* the step at which the factors are next tested, or 0 at first */
SC_FIELD(double, looked_t)
SC_FIELD(int, is_in_doubt) /* as that test last said */
SC_FIELD(int, was_amplifying)
SC_FIELD(int, had_weak_pivot) /* at the step before */
SC_FIELD(long, last_survey)   /* the step at which the eigenvalues were last found */
SC_FIELD(double, surveyed_t)
SC_FIELD(double, rate) /* the real part of the fastest mode that grows */
SC_FIELD(double, frequency)
SC_FIELD(double, step)   /* the longest that resolves that mode, or 0 if there is none */
SC_FIELD(double, unseen) /* its growth that the error estimate did not see, in powers of e */
SC_ARRAY(double, modes, 2 * SC_MODEL(arnoldi_depth) + 1) /* scratch space */
SC_END_STATE(growth)

#endif
