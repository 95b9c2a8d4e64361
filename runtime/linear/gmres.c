/* Restarted GMRES for (sigma M - J) x = b with a diagonal M, where a factorisation would fill in.
 *
 * With L and U the strict triangles of the matrix, the preconditioner is (D+L) inverse(D) (D+U), an
 * incomplete LU that changes only the diagonal. Split between the two sides, it and the product
 * with the matrix take one pass over J together (Eisenstat, SIAM J. Sci. Stat. Comput. 2, 1981). */
#include "runtime/linear/linear.h"

/* A solve that needs more restarts than this is better helped by a shorter step. */
#define SC_GMRES_CYCLES 8

/* An entry of D below this share of sigma M would make the preconditioner nearly singular, and is
 * replaced by sigma M. */
#define SC_GMRES_LEAST_DIAGONAL 0.1

/* The weight of the latest solve in the moving average of iterations. One hard solve should not end
 * the use of GMRES. */
#define SC_GMRES_PACE_WEIGHT 0.1

/* The residual must fall by this factor, since preconditioning understates the slowest modes; and
 * to this share of the tolerance. Far below the tolerance it is left alone. */
#define SC_GMRES_REDUCTION 0.03
#define SC_GMRES_GOAL 0.03
#define SC_GMRES_NEGLIGIBLE 1e-4

enum {
    SC_INVERSE_DIAGONAL,
    SC_DIAGONAL_EXCESS, /* the matrix's own diagonal over D, minus 2 */
    SC_KRYLOV_WORK,
    SC_KRYLOV_SOLUTION,
    SC_KRYLOV_BASIS
};

SC_INLINE double *sc_krylov_vector(sc_solver *s, int index)
{
    return sc_vector(s, s->linear.krylov, index);
}

void sc_precondition(sc_solver *s, double sigma)
{
    const double *jacobian = sc_jacobian_entries(s);
    double *inverse = sc_krylov_vector(s, SC_INVERSE_DIAGONAL);
    s->linear.sigma = sigma;
    s->linear.is_iterative = 1;
    for (int i = 0; i < SC_MODEL(n); i++) {
        const int middle = SC_MODEL(lower_end)[i];
        const double shift = sigma * sc_mass_entry(s, i);
        double own = shift - (middle < SC_MODEL(upper_start)[i] ? jacobian[middle] : 0), d = own;
        for (int e = SC_MODEL(jacobian_start)[i]; e < middle; e++)
            if (SC_MODEL(mirror)[e] >= 0)
                d -= jacobian[e] * jacobian[SC_MODEL(mirror)[e]] *
                     inverse[SC_MODEL(jacobian_column)[e]];
        inverse[i] = 1 / (d / shift > SC_GMRES_LEAST_DIAGONAL ? d : shift);
        sc_krylov_vector(s, SC_DIAGONAL_EXCESS)[i] = own * inverse[i] - 2;
    }
}

/* The products of J's entries from `first` to `end` with x. */
SC_INLINE double sc_row_product(sc_solver *s, int first, int end, const double *x)
{
    const double *jacobian = sc_jacobian_entries(s);
    double sum = 0;
    for (int e = first; e < end; e++)
        sum += jacobian[e] * x[SC_MODEL(jacobian_column)[e]];
    return sum;
}

/* x = inverse(D + U) D z; the two may be the same. */
static void sc_sweep_back(sc_solver *s, const double *z, double *x)
{
    const double *inverse = sc_krylov_vector(s, SC_INVERSE_DIAGONAL);
    for (int i = SC_MODEL(n) - 1; i >= 0; i--)
        x[i] = z[i] + inverse[i] * sc_row_product(s, SC_MODEL(upper_start)[i],
                                                  SC_MODEL(jacobian_start)[i + 1], x);
}

/* x = inverse(D + L) D x. */
static void sc_sweep_forward(sc_solver *s, double *x)
{
    const double *inverse = sc_krylov_vector(s, SC_INVERSE_DIAGONAL);
    for (int i = 0; i < SC_MODEL(n); i++)
        x[i] +=
            inverse[i] * sc_row_product(s, SC_MODEL(jacobian_start)[i], SC_MODEL(lower_end)[i], x);
}

static void sc_apply_preconditioned(sc_solver *s, const double *z, double *product)
{
    double *back = sc_krylov_vector(s, SC_KRYLOV_WORK);
    const double *excess = sc_krylov_vector(s, SC_DIAGONAL_EXCESS);
    sc_sweep_back(s, z, back);
    SC_EACH (i)
        product[i] = z[i] + excess[i] * back[i];
    sc_sweep_forward(s, product);
    SC_EACH (i)
        product[i] += back[i];
}

