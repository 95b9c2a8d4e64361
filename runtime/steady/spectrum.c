/* The eigenvalues of a steady state, by shift and inversion. The operator inverse(shift M - J)
 * shift M has the eigenvalue shift/(shift - lambda) for each lambda of the model. Algebraic
 * unknowns and conserved totals go to zero, and so are left out. Each product is one sparse solve.
 */
#include "runtime/steady/steady.h"

/* An eigenvalue of the operator below this, beside the largest, is one of those zeros. */
#define SC_VANISHED_MODE 1e-12

/* For a small model, all eigenvalues keep most digits if the shift lies midway between the largest
 * and the smallest in the logarithm. It is moved if it is off by this factor, at most so often. The
 * smallest counts as at least the given share of the largest, and the last factor keeps the shift
 * from falling on an eigenvalue. */
#define SC_MISPLACED_SHIFT 1e3
#define SC_MOST_SHIFT_MOVES 4
#define SC_WIDEST_SPECTRUM 1e-12
#define SC_UNEVEN_SHIFT 0.7390851

/* For a large model each shift shows only the eigenvalues of about its own size, so further shifts
 * go up by this factor, as far as an unstable one could lie. */
#define SC_SHIFT_STRIDE 12

/* An eigenvalue within this factor of one from the shift before may be the same one. */
#define SC_SAME_MODE 1.001

static void sc_apply_shifted_inverse(void *context, const double *x, double *image)
{
    sc_solver *s = (sc_solver *)context;
    const double *scale = s->search.scale;
    double *unscaled = sc_search_vector(s, SC_MODEL(steady_depth) + 1);
    SC_EACH_OWN (i)
        unscaled[i] = s->linear.sigma * scale[i] * x[i];
    SC_EACH_OWN (i)
        image[i] = sc_mass_row(s, i, unscaled);
    sc_balance_laws(s, 0, image);
    sc_solve_block(s, sc_is_pivoted(s, 0), image);
    SC_EACH_OWN (i)
        image[i] /= scale[i];
}

/* An unknown that is at rest at zero shows no size, so each scale is raised to its response to the
 * others. That keeps the operator's norm near its eigenvalues. */
static void sc_raise_scales(sc_solver *s)
{
    double *start = sc_search_vector(s, 0), *image = sc_search_vector(s, 1);
    SC_EACH_OWN (i)
        start[i] = sc_uneven(i);
    sc_apply_shifted_inverse(s, start, image);
    SC_EACH_OWN (i)
        s->search.scale[i] *= sc_is_finite(image[i]) ? sc_max(1, fabs(image[i])) : 1;
}

/* Adds the eigenvalues that this shift shows and that are larger than `known`. Returns the size of
 * the largest. */
static double sc_add_eigenvalues(sc_solver *s, double shift, double known)
{
    double *values = &s->steady.eigenvalues[2 * s->steady.count], norm = 0, largest = known;
    sc_factor(s, shift);
    sc_raise_scales(s);
    sc_project_operator(s, sc_apply_shifted_inverse, s, NULL);
    const int count = sc_projected_eigenvalues(s, values);
    for (int k = 0; k < count; k++)
        norm = sc_max(norm, sc_size(sc_load(values, k)));
    for (int k = 0; k < count; k++) {
        const sc_complex value = sc_load(values, k), one = {1, 0};
        if (sc_size(value) <= SC_VANISHED_MODE * sc_min(norm, 1))
            continue;
        const sc_complex lambda = sc_scaled(sc_minus(one, sc_reciprocal(value)), shift);
        if (sc_size(lambda) >= SC_SAME_MODE * known)
            sc_store(s->steady.eigenvalues, s->steady.count++, lambda);
        largest = sc_max(largest, sc_size(lambda));
    }
    return largest;
}

/* A bound on the size of any unstable eigenvalue. By Bendixson's theorem its real part is bounded
 * by the symmetric part of J and its imaginary part by the rest, and Gershgorin's discs bound
 * those. For diffusion with reactions that leaves only the reactions' rates. */
