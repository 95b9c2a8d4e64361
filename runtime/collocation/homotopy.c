/* Following a path of solutions on a mesh that changes along it. Its use here is to reach a hard
 * problem from an easy one, in which f is weaker. */
#include "runtime/collocation/mesh.h"

/* Continuation goes by the logarithm of the strength of f, of which the first constant counts as a
 * length of 1. It starts no lower than the second, and is content with a rough solution. */
#define SC_STRENGTH_UNIT 2.0
#define SC_LEAST_LOG_STRENGTH (-60.0)
#define SC_PATH_NEWTON_TOLERANCE 1e-5
#define SC_FIRST_WEAK_STEP 0.25
#define SC_LEAST_WEAK_STEP 1e-5
#define SC_MOST_WEAK_STEPS 600

/* The path is given up once it has come back this far from the strongest f that it has reached. */
#define SC_MOST_LOG_RETREAT 8.0

/* On a path, a mesh is replaced if this share of its cells would do. */
#define SC_WASTEFUL_MESH 0.6

static void sc_set_strength(sc_system *system, double logarithm)
{
    ((sc_mesh *)system)->strength = exp(logarithm);
}

/* Weakens f until Newton's method converges from the guess, and the first mesh is good enough. */
static int sc_find_easy_problem(sc_mesh *mesh)
{
    sc_system *system = &mesh->system;
    for (int halvings = 1; - halvings * SC_STRENGTH_UNIT > SC_LEAST_LOG_STRENGTH; halvings++) {
        if (!sc_lay_guess(mesh, SC_USUAL_MOST_CELLS))
            return 0;
        system->x[system->size] = -halvings * SC_STRENGTH_UNIT;
        system->weight[system->size] = 1 / SC_STRENGTH_UNIT;
        const double least_damping = system->least_damping;
        system->least_damping = 1;
        const int is_easy = sc_solve_system(system) && sc_estimate_cell_errors(mesh) <= 1;
        system->least_damping = least_damping;
        if (is_easy)
            return sc_fit_mesh(mesh, SC_USUAL_MOST_CELLS);
    }
    return 0;
}

/* Makes the point that a step has reached the base of the next, on a new mesh if it needs one. */
int sc_accept_mesh_point(sc_mesh *mesh, long most_cells, void (*weigh)(sc_mesh *mesh))
{
    sc_system *system = &mesh->system;
    const sc_solver *s = system->s;
    for (int round = 0; round < SC_MOST_REMESHINGS; round++) {
        const double error = sc_estimate_cell_errors(mesh);
        const double demand = sc_mark(s, mesh->pieces, mesh->pieces.cells)[SC_MARK_DEMAND];
        weigh(mesh);
        sc_accept_path_point(system);
        if (error <= 1 && sc_modes_are_right(mesh) &&
            (round > 0 || demand > SC_WASTEFUL_MESH * (double)mesh->pieces.cells))
            return 1;
        if (!sc_remesh(mesh, most_cells))
            return 0;
        weigh(mesh);
        if (!sc_return_to_path(system, 0))
            return 0;
    }
    return 0;
}

/* Leaves a rough solution of the model's own problem, or a guess close to one. */
int sc_continue_from_weak(sc_mesh *mesh)
{
    sc_system *system = &mesh->system;
    system->tune = sc_set_strength;
    system->tolerance = SC_PATH_NEWTON_TOLERANCE;
    system->noise = mesh->rtol = SC_PATH_RTOL;
    if (!sc_find_easy_problem(mesh))
        return 0;
    sc_begin_path(system, 1);
    double length = SC_FIRST_WEAK_STEP, strongest = system->x[system->size];
    for (int steps = 0; steps < SC_MOST_WEAK_STEPS; steps++) {
        const double now = system->base[system->size], rate = system->tangent[system->size];
        strongest = sc_max(strongest, now);
        if (now > -SC_PATH_RTOL) {
            system->tune = NULL;
            mesh->strength = 1;
            return 1;
        }
        length = sc_min(length, rate > 0 ? sc_min(1, SC_LEAST_WEAK_STEP - now / rate) : 1);
        if (now < strongest - SC_MOST_LOG_RETREAT ||
            sc_step_along_path(system, &length, SC_LEAST_WEAK_STEP) == 0 ||
            !sc_accept_mesh_point(mesh, SC_USUAL_MOST_CELLS, sc_weigh_mesh))
            return 0;
    }
    return 0;
}
