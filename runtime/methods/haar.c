/* Haar wavelet collocation for initial value problems (U. Lepik, Mathematical Modelling and
 * Analysis 14, 2009). A sum of Haar wavelets is a constant in each cell, so the collocation
 * equations fall apart into one small system for each cell, and the cost is linear. */
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"
#include "runtime/methods/stability.h"
#include "runtime/wavelets/wavelets.h"

/* The limits on Newton's method in a cell. On a fixed grid there is no shorter phase to fall back
 * on, so it gets far more iterations there. */
#define SC_HAAR_ITERATIONS_ON_GRID 60
#define SC_HAAR_ITERATIONS 8
#define SC_HAAR_HALVINGS 30

/* A relative correction below the first is rounding error. Below the second the iteration is close
 * enough to need no damping, and has converged if the next one falls by the factor or stagnates. */
#define SC_HAAR_CONVERGED 1e-12
#define SC_HAAR_CLOSE 1e-6
#define SC_HAAR_QUADRATIC_FALL 1e-4

/* An algebraic unknown inherits the rounding error of the largest, so it is measured as if it were
 * at least this share of that. */
#define SC_HAAR_INHERITED_SIZE 1e-8

/* How often the expanded derivative is integrated to give entry i. The highest derivative is
 * expanded only on a fixed grid, since that form is unstable on stiff modes. */
SC_INLINE int sc_haar_depth(const sc_solver *s, int i)
{
    return s->fixed_steps && SC_MODEL(depth)[i] > 1 ? SC_MODEL(depth)[i] : 1;
}

/* The collocation equations of one cell: sigma M (y - base) = f(t, y), where `base` is what the
 * left node alone gives at the collocation point. */
typedef struct sc_cell {
    double t, sigma;
    double *base, *y, *scale;
} sc_cell;

/* Turns f at y into Newton's correction, and returns its largest relative size. */
static double sc_cell_correction(sc_solver *s, const sc_cell *cell, const double *y, double *f)
{
    double largest = 0;
    SC_EACH (i)
        s->methods.spare[i] = y[i] - cell->base[i];
    SC_EACH (i) {
        if (sc_haar_depth(s, i) > 1)
            f[i] = s->methods.spare[SC_MODEL(upper)[i]] / sc_haar_depth(s, i);
        f[i] -= cell->sigma * sc_mass_row(s, i, s->methods.spare);
    }
    sc_solve(s, f);
    SC_EACH (i)
        largest = sc_is_finite(f[i]) ? sc_max(largest, fabs(f[i]) * cell->scale[i]) : HUGE_VAL;
    return largest;
}

static void sc_linearise_cell(sc_solver *s, const sc_cell *cell)
{
    double least = s->fixed_steps ? s->atol : s->atol / s->rtol;
    sc_linearise(s, cell->t, cell->y);
    SC_EACH (i) {
        if (sc_haar_depth(s, i) > 1)
            sc_jacobian_entries(s)[SC_MODEL(jacobian_start)[i]] = 1.0 / sc_haar_depth(s, i);
        if (!sc_is_ode(s))
            least = sc_max(least, SC_HAAR_INHERITED_SIZE * fabs(cell->y[i]));
    }
    sc_factor(s, cell->sigma);
    SC_EACH (i)
        cell->scale[i] = 1 / (fabs(cell->y[i]) + fabs(cell->base[i]) + least + DBL_MIN);
}

/* Damped Newton iteration, to rounding error: what is left would add up over millions of cells. */
static int sc_solve_cell(sc_solver *s, const sc_cell *cell)
{
    double *change = sc_stage(s, 3), *next = sc_stage(s, 4), *point = sc_stage(s, 5);
    for (int iteration = 0;
         iteration < (s->fixed_steps ? SC_HAAR_ITERATIONS_ON_GRID : SC_HAAR_ITERATIONS);
         iteration++) {
        sc_linearise_cell(s, cell);
        sc_copy(s, change, sc_linearised_f(s));
        double size = sc_cell_correction(s, cell, cell->y, change), left = HUGE_VAL;
        if (!sc_is_finite(size))
            return 0;
        for (int halving = 0; halving < SC_HAAR_HALVINGS; halving++) {
            const double length = 1.0 / (double)(1L << halving);
            SC_EACH (i)
                point[i] = cell->y[i] + length * change[i];
            sc_evaluate(s, cell->t, point, next);
            left = sc_cell_correction(s, cell, point, next);
            if (left < size || (size < SC_HAAR_CLOSE && sc_is_finite(left)))
                break;
        }
        if (!(left < size) && !(size < SC_HAAR_CLOSE && sc_is_finite(left)))
            return 0;
        int converged =
            left < SC_HAAR_CONVERGED ||
            (size < SC_HAAR_CLOSE && (left < SC_HAAR_QUADRATIC_FALL * size || left > 0.5 * size));
        SC_EACH (i)
            cell->y[i] = point[i] + (converged ? next[i] : 0);
        if (converged)
            return 1;
    }
    return 0;
}

