/* The members of sc_solver: the public ones, the core's own, and then each folder's, in structs
 * that only that folder touches. This is a list, not a header. solver.h expands it into the struct,
 * and hosted.c into the code that allocates the arrays, so that each length stands once. */

/* Results: the time reached, and there the unknowns followed by the aux outputs. A change to y or
 * p between calls restarts the solver from t with the new values. */
SC_FIELD(double, t)
#if SC_WITH(SENSITIVITY)
SC_ARRAY(double, y, (SC_MODEL(columns) + SC_MODEL(outputs)) * (1 + SC_MODEL(declared_count)))
#else
SC_ARRAY(double, y, SC_MODEL(columns) + SC_MODEL(outputs))
#endif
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
#if SC_WITH(NOISE)
SC_FIELD(int, grading)      /* each fixed step starts with a part that is 2^-grading of it */
SC_FIELD(int, settling)     /* the first part after a restart is 2^-settling of it */
SC_FIELD(double, path_span) /* steps that differ by a power of two within it follow one path */
#endif

#if SC_WITH(MEMORY)
/* The caller's memory, and the most that any run has asked for, both counted in doubles. */
SC_FIELD(double *, memory)
SC_FIELD(long, memory_size)
SC_FIELD(double, memory_wanted)

#endif
#if SC_WITH(WAVELETS)
SC_FIELD(sc_wavelet_settings, wavelets)

/* The estimated global error of an automatic Haar level, in tolerances; above 1 it missed them. */
SC_FIELD(double, level_error)

/* The present phase. */
SC_FIELD(double, phase_start)
SC_FIELD(double, phase_end)
SC_FIELD(long, cells)
SC_FIELD(long, coarsest) /* how many of its coefficients come before level 0 */

#endif
#if SC_WITH(STEADY)
SC_FIELD(int, start_from) /* a setting: an sc_start_point */

/* What the last search found. Its eigenvalues, or for a cycle its multipliers, are `count` pairs of
 * a real and an imaginary part, with the least stable first. */
SC_STATE(steady)
SC_FIELD(int, stable)
SC_FIELD(int, count)
SC_ARRAY(double, eigenvalues, 8 * SC_MODEL(steady_depth) + 1)
SC_FIELD(double, period)
SC_ARRAY(double, low,
         SC_MODEL(settles) * (SC_MODEL(columns) + SC_MODEL(outputs))) /* of each column */
SC_ARRAY(double, high, SC_MODEL(settles) * (SC_MODEL(columns) + SC_MODEL(outputs)))
SC_END_STATE(steady)

#endif
SC_FIELD(sc_statistics, stats)

/* After a failure: the entry of y concerned or -1, and the line of the model file. */
SC_FIELD(int, failed_variable)
SC_FIELD(int, failed_line)

/* Bit k is set if the run has given a warning of kind k, and warning[k] is then the first. */
SC_FIELD(unsigned, warnings)
SC_ARRAY(sc_warning, warning, SC_WARNING_KINDS)

#if SC_WITH(QUOTIENTS)
/* The latest poles passed: number k, counting from 0, is at k % SC_POLES_KEPT. */
SC_ARRAY(double, pole_t, SC_POLES_KEPT)
SC_ARRAY(int, pole_variable, SC_POLES_KEPT)

#endif
/* The rest is the solver's own. */
SC_FIELD(int, status)
SC_FIELD(int, culprit) /* the row, switch, event, guard or constraint behind a failure */
SC_FIELD(int, method)  /* as asked for */
SC_FIELD(int, active)  /* in use, which differs under `auto` */
SC_ARRAY(double, q, SC_MODEL(q_size) + 1) /* the parameters as the model's functions read them */

/* The last step, and the size proposed for the next. */
SC_FIELD(double, direction) /* 1 or -1, and 0 before the first start */
SC_FIELD(double, stop)      /* no step goes past this time */
SC_FIELD(double, limit)     /* the same for this step: stop, or a switch before it */
SC_FIELD(double, t_old)
SC_FIELD(double, t_new)
SC_FIELD(double, t_carry) /* time passed that is too short to show in t_new */
SC_FIELD(double, h)       /* 0 if a first step has to be chosen */
SC_FIELD(double, h_taken)
SC_FIELD(double, theta_end) /* the share of h_taken that was kept, below 1 at a crossing */
SC_FIELD(int, is_straight)  /* no method took it; see sc_make_straight_step */
SC_FIELD(int, retries)      /* the attempts at this step that have been rejected */
SC_ARRAY(double, y_old, SC_MODEL(n))
SC_ARRAY(double, y_new, SC_MODEL(n))
SC_ARRAY(double, error, SC_MODEL(n))  /* the method's estimate */
SC_ARRAY(double, weight, SC_MODEL(n)) /* the reciprocal of each entry's tolerance */
SC_ARRAY(double, peak, SC_MODEL(n))   /* the largest size of each entry so far */

