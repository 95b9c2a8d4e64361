/* Computes all eigenvalues of the linearised model with LAPACK: those of J for an ODE, and those of
 * the pencil J - lambda M for a DAE. The matrices are dense, so the cost grows as n^3. */
#include "engine/stability/eigenvalues.h"

#include <dlfcn.h>
#include <stdlib.h>

enum {
    /* LAPACK's workspace for each unknown. dggev needs 8, and its blocked routines use more. */
    WORK_PER_UNKNOWN = 70,
    /* The QR algorithm's error is a modest multiple of n * epsilon * |J|. A real or an imaginary
     * part below this multiple, with the largest eigenvalue standing for |J|, is set to zero. */
    ROUNDING_MULTIPLE = 4
};

/* Fortran passes each string's length after the other arguments. */
typedef void Dgeev(const char *left, const char *right, const int *n, double *a, const int *a_rows,
                   double *re, double *im, double *left_vectors, const int *left_rows,
                   double *right_vectors, const int *right_rows, double *work, const int *work_size,
                   int *info, size_t left_length, size_t right_length);
typedef void Dggev(const char *left, const char *right, const int *n, double *a, const int *a_rows,
                   double *b, const int *b_rows, double *re, double *im, double *denominator,
                   double *left_vectors, const int *left_rows, double *right_vectors,
                   const int *right_rows, double *work, const int *work_size, int *info,
                   size_t left_length, size_t right_length);

/* LAPACK is loaded on demand: linking it would take longer than solving a small model does. */
static int load_routine(const char *name, void *pointer)
{
    static const char *const libraries[] = {"liblapack.so.3", "liblapack.so", "libopenblas.so.0",
                                            "liblapack.dylib"};
    void *address = NULL;
    for (int i = 0; i < COUNT_OF(libraries) && !address; i++) {
        void *library = dlopen(libraries[i], RTLD_LAZY);
        address = library ? dlsym(library, name) : NULL;
    }
    memcpy(pointer, &address, sizeof address);
    return address != NULL;
}

static int largest_first(const void *left, const void *right)
{
    const Eigenvalue *a = left, *b = right;
    double a_size = hypot(a->re, a->im), b_size = hypot(b->re, b->im);
    return a_size != b_size ? (a_size < b_size) - (a_size > b_size)
                            : (a->im < b->im) - (a->im > b->im);
}

/* Fills in J and M as dense matrices, stored by columns. Each row is divided by its largest entry
 * of M, which makes M the identity for an ODE. An algebraic row is divided by its largest of J. */
static void fill_pencil(sc_solver *s, double *jacobian, double *mass)
{
    const sc_model *model = s->model;
    const double *entries = sc_jacobian_entries(s);
    size_t n = (size_t)model->n;
    for (size_t i = 0; i < n; i++) {
        double scale = 0;
        for (int e = model->mass_start[i]; e < model->mass_start[i + 1]; e++)
            scale = fabs(sc_mass_entry(s, e)) > fabs(scale) ? sc_mass_entry(s, e) : scale;
        int algebraic = scale == 0;
        for (int e = model->jacobian_start[i]; e < model->jacobian_start[i + 1] && algebraic; e++)
            scale = fmax(scale, fabs(entries[e]));
        scale = scale != 0 ? 1 / scale : 1;
        for (int e = model->jacobian_start[i]; e < model->jacobian_start[i + 1]; e++)
            jacobian[(size_t)model->jacobian_column[e] * n + i] = scale * entries[e];
        for (int e = model->mass_start[i]; e < model->mass_start[i + 1]; e++)
            mass[(size_t)model->mass_column[e] * n + i] = scale * sc_mass_entry(s, e);
    }
}

/* Returns why there are no eigenvalues, or NULL. */
static const char *call_lapack(Arena *arena, sc_solver *s, Eigenvalue *values)
{
    int n = s->model->n, one = 1, work_size = WORK_PER_UNKNOWN * n, info = 0;
    double *jacobian = NEW(arena, double, n *n), *mass = NEW(arena, double, n *n);
    double *re = NEW(arena, double, n), *im = NEW(arena, double, n),
           *denominator = NEW(arena, double, n);
    double *work = NEW(arena, double, work_size);
    fill_pencil(s, jacobian, mass);
    if (sc_first_not_finite(jacobian, n * n) >= 0)
        return "the Jacobian is not finite";
    Dgeev *dgeev;
    Dggev *dggev;
    if (!load_routine("dgeev_", &dgeev) || !load_routine("dggev_", &dggev))
        return "they need LAPACK (on Debian, the package liblapack3)";
    if (sc_is_ode(s))
        dgeev("N", "N", &n, jacobian, &n, re, im, NULL, &one, NULL, &one, work, &work_size, &info,
              1, 1);
    else
        dggev("N", "N", &n, jacobian, &n, mass, &n, re, im, denominator, NULL, &one, NULL, &one,
              work, &work_size, &info, 1, 1);
    for (int i = 0; i < n; i++) {
        double divisor = sc_is_ode(s) ? 1 : denominator[i];
        values[i] = divisor != 0 ? (Eigenvalue){re[i] / divisor, im[i] / divisor}
                                 : (Eigenvalue){INFINITY, 0};
    }
    return info ? "LAPACK did not converge" : NULL;
}

Spectrum find_spectrum(Arena *arena, sc_solver *s, int finite)
{
    Arena scratch = {0};
    int n = s->model->n;
    Eigenvalue *values = NEW(arena, Eigenvalue, n);
    const char *failure = call_lapack(&scratch, s, values);
    arena_free(&scratch);
    if (failure)
        return (Spectrum){.failure = failure};
    qsort(values, (size_t)n, sizeof *values, largest_first);
    values += n - finite;
    double noise =
        finite ? ROUNDING_MULTIPLE * n * DBL_EPSILON * hypot(values[0].re, values[0].im) : 0;
    for (int i = 0; i < finite; i++) {
        values[i].re = fabs(values[i].re) > noise ? values[i].re : 0;
        values[i].im = fabs(values[i].im) > noise ? values[i].im : 0;
    }
    return (Spectrum){values, finite, NULL};
}

const char *eigenvalue_text(Arena *arena, Eigenvalue value)
{
    return value.im != 0 ? format(arena, "%.6g%+.6gi", value.re, value.im)
                         : format(arena, "%.6g", value.re);
}