/* Takes the cell of width h from (t, from), collocating at the share c of it. Leaves the solution
 * in the polynomial, and its end in `to`. */
static int sc_haar_cell(sc_solver *s, double t, double h, double c, const double *from, double *to)
{
    sc_cell cell = {c == 1 ? t + h : t + c * h, 1 / (c * h), sc_stage(s, 0), sc_stage(s, 1),
                    sc_stage(s, 2)};
    s->degree = 1;
    SC_EACH (i)
        s->degree = sc_haar_depth(s, i) > s->degree ? sc_haar_depth(s, i) : s->degree;
    SC_EACH (i) {
        double factor = 1, power = 1;
        cell.base[i] = 0;
        for (int k = 0, j = i; k <= s->degree; k++) {
            double term = k < sc_haar_depth(s, i) ? factor * from[j] : 0;
            sc_vector(s, s->polynomial, k)[i] = term;
            cell.base[i] += term * power;
            factor *= h / (k + 1);
            power *= c;
            j = k + 1 < sc_haar_depth(s, i) ? SC_MODEL(upper)[j] : j;
        }
        cell.y[i] = from[i];
    }
    if (!sc_solve_cell(s, &cell))
        return 0;
    SC_EACH (i) {
        int depth = sc_haar_depth(s, i);
        double rise = cell.y[i] - cell.base[i], sum = 0;
        sc_vector(s, s->polynomial, depth)[i] = c == 1 ? rise : rise * (double)(1L << depth);
        for (int k = depth; k >= 0; k--)
            sum += sc_vector(s, s->polynomial, k)[i];
        to[i] = sum;
    }
    return 1;
}

/* Solves the planned phase with 2 and with 4 cells, and judges it by Richardson's estimate. */
static int sc_try_phase(sc_solver *s)
{
    double *coarse = sc_stage(s, 6), *fine = sc_stage(s, 7);
    const double h = s->h_taken / 4;
    double worst = 0;
    sc_copy(s, coarse, s->y_old);
    sc_copy(s, fine, s->y_old);
    for (int half = 0; half < 2; half++) {
        double t = s->t_old + 2 * half * h, c = half ? 1 : 0.5;
        if (!sc_haar_cell(s, t, 2 * h, c, coarse, coarse) ||
            !sc_haar_cell(s, t, h, 0.5, fine, fine) || !sc_haar_cell(s, t + h, h, c, fine, fine))
            return sc_broken(s);
        sc_set_weights(s, s->y_old, fine);
        SC_EACH (i) {
            s->error[i] = (fine[i] - coarse[i]) / 3;
            worst = sc_max(worst, fabs(s->error[i]) * s->weight[i]);
        }
    }
    return sc_judge(s, worst * worst, 2);
}

static int sc_open_phase(sc_solver *s)
{
    int verdict = SC_ACCEPTED;
    if (s->fixed_steps) {
        sc_find_phase(s, s->t_old);
        sc_find_cell(s);
    } else if (sc_is_below_resolution(s, s->h_taken)) {
        sc_fail_stalled(s);
        return SC_HOPELESS;
    } else {
        sc_plan_phase(s, s->haar_level.cells);
        verdict = sc_try_phase(s);
        s->cells = verdict == SC_ACCEPTED ? s->cells : 0;
        sc_find_cell(s);
    }
    s->phase.record_size = s->wavelets.recording ? 1 + SC_MODEL(n) : 0;
    return sc_reserve(s, ((double)s->cells + 1) * s->phase.record_size) ? verdict : SC_HOPELESS;
}

/* Keeps what haar_basis.c makes the coefficients from. */
static void sc_record_cell(sc_solver *s)
{
    double *record = sc_record(s, s->phase.cell);
    record[0] = sc_node_time(s, s->phase.cell);
    record[s->phase.record_size] = s->t_new;
    SC_EACH (i)
        record[1 + i] =
            SC_MODEL(depth)[i] ? (s->y_new[i] - s->y_old[i]) / s->h_taken : sc_stage(s, 1)[i];
}

int sc_haar_attempt(sc_solver *s)
{
    if (!SC_WITH(HAAR_STEPS))
        return sc_give_up(s, SC_BAD_SETTING, -1);
    if (s->retries || !sc_find_cell(s)) {
        int verdict = sc_open_phase(s);
        if (verdict != SC_ACCEPTED)
            return verdict;
    }
    sc_step_to_node(s);
    /* At the midpoint a fast mode only changes its sign; at the right end it is damped. */
    int damped = s->phase.cell + 1 == s->cells && (s->wavelets.damped || !s->fixed_steps);
    if (!sc_haar_cell(s, s->t_old, s->h_taken, damped ? 1 : 0.5, s->y_old, s->y_new))
        return sc_broken(s);
    if (s->phase.record_size)
        sc_record_cell(s);
    return SC_ACCEPTED;
}

/* On equations of first order it is the implicit midpoint rule. */
int sc_haar_stability(int method, int order, sc_characteristic *result)
{
    (void)method, (void)order;
    return sc_multistep_stability(SC_MIDPOINT, 2, result);
}
