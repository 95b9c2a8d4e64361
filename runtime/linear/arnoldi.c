/* Arnoldi's process with shift and inversion (Saad, Numerical Methods for Large Eigenvalue
 * Problems, 6.2 and 8.1). The operator inverse(sigma M - J) sigma M has the eigenvalue sigma/(sigma
 * - lambda) for each lambda of the model. Stiff modes and algebraic unknowns go to zero, where they
 * do no harm, and each product is one solve, so it serves ODEs and DAEs of any size. */
#include "runtime/linear/eigenvalues.h"
#include "runtime/linear/linear.h"

/* A new vector that orthogonalisation leaves this short adds nothing: the space is invariant. One
 * that it shortens by the second factor has lost digits, and is orthogonalised again. */
#define SC_INVARIANT 1e-13
#define SC_CANCELLED 1e-2

/* The error of an eigenvalue of the operator, relative to the Hessenberg matrix. A solve may lose
 * six digits. */
#define SC_SOLVE_ERROR 1e-10

/* The same for GMRES, which finds about six digits given a right-hand side of so many tolerances.
 */
#define SC_GMRES_SOLVE_ERROR 1e-5
#define SC_GMRES_PROBE 1e5

/* An eigenvalue that has not converged can be further off than its residual, since the operator is
 * not normal. It counts only if it is this many residuals clear of stability. */
#define SC_RESIDUAL_MARGIN 100

/* The golden ratio's multiples, modulo 1, make a start that has some of every mode. */
#define SC_UNEVEN_STEP 0.6180339887

SC_INLINE double *sc_basis_vector(sc_solver *s, int index)
{
    return s->arnoldi.basis + (size_t)index * (size_t)SC_MODEL(lu_n);
}

static void sc_solve_by_gmres_closely(sc_solver *s, double *b)
{
    if (!SC_WITH(KRYLOV))
        return;
    const double pace = s->linear.krylov_pace, shift = fabs(s->linear.sigma);
    double size = DBL_MIN;
    SC_EACH_OWN (i)
        size = sc_max(size, fabs(b[i] / sc_mass_entry(s, i)) * s->weight[i] / shift);
    SC_EACH_OWN (i)
        b[i] *= SC_GMRES_PROBE / size;
    sc_solve_by_gmres(s, b);
    SC_EACH_OWN (i)
        b[i] *= size / SC_GMRES_PROBE;
    s->linear.krylov_pace = pace;
}

/* The operator, on vectors in units of `scale`, which is zero outside the group. */
static void sc_apply_inverse(sc_solver *s, const double *x, double *image)
{
    const double *scale = s->arnoldi.scale;
    double *unscaled = sc_basis_vector(s, SC_MODEL(arnoldi_depth) + 1);
    SC_EACH_OWN (i)
        unscaled[i] = s->linear.sigma * scale[i] * x[i];
    SC_EACH_OWN (i)
        image[i] = sc_mass_row(s, i, unscaled);
    if (SC_WITH(KRYLOV) && s->linear.is_iterative)
        sc_solve_by_gmres_closely(s, image);
    if (!s->linear.is_iterative)
        sc_solve_block(s, sc_is_pivoted(s, 0), image);
    SC_EACH_OWN (i)
        image[i] = scale[i] > 0 ? image[i] / scale[i] : 0;
}

double sc_inner_product(const sc_solver *s, const double *a, const double *b)
{
    double sum = 0;
    SC_EACH_OWN (i)
        sum += a[i] * b[i];
    return sum;
}

static double sc_normalise(const sc_solver *s, double *x)
{
    const double length = sqrt(sc_inner_product(s, x, x)), factor = 1 / (length + DBL_MIN);
    SC_EACH_OWN (i)
        x[i] *= factor;
    return length;
}

/* The unknowns have units of their own, and one that is at rest shows no size. So the scale of each
 * is raised to its response to the others, which keeps the operator's norm near its eigenvalues. */
