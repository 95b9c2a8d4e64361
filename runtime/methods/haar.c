/* Haar wavelet collocation for initial value problems (U. Lepik, Mathematical Modelling and
 * Analysis 14, 2009). A sum of Haar wavelets is a constant in each cell, so the collocation
 * equations fall apart into one small system for each cell, and the cost is linear. */
#include "runtime/linear/matrix.h"

#include "runtime/core/control.h"

#if SC_WITH_HAAR
#define SC_HAAR_ITERATIONS 60
#define SC_HAAR_HALVINGS 30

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
        s->spare[i] = y[i] - cell->base[i];
    SC_EACH (i) {
        if (sc_haar_depth(s, i) > 1)
            f[i] = s->spare[SC_MODEL(upper)[i]] / sc_haar_depth(s, i);
        f[i] -= cell->sigma * sc_mass_row(s, i, s->spare);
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
            sc_jacobian_entries(s, s->f)[SC_MODEL(jacobian_start)[i]] = 1.0 / sc_haar_depth(s, i);
        /* An algebraic unknown inherits the rounding error of the largest. */
        if (!sc_is_ode(s))
            least = sc_max(least, 1e-8 * fabs(cell->y[i]));
    }
    sc_factor(s, cell->sigma);
    SC_EACH (i)
        cell->scale[i] = 1 / (fabs(cell->y[i]) + fabs(cell->base[i]) + least + DBL_MIN);
}

/* Damped Newton iteration, to rounding error: what is left would add up over millions of cells. */
static int sc_solve_cell(sc_solver *s, const sc_cell *cell)
{
    double *change = sc_vector(s, s->stages, 3), *next = sc_vector(s, s->stages, 4),
           *point = sc_vector(s, s->stages, 5);
    for (int iteration = 0; iteration < (s->fixed_steps ? SC_HAAR_ITERATIONS : 8); iteration++) {
        sc_linearise_cell(s, cell);
        sc_copy(s, change, s->f);
        double size = sc_cell_correction(s, cell, cell->y, change), left = HUGE_VAL;
        if (!sc_is_finite(size))
            return 0;
        for (int halving = 0; halving < SC_HAAR_HALVINGS; halving++) {
            const double length = 1.0 / (double)(1L << halving);
            SC_EACH (i)
                point[i] = cell->y[i] + length * change[i];
            sc_evaluate(s, cell->t, point, next);
            left = sc_cell_correction(s, cell, point, next);
            if (left < size || (size < 1e-6 && sc_is_finite(left)))
                break;
        }
        if (!(left < size) && !(size < 1e-6 && sc_is_finite(left)))
            return 0;
        int converged = left < 1e-12 || (size < 1e-6 && (left < 1e-4 * size || left > 0.5 * size));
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
    sc_cell cell = {c == 1 ? t + h : t + c * h, 1 / (c * h), s->stages, sc_vector(s, s->stages, 1),
                    sc_vector(s, s->stages, 2)};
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

/* Solves the planned phase with 2 and with 4 cells, and judges it by their difference. */
static int sc_try_phase(sc_solver *s)
{
    double *coarse = sc_vector(s, s->stages, 6), *fine = sc_vector(s, s->stages, 7);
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
        sc_plan_phase(s, s->phase_cells);
        verdict = sc_try_phase(s);
        s->cells = verdict == SC_ACCEPTED ? s->cells : 0;
        sc_find_cell(s);
    }
    s->record_size = s->wavelets.recording ? 1 + SC_MODEL(n) : 0;
    return sc_reserve(s, ((double)s->cells + 1) * s->record_size) ? verdict : SC_HOPELESS;
}

static void sc_record_cell(sc_solver *s)
{
    double *record = sc_record(s, s->cell);
    record[0] = sc_node_time(s, s->cell);
    record[s->record_size] = s->t_new;
    SC_EACH (i)
        record[1 + i] = SC_MODEL(depth)[i] ? (s->y_new[i] - s->y_old[i]) / s->h_taken
                                           : sc_vector(s, s->stages, 1)[i];
}

SC_INTERNAL int sc_haar_attempt(sc_solver *s)
{
    if (s->after_rejection || !sc_find_cell(s)) {
        int verdict = sc_open_phase(s);
        if (verdict != SC_ACCEPTED)
            return verdict;
    }
    sc_step_to_node(s);
    /* At the midpoint a fast mode only changes its sign; at the right end it is damped. */
    int damped = s->cell + 1 == s->cells && (s->wavelets.damped || !s->fixed_steps);
    if (!sc_haar_cell(s, s->t_old, s->h_taken, damped ? 1 : 0.5, s->y_old, s->y_new))
        return sc_broken(s);
    if (s->record_size)
        sc_record_cell(s);
    return SC_ACCEPTED;
}
#endif
