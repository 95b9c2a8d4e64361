/* What one file of the runtime calls in another. A standalone file declares its own, as static. */
#ifndef RUNTIME_PROTOTYPES_H
#define RUNTIME_PROTOTYPES_H

#include "runtime/core/solver.h"

/* polynomial.c */
void sc_need_polynomial(sc_solver *s);
void sc_point_at(sc_solver *s, double theta, double *y);
double sc_time_at(const sc_solver *s, double theta);
void sc_note_pole(sc_solver *s, double t, int variable);
void sc_make_straight_step(sc_solver *s, double h, const double *slope);

/* control.c */
int sc_judge(sc_solver *s, double error_square, int error_order);
int sc_broken(sc_solver *s);
double sc_first_step(sc_solver *s, double room);

/* failure.c */
int sc_fail(sc_solver *s, int status, int culprit);
int sc_give_up(sc_solver *s, int status, int culprit);
int sc_check_progress(sc_solver *s);
int sc_fail_stalled(sc_solver *s);

/* jacobian.c */
void sc_linearise(sc_solver *s, double t, const double *y);

/* sparse_lu.c and dense_lu.c, which matrix.h calls */
void sc_review_pivots(sc_solver *s, int matrix, double sigma, double sigma_im, const double *lu);
double sc_table_factor(sc_solver *s, double sigma, double *lu);
double sc_table_factor_complex(sc_solver *s, double sigma, double sigma_im, double *lu);
void sc_table_solve(sc_solver *s, const double *lu, double *b);
void sc_table_solve_complex(sc_solver *s, const double *lu, double *b, double *b_im);
double sc_dense_orientation(sc_solver *s);
void sc_dense_solve(sc_solver *s, int matrix, double *b, double *b_im);

void sc_assemble(sc_solver *s, int parts, double sigma, double sigma_im, double *lu);

/* band_lu.c, klu_lu.c and gmres.c. Matrix 0 is real, and has no `b_im`. */
void sc_band_factor(sc_solver *s, int matrix, double *lu);
void sc_band_solve(sc_solver *s, int matrix, const double *lu, double *b, double *b_im);
double sc_band_orientation(sc_solver *s);
void sc_klu_factor(sc_solver *s, int matrix, double *values);
void sc_klu_solve(sc_solver *s, int matrix, double *b, double *b_im);
double sc_klu_orientation(sc_solver *s);
void sc_precondition(sc_solver *s, double sigma);
int sc_solve_by_gmres(sc_solver *s, double *b);

/* The methods: each tries the step from t_old to t_new. */
int sc_rk_attempt(sc_solver *s);
void sc_rk_polynomial(sc_solver *s);
int sc_rosenbrock_attempt(sc_solver *s);
int sc_radau_attempt(sc_solver *s);
int sc_bdf_attempt(sc_solver *s);
void sc_bdf_polynomial(sc_solver *s);
int sc_taylor_attempt(sc_solver *s);
int sc_pade_attempt(sc_solver *s);
int sc_rational_attempt(sc_solver *s);
void sc_rational_polynomial(sc_solver *s);
int sc_simple_attempt(sc_solver *s);
int sc_multistep_attempt(sc_solver *s);
int sc_solve_implicit(sc_solver *s, double t, double sigma, const double *base,
                      const double *known);

/* phase.c and the wavelet methods */
int sc_reserve(sc_solver *s, double count);
void sc_find_phase(sc_solver *s, double t);
double sc_node_time(const sc_solver *s, long k);
int sc_find_cell(sc_solver *s);
void sc_plan_phase(sc_solver *s, long cells);
void sc_step_to_node(sc_solver *s);
int sc_haar_attempt(sc_solver *s);
void sc_choose_level(sc_solver *s);
long sc_haar_coefficients(sc_solver *s, int entry, double *coefficients);
int sc_spline_attempt(sc_solver *s);
long sc_spline_coefficients(sc_solver *s, int entry, double *coefficients);
void sc_refine_spline(long cells, const double *coarse, const double *wavelets, double *fine,
                      double *scratch);
