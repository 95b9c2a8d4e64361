/* Everything that the solver knows of a model, which is M y' = f(t, y). This one list makes the
 * struct in model.h, the JIT's bindings and the names that the code generator uses. */

SC_SIZE(n)          /* entries of y: the model's own, then those of the sensitivities */
SC_SIZE(columns)    /* the first entries, which the user sees */
SC_SIZE(controlled) /* the first entries, whose error is controlled */
SC_SIZE(outputs)    /* aux columns, without their sensitivities */
SC_SIZE(parameters)
SC_SIZE(q_size)
SC_SIZE(uses_time)
SC_SIZE(method_vectors) /* the most vectors of stages that any method present needs */
SC_TABLE(row_line)      /* the line of the model file for each equation */

/* Each entry may have an absolute tolerance below atol: rtol times peak_share times its recent
 * peak. A population's share is 0. */
SC_SIZE(has_own_atol)
SC_REALS(peak_share)
SC_REALS(default_atol) /* one value, which is negative if the user gave an atol */

SC_FUNCTION(sc_function, prepare) /* fills in the terms of q that follow from the parameters */
SC_FUNCTION(sc_function, initial)
SC_FUNCTION(sc_function, rhs)

/* `rhs` keeps the last argument and value of each call that depends on time alone, apart for each
 * stage. This entry of q says which stage is being evaluated, and the pairs follow. */
SC_SIZE(kept_calls)
SC_SIZE(kept_stage)

SC_FUNCTION(sc_function, aux)
SC_FUNCTION(sc_function, linearise) /* f, then df/dt, then the entries of J */

/* J and M by rows: where each row starts, and each entry's column and place among the factors. */
SC_SIZE(jacobian_size)
SC_TABLE(jacobian_start)
SC_TABLE(jacobian_column)
SC_TABLE(jacobian_place)
SC_TABLE(jacobian_diagonal) /* each row's own entry, or -1 */
SC_SIZE(has_mass)           /* M is not the identity */
SC_SIZE(mass_size)
SC_TABLE(mass_start)
SC_TABLE(mass_column)
SC_TABLE(mass_place)
SC_FUNCTION(sc_function, mass)

/* L and U by rows, in pivot order. The diagonal holds the pivots' reciprocals. */
SC_SIZE(linear) /* an sc_linear_kind */
SC_SIZE(lu_n)   /* the model's own entries of y, which are the rows of J and M */
SC_SIZE(lu_size)
SC_SIZE(band_reach)
SC_SIZE(prefers_bdf)   /* an sc_bdf_use */
SC_SIZE(lu_written)    /* `factor` and `solve` exist; for SC_LU_WRITTEN the complex ones do too */
SC_SIZE(lu_dense_from) /* the factors are dense from this row and column on */
SC_SIZE(dense_n)       /* n if there is room for a dense pivoting LU, else 0 */
SC_SIZE(lu_cost)       /* of one factorisation, in evaluations of f */
SC_TABLE(lu_order)
SC_TABLE(lu_start)
SC_TABLE(lu_diagonal)
SC_TABLE(lu_column)
SC_TABLE(lu_mirror) /* for a lower entry (i, j), the index of (j, i), or -1 */
SC_FUNCTION(sc_real_factor, factor)
SC_FUNCTION(sc_real_solve, solve)
SC_FUNCTION(sc_complex_factor, factor_complex)
SC_FUNCTION(sc_complex_solve, solve_complex)

/* The unknowns that lie on loops of J form groups, whose eigenvalues can be found apart. */
SC_TABLE(feedback_group) /* or -1 */
SC_SIZE(feedback_groups)
SC_SIZE(largest_group)
SC_SIZE(arnoldi_depth)
SC_SIZE(survey_cost) /* of finding the eigenvalues, in steps */

/* For GMRES: where each row's strictly lower entries end, and where its strictly upper ones start.
 * For a lower entry (i, j), `mirror` is the index of (j, i), or -1. */
SC_SIZE(krylov)   /* it beats factorising up to this many iterations a solve; 0 for never */
SC_SIZE(krylov_n) /* n if it is used, else 0 */
SC_TABLE(lower_end)
SC_TABLE(upper_start)
SC_TABLE(mirror)

/* Power series: a row for each entry of y, then for the time, then for each term of f. */
SC_SIZE(series_rows)
SC_SIZE(series_pays)                   /* the Taylor method beats rk at tight tolerances */
SC_TABLE(series_output)                /* the row of each entry of f */
SC_TABLE(tape)                         /* see tape.h */
SC_FUNCTION(sc_function, series_start) /* every row's coefficient 0 */
SC_FUNCTION(sc_series_function, series_order)

/* Index reduction replaces an equation by a derivative of it, and keeps the lower derivatives as
 * constraints. Differentiating constraint k as often as its level gives the equation of its row. */
