/* The catalogue of methods. The solver's dispatch, the standalone files, the options and their
 * refusals, `stiffc methods` and `stiffc stability` all come from it. It is a list, not a header:
 * with SC_METHOD defined it gives a row for each method, and otherwise their state. A row has:
 *
 * - id. SC_id is the method's number, and SC_WITH(id) its feature. Old checkpoints hash the
 *   number, so a new row goes at the end.
 * - attempt. It tries the step from t_old to t_new, and returns an sc_verdict. It leaves y_new, the
 *   next step size in h, and either the step's polynomial or a degree of -1.
 * - dense_output. It makes the polynomial, up to SC_MAX_DEGREE, if the attempt did not.
 * - forget. It drops what the method remembers of earlier steps, after a jump in the solution.
 * - reset. It drops everything else, at the start of a run.
 * - stability. It gives the characteristic polynomial of stability.h.
 * - The method's traits, from traits.h.
 * - Its least order, its highest, and the stride between them.
 * - The other members of its sc_method_info. */
#ifdef SC_METHOD
/* Methods share hooks and traits, so the switches have cases alike. */
/* NOLINTBEGIN(bugprone-branch-clone) */
/* clang-format off */

SC_METHOD(AUTO, sc_auto_attempt, sc_no_hook, sc_no_hook, sc_auto_reset, sc_no_stability,
          0, 0, 0, 1,
          .name = "auto", .purpose = "chooses for you, and changes as the stiffness does")

SC_METHOD(ROSENBROCK, sc_rosenbrock_attempt, sc_no_hook, sc_no_hook, sc_rosenbrock_reset,
          sc_rosenbrock_stability, SC_STIFF | SC_LINEARISES, 3, 5, 2, .usual_order = 5, .vectors = 8,
          .name = "rosenbrock", .purpose = "stiff models and DAEs, at loose tolerances")

SC_METHOD(RADAU, sc_radau_attempt, sc_no_hook, sc_radau_forget, sc_radau_reset, sc_radau_stability,
          SC_STIFF | SC_COMPLEX_MATRICES, 5, 13, 4, .vectors = 21,
          .name = "radau", .purpose = "stiff models and DAEs, at tight tolerances")

SC_METHOD(RK, sc_rk_attempt, sc_rk_dense_output, sc_no_hook, sc_rk_reset, sc_rk_stability,
          SC_EXPLICIT, 8, 8, 1, .usual_order = 8, .vectors = 16,
          .name = "rk", .purpose = "models that are not stiff")

SC_METHOD(TAYLOR, sc_taylor_attempt, sc_no_hook, sc_no_hook, sc_no_hook, sc_taylor_stability,
          SC_USES_SERIES | SC_DRIFTS, 1, 40, 1, .usual_order = 4, .vectors = 2,
          .name = "taylor", .purpose = "models that are not stiff, to the last digit")

SC_METHOD(PADE, sc_pade_attempt, sc_no_hook, sc_pade_forget, sc_no_hook, sc_no_stability,
          SC_EXPLICIT | SC_USES_SERIES | SC_QUOTIENT | SC_REFUSES_GRID, 20, 20, 1, .usual_order = 20,
          .name = "pade", .purpose = "solutions with poles, which it passes and reports")

SC_METHOD(RATIONAL, sc_rational_attempt, sc_rational_dense_output, sc_no_hook, sc_no_hook,
          sc_no_stability, SC_EXPLICIT | SC_USES_SERIES | SC_QUOTIENT | SC_ON_GRID, 1, 5, 2,
          .usual_order = 5,
          .name = "rational", .purpose = "simple poles on a fixed grid; not for stiff models")

SC_METHOD(EULER, sc_euler_attempt, sc_hermite_dense_output, sc_no_hook, sc_no_hook,
          sc_simple_rk_stability, SC_EXPLICIT | SC_ON_GRID, 1, 1, 1, .usual_order = 1,
          .name = "euler", .purpose = "teaching: the simplest explicit method")

SC_METHOD(HEUN, sc_heun_attempt, sc_hermite_dense_output, sc_no_hook, sc_no_hook,
          sc_simple_rk_stability, SC_EXPLICIT | SC_ON_GRID, 2, 2, 1, .usual_order = 2,
          .name = "heun", .purpose = "teaching: the explicit trapezoid rule")

SC_METHOD(RK4, sc_rk4_attempt, sc_hermite_dense_output, sc_no_hook, sc_no_hook,
          sc_simple_rk_stability, SC_EXPLICIT | SC_ON_GRID, 4, 4, 1, .usual_order = 4,
          .name = "rk4", .purpose = "the classical Runge-Kutta method")

SC_METHOD(BACKWARD_EULER, sc_multistep_attempt, sc_hermite_dense_output, sc_no_hook, sc_no_hook,
          sc_multistep_stability, SC_ON_GRID | SC_FORMULA, 1, 1, 1, .usual_order = 1, .vectors = 2,
          .name = "backward-euler", .purpose = "stable at any step, and damps fast modes")

SC_METHOD(TRAPEZOID, sc_multistep_attempt, sc_hermite_dense_output, sc_no_hook, sc_no_hook,
          sc_multistep_stability, SC_ON_GRID | SC_FORMULA, 2, 2, 1, .usual_order = 2, .vectors = 2,
          .name = "trapezoid", .purpose = "stable at any step, but fast modes ring")

