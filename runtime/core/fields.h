/* The members of sc_solver. Each array stands here once, with its length. */

/* Results: the time reached, and there the unknowns followed by the aux outputs. A change to y or
 * p between calls restarts the solver from t with the new values. */
SC_FIELD(double, t)
SC_ARRAY(double, y, SC_MODEL(columns) + SC_MODEL(outputs))
SC_ARRAY(double, p, SC_MODEL(parameters) + 1)

/* Settings, read when a run starts. */
SC_FIELD(double, rtol)
SC_FIELD(double, atol)
SC_FIELD(double, t0)
SC_FIELD(double, t_end)       /* never stepped past, unless a later time is asked for */
SC_FIELD(double, max_step)    /* 0 for no limit */
SC_FIELD(long, fixed_steps)   /* equal steps from t0 to t_end; 0 to meet the tolerances */
SC_FIELD(long, step_limit)    /* the most steps in one call; 0 for no limit */
SC_FIELD(int, order)          /* of a method that has several; 0 lets an adaptive one choose */
SC_FIELD(double, grid_step)   /* if positive, the length of the fixed steps */
SC_FIELD(double, layer_width) /* if positive, the fixed steps form a Shishkin mesh with this eps */

#if SC_WITH_WAVELETS
SC_FIELD(sc_wavelet_settings, wavelets)

/* The caller's memory, and the most that any run has asked for, both counted in doubles. */
SC_FIELD(sc_memory, memory)
SC_FIELD(long, memory_size)
SC_FIELD(double, memory_wanted)

/* The estimated global error of an automatic Haar level, in tolerances; above 1 it missed them. */
SC_FIELD(double, level_error)

/* The present phase. */
SC_FIELD(double, phase_start)
SC_FIELD(double, phase_end)
SC_FIELD(long, cells)
SC_FIELD(long, coarsest) /* how many of its coefficients come before level 0 */

#endif
SC_FIELD(sc_statistics, stats)

/* After a failure: the entry of y concerned or -1, and the line of the model file. */
SC_FIELD(int, failed_variable)
SC_FIELD(int, failed_line)

#if SC_WITH_QUOTIENTS
/* The latest poles passed: number k, counting from 0, is at k % SC_POLES_KEPT. */
SC_ARRAY(double, pole_t, SC_POLES_KEPT)
SC_ARRAY(int, pole_variable, SC_POLES_KEPT)

#endif
/* The rest is the solver's own. */
SC_FIELD(int, status)
SC_FIELD(int, culprit) /* the row, switch, event, guard or constraint behind a failure */
SC_FIELD(int, method)  /* as asked for */
SC_FIELD(int, active)  /* in use */
SC_ARRAY(double, q, SC_MODEL(q_size) + 1)

/* What was last handed to the caller. */
SC_FIELD(int, steered) /* the caller has changed the run since its start */
SC_FIELD(double, shown_t)
SC_ARRAY(double, shown_y, SC_MODEL(n))
SC_ARRAY(double, shown_p, SC_MODEL(parameters) + 1)

/* The last step, and the size proposed for the next. */
SC_FIELD(double, direction)
SC_FIELD(double, stop)
SC_FIELD(double, limit) /* of this step: stop, or a switch before it */
SC_FIELD(double, t_old)
SC_FIELD(double, t_new)
SC_FIELD(double, t_carry) /* time passed that is too short to show in t_new */
SC_FIELD(double, h)
SC_FIELD(double, h_taken)
SC_FIELD(double, theta_end) /* the share of h_taken that was kept */
SC_ARRAY(double, y_old, SC_MODEL(n))
SC_ARRAY(double, y_new, SC_MODEL(n))
SC_ARRAY(double, weight, SC_MODEL(n)) /* the reciprocal of each entry's tolerance */
SC_ARRAY(double, scale, SC_MODEL(has_own_atol) * SC_MODEL(n) + 1) /* its share of its peak */
SC_ARRAY(double, error, SC_MODEL(n))
SC_ARRAY(double, trial, SC_MODEL(n))
SC_ARRAY(double, spare, SC_MODEL(n))

/* The step as a polynomial in theta = (t - t_old)/h_taken, by rising power. */
SC_FIELD(int, degree) /* -1 until it is made */
SC_ARRAY(double, polynomial, (SC_MAX_DEGREE + 1) * SC_MODEL(n))

