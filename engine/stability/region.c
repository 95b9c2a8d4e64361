#include "engine/stability/region.h"

/* Roots on the unit circle come out this close to it. */
static const double ON_CIRCLE = 1e-9;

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

double amplification_at_infinity(const Characteristic *method)
{
    sc_complex c[MAX_X_DEGREE + 1] = {{0}}, roots[MAX_X_DEGREE];
    for (int i = 0; i <= method->x_degree; i++)
        c[i].re = method->c[i][method->z_degree];
    return largest_root(c, method->x_degree, roots);
}

/* Rounding parts a double root by about 1e-8. */
bool is_zero_stable(const Characteristic *method)
{
    sc_complex roots[MAX_X_DEGREE];
    if (roots_at(method, (sc_complex){0, 0}, roots) > 1 + ON_CIRCLE)
        return false;
    for (int i = 0; i < method->x_degree; i++)
        for (int j = 0; j < i; j++)
            if (modulus(roots[i]) > 1 - 1e-6 && modulus(sc_minus(roots[i], roots[j])) < 1e-6)
                return false;
    return true;
}

/* The first power of z that is left when x = exp(z) is put in, less one. */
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
        if (fabs(sum) > 1e-10 * size)
            return power ? power - 1 : 0;
    }
    return MAX_Z_DEGREE;
}

typedef bool Test(const void *context, double x);

/* The first x from `least` on at which the test fails; infinite if it holds up to `most`. */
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
    for (int i = 0; i < 60 && good > 0; i++)
        *(holds(context, (good + bad) / 2) ? &good : &bad) = (good + bad) / 2;
    return good;
}

static bool is_stable_on_axis(const void *method, double x)
{
    return amplification(method, (sc_complex){-x, 0}) <= 1 + 1e-12;
}

double real_axis_limit(const Characteristic *method)
{
    return is_zero_stable(method) ? first_failure(is_stable_on_axis, method, 1e-6, 1e8, 1.01) : 0;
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
        if (modulus(points[k]) > 1e-4 && modulus(points[k]) < 1e6)
            least = fmin(least, atan2(fabs(points[k].im), -points[k].re) * 180 / M_PI);
    return least;
}

double stability_angle(const Characteristic *method)
{
    enum {
        SAMPLES = 2000
    };
    if (isfinite(real_axis_limit(method)))
        return 0;
    double best = M_PI, width = M_PI / SAMPLES, least = 90;
    for (int k = 1; k <= SAMPLES; k++) {
        double sector = sector_at(method, k * width);
        best = sector < least ? k * width : best;
        least = fmin(least, sector);
    }
    for (int i = 0; i < 60; i++) {
        for (int side = -1; side <= 1; side += 2) {
            double sector = sector_at(method, best + side * width / 2);
            best += sector < least ? side * width / 2 : 0;
            least = fmin(least, sector);
        }
        width *= 0.6;
    }
    return least > 90 - 1e-6 ? 90 : least;
}

bool is_stable_step(const Characteristic *method, sc_complex eigenvalue, double h, double span)
{
    double size = modulus(eigenvalue);
    if (size == 0 || eigenvalue.re > 1e-6 * size)
        return true;
    double growth = log(amplification(method, sc_scaled(eigenvalue, h)));
    return growth <= 1e-12 || (eigenvalue.re > -0.01 * size && growth * span / h <= M_LN2);
}

typedef struct Mode {
    const Characteristic *method;
    sc_complex eigenvalue;
    double span;
} Mode;

static bool mode_is_stable(const void *context, double h)
{
    const Mode *mode = context;
    return is_stable_step(mode->method, mode->eigenvalue, h, mode->span);
}

double longest_stable_step(const Characteristic *method, sc_complex eigenvalue, double span)
{
    double least = fmin(span, 1e-9 / modulus(eigenvalue));
    return first_failure(mode_is_stable, &(Mode){method, eigenvalue, span}, least, span, 1.2);
}