SC_METHOD(MIDPOINT, sc_midpoint_attempt, sc_hermite_dense_output, sc_no_hook, sc_no_hook,
          sc_multistep_stability, SC_ON_GRID | SC_FORMULA | SC_DRIFTS, 2, 2, 1, .usual_order = 2,
          .name = "midpoint", .purpose = "implicit; keeps quadratic invariants")

SC_METHOD(ADAMS_BASHFORTH, sc_multistep_attempt, sc_hermite_dense_output, sc_no_hook, sc_no_hook,
          sc_multistep_stability, SC_EXPLICIT | SC_ON_GRID | SC_FORMULA | SC_MULTISTEP, 1, 8, 1,
          .usual_order = 4, .vectors = 2,
          .name = "adams-bashforth", .purpose = "explicit multistep: one evaluation a step")

SC_METHOD(ADAMS_MOULTON, sc_multistep_attempt, sc_hermite_dense_output, sc_no_hook, sc_no_hook,
          sc_multistep_stability, SC_ON_GRID | SC_FORMULA | SC_MULTISTEP, 1, 8, 1,
          .usual_order = 4, .vectors = 2,
          .name = "adams-moulton", .purpose = "implicit multistep; not stiff from order 3")

SC_METHOD(BDF, sc_bdf_attempt, sc_bdf_dense_output, sc_bdf_forget, sc_no_hook,
          sc_multistep_stability, SC_STIFF | SC_KEEPS_POINTS | SC_FORMULA | SC_MULTISTEP, 1, 6, 1,
          .usual_order = 2, .vectors = 9,
          .name = "bdf", .purpose = "large stiff models and DAEs")

SC_METHOD(HAAR, sc_haar_attempt, sc_no_hook, sc_no_hook, sc_no_hook, sc_haar_stability,
          SC_WAVELET | SC_DRIFTS, 2, 2, 1, .usual_order = 2, .vectors = 8,
          .name = "haar", .purpose = "Haar wavelets: boundary value problems, and stiff ones")

SC_METHOD(SPLINE, sc_spline_attempt, sc_no_hook, sc_no_hook, sc_no_hook, sc_no_stability,
          SC_WAVELET, 4, 4, 1, .usual_order = 4, .vectors = 2,
          .name = "spline", .purpose = "cubic spline wavelets: stiff models and DAEs")

/* clang-format on */
/* NOLINTEND(bugprone-branch-clone) */
#undef SC_METHOD
#else

#if SC_WITH(CHANGEOVER)
SC_STATE(changeover)
SC_FIELD(int, mild_reviews)  /* in a row, that found no stiffness */
SC_FIELD(int, patience)      /* how many of those it takes to go back to an explicit method */
SC_FIELD(int, series_failed) /* the Taylor method is not to be tried again */
SC_ARRAY(double, eigenvector, SC_MODEL(n))
SC_END_STATE(changeover)

#endif
#if SC_WITH(ROSENBROCK)
SC_STATE(rosenbrock)
SC_FIELD(int, is_cheap) /* the next step is of order 3 */
SC_FIELD(int, hold)     /* steps to go before it may be */
SC_END_STATE(rosenbrock)

#endif
#if SC_WITH(RADAU)
SC_STATE(radau)
SC_FIELD(int, stages)
SC_FIELD(int, hold)            /* steps to go before the order may change */
SC_FIELD(int, was_accepted)    /* the last attempt passed the error test */
SC_FIELD(int, can_predict)     /* the last polynomial continues into this step */
SC_FIELD(double, predict_from) /* the theta of that polynomial at which this step starts */
SC_FIELD(double, predict_h)
SC_FIELD(double, factored_h)
SC_FIELD(double, contraction) /* of Newton's iteration */
SC_END_STATE(radau)

#endif
#if SC_WITH(RK)
SC_STATE(rk)
SC_FIELD(int, stiffness) /* rises at each step that stability held back, and falls at the others */
SC_END_STATE(rk)

#endif
#if SC_WITH(PADE)
SC_STATE(pade)
SC_FIELD(int, at_branch_point)
SC_FIELD(double, pole_ahead) /* where the last step placed a multiple pole */
SC_END_STATE(pade)

#endif
#if SC_WITH(FORMULAS)
SC_STATE(formula)
SC_FIELD(int, steps)
SC_ARRAY(double, alpha, SC_MOST_FORMULA_STEPS + 1)
SC_ARRAY(double, beta, SC_MOST_FORMULA_STEPS + 1)
SC_END_STATE(formula)

#endif
#if SC_WITH(ADAPTIVE_BDF)
SC_STATE(bdf)
SC_FIELD(int, order) /* 0 until it has taken a step */
SC_FIELD(int, next_order)
SC_FIELD(int, even_steps) /* taken at this order and size */
SC_FIELD(int, jacobian_age)
SC_FIELD(int, contraction_age)
SC_FIELD(double, h)           /* the spacing of the differences */
SC_FIELD(double, sigma)       /* in the factors */
SC_FIELD(double, contraction) /* of Newton's iteration */
SC_END_STATE(bdf)

#endif
#endif
