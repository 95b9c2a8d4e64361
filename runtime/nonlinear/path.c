/* Pseudo-arclength continuation (H. B. Keller, 1977). Each step goes along the tangent, and
 * Newton's method comes back to the path at right angles, so a fold is a point like any other. The
 * steps are as long as keeps the tangent from turning much. */
#include "runtime/nonlinear/nonlinear.h"

/* The turn of the tangent that a step aims at, in radians, and the cosine of the most allowed. The
 * turn is also judged by the first correction, which is half the turn times the step. */
#define SC_USUAL_TURN 0.2
#define SC_LEAST_TURN_COSINE 0.87

/* A correction of more than this share of the step may be on its way to another path. */
#define SC_MOST_PATH_CORRECTION 0.35

/* From one step to the next the length changes by at most this factor. */
#define SC_PATH_GROWTH 2.0

/* If the corrector needs more factorisations than this, a shorter step is cheaper. */
#define SC_PATH_ITERATIONS 6

void sc_find_tangent(sc_system *system)
{
    system->is_on_path = 1;
    sc_linearise_system(system);
    const double factor = copysign(1 / sc_weighted_length(system, system->slope),
                                   sc_weighted_product(system, system->slope, system->tangent));
    for (long i = 0; i <= system->size; i++)
        system->slope[i] *= factor;
    system->is_on_path = 0;
}

/* The weights may have changed since the tangent was found. */
void sc_accept_path_point(sc_system *system)
{
    const double factor = 1 / sc_weighted_length(system, system->slope);
    sc_copy_point(system, system->base, system->x);
    for (long i = 0; i <= system->size; i++)
        system->tangent[i] = factor * system->slope[i];
}

void sc_begin_path(sc_system *system, double sense)
{
    memset(system->tangent, 0, (size_t)system->size * sizeof(double));
    system->tangent[system->size] = sense;
    sc_find_tangent(system);
    sc_accept_path_point(system);
}

int sc_return_to_path(sc_system *system, double reach)
{
    const sc_system usual = *system;
    system->is_on_path = 1;
    system->reach = reach;
    system->weigh = NULL;
    system->least_damping = usual.least_damping > 0;
    system->most_iterations = usual.least_damping > 0 ? SC_PATH_ITERATIONS : usual.most_iterations;
    const int is_solved = sc_solve_system(system);
    const double first_length = system->first_length;
    *system = usual;
    system->first_length = first_length;
    if (!is_solved)
        return 0;
    sc_find_tangent(system);
    return sc_is_finite(system->slope[system->size]);
}

double sc_step_along_path(sc_system *system, double *length, double least)
{
    double most_growth = SC_PATH_GROWTH;
    while (*length >= least) {
        const double taken = *length;
        sc_copy_point(system, system->x, system->base);
        for (long i = 0; i <= system->size; i++)
            system->trial[i] = system->base[i] + taken * system->tangent[i];
        if (system->confine)
            system->confine(system, system->trial);
        sc_copy_point(system, system->x, system->trial);
        const double cosine = sc_return_to_path(system, SC_MOST_PATH_CORRECTION * taken)
                                  ? sc_weighted_product(system, system->slope, system->tangent)
                                  : 0;
        if (cosine > SC_LEAST_TURN_COSINE) {
            const double turn = sc_max(acos(sc_min(cosine, 1)), 2 * system->first_length / taken);
            *length *= sc_max(1 / SC_PATH_GROWTH, sc_min(SC_USUAL_TURN / turn, most_growth));
            return taken;
        }
        *length /= SC_PATH_GROWTH;
        most_growth = 1;
    }
    return 0;
}
