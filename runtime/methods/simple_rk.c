/* The textbook explicit Runge-Kutta methods, on a fixed grid: Euler's, Heun's and the classical one
 * of order 4. In each, a stage looks only at the one before, so one vector holds them all in turn.
 */
#include "runtime/dae/dae.h"
#include "runtime/methods/method.h"
#include "runtime/methods/stability.h"

typedef struct {
    int stages;
    double c[4], b[4]; /* the nodes, which are also the subdiagonal of A, and the weights */
} sc_simple_tableau;

static const sc_simple_tableau sc_euler = {1, {0}, {1}};
static const sc_simple_tableau sc_heun = {2, {0, 1}, {0.5, 0.5}};
static const sc_simple_tableau sc_rk4 = {4, {0, 0.5, 0.5, 1}, {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}};

SC_INLINE int sc_simple_step(sc_solver *s, const sc_simple_tableau *tableau)
{
    const double h = s->h_taken;
    double *slope = s->methods.spare, *point = s->methods.point, *mean_slope = s->y_new;
    sc_remember_point(s, 1);
    sc_copy(s, slope, s->points.f);
    sc_divide_by_mass(s, slope);
    SC_EACH (i)
        mean_slope[i] = tableau->b[0] * slope[i];
    SC_UNROLL
    for (int stage = 1; stage < tableau->stages; stage++) {
        SC_EACH (i)
            point[i] = s->y_old[i] + h * tableau->c[stage] * slope[i];
        sc_evaluate(s, sc_stage_time(s, tableau->c[stage]), point, slope);
        sc_divide_by_mass(s, slope);
        SC_EACH (i)
            mean_slope[i] += tableau->b[stage] * slope[i];
    }
    SC_EACH (i)
        s->y_new[i] = s->y_old[i] + h * mean_slope[i];
    return sc_judge(s, 0, 1);
}

int sc_euler_attempt(sc_solver *s)
{
    double *slope = s->methods.spare;
    sc_remember_point(s, 1);
    sc_copy(s, slope, s->points.f);
    sc_divide_by_mass(s, slope);
    SC_EACH (i)
        s->y_new[i] = s->y_old[i] + s->h_taken * slope[i];
    return sc_judge(s, 0, 1);
}

int sc_heun_attempt(sc_solver *s)
{
    return sc_simple_step(s, &sc_heun);
}

int sc_rk4_attempt(sc_solver *s)
{
    return sc_simple_step(s, &sc_rk4);
}

int sc_simple_rk_stability(int method, int order, sc_characteristic *result)
{
    const sc_simple_tableau *tableau = method == SC_EULER  ? &sc_euler
                                       : method == SC_HEUN ? &sc_heun
                                                           : &sc_rk4;
    sc_butcher_matrix a = {{0}};
    (void)order;
    for (int i = 0; i < tableau->stages; i++) {
        a[tableau->stages][i] = tableau->b[i];
        if (i > 0)
            a[i][i - 1] = tableau->c[i];
    }
    sc_runge_kutta_characteristic(a, tableau->stages, tableau->stages, NULL, result);
    return 1;
}
