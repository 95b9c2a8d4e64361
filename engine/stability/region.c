/* The properties of a method's region of absolute stability, found numerically from its
 * characteristic polynomial, so that one code serves every method and every typed formula. */
#include "engine/stability/region.h"

/* A simple root that lies on the unit circle is computed to within this distance of it. */
static const double ON_CIRCLE = 1e-9;

/* Rounding error of size e splits a double root by about sqrt(e), which is 1e-8. Two roots closer
 * than this are therefore taken to be one double root. */
static const double DOUBLE_ROOT_GAP = 1e-6;

/* An amplification that exceeds 1 by no more than this is rounding error, and not growth. */
static const double NEUTRAL_GROWTH = 1e-12;

/* An order condition holds if its terms cancel to this share of their sizes. */
static const double ORDER_CONDITION_ERROR = 1e-10;

/* The negative real axis is searched between these two, in steps of 1%. A region that reaches the
 * second is taken to be unbounded, and a gap in it that is narrower than a step can be missed. */
static const double AXIS_NEAREST = 1e-6, AXIS_FARTHEST = 1e8, AXIS_RATIO = 1.01;

/* The search for the longest stable step starts at this |h lambda|, and goes up in steps of 20%.
 * They are coarser than those on the axis because it is repeated for every eigenvalue. */
static const double LEAST_SCALED_STEP = 1e-9, STEP_RATIO = 1.2;

/* The A(alpha) angle is taken from boundary points of a modulus between these two. Nearer to zero
 * or to infinity, rounding error decides a point's argument. */
static const double SECTOR_NEAREST = 1e-4, SECTOR_FARTHEST = 1e6;

/* An angle within this many degrees of 90 is 90: the method is A-stable. */
static const double RIGHT_ANGLE_ERROR = 1e-6;

/* The bracket about the least angle shrinks by this factor in each round. It is above one half, so
 * the minimum stays within reach after a move to the wrong side. */
static const double BRACKET_SHRINKAGE = 0.6;

/* As shares of an eigenvalue's modulus: a real part above the first makes a growing mode, and one
 * between the second and that a lightly damped oscillation. */
static const double LEAST_GROWTH_RATE = 1e-6, LIGHT_DAMPING = -0.01;

enum {
    REFINEMENTS = 60,     /* rounds that shrink a bracket, which take it down to rounding error */
    SECTOR_SAMPLES = 2000 /* on the upper half of the unit circle, to bracket the least angle */
};

static double modulus(sc_complex z)
{
    return hypot(z.re, z.im);
}

static double largest_root(const sc_complex *c, int degree, sc_complex *roots)
{
    if (sc_size(c[degree]) == 0)
        return INFINITY;
    if (degree == 1) {
        roots[0] = sc_scaled(sc_times(c[0], sc_reciprocal(c[1])), -1);
        return modulus(c[0]) / modulus(c[1]);
    }
    double largest = 0;
    for (int k = sc_find_roots(c, degree, roots) - 1; k >= 0; k--)
        largest = fmax(largest, modulus(roots[k]));
    return largest;
}

static double roots_at(const Characteristic *method, sc_complex z, sc_complex *roots)
{
    sc_complex c[MAX_X_DEGREE + 1] = {{0}};
    for (int i = 0; i <= method->x_degree; i++)
        for (int j = method->z_degree; j >= 0; j--)
            c[i] = sc_plus(sc_times(c[i], z), (sc_complex){method->c[i][j], 0});
    double largest = largest_root(c, method->x_degree, roots);
    return isnan(largest) ? INFINITY : largest;
}

double amplification(const Characteristic *method, sc_complex z)
{
    sc_complex roots[MAX_X_DEGREE];
    return roots_at(method, z, roots);
}

bool is_in_region(const Characteristic *method, sc_complex z)
{
    return amplification(method, z) <= 1 + ON_CIRCLE;
}

double amplification_at_infinity(const Characteristic *method)
{
    sc_complex c[MAX_X_DEGREE + 1] = {{0}}, roots[MAX_X_DEGREE];
    for (int i = 0; i <= method->x_degree; i++)
        c[i].re = method->c[i][method->z_degree];
    return largest_root(c, method->x_degree, roots);
}

/* The root condition: no root lies outside the unit circle, and those on it are simple. */
bool is_zero_stable(const Characteristic *method)
{
    sc_complex roots[MAX_X_DEGREE];
    if (roots_at(method, (sc_complex){0, 0}, roots) > 1 + ON_CIRCLE)
        return false;
    for (int i = 0; i < method->x_degree; i++)
        for (int j = 0; j < i; j++)
            if (modulus(roots[i]) > 1 - DOUBLE_ROOT_GAP &&
                modulus(sc_minus(roots[i], roots[j])) < DOUBLE_ROOT_GAP)
                return false;
    return true;
}