SC_SIZE(has_branches) /* an algebraic row may be nonlinear, and there are no constraints */
SC_SIZE(constraints)
SC_SIZE(levels)
SC_TABLE(constraint_row)
SC_TABLE(constraint_level)
SC_TABLE(lower)    /* the entry of y of which each is the derivative, or -1 */
SC_TABLE(highest)  /* whether an entry is its unknown's highest derivative */
SC_TABLE(given)    /* whether the user gave its initial value */
SC_TABLE(is_guess) /* whether its initial value is only a start for Newton's method */
SC_FUNCTION(sc_function, residuals)
SC_SIZE(pinned_count) /* parameters whose values decided the structure of the equations */
SC_TABLE(pinned)
SC_REALS(pinned_values)

/* The states whose initial values are to be found. `start_sides` gives the left and the right side
 * of each of as many conditions. */
SC_SIZE(free_count)
SC_TABLE(free_state)
SC_FUNCTION(sc_function, start_sides)

/* `upper` is the entry of y that is each one's derivative, or -1. `depth` is how many orders lie
 * between an entry and its unknown's highest derivative, which is 0 for an algebraic unknown. */
SC_TABLE(upper)
SC_TABLE(depth)

/* `boundary` takes y at both ends, and then at each interior point. For each condition it writes
 * its gradient, n values that are not used, and minus its residual; it leaves out the zeros. */
SC_SIZE(boundary_conditions)
SC_SIZE(interior_points)
SC_REALS(interior_times) /* in the order of the run */
SC_FUNCTION(sc_function, boundary)
SC_FUNCTION(sc_function, starting_guess)

/* A switch is a comparison or a floor. Its mode, a sign or an integer, is held during a step. */
SC_SIZE(switches)
SC_SIZE(timed_switches)
SC_TABLE(switch_kind) /* a sum of SC_SWITCH_ bits */
SC_TABLE(switch_line)
SC_TABLE(switch_layer) /* the flag that says how it slides, or 0 if it cannot; see sliding.c */
SC_TABLE(switch_lead)  /* the flag that adds a multiple of its rate to its value, or 0 */
SC_TABLE(switch_exits) /* the first of two switches that hold its rates on each side, or 0 */
SC_TABLE(switch_group) /* only one of a group can slide by those rates */
SC_SIZE(switch_input_count)
SC_TABLE(switch_inputs) /* the entries of y that switches read */
SC_FUNCTION(sc_function, switch_values)
SC_FUNCTION(sc_function, switch_bounds) /* takes intervals for y; see events/state.h */

/* A run follows some or all of the parameters that were declared for sensitivities. To follow only
 * some, it has a copy of the model with its own n, controlled, sensitivities and declared_place. */
SC_SIZE(sensitivities) /* how many it follows */
SC_SIZE(declared_count)
SC_TABLE(declared)       /* their indices in p */
SC_TABLE(declared_place) /* among those that are followed, or -1 */

/* The sparse gradients of the groups of formulas in sensitivity/formula_group.h. Each formula has a
 * row by the states, in which column lu_n is the time, and one by the declared parameters. Each
 * group's function writes its own entries of the one array that holds them all. */
SC_SIZE(gradient_size)
SC_SIZE(moving_masses) /* the formulas of SC_OF_MASS: all entries of M, or none */
SC_TABLE(group_start)
SC_TABLE(by_state_start)
SC_TABLE(by_parameter_start)
SC_TABLE(gradient_column)
SC_TABLE(gradient_row)      /* within its group, for the entries by parameters alone */
SC_TABLE(assignment_start)  /* each event's first among SC_OF_ASSIGNMENTS */
SC_TABLE(assignment_target) /* the entry of y that each of those sets */
SC_FUNCTION(sc_function, rhs_gradients)
SC_FUNCTION(sc_function, bend_gradients) /* y is followed by the direction, in y and then in t */
SC_FUNCTION(sc_function, gradient_cancellation)
SC_FUNCTION(sc_function, initial_gradients)
SC_FUNCTION(sc_function, aux_gradients)
SC_FUNCTION(sc_function, start_gradients)
SC_FUNCTION(sc_function, mass_gradients)
SC_FUNCTION(sc_function, switch_gradients)
SC_FUNCTION(sc_event_function, timing_gradients)
SC_FUNCTION(sc_event_function, assignment_gradients)

SC_SIZE(events)
SC_TABLE(event_line)
SC_TABLE(event_kind) /* a sum of SC_EVENT_ bits */
SC_FUNCTION(sc_function, conditions)
SC_FUNCTION(sc_event_function, assign)

/* `timing` gives an event's delay, or the time of the firing whose number is the mode of the flag,
 * with the start time for t. See events/agenda.c. */
SC_SIZE(timed_events)
SC_SIZE(waiting_room) /* the firings of delayed events that can wait at once */
SC_SIZE(event_flag)
SC_FUNCTION(sc_event_function, timing)