#if SC_HOSTED
SC_ARRAY(double, peak, SC_MODEL(n)) /* the largest size of each entry so far */
/* A growing mode that the error estimate may not see; see growth.c. */
SC_FIELD(int, ignores_growth)
SC_FIELD(long, next_look)
SC_FIELD(double, growth_rate)
SC_FIELD(double, growth_step) /* the longest that resolves it, or 0 */
SC_FIELD(int, growth_oscillates)
SC_FIELD(double, hidden_growth) /* in powers of e */
SC_FIELD(double, emerged_t)     /* when an oscillation grew below the tolerance, or t0 */
SC_FIELD(double, saving_step)   /* the growth_step that let any mode do so, or 0 */
SC_ARRAY(double, probe,
         SC_MODEL(lu_n) > SC_MOST_WATCHED ? 0 : 2 * SC_MODEL(n) + SC_MODEL(jacobian_size))

#endif
/* Step size control, and the watch on progress. */
SC_FIELD(double, last_h)
SC_FIELD(double, last_root)
SC_FIELD(int, after_rejection)
SC_FIELD(int, stalled)
SC_FIELD(int, obstacle) /* the status that the last rejection would end in */
SC_FIELD(double, checkpoint_t)
SC_FIELD(double, checkpoint_progress)
SC_FIELD(double, initial_size)
SC_FIELD(double, beyond_t) /* a point just ahead where f is not finite */
SC_ARRAY(double, beyond, SC_MODEL(n))

/* f at the start of the step, then df/dt and the entries of J. */
SC_FIELD(int, have_f)
SC_ARRAY(double, f, 2 * SC_MODEL(n) + SC_MODEL(jacobian_size))
SC_ARRAY(double, stages, 21 * SC_MODEL(n)) /* Radau IIA needs most: three sets of seven */

SC_FIELD(int, have_next_f) /* f at its end */

