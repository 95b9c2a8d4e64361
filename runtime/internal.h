/* What the runtime's files share. Every name at file scope starts with sc_ or SC_, which a
 * standalone file replaces by its own prefix. */
#ifndef RUNTIME_INTERNAL_H
#define RUNTIME_INTERNAL_H

#include "runtime/linear_kind.h"
#include "runtime/settings.h"
#include "runtime/solver.h"
#include "runtime/switch_kind.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Unrolled, a loop over stages has its coefficients as constants, and skips the zeros. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__) && !defined(__OPTIMIZE_SIZE__)
#define SC_UNROLL _Pragma("GCC unroll 16")
#else
#define SC_UNROLL
#endif
#if defined(__GNUC__) && !defined(__OPTIMIZE_SIZE__)
#define SC_INLINE static inline __attribute__((always_inline))
#else
#define SC_INLINE static inline
#endif

/* A loop over the entries of y. */
#if SC_UNROLLED
#define SC_EACH(i)                                                                                 \
    SC_UNROLL                                                                                      \
    for (int i = 0; i < SC_MODEL(n); i++)
#else
#define SC_EACH(i) for (int i = 0; (i) < SC_MODEL(n); (i)++) /* NOLINT(*-macro-parentheses) */
#endif

/* The pivot test lets the factors grow this much, which costs a solve at most six digits. */
#define SC_MOST_GROWTH 1e6

/* The sigma of an implicit step of no length; see algebraic.c. */
#define SC_INSTANT 0x1p200

/* Tries at leaping over a singular point, each four times as far; see branch.c. */
#define SC_MOST_LEAPS 8

/* What became of an attempt at a step. Each method also proposes the next size, in s->h. */
enum sc_verdict {
    SC_ACCEPTED,
    SC_INACCURATE,
    SC_BROKEN,  /* a value was not finite */
    SC_HOPELESS /* and the status says why */
};

/* Plain comparisons: fmin and fmax are calls, and would hide a NaN in `b`. */
SC_INLINE double sc_max(double a, double b)
{
    return a > b ? a : b;
}

SC_INLINE double sc_min(double a, double b)
{
    return a < b ? a : b;
}

SC_INLINE int sc_is_finite(double x)
{
    return fabs(x) <= DBL_MAX;
}

SC_INLINE double sc_sign(double x)
{
    return (x > 0) - (x < 0);
}

/* Vector `index` of several that lie end to end. */
SC_INLINE double *sc_vector(const sc_solver *s, double *vectors, int index)
{
    (void)s;
    return vectors + (size_t)index * (size_t)SC_MODEL(n);
}

SC_INLINE void sc_copy(const sc_solver *s, double *to, const double *from)
{
    (void)s;
    SC_EACH (i)
        to[i] = from[i];
}

/* Entry i of the first `count` vectors, summed with constant weights of which the first is not
 * zero. The newest vector comes last, so the rest of the sum need not wait for it. */
SC_INLINE double sc_combine(const sc_solver *s, const double *weights, int count, double *vectors,
                            int i)
{
    double sum = weights[0] * vectors[i];
    SC_UNROLL
    for (int j = 1; j < count; j++)
        if (weights[j] != 0)
            sum += weights[j] * sc_vector(s, vectors, j)[i];
    return sum;
}

/* The time of a stage. The end of the step is assigned, never summed up to. */
SC_INLINE double sc_stage_time(const sc_solver *s, double c)
{
    return c == 1 ? s->t_new : s->t_old + c * s->h_taken;
}

/* The first entry that is not finite, or -1. */
SC_INLINE int sc_first_not_finite(const double *values, int count)
{
    for (int i = 0; i < count; i++)
        if (!sc_is_finite(values[i]))
            return i;
    return -1;
}

SC_INLINE void sc_evaluate(sc_solver *s, double t, const double *y, double *f)
{
    s->stats.evaluations++;
    SC_MODEL(rhs)(t, y, s->q, f);
}

/* y' of an ODE, from f. */
SC_INLINE void sc_divide_by_mass(const sc_solver *s, double *f)
{
    (void)s, (void)f;
#if SC_WITH_MASS
    if (SC_MODEL(has_mass))
        SC_EACH (i)
            f[i] /= s->mass[i];
#endif
}

SC_INLINE int sc_is_ode(const sc_solver *s)
{
#if SC_WITH_MASS
    return s->is_ode;
#else
    (void)s;
    return 1;
#endif
}

