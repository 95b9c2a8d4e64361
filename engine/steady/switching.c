/* Getting onto a new branch from a special point, where the equations are singular. */
#include "engine/steady/tracer.h"

/* The way across a branch is found from a disturbance of the first size, with factors from the
 * second distance away in the parameter. */
static const double DISTURBANCE = 1e-2, OFF_SINGULARITY = 1e-9;

/* The null vector is the known branch's own direction if their cosine is above this. */
static const double PARALLEL = 0.999;

/* The lengths of the first step, in the order in which they are tried. */
static const double FIRST_LENGTHS[] = {1e-2, 2e-3, 2e-4, 4e-2};

/* Takes a first step from the base, where the equations are singular, along the tangent. */
bool leave_along_tangent(Family *family)
{
    sc_system *system = family->system;
    const double factor = 1 / sc_weighted_length(system, system->tangent);
    for (long i = 0; i <= system->size; i++)
        system->tangent[i] *= factor;
    for (int k = 0; k < COUNT_OF(FIRST_LENGTHS); k++) {
        for (long i = 0; i <= system->size; i++)
            system->x[i] = system->base[i] + FIRST_LENGTHS[k] * system->tangent[i];
        if (sc_return_to_path(system, 0))
            return true;
    }
    return false;
}

/* Takes x for a branch point, and turns the tangent to the other branch's side. Beside a singular
 * matrix, the correction at a disturbed point lies along the null vector. If the known branch does
 * too, the other is the one that moves the parameter. */
bool aim_across_branch(Family *family, double sense)
{
    sc_system *system = family->system;
    const long size = system->size;
    double *across = system->next;
    sc_copy_point(system, system->base, system->x);
    system->x[size] += OFF_SINGULARITY / system->weight[size];
    sc_linearise_system(system);
    const double rms = sqrt((double)size);
    for (long i = 0; i < size; i++) {
        const bool is_time = family->mesh && i % sc_cell_size(system->s) == 0;
        system->trial[i] =
            system->x[i] +
            (is_time ? 0
                     : DISTURBANCE * (sc_uneven(i) + sin(1 + 7 * (double)i / (double)size)) /
                           (rms * system->weight[i]));
    }
    system->trial[size] = system->x[size];
    system->correct(system, system->trial, across);
    for (long i = 0; i <= size; i++)
        across[i] = i < size ? across[i] + system->trial[i] - system->x[i] : 0;
    const double known = sc_weighted_length(system, system->tangent);
    const double cosine = sc_weighted_product(system, across, system->tangent) /
                          (known * sc_weighted_length(system, across));
    for (long i = 0; i <= size && fabs(cosine) > PARALLEL; i++)
        across[i] = i == size;
    const double part = sc_weighted_product(system, across, system->tangent) / (known * known);
    for (long i = 0; i <= size; i++)
        system->tangent[i] = sense * (across[i] - part * system->tangent[i]);
    return isfinite(cosine) && leave_along_tangent(family);
}