/* With x = exp(z), the polynomial of a method of order p is O(z^(p+1)). */
int linear_order(const Characteristic *method)
{
    for (int power = 0; power <= MAX_Z_DEGREE; power++) {
        double sum = 0, size = 0;
        for (int i = 0; i <= method->x_degree; i++) {
            for (int j = 0; j <= power && j <= method->z_degree; j++) {
                double term = method->c[i][j] * pow(i, power - j) / tgamma(power - j + 1);
                sum += term;
                size += fabs(term);
            }
        }
        if (fabs(sum) > ORDER_CONDITION_ERROR * size)
            return power ? power - 1 : 0;
    }
    return MAX_Z_DEGREE;
}

typedef bool Test(const void *context, double x);

/* Finds the first x from `least` on at which the test fails, by multiplying x by `ratio` and then
 * bisecting. The result is infinite if the test holds up to `most`, and 0 if it fails at once. */
static double first_failure(Test *holds, const void *context, double least, double most,
                            double ratio)
{
    double good = 0, bad = least;
    while (holds(context, bad)) {
        if (bad >= most)
            return INFINITY;
        good = bad;
        bad = fmin(most, bad * ratio);
    }
    for (int i = 0; i < REFINEMENTS && good > 0; i++)
        *(holds(context, (good + bad) / 2) ? &good : &bad) = (good + bad) / 2;
    return good;
}

static bool is_stable_on_axis(const void *method, double x)
{
    return amplification(method, (sc_complex){-x, 0}) <= 1 + NEUTRAL_GROWTH;
}

double real_axis_limit(const Characteristic *method)
{
    return is_zero_stable(method)
               ? first_failure(is_stable_on_axis, method, AXIS_NEAREST, AXIS_FARTHEST, AXIS_RATIO)
               : 0;
}

int boundary_points(const Characteristic *method, double angle, sc_complex *points)
{
    sc_complex c[MAX_Z_DEGREE + 1] = {{0}};
    for (int j = 0; j <= method->z_degree; j++)
        for (int i = 0; i <= method->x_degree; i++)
            c[j] = sc_plus(
                c[j], sc_scaled((sc_complex){cos(i * angle), sin(i * angle)}, method->c[i][j]));
    return sc_find_roots(c, method->z_degree, points);
}

/* The least angle, in degrees, between the negative axis and the boundary points for `angle`. */
static double sector_at(const Characteristic *method, double angle)
{
    sc_complex points[MAX_Z_DEGREE];
    double least = 90;
    for (int k = boundary_points(method, angle, points) - 1; k >= 0; k--)
        if (modulus(points[k]) > SECTOR_NEAREST && modulus(points[k]) < SECTOR_FARTHEST)
            least = fmin(least, atan2(fabs(points[k].im), -points[k].re) * 180 / M_PI);
    return least;
}

double stability_angle(const Characteristic *method)
{
    if (isfinite(real_axis_limit(method)))
        return 0;
    double best = M_PI, width = M_PI / SECTOR_SAMPLES, least = 90;
    for (int k = 1; k <= SECTOR_SAMPLES; k++) {
        double sector = sector_at(method, k * width);
        best = sector < least ? k * width : best;
        least = fmin(least, sector);
    }
    for (int i = 0; i < REFINEMENTS; i++) {
        for (int side = -1; side <= 1; side += 2) {
            double sector = sector_at(method, best + side * width / 2);
            best += sector < least ? side * width / 2 : 0;
            least = fmin(least, sector);
        }
        width *= BRACKET_SHRINKAGE;
    }
    return least > 90 - RIGHT_ANGLE_ERROR ? 90 : least;
}

bool is_stable_step(const Characteristic *method, sc_complex eigenvalue, double h, double span)
{
    double size = modulus(eigenvalue);
    if (size == 0 || eigenvalue.re > LEAST_GROWTH_RATE * size)
        return true;
    double growth = log(amplification(method, sc_scaled(eigenvalue, h)));
    return growth <= NEUTRAL_GROWTH ||
           (eigenvalue.re > LIGHT_DAMPING * size && growth * span / h <= M_LN2);
}

typedef struct StepTest {
    const Characteristic *method;
    sc_complex eigenvalue;
    double span;
} StepTest;

static bool mode_is_stable(const void *context, double h)
{
    const StepTest *test = context;
    return is_stable_step(test->method, test->eigenvalue, h, test->span);
}

double longest_stable_step(const Characteristic *method, sc_complex eigenvalue, double span)
{
    double least = fmin(span, LEAST_SCALED_STEP / modulus(eigenvalue));
    return first_failure(mode_is_stable, &(StepTest){method, eigenvalue, span}, least, span,
                         STEP_RATIO);
}