/* The model's delays; history/state.h explains the terms. `lag_times` gives each lag's time,
 * then the longest delay that is known ahead, and then whether each lag's branch is taken. */
SC_SIZE(lags)
SC_SIZE(lags_vary)  /* some delay may grow beyond that */
SC_SIZE(is_neutral) /* an algebraic unknown or a highest derivative is delayed */
SC_SIZE(past_link)  /* the entry of q that holds the solver's address */
SC_FUNCTION(sc_function, lag_times)
SC_SIZE(kept_entries) /* of y and of p; a channel is a place in one of these two lists */
SC_TABLE(kept_entry)
SC_SIZE(kept_parameters)
SC_TABLE(kept_parameter)

/* A reading is one entry at a lag's time, or at t for the lag after the last. */
SC_TABLE(reading_lag)
SC_TABLE(reading_channel)
SC_SIZE(held_values) /* the same for the parameters, whose values are flags */
SC_TABLE(held_lag)
SC_TABLE(held_channel)

/* See events/turns.c. */
SC_SIZE(takes_turns)
SC_FUNCTION(sc_function, priorities) /* minus infinity for an event that has none */
SC_SIZE(latches)
SC_TABLE(latch_entry) /* of y */

/* With noise, `rhs` is the drift; see noise/noisy_step.c. The seed is followed in p by the run's
 * number. Each noise is a parameter too, which only the outputs read. */
SC_SIZE(noises)
SC_SIZE(seed_parameter)
SC_SIZE(shows_noise)
SC_TABLE(noise_parameter)
SC_SIZE(noise_corrections) /* that Newton's method makes in a step; a linear drift needs fewer */
SC_SIZE(drift_jumps)
SC_FUNCTION(sc_function, noise)            /* G dW; y is followed by each dW, and then by h */
SC_FUNCTION(sc_function, switch_variances) /* that noise gives each in unit time */

/* A guard is an expression whose sign matters, such as the argument of a root. */
SC_SIZE(guards)
SC_TABLE(guard_kind)
SC_TABLE(guard_line)
SC_FUNCTION(sc_function, guard_values)
SC_FUNCTION(sc_function, guard_scales) /* for each, sum |dg/dy|, sum |y dg/dy| and |t dg/dt| */

/* For each row, the size of the terms that may cancel in it. Zeros are left out. */
SC_SIZE(has_cancellation)
SC_FUNCTION(sc_function, cancelling_sizes)

/* A sharp term is an operation of f that can change abruptly; see safeguards/pulses.c. */
SC_SIZE(sharp_terms)
SC_TABLE(term_kind)
SC_FUNCTION(sc_function, term_arguments)

SC_SIZE(nonnegative_count)
SC_TABLE(nonnegative)

/* For the search for a steady state or a cycle; see steady/. Its sizes are 0 unless it is wanted. A
 * conservation law has weights for some rows of f, with which they sum to zero. */
SC_SIZE(settles)
SC_SIZE(steady_depth) /* the most eigenvalues that are sought at once */
SC_SIZE(laws)
SC_SIZE(law_size)
SC_TABLE(law_start)
SC_TABLE(law_row)
SC_FUNCTION(sc_function, law_weights)
SC_SIZE(is_forced) /* the equations or the events depend on time */
SC_SIZE(forcings)
SC_FUNCTION(sc_function, forcing_periods)
SC_SIZE(hold_parameter) /* 1 + the parameter that holds t at its start value, or 0 */

#ifdef SC_COMPILED_IN
/* These are not in the struct, since only code that is compiled with the model can use them. */
SC_COMPILED_IN(scratch) /* where in q the functions' scratch space starts */
SC_COMPILED_IN(lanes_q_size)
SC_COMPILED_IN(lanes_prepare)
SC_COMPILED_IN(lanes_rhs)
SC_COMPILED_IN(lanes_linearise)
SC_COMPILED_IN(lanes_mass)
SC_COMPILED_IN(lanes_factor)
SC_COMPILED_IN(lanes_solve)
SC_COMPILED_IN(lanes_guard_values)
SC_COMPILED_IN(lanes_term_arguments)
SC_COMPILED_IN(lanes_switch_values)
SC_COMPILED_IN(lanes_switch_bounds)
SC_COMPILED_IN(lanes_series_start)
SC_COMPILED_IN(lanes_series_order)
SC_COMPILED_IN(lanes_noise)
SC_COMPILED_IN(lanes_switch_variances)
SC_COMPILED_IN(timing_parameter_count) /* those that alone decide the crossings, if they do */
SC_COMPILED_IN(timing_parameters)
#undef SC_COMPILED_IN
#endif

#undef SC_SIZE
#undef SC_TABLE
#undef SC_REALS
#undef SC_FUNCTION