static double sc_bound_unstable(sc_solver *s)
{
    double *real = sc_search_vector(s, 0), *imaginary = sc_search_vector(s, 1);
    double most_real = 0, most_imaginary = 0;
    if (!sc_is_ode(s))
        return HUGE_VAL;
    SC_EACH_OWN (i)
        real[i] = imaginary[i] = 0;
    SC_EACH_OWN (i) {
        for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++) {
            const int j = SC_MODEL(jacobian_column)[e];
            const double entry = sc_jacobian_entries(s)[e] / sc_own_mass(s, i);
            const double mirror = sc_jacobian_entry(s, j, i) / sc_own_mass(s, j);
            for (int side = 0; side <= (mirror == 0) && entry != 0; side++) {
                real[side ? j : i] += i == j ? entry : fabs(entry + mirror) / 2;
                imaginary[side ? j : i] += fabs(entry - mirror) / 2;
            }
        }
    }
    SC_EACH_OWN (i) {
        most_real = sc_max(most_real, real[i]);
        most_imaginary = sc_max(most_imaginary, imaginary[i]);
    }
    return most_real > 0 ? most_real + most_imaginary : 0;
}

/* Leaves out the eigenvalue that is nearest to a real value, if it is within that distance. */
void sc_drop_nearest(sc_solver *s, double value, double within)
{
    const sc_complex target = {value, 0};
    int nearest = -1;
    for (int k = 0; k < s->steady.count; k++) {
        const double distance = sc_size(sc_minus(sc_load(s->steady.eigenvalues, k), target));
        nearest = distance <= within ? k : nearest;
        within = sc_min(within, distance);
    }
    if (nearest >= 0)
        sc_store(s->steady.eigenvalues, nearest, sc_load(s->steady.eigenvalues, --s->steady.count));
}

static int sc_comes_before(sc_complex a, sc_complex b, int by_modulus)
{
    const double first = by_modulus ? hypot(a.re, a.im) : a.re;
    const double second = by_modulus ? hypot(b.re, b.im) : b.re;
    return first > second || (first == second && a.im > b.im);
}

void sc_sort_eigenvalues(sc_solver *s, int by_modulus)
{
    double *values = s->steady.eigenvalues;
    for (int k = 1; k < s->steady.count; k++) {
        const sc_complex value = sc_load(values, k);
        int place = k;
        for (; place > 0 && sc_comes_before(value, sc_load(values, place - 1), by_modulus); place--)
            sc_store(values, place, sc_load(values, place - 1));
        sc_store(values, place, value);
    }
}

static void sc_find_all_eigenvalues(sc_solver *s)
{
    for (int tries = 0; tries < SC_MOST_SHIFT_MOVES; tries++) {
        s->steady.count = 0;
        const double largest = sc_max(sc_add_eigenvalues(s, s->search.shift, 0), s->search.fastest);
        double smallest = largest;
        for (int k = 0; k < s->steady.count; k++)
            smallest = sc_min(smallest, sc_size(sc_load(s->steady.eigenvalues, k)));
        const double best =
            SC_UNEVEN_SHIFT * sqrt(largest) * sqrt(sc_max(smallest, SC_WIDEST_SPECTRUM * largest));
        s->search.fastest = largest;
        if (s->steady.count > 0 && (best == 0 || (best < SC_MISPLACED_SHIFT * s->search.shift &&
                                                  s->search.shift < SC_MISPLACED_SHIFT * best)))
            return;
        s->search.shift =
            best > 0 && s->steady.count > 0 ? best : SC_UNEVEN_SHIFT * (best + s->search.shift);
    }
}

/* It needs J, and destroys the factors. It starts from s->search.shift, which for a large model
 * should be no larger than the slow eigenvalues. */
void sc_find_eigenvalues(sc_solver *s)
{
    s->steady.count = 0;
    if (sc_sees_all_modes(s))
        sc_find_all_eigenvalues(s);
    const double bound = sc_sees_all_modes(s) ? 0 : sc_bound_unstable(s);
    double shift = s->search.shift, known = 0;
    for (int rung = 0; rung < SC_MOST_SHIFT_MOVES && !sc_sees_all_modes(s); rung++) {
        known = sc_add_eigenvalues(s, shift, known);
        if (sc_max(known, shift) >= bound)
            break;
        shift = sc_min(SC_SHIFT_STRIDE * sc_max(known, shift), bound);
    }

    /* Index reduction adds a zero for each constraint, as the solution could drift off it. */
    for (int k = 0; k < SC_MODEL(constraints); k++)
        sc_drop_nearest(s, 0, HUGE_VAL);
    sc_sort_eigenvalues(s, 0);
}