/* The step as a polynomial in theta = (t - t_old)/h_taken, by rising power. */
SC_FIELD(int, degree) /* -1 until it is made */
SC_ARRAY(double, polynomial, (SC_MAX_DEGREE + 1) * SC_MODEL(n))

/* What was last handed to the caller, by which a change to t, y or p is noticed. */
SC_STATE(shown)
SC_FIELD(int, was_changed) /* by the caller, at some time since the start */
SC_FIELD(double, t)
SC_ARRAY(double, y, SC_MODEL(n))
SC_ARRAY(double, p, SC_MODEL(parameters) + 1)
#if SC_WITH(CELLS)
SC_FIELD(int, starts_from_y) /* a start takes the public y, and not the model's initial values */
#endif
SC_END_STATE(shown)

/* A caller who has changed y or p is likely to do so again, at the time asked for next. */
SC_STATE(caller)
SC_FIELD(int, is_awaited)  /* no step is to go past that time */
SC_FIELD(double, t)        /* that time */
SC_FIELD(int, is_untested) /* the last step may be wrong between its ends */
SC_FIELD(unsigned, changes)
SC_FIELD(long, steps)     /* those taken before the last change */
SC_FIELD(double, first_h) /* the size proposed after the first step since, or 0 */
SC_END_STATE(caller)

/* The parts of each entry's absolute tolerance; see tolerance.c and floors.c. */
SC_STATE(tolerance)
SC_FIELD(int, has_floors)
SC_FIELD(int, crawling) /* a weighted count of recent signs that noise holds the steps back */
SC_ARRAY(double, rounding, SC_MODEL(n)) /* a floor that may exceed atol */
#if SC_WITH(OWN_ATOL)
SC_ARRAY(double, own, SC_MODEL(has_own_atol) * SC_MODEL(n))
SC_ARRAY(double, inherited, SC_MODEL(has_own_atol) * SC_MODEL(n)) /* a floor that may not */
SC_ARRAY(double, fading_peak, SC_MODEL(has_own_atol) * SC_MODEL(n))
SC_ARRAY(double, age, SC_MODEL(has_own_atol) * SC_MODEL(n))
SC_ARRAY(int, is_young, SC_MODEL(has_own_atol) * SC_MODEL(n))
SC_ARRAY(double, noise, SC_MODEL(has_own_atol) * SC_MODEL(n)) /* a part of `inherited` that lasts */
#endif
SC_END_STATE(tolerance)

/* The last accepted step, from which the step size controller takes the error's trend. */
SC_STATE(control)
SC_FIELD(double, last_h) /* 0 if there is none */
SC_FIELD(double, last_gain)
SC_END_STATE(control)

/* What tells that a run is getting nowhere, and why. */
SC_STATE(progress)
SC_FIELD(int, stalling) /* a weighted count of attempts that did not move t */
SC_FIELD(int, obstacle) /* the status that the last rejection would end in */
SC_FIELD(double, window_start)
SC_FIELD(double, last_window_length)
SC_FIELD(double, initial_size) /* of the largest entry of y */
SC_FIELD(double, beyond_t)     /* a point just ahead where f is not finite */
SC_ARRAY(double, beyond_y, SC_MODEL(n))
SC_END_STATE(progress)

/* The core's scratch space. */
SC_STATE(core)
SC_ARRAY(double, point, SC_MODEL(n))
SC_ARRAY(double, slope, SC_MODEL(n))
SC_ARRAY(double, other_slope, SC_MODEL(n))
#if SC_WITH(AUX)
SC_ARRAY(double, outputs, 2 * SC_MODEL(outputs))
#endif
SC_END_STATE(core)

#if SC_WITH(FREE_STATES)
/* The search for the free states; see free_start.c. */
SC_STATE(start)
SC_ARRAY(double, point, SC_MODEL(free_count) ? SC_MODEL(n) : 1) /* the best so far */
SC_ARRAY(double, base, 2 * SC_MODEL(free_count))                /* the conditions' sides there */
SC_ARRAY(double, sides, 2 * SC_MODEL(free_count))
SC_ARRAY(double, scale, SC_MODEL(free_count))
SC_ARRAY(double, matrix, (SC_MODEL(free_count) + 1) * SC_MODEL(free_count))
SC_END_STATE(start)

#endif
#include "runtime/methods/state.h"

#include "runtime/dae/state.h"
#include "runtime/events/state.h"
#include "runtime/history/state.h"
#include "runtime/linear/state.h"
#include "runtime/noise/state.h"
#include "runtime/safeguards/state.h"
#include "runtime/sensitivity/state.h"
#include "runtime/series/state.h"
#include "runtime/steady/state.h"
#include "runtime/wavelets/state.h"

#undef SC_FIELD
#undef SC_ARRAY
#undef SC_STATE
#undef SC_END_STATE
