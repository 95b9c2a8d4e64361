/* The state of the sensitivities, as a list for core/state.h. */

#if SC_WITH(SENSITIVITY)
SC_STATE(sensitivity)
SC_FIELD(double, slack) /* each one's tolerance gains this share of that of its own entry */
SC_ARRAY(double, sigmas, 2 * SC_MATRICES) /* of each matrix, as a complex number */
SC_ARRAY(double, gradients, SC_MODEL(gradient_size) + 1)

/* Where the Jacobian was last evaluated. `bend_point` has the model's own entries there, and room
 * for a direction in them and in t. */
SC_FIELD(double, t)
SC_FIELD(int, bend_is_finite) /* there, in every direction */
SC_ARRAY(double, matrix, SC_MODEL(lu_n) * SC_MODEL(sensitivities) + 1)
SC_ARRAY(double, bend_point, (SC_MODEL(sensitivities) > 0) * 2 * SC_MODEL(lu_n) + 1)

/* These two have an entry for each sensitivity: of each entry of M, and of a crossing's time. */
SC_ARRAY(double, mass_rates, SC_MODEL(moving_masses) * SC_MODEL(sensitivities) + 1)
SC_ARRAY(double, time_shifts, SC_MODEL(sensitivities) + 1)

/* Scratch space: for the model's `linearise`, for the rates of the outputs or of one switch, for
 * two matrices like S, and for a complex panel of at most 32 columns that starts on a cache line.
 */
SC_ARRAY(double, linearised,
         (SC_MODEL(sensitivities) > 0) * (2 * SC_MODEL(lu_n) + SC_MODEL(jacobian_size)) + 1)
SC_ARRAY(double, rates, (SC_MODEL(outputs) + 1) * SC_MODEL(sensitivities) + 1)
SC_ARRAY(double, work, 2 * SC_MODEL(lu_n) * SC_MODEL(sensitivities) + 1)
SC_ARRAY(double, panel,
         2 * SC_MODEL(lu_n) * (SC_MODEL(sensitivities) < 16 ? 2 * SC_MODEL(sensitivities) : 32) + 8)
SC_END_STATE(sensitivity)

#endif