/* The mean product, in units of the tolerance. Four sums let the additions overlap. */
static double sc_mean_product(const sc_solver *s, const double *a, const double *b)
{
    double sums[4] = {0};
    int i = 0;
    for (; i + 4 <= SC_MODEL(n); i += 4) {
        SC_UNROLL
        for (int k = 0; k < 4; k++)
            sums[k] += (a[i + k] * s->weight[i + k]) * (b[i + k] * s->weight[i + k]);
    }
    for (; i < SC_MODEL(n); i++)
        sums[0] += (a[i] * s->weight[i]) * (b[i] * s->weight[i]);
    return ((sums[0] + sums[1]) + (sums[2] + sums[3])) / SC_MODEL(n);
}

SC_INLINE void sc_add_multiple(const sc_solver *s, double *to, double factor, const double *x)
{
    SC_EACH (i)
        to[i] += factor * x[i];
}

/* Makes basis vector k + 1, and leaves its coefficients in `column`. */
static void sc_extend_basis(sc_solver *s, int k, double *column)
{
    double *next = sc_krylov_vector(s, SC_KRYLOV_BASIS + k + 1);
    sc_apply_preconditioned(s, sc_krylov_vector(s, SC_KRYLOV_BASIS + k), next);
    for (int j = 0; j <= k; j++) {
        const double *earlier = sc_krylov_vector(s, SC_KRYLOV_BASIS + j);
        column[j] = sc_mean_product(s, next, earlier);
        sc_add_multiple(s, next, -column[j], earlier);
    }
    column[k + 1] = sqrt(sc_mean_product(s, next, next));
    const double scale = 1 / (column[k + 1] + DBL_MIN);
    SC_EACH (i)
        next[i] *= scale;
}

/* One cycle from the residual in the first basis vector, whose size is `size`. Adds to the
 * solution, and returns the size of the new residual. */
static double sc_gmres_cycle(sc_solver *s, double size, double goal)
{
    double columns[SC_GMRES_DEPTH][SC_GMRES_DEPTH + 1], cosine[SC_GMRES_DEPTH],
        sine[SC_GMRES_DEPTH];
    double right[SC_GMRES_DEPTH + 1] = {size};
    int k = 0;
    SC_EACH (i)
        sc_krylov_vector(s, SC_KRYLOV_BASIS)[i] *= 1 / size;
    for (; k < SC_GMRES_DEPTH && fabs(right[k]) > goal; k++) {
        double *column = columns[k];
        sc_extend_basis(s, k, column);
        for (int j = 0; j < k; j++) {
            double upper = cosine[j] * column[j] + sine[j] * column[j + 1];
            column[j + 1] = cosine[j] * column[j + 1] - sine[j] * column[j];
            column[j] = upper;
        }
        double length = sqrt(column[k] * column[k] + column[k + 1] * column[k + 1]);
        cosine[k] = column[k] / length;
        sine[k] = column[k + 1] / length;
        column[k] = length;
        right[k + 1] = -sine[k] * right[k];
        right[k] *= cosine[k];
    }
    s->stats.krylov_iterations += k;
    for (int j = k - 1; j >= 0; j--) {
        for (int later = j + 1; later < k; later++)
            right[j] -= columns[later][j] * right[later];
        right[j] /= columns[j][j];
        sc_add_multiple(s, sc_krylov_vector(s, SC_KRYLOV_SOLUTION), right[j],
                        sc_krylov_vector(s, SC_KRYLOV_BASIS + j));
    }
    return fabs(right[k]);
}

/* Overwrites b with the solution. Returns 0 if it did not converge. A right-hand side that is not
 * finite gives a solution that is not, for the caller to notice. */
int sc_solve_by_gmres(sc_solver *s, double *b)
{
    double *solution = sc_krylov_vector(s, SC_KRYLOV_SOLUTION),
           *residual = sc_krylov_vector(s, SC_KRYLOV_BASIS);
    const long iterations_before = s->stats.krylov_iterations;
    SC_EACH (i) {
        b[i] *= sc_krylov_vector(s, SC_INVERSE_DIAGONAL)[i];
        solution[i] = 0;
    }
    sc_sweep_forward(s, b);
    sc_copy(s, residual, b);
    double size = sqrt(sc_mean_product(s, b, b));
    const double goal =
        sc_max(SC_GMRES_NEGLIGIBLE, sc_min(SC_GMRES_GOAL, SC_GMRES_REDUCTION * size));
    if (!(size > goal && size <= DBL_MAX)) {
        sc_sweep_back(s, b, b);
        return 1;
    }
    for (int cycle = 1; (size = sc_gmres_cycle(s, size, goal)) > goal && cycle < SC_GMRES_CYCLES;
         cycle++) {
        sc_apply_preconditioned(s, solution, residual);
        SC_EACH (i)
            residual[i] = b[i] - residual[i];
        size = sqrt(sc_mean_product(s, residual, residual));
    }
    sc_sweep_back(s, solution, b);

    /* Failing makes the method renew its matrix, which it then factorises. */
    s->linear.krylov_pace +=
        SC_GMRES_PACE_WEIGHT *
        ((double)(s->stats.krylov_iterations - iterations_before) - s->linear.krylov_pace);
    return s->linear.krylov_pace <= SC_MODEL(krylov) && size <= goal;
}
