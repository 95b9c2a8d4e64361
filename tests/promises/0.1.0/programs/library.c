/* A shared library, used as another language would: by dlopen, with no header. */
#include "expect.h"

#include <dlfcn.h>
#include <stdlib.h>

static void *library;
static const char *prefix = "stiffc";

static void (*find(const char *name))(void)
{
    char symbol[100];
    void (*function)(void);
    snprintf(symbol, sizeof symbol, "%s_%s", prefix, name);
    void *address = library ? dlsym(library, symbol) : NULL;
    if (!address) {
        fprintf(stderr, "there is no %s\n", symbol);
        exit(1);
    }
    memcpy(&function, &address, sizeof function);
    return function;
}

#define FUNCTION(result, name, parameters) ((result(*) parameters)find(#name))

static void *open_solver(const char *path)
{
    library = dlopen(path, RTLD_NOW);
    prefix = "stiffc";
    prefix = FUNCTION(const char *, prefix, (void))();
    return FUNCTION(void *, new, (void))();
}

static void initial_value_problem(void)
{
    void *s = open_solver("./decay.so");
    double *y = FUNCTION(double *, y, (void *))(s), *p = FUNCTION(double *, p, (void *))(s);
    double slope[2], jacobian[4], series[2 * 3];
    SAME_TEXT(prefix, "decay");
    EXPECT(FUNCTION(int, column_count, (void))() == 3);
    EXPECT(FUNCTION(int, parameter_count, (void))() == 1);
    SAME_TEXT(FUNCTION(const char *, name, (int))(2), "flux");
    SAME_TEXT(FUNCTION(const char *, parameter_name, (int))(0), "k");
    EXPECT(*FUNCTION(const char *, message, (int))(0) != 0);

    p[0] = 9;
    FUNCTION(void, init, (void *))(s);
    EXPECT(p[0] == 1);
    p[0] = 2;
    FUNCTION(void, set_tolerances, (void *, double, double))(s, 1e-11, 1e-13);
    FUNCTION(void, set_times, (void *, double, double))(s, 1, 4);
    EXPECT(FUNCTION(int, start, (void *))(s) == 0 && FUNCTION(double, t, (void *))(s) == 1);
    EXPECT(FUNCTION(int, step, (void *))(s) == 0 && FUNCTION(double, t, (void *))(s) > 1);
    EXPECT(FUNCTION(int, advance, (void *, double))(s, 3) == 0);
    EXPECT(fabs(y[0] - 3 * exp(-4)) < 1e-10);
    y[0] = 1;
    EXPECT(FUNCTION(int, advance, (void *, double))(s, 4) == 0);
    NEAR(y[0], exp(-2));

    EXPECT(FUNCTION(int, derivative, (void *, double *))(s, slope) == 0);
    NEAR(slope[0], -2 * exp(-2));
    EXPECT(FUNCTION(int, series, (void *, int, double *))(s, 2, series) == 0);
    NEAR(series[2], 2 * exp(-2));
    FUNCTION(void, rhs, (double, const double *, const double *, double *))(0, y, p, slope);
    FUNCTION(void, jacobian, (double, const double *, const double *, double *))(0, y, p, jacobian);
    EXPECT(slope[1] == y[0] && jacobian[0] == -2 && jacobian[2] == 1);
    FUNCTION(void, free, (void *))(s);
}

/* The library finds the memory that the wavelets need. */
static void boundary_value_problem(void)
{
    void *s = open_solver("./bratu.so");
    EXPECT(FUNCTION(int, start, (void *))(s) == 0);
    EXPECT(FUNCTION(int, advance, (void *, double))(s, 0.5) == 0);
    NEAR(FUNCTION(double *, y, (void *))(s)[0], 0.1405392144);
    FUNCTION(void, free, (void *))(s);
}

int main(void)
{
    initial_value_problem();
    boundary_value_problem();
    return broken;
}
