/* Describes a region of stability in plain values: its polynomials, its classical properties, and
 * its boundary, which is traced by the boundary locus method. */
#include "engine/stability/subject.h"

#include <math.h>

enum {
    BOUNDARY_SAMPLES = 720 /* on the unit circle; half a degree apart, they draw a smooth curve */
};

/* An amplification at infinity below this is rounding error in the method's coefficients. */
static const double VANISHING_AMPLIFICATION = 1e-6;

/* A point of the locus is on the boundary if no root is larger than 1 by this much. Where two
 * branches cross there is a double root, which is found to only half the digits. */
static const double BOUNDARY_ERROR = 1e-6;

static stiffc_status describe(const Region *region, RegionProperties *properties)
{
    Arena *arena = region->job->arena;
    const Characteristic *method = &region->method;
    RegionProperties found = {.title = region->title,
                              .caveat = region->caveat,
                              .is_multistep = method->x_degree > 1,
                              .is_zero_stable = is_zero_stable(method),
                              .at_zero = amplification(method, (sc_complex){0, 0}),
                              .at_infinity = amplification_at_infinity(method),
                              .real_axis_limit = real_axis_limit(method),
                              .angle = stability_angle(method)};
    found.is_a_stable = found.angle == 90;
    found.is_l_stable = found.is_a_stable && found.at_infinity < VANISHING_AMPLIFICATION;
    for (int i = 0; i <= method->x_degree && found.is_multistep; i++) {
        PUSH(arena, found.rho, method->c[i][0]);
        PUSH(arena, found.sigma, -method->c[i][1]);
    }
    for (int j = 0; j <= method->z_degree && !found.is_multistep; j++) {
        PUSH(arena, found.numerator, -method->c[0][j]);
        PUSH(arena, found.denominator, method->c[1][j]);
    }
    *properties = found;
    return STIFFC_OK;
}

stiffc_status describe_region(const Region *region, RegionProperties *properties)
{
    RETURN_GUARDED(region->job, describe(region, properties));
}

/* Orders the points so that each is the nearest one left to its predecessor on the same branch. */
static void follow_branches(sc_complex *points, const sc_complex *before, int count)
{
    for (int i = 0; i < count; i++) {
        for (int j = i + 1; j < count; j++) {
            const sc_complex other = points[j];
            if (sc_size(sc_minus(other, before[i])) < sc_size(sc_minus(points[i], before[i]))) {
                points[j] = points[i];
                points[i] = other;
            }
        }
    }
}

/* The locus is where some root has modulus 1, and the boundary is where no other root is larger. */
static stiffc_status trace(const Region *region, Points *boundary)
{
    Arena *arena = region->job->arena;
    const Characteristic *method = &region->method;
    sc_complex(*locus)[MAX_Z_DEGREE] = arena_alloc(arena, BOUNDARY_SAMPLES, sizeof *locus);
    int branches = MAX_Z_DEGREE;
    for (int k = 0; k < BOUNDARY_SAMPLES; k++) {
        int found = boundary_points(method, 2 * M_PI * (k + 0.5) / BOUNDARY_SAMPLES, locus[k]);
        branches = found < branches ? found : branches;
        if (k > 0)
            follow_branches(locus[k], locus[k - 1], branches);
    }
    *boundary = (Points){0};
    for (int i = 0; i < branches; i++)
        for (int k = 0; k < BOUNDARY_SAMPLES; k++)
            if (amplification(method, locus[k][i]) < 1 + BOUNDARY_ERROR)
                PUSH(arena, *boundary, plain_complex(locus[k][i]));
    return STIFFC_OK;
}

stiffc_status trace_boundary(const Region *region, Points *boundary)
{
    RETURN_GUARDED(region->job, trace(region, boundary));
}

bool region_contains(const Region *region, Complex z)
{
    return is_in_region(&region->method, (sc_complex){z.re, z.im});
}