#if SC_WITH_RK
SC_FIELD(int, stiff_steps) /* recent steps that stability held back */
#endif
#if SC_WITH_CHANGEOVER
SC_FIELD(int, patience)
SC_FIELD(int, mild_checks)
SC_ARRAY(double, eigenvector, SC_MODEL(n))
#endif
#if SC_WITH_RADAU
SC_FIELD(int, radau_stages)
SC_FIELD(int, radau_hold)  /* steps to go before the order may rise */
SC_FIELD(int, can_predict) /* the polynomial continues into this step */
SC_FIELD(double, predict_from)
SC_FIELD(double, predict_h)
SC_FIELD(double, factored_h)
SC_FIELD(double, contraction)
#endif
#if SC_WITH_SERIES
SC_FIELD(int, series_order)
SC_FIELD(double, series_scale)
SC_ARRAY(double, series, SC_MODEL(series_rows) * SC_SERIES_STRIDE)
#endif
#if SC_WITH_QUOTIENTS
SC_ARRAY(double, denominator, 21 * SC_MODEL(n)) /* under the polynomial; of degrees 10 and 9 */
#endif
#if SC_WITH_PADE
SC_FIELD(int, on_detour)
SC_FIELD(int, at_branch_point)
SC_FIELD(double, pole_ahead)
SC_ARRAY(double, complex_series, 50 * SC_MODEL(series_rows)) /* pairs, up to SC_DETOUR_ORDER */
#endif
#if SC_WITH_HISTORY
SC_FIELD(int, history) /* points remembered, newest first */
SC_FIELD(double, history_h)
SC_ARRAY(double, past_y, SC_MODEL(n) * SC_MOST_FORMULA_STEPS)
SC_ARRAY(double, past_f, SC_MODEL(n) * SC_MOST_FORMULA_STEPS)
SC_ARRAY(double, next_f, SC_MODEL(n))
#endif
#if SC_WITH_MULTISTEP
SC_FIELD(int, formula_steps)
SC_ARRAY(double, formula, 2 * (SC_MOST_FORMULA_STEPS + 1))
#endif
#if SC_WITH_WAVELETS
SC_FIELD(long, cell)
SC_FIELD(int, record_size) /* of a node in the memory, or 0 */
#endif
#if SC_WITH_HAAR
SC_FIELD(long, phase_cells)
SC_ARRAY(double, checkpoints, SC_MODEL(n) * SC_CHECKPOINTS)
#endif
#if SC_WITH_BOUNDARY
SC_ARRAY(double, extent, SC_MODEL(n)) /* the largest size of each entry */
SC_FIELD(double, mesh_atol)           /* less than atol if all of those are below 1 */
#endif
#if SC_WITH_MATRIX
SC_FIELD(int, have_jacobian)
SC_FIELD(int, keep_jacobian) /* an older one still serves */
SC_ARRAY(double, lu, (2 * SC_MATRICES - 1) * SC_MODEL(lu_size))
SC_ARRAY(double, lu_work, 2 * SC_MODEL(n))
#endif
#if SC_WITH_BDF
SC_FIELD(int, bdf_order) /* 0 until there is a history */
SC_FIELD(int, bdf_next_order)
SC_FIELD(int, bdf_even_steps)
SC_FIELD(int, bdf_jacobian_age)
SC_FIELD(int, bdf_rate_age)
SC_FIELD(double, bdf_h)     /* the spacing of the differences */
SC_FIELD(double, bdf_sigma) /* in the factors */
SC_FIELD(double, bdf_rate)  /* of Newton's contraction */
#endif
#if SC_WITH_KRYLOV
SC_FIELD(double, krylov_pace) /* iterations in a recent solve */
SC_ARRAY(double, krylov, (SC_GMRES_DEPTH + 5) * SC_MODEL(krylov_n))
#endif
#if SC_WITH_SENSITIVITY
SC_ARRAY(double, sigmas, 2 * SC_MATRICES) /* in the factors */
SC_ARRAY(double, shift_slope, SC_MODEL(n))
SC_ARRAY(double, shifts, 2 * (SC_MODEL(sensitivities) + 1) * SC_MODEL(switches) + 1)
#endif
#if SC_WITH_BAND_LU
SC_ARRAY(int, band_pivots, 2 * SC_MATRICES * SC_MODEL(n))
#endif
#if SC_WITH_KLU
SC_ARRAY(sc_handle, klu, 1 + SC_MATRICES) /* the analysis, then each matrix's factors */
#endif
#if SC_WITH_PIVOTING
SC_ARRAY(int, pivoted, SC_MATRICES)
SC_ARRAY(int, dense_rows, SC_MATRICES *SC_MODEL(dense_n))
SC_ARRAY(double, dense, 2 * SC_MATRICES * SC_MODEL(dense_n) * SC_MODEL(dense_n))
#endif
#if SC_WITH_MASS
SC_FIELD(int, is_ode) /* M is diagonal, with no zero */
SC_ARRAY(double, mass, SC_MODEL(mass_size) + SC_MODEL(n))
#endif
#if SC_WITH_ALGEBRAIC
SC_ARRAY(int, algebraic, SC_MODEL(n)) /* the row of M is zero */
SC_ARRAY(double, newton, 5 * SC_MODEL(n))
SC_ARRAY(double, guess, 2 * SC_MODEL(n))
SC_FIELD(double, orientation) /* the sign of the algebraic equations' determinant, or 0 */
SC_FIELD(int, leaps)
#endif
#if SC_WITH_CONSTRAINTS
SC_ARRAY(double, residuals, 3 * SC_MODEL(constraints))
#endif
#if SC_WITH_SWITCHES
SC_FIELD(int, crossing_due) /* at t_new */
SC_FIELD(int, modes_follow) /* Newton's method updates them as it goes */
SC_FIELD(int, have_horizon)
SC_FIELD(double, horizon) /* no switch of time alone changes before it */
SC_FIELD(double, past_horizon)
SC_FIELD(int, window_crossings)
SC_FIELD(double, window_t)
SC_ARRAY(double, switch_value, SC_MODEL(switches))
SC_ARRAY(double, switch_seen, SC_MODEL(switches)) /* when its mode was set */
SC_ARRAY(double, switch_ahead, SC_MODEL(switches))
SC_ARRAY(double, switch_rate, SC_MODEL(switches))
SC_ARRAY(double, band, 2 * SC_MODEL(switches)) /* the values for which its mode holds */
SC_ARRAY(int, crossed, SC_MODEL(switches))
SC_ARRAY(double, crossing_error, SC_MODEL(n))
SC_ARRAY(double, box, 4 * SC_MODEL(n) + 2)
SC_ARRAY(double, bounds, 4 * SC_MODEL(switches))
#endif
#if SC_WITH_EVENTS
SC_FIELD(int, last_event)
SC_FIELD(int, instant_turns)
SC_FIELD(double, turn_t)
SC_FIELD(long, window_events)
SC_ARRAY(double, condition, SC_MODEL(events))
SC_FIELD(long, rows_asked) /* by events */
SC_ARRAY(int, last_condition, SC_MODEL(events))
SC_ARRAY(int, due, SC_MODEL(events))
SC_ARRAY(double, assigned, SC_MODEL(n) + SC_MODEL(parameters))
#endif
#if SC_WITH_GUARDS
SC_ARRAY(double, guard_old, SC_MODEL(guards))
SC_ARRAY(double, guard_new, SC_MODEL(guards))
SC_ARRAY(double, guard_peak, SC_MODEL(guards))
SC_ARRAY(double, guard_work, 3 * SC_MODEL(guards))
#endif
