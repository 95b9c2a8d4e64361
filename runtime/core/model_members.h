/* The parts of a model: one list for the struct in model.h, the JIT and the standalone file. */

SC_SIZE(n)          /* entries of y */
SC_SIZE(columns)    /* the first entries, which the user sees */
SC_SIZE(controlled) /* the first entries, whose error is controlled */
SC_SIZE(outputs)    /* aux columns */
SC_SIZE(parameters)
SC_SIZE(q_size)
SC_SIZE(uses_time)
SC_TABLE(row_line)

/* Some entries have less than atol: their share of it, plus rtol times their share of their largest
 * size so far. */
SC_SIZE(has_own_atol)
SC_REALS(atol_share)
SC_REALS(peak_share)

SC_FUNCTION(sc_function, prepare) /* writes the derived part of q to out, which is q */
SC_FUNCTION(sc_function, initial)
SC_FUNCTION(sc_function, rhs)
SC_FUNCTION(sc_function, aux)
SC_FUNCTION(sc_function, linearise) /* f, then df/dt, then the entries of J */

/* J and M by rows: where each row starts, and each entry's column and place among the factors. */
SC_SIZE(jacobian_size)
SC_TABLE(jacobian_start)
SC_TABLE(jacobian_column)
SC_TABLE(jacobian_place)
SC_SIZE(has_mass) /* M is not the identity */
SC_SIZE(mass_size)
SC_TABLE(mass_start)
SC_TABLE(mass_column)
SC_TABLE(mass_place)
SC_FUNCTION(sc_function, mass)

/* L and U by rows, in pivot order. The diagonal holds the pivots' reciprocals. */
SC_SIZE(linear) /* an sc_linear_kind */
SC_SIZE(lu_n)   /* the first block of y, whose matrix the sensitivities' blocks share */
SC_SIZE(lu_size)
SC_SIZE(band_reach)
SC_SIZE(prefers_bdf)
SC_SIZE(lu_written) /* the four functions exist */
SC_SIZE(dense_n)    /* n if there is room for a dense pivoting LU, else 0 */
SC_SIZE(lu_cost)    /* of one factorisation, in evaluations of f */
SC_TABLE(lu_order)
SC_TABLE(lu_start)
SC_TABLE(lu_diagonal)
SC_TABLE(lu_column)
SC_FUNCTION(sc_real_factor, factor)
SC_FUNCTION(sc_real_solve, solve)
SC_FUNCTION(sc_complex_factor, factor_complex)
SC_FUNCTION(sc_complex_solve, solve_complex)

/* For GMRES: where each row of J ends below the diagonal and starts above it, and for an entry
 * below it the one opposite, or -1. */
SC_SIZE(krylov)   /* the iterations a solve up to which it beats factorising; 0 for never */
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

/* Constraint k is the equation of its row, differentiated `level` times less. */
SC_SIZE(has_branches) /* an algebraic row may be nonlinear, and there are no constraints */
SC_SIZE(constraints)
SC_SIZE(levels)
SC_TABLE(constraint_row)
SC_TABLE(constraint_level)
SC_TABLE(lower)   /* the entry of y of which each is the derivative, or -1 */
SC_TABLE(highest) /* whether an entry is its unknown's highest derivative */
SC_TABLE(given)   /* whether the user gave its initial value */
SC_FUNCTION(sc_function, residuals)
SC_SIZE(pinned_count)
SC_TABLE(pinned)
SC_REALS(pinned_values)

/* Each entry's derivative among the entries, or -1; and the orders from it to its unknown's
 * highest. */
SC_TABLE(upper)
SC_TABLE(depth)

/* `boundary` takes y at both ends. For each condition it writes 3n + 1 values, of which the first
 * 2n are its gradient and the last is minus its residual; it leaves out those that are zero. */
SC_SIZE(boundary_conditions)
SC_FUNCTION(sc_function, boundary)
SC_FUNCTION(sc_function, starting_guess)

SC_SIZE(switches)
SC_SIZE(timed_switches)
SC_TABLE(switch_kind) /* a sum of SC_SWITCH_ bits */
SC_TABLE(switch_line)
SC_TABLE(switch_exits) /* the first of the three helpers that sliding needs, or -1 */
SC_TABLE(switch_group) /* two of one group cannot slide together */
SC_SIZE(watched_count)
SC_TABLE(watched) /* the entries of y that switches read */
SC_FUNCTION(sc_function, switch_values)
SC_FUNCTION(sc_function, switch_bounds) /* y is a box; see crossing.c */

/* For each sensitivity, how each switch's value moves with it. Then each switch's rate in time, if
 * the second block of y holds the slope of the first. */
SC_SIZE(sensitivities)
SC_FUNCTION(sc_function, switch_shifts)

SC_SIZE(events)
SC_TABLE(event_line)
SC_TABLE(event_kind) /* a sum of SC_EVENT_ bits */
SC_FUNCTION(sc_function, conditions)
SC_FUNCTION(sc_event_function, assign)

SC_SIZE(guards)
SC_TABLE(guard_kind)
SC_TABLE(guard_line)
SC_FUNCTION(sc_function, guard_values)
SC_FUNCTION(sc_function, guard_scales) /* for each, sum |dg/dy|, sum |y dg/dy| and |t dg/dt| */
SC_SIZE(nonnegative_count)
SC_TABLE(nonnegative)

#ifdef SC_COMPILED_IN
/* These are not in the struct, since only code that is compiled with the model can use them. */
SC_COMPILED_IN(scratch) /* where in q the functions' scratch space starts */
SC_COMPILED_IN(lanes_q_size)
SC_COMPILED_IN(lanes_prepare)
SC_COMPILED_IN(lanes_initial)
SC_COMPILED_IN(lanes_rhs)
SC_COMPILED_IN(lanes_linearise)
SC_COMPILED_IN(lanes_mass)
SC_COMPILED_IN(lanes_factor)
SC_COMPILED_IN(lanes_solve)
SC_COMPILED_IN(lanes_guard_values)
#undef SC_COMPILED_IN
#endif

#undef SC_SIZE
#undef SC_TABLE
#undef SC_REALS
#undef SC_FUNCTION
