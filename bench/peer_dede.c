/* The problems of tests/delay/ that have constant delays and a constant history, as compiled models
 * for R's dede. Each is written out by hand from its .ode file. */
#include <stddef.h>

typedef void Model(const int *n, const double *t, const double *y, double *f, void *out,
                   void *ints);
typedef void LagValue(double t, int *entries, int count, double *values);

/* R has this when it loads the library. */
LagValue *R_GetCCallable(const char *package, const char *name);

Model hutchinson, mackey_glass, epidemic, oregonator, robertson, hepatitis;

/* deSolve's lagvalue reads the past, which starts at t = 0. */
static void recall(double t, int first, int count, double *values)
{
    static int entries[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
    static LagValue *lag_value;
    if (!lag_value)
        lag_value = R_GetCCallable("deSolve", "lagvalue");
    if (t > 0)
        lag_value(t, entries + first, count, values + first);
}

#define MODEL(name)                                                                                \
    void name(const int *n, const double *t, const double *y, double *f, void *out, void *ints)
#define UNUSED_ARGUMENTS (void)n, (void)out, (void)ints

MODEL(hutchinson)
{
    double old = 0.5;
    UNUSED_ARGUMENTS;
    recall(*t - 1, 0, 1, &old);
    f[0] = 2.5 * y[0] * (1 - old);
}

MODEL(mackey_glass)
{
    double old = 1.2;
    UNUSED_ARGUMENTS;
    recall(*t - 17, 0, 1, &old);
    const double square = old * old, fourth = square * square;
    f[0] = 0.2 * old / (1 + fourth * fourth * square) - 0.1 * y[0];
}

MODEL(epidemic)
{
    double incubated[] = {5, 0.1}, immune[] = {5, 0.1};
    UNUSED_ARGUMENTS;
    recall(*t - 1, 1, 1, incubated);
    recall(*t - 10, 1, 1, immune);
    f[0] = immune[1] - y[0] * incubated[1];
    f[1] = y[0] * incubated[1] - y[1];
    f[2] = y[1] - immune[1];
}

MODEL(oregonator)
{
    double old[] = {1e-10, 1e-5};
    UNUSED_ARGUMENTS;
    recall(*t - 0.15, 1, 1, old);
    const double made = 1.34 * 0.06 * y[1], lost = 1.6e9 * y[0] * old[1], grown = 480 * y[0];
    f[0] = made - lost + grown - 8e7 * y[0] * y[0];
    f[1] = grown - made - lost;
}

MODEL(robertson)
{
    double old[] = {1, 0};
    UNUSED_ARGUMENTS;
    recall(*t - 0.01, 1, 1, old);
    f[0] = 1e4 * old[1] * y[2] - 0.04 * y[0];
    f[2] = 3e7 * y[1] * y[1];
    f[1] = -f[0] - f[2];
}

MODEL(hepatitis)
{
    enum {
        DELAYS = 3
    };
    static const double delays[DELAYS] = {0.6, 2, 3};
    double old[DELAYS][8];
    UNUSED_ARGUMENTS;
    for (int k = 0; k < DELAYS; k++) {
        old[k][3] = old[k][4] = old[k][5] = old[k][6] = old[k][7] = 0; /* each product has y4 */
        recall(*t - delays[k], 3, k ? 5 : 3, old[k]);
    }
    const double healthy = 0.5e-12 - y[1] - y[2], xi = 1 - y[2] / 0.5e-12,
                 killed = 6.6e14 * y[1] * y[6], cellular = y[3] * y[4], humoral = y[3] * y[5];
    f[0] = 83 * y[1] + 5 * killed - 3e11 * y[0] * y[9] - 0.4 * y[0] - 2.5e7 * y[0] * healthy;
    f[1] = 2.3e9 * y[0] * healthy - killed - 0.052 * y[1];
    f[2] = killed + 0.052 * y[1] - 0.15 * y[2];
    f[3] = 9.4e-6 * y[0] - 1.2 * y[3];
    f[4] = 2.7e16 * (2 * xi * old[0][3] * old[0][4] - cellular) - 5.3e27 * cellular * y[6] +
           (1e-18 - y[4]);
    f[5] = 2.7e16 * (2 * xi * old[0][3] * old[0][5] - humoral) - 8e28 * humoral * y[7] +
           (1e-19 - y[5]);
    f[6] = 5.3e33 * (16 * xi * old[1][3] * old[1][4] * old[1][6] - cellular * y[6]) -
           1.6e14 * y[1] * y[6] + 0.4 * (1e-18 - y[6]);
    f[7] = 8e32 * (16 * xi * old[1][3] * old[1][5] * old[1][7] - humoral * y[7]) +
           0.1 * (1e-18 - y[7]);
    f[8] = 1.7e30 * 3 * xi * old[2][3] * old[2][5] * old[2][7] + 0.4 * (4.3e-22 - y[8]);
    f[9] = 0.85e7 * y[8] - 8.6e11 * y[9] * y[0] - 0.043 * y[9];
}