static void sc_start_basis(sc_solver *s, int group)
{
    double *scale = s->arnoldi.scale, *start = sc_basis_vector(s, 0),
           *image = sc_basis_vector(s, 1);
    double uneven = 0;
    SC_EACH_OWN (i) {
        const int is_member = SC_MODEL(feedback_group)[i] == group;
        uneven += SC_UNEVEN_STEP - (uneven + SC_UNEVEN_STEP > 1);
        scale[i] = is_member ? sc_tolerance(s, s->peak[i]) + sqrt(DBL_MIN) : 0;
        start[i] = is_member ? uneven + 0.5 : 0;
    }
    sc_apply_inverse(s, start, image);
    SC_EACH_OWN (i)
        scale[i] *= sc_max(1, fabs(image[i]));
    sc_normalise(s, start);
}

double sc_orthonormalise(sc_solver *s, double *basis, int count, double *column, int stride)
{
    double *next = basis + (size_t)count * (size_t)SC_MODEL(lu_n), length = 1;
    for (int pass = 0; pass < 2; pass++) {
        double removed = 0;
        for (int j = 0; j < count; j++) {
            const double *earlier = basis + (size_t)j * (size_t)SC_MODEL(lu_n),
                         part = sc_inner_product(s, next, earlier);
            SC_EACH_OWN (i)
                next[i] -= part * earlier[i];
            column[j * stride] += length * part;
            removed += fabs(part);
        }
        const double left = sc_normalise(s, next);
        length *= left;
        if (left > SC_CANCELLED * removed)
            break;
    }
    return length;
}

/* Makes basis vector k + 1, and column k of the Hessenberg matrix down to its diagonal. Returns the
 * entry below that. */
static double sc_extend_arnoldi(sc_solver *s, int k)
{
    double *column = &s->arnoldi.hessenberg[k];
    sc_apply_inverse(s, sc_basis_vector(s, k), sc_basis_vector(s, k + 1));
    for (int j = 0; j < SC_MODEL(arnoldi_depth); j++)
        column[j * SC_MODEL(arnoldi_depth)] = 0;
    return sc_orthonormalise(s, s->arnoldi.basis, k + 1, column, SC_MODEL(arnoldi_depth));
}

int sc_find_unstable_modes(sc_solver *s, int group, double *modes)
{
    const int depth = SC_MODEL(arnoldi_depth);
    double *hessenberg = s->arnoldi.hessenberg, *copy = &hessenberg[depth * depth];
    double below = 1, norm = 1;
    int size = 0, count = 0;
    sc_start_basis(s, group);
    for (; size < depth && below > SC_INVARIANT * norm; size++) {
        if (size > 0)
            hessenberg[size * depth + size - 1] = below;
        below = sc_extend_arnoldi(s, size);
        for (int j = 0; j <= size; j++)
            norm = sc_max(norm, fabs(hessenberg[j * depth + size]));
    }
    memcpy(copy, hessenberg, (size_t)(depth * depth) * sizeof *copy);
    if (!sc_is_finite(norm + below) || !sc_hessenberg_eigenvalues(copy, depth, size, modes))
        return 0;

    /* The left half-plane maps to the disc that has the interval from 0 to 1 as its diameter. */
    const double error = norm * (s->linear.is_iterative ? SC_GMRES_SOLVE_ERROR : SC_SOLVE_ERROR);
    for (int k = 0; k < size; k++) {
        const sc_complex value = sc_load(modes, k), one = {1, 0};
        const double clearance =
            sqrt((value.re - 0.5) * (value.re - 0.5) + value.im * value.im) - 0.5;
        if (clearance > error &&
            clearance >
                SC_RESIDUAL_MARGIN * below * sc_last_share(hessenberg, depth, size, value, copy))
            sc_store(modes, count++, sc_minus(one, sc_reciprocal(value)));
    }
    return count;
}