SC_INLINE double sc_mass_entry(const sc_solver *s, int entry)
{
    (void)s, (void)entry;
#if SC_WITH_MASS
    if (SC_MODEL(has_mass))
        return s->mass[entry];
#endif
    return 1;
}

/* Row i of M times x. */
SC_INLINE double sc_mass_row(const sc_solver *s, int i, const double *x)
{
    (void)s;
#if SC_WITH_MASS
    if (SC_MODEL(has_mass)) {
        double sum = 0;
        for (int e = SC_MODEL(mass_start)[i]; e < SC_MODEL(mass_start)[i + 1]; e++)
            sum += s->mass[e] * x[SC_MODEL(mass_column)[e]];
        return sum;
    }
#endif
    return x[i];
}

SC_INLINE double sc_tolerance(const sc_solver *s, double size)
{
    return s->atol + s->rtol * fabs(size) + DBL_MIN;
}

SC_INLINE double sc_entry_tolerance(const sc_solver *s, int i, double size)
{
    if (!SC_MODEL(has_seeds))
        return sc_tolerance(s, size);
    return s->atol * SC_MODEL(atol_share)[i] + s->rtol * fabs(size) + DBL_MIN;
}

SC_INLINE void sc_set_weights(sc_solver *s, const double *a, const double *b)
{
    SC_EACH (i)
        s->weight[i] = i < SC_MODEL(controlled)
                           ? 1 / sc_entry_tolerance(s, i, sc_max(fabs(a[i]), fabs(b[i])))
                           : 0;
}

/* The mean square, in units of the tolerance. Norms stay squared, which saves the roots. */
SC_INLINE double sc_mean_square(const sc_solver *s, const double *x)
{
    double sum = 0;
    SC_EACH (i)
        sum += (x[i] * s->weight[i]) * (x[i] * s->weight[i]);
    return sum * (1.0 / SC_MODEL(controlled));
}

SC_INLINE double *sc_jacobian_entries(const sc_solver *s, double *f)
{
    return sc_vector(s, f, 2);
}

#if SC_WITH_SERIES
SC_INLINE double *sc_series_row(sc_solver *s, int row)
{
    return &s->series[(size_t)row * SC_SERIES_STRIDE];
}
#endif

#if SC_WITH_WAVELETS
/* The most cells that a phase is refined to. */
#define SC_MOST_CELLS (1L << 20)

SC_INLINE double *sc_record(const sc_solver *s, long node)
{
    return s->memory + node * s->record_size;
}
#endif

/* The solution no longer continues what the methods remember of it. */
SC_INLINE void sc_forget_history(sc_solver *s)
{
    s->have_next_f = 0;
#if SC_WITH_RADAU
    s->can_predict = 0;
#endif
#if SC_WITH_MATRIX
    s->keep_jacobian = 0;
#endif
#if SC_WITH_BDF
    s->bdf_order = 0;
#endif
#if SC_WITH_HISTORY
    s->history = 0;
#endif
#if SC_WITH_WAVELETS
    s->cells = 0;
#endif
#if SC_WITH_PADE
    s->on_detour = s->at_branch_point = 0;
    s->pole_ahead = HUGE_VAL;
#endif
}

/* Whether the step is a quotient, and not the polynomial alone. */
SC_INLINE int sc_has_denominator(const sc_solver *s)
{
    return (s->active == SC_PADE || s->active == SC_RATIONAL) && s->degree != 1;
}

#if SC_WITH_CONSTRAINTS
/* For a highest derivative, the entry of y that is `level` orders below it; otherwise -1. */
SC_INLINE int sc_lowered(const sc_solver *s, int i, int level)
{
    (void)s;
    if (!SC_MODEL(highest)[i])
        return -1;
    for (; level > 0 && i >= 0; level--)
        i = SC_MODEL(lower)[i];
    return i;
}
#endif

#if SC_HOSTED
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
int sc_update_sliding(sc_solver *s);
void sc_bound_near(sc_solver *s, const double *radius, const double *slope);
void sc_narrow_bands(sc_solver *s);
void sc_widen_crossed_bands(sc_solver *s);
void sc_keep_crossed_modes(sc_solver *s);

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

/* step.c */
int sc_take_step(sc_solver *s);

/* driver.c */
int sc_begin(sc_solver *s);
#endif

#endif