void sc_to_wavelets(long intervals, long cells, double *c, double *scratch);
void sc_from_wavelets(long intervals, long cells, double *c, double *scratch);

/* boundary.c and boundary_newton.c */
int sc_solve_boundary_problem(sc_solver *s);
int sc_read_boundary_solution(sc_solver *s, double t, int by_node);
void sc_polish_ends(sc_solver *s);
int sc_solve_on_mesh(sc_solver *s, int damped);

/* series.c and detour.c */
int sc_expand(sc_solver *s, double t, const double *y, double scale, int order);
double sc_locate_pole(sc_solver *s, int i, double place);
int sc_go_round(sc_solver *s, double place, double margin);
void sc_point_beside_pole(sc_solver *s, double t, double *y);

/* grid.c */
double sc_next_grid_time(const sc_solver *s, double t);
void sc_need_next_f(sc_solver *s);
void sc_remember_point(sc_solver *s, int most);
void sc_hermite_polynomial(sc_solver *s);

/* method.c */
int sc_method_is_valid(const sc_solver *s);
int sc_choose_method(sc_solver *s);
int sc_attempt(sc_solver *s);

/* auto.c */
void sc_begin_automatically(sc_solver *s);
void sc_review_rejection(sc_solver *s);
void sc_review_method(sc_solver *s);

/* algebraic.c and initial.c */
void sc_factor_instant(sc_solver *s, double t, const double *y);
void sc_implicit_slope(sc_solver *s, double t, const double *y, double *slope);
int sc_worst_algebraic_row(sc_solver *s);
int sc_newton(sc_solver *s, int level);
int sc_make_consistent(sc_solver *s);
void sc_project(sc_solver *s, double t, double *y);
int sc_try_other_guess(sc_solver *s, int attempt);
int sc_meet_initial_constraints(sc_solver *s);

/* branch.c */
int sc_keep_branch(sc_solver *s);
void sc_mend_start_of_step(sc_solver *s);
int sc_leap(sc_solver *s);

/* modes.c */
double *sc_modes(sc_solver *s);
double sc_natural_mode(const sc_solver *s, int k, double value);
void sc_set_mode(sc_solver *s, int k, double mode);
int sc_leaves_band(const sc_solver *s, int k, double value);
void sc_read_switches(sc_solver *s);
int sc_update_modes_at(sc_solver *s, const double *y);
int sc_update_modes(sc_solver *s);
void sc_read_rates(sc_solver *s);
void sc_bound_near(sc_solver *s, const double *radius, const double *slope);
void sc_narrow_bands(sc_solver *s);
void sc_widen_crossed_bands(sc_solver *s);
void sc_keep_crossed_modes(sc_solver *s);

/* sliding.c */
int sc_update_sliding(sc_solver *s);

/* crossing.c */
double sc_find_horizon(sc_solver *s);
int sc_find_crossing(sc_solver *s);
void sc_look_ahead(sc_solver *s, int found);

/* restart.c */
void sc_slope(sc_solver *s, double t, const double *y, double *slope);
int sc_prepare(sc_solver *s);
int sc_settle_nearby(sc_solver *s, int at_start);
int sc_settle(sc_solver *s, int at_start);
int sc_finish_restart(sc_solver *s, int status);
int sc_restart(sc_solver *s, int at_start);

/* events.c */
void sc_read_conditions(sc_solver *s, int may_fire);
int sc_cross(sc_solver *s);
int sc_fire_events(sc_solver *s);

/* sensitivity.c */
void sc_shift_to_crossing(sc_solver *s);
int sc_shift_from_crossing(sc_solver *s, int status);

/* guards.c */
int sc_check_start_of_guards(sc_solver *s);
int sc_check_guards(sc_solver *s);
int sc_keep_nonnegative(sc_solver *s);

/* growth.c */
int sc_check_growth(sc_solver *s);

/* step.c */
int sc_take_step(sc_solver *s);

/* driver.c */
int sc_begin(sc_solver *s);

#endif
