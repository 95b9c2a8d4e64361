/* Solving a boundary value problem by Gauss collocation, to the tolerances and from a poor guess.
 * The mesh is fitted to the solution, and then halved, and the two solutions must agree. If
 * Newton's method or the mesh fails, f is weakened until the problem is easy, and the solution is
 * followed back from there. */
#include "runtime/collocation/mesh.h"

/* The first mesh has enough stages to keep to the guess's branch. */
#define SC_FIRST_CELLS 12

/* The last attempt may fill this many doubles, which is 400 MB. */
#define SC_MOST_GAUSS_MEMORY 5e7

/* Newton's method stops at this share of rtol, and takes a correction that does not shrink for
 * rounding error if it is below rtol or the second number. Damped steps from a poor guess may be
 * many. */
#define SC_NEWTON_SHARE 1e-3
#define SC_LEAST_NOISE 1e-9
#define SC_GAUSS_ITERATIONS 80
#define SC_GAUSS_LEAST_DAMPING 1e-4

/* A cell's estimate is of the next lower order, and the mesh is halved afterwards, so the estimate
 * may be this many tolerances. If the two solutions then differ by more than the second number,
 * the estimates are held to less by the third. */
#define SC_ESTIMATE_TOLERANCES 20
#define SC_AGREEMENT_TOLERANCES 2
#define SC_TIGHTENING 30

/* Finer meshes that do not agree any better have met rounding error, or a problem that has no
 * solution. The first is assumed if they agree to this relative error. */
#define SC_MOST_SETBACKS_IN_AGREEMENT 2
#define SC_USABLE_AGREEMENT 1e-4

/* How often Newton's method may fail, and be given other modes to hold. */
#define SC_MOST_FAILED_PATTERNS 6

/* Crossings that multiply beyond this number, on more than one new mesh, are those of noise. */
#define SC_FEW_ANCHORS 16

/* The share of the guess that a start from below keeps. */
#define SC_NEARLY_ZERO 1e-12

/* The rows of output in each cell. */
#define SC_ROWS_IN_CELL 4

static void sc_weigh_with_step(sc_system *system)
{
    sc_measure_extents((sc_mesh *)system, system->step);
    sc_weigh_mesh((sc_mesh *)system);
}

static void sc_size_and_linearise(sc_system *system)
{
    sc_solver *s = system->s;
    sc_measure_extents((sc_mesh *)system, NULL);
    SC_EACH (i)
        s->boundary.sizes[i] = s->boundary.extent[i] + s->boundary.atol / s->rtol;
    sc_linearise_mesh(system);
}

static void sc_fill_in_guess(sc_mesh *mesh)
{
    sc_solver *s = mesh->system.s;
    double *x = mesh->system.x;
    for (long cell = 0; cell <= mesh->pieces.cells; cell++) {
        for (int point = 0; point < sc_points_in_cell(mesh->pieces, cell); point++) {
            const double t = sc_point_time(s, x, cell, point);
            SC_MODEL(starting_guess)(t, s->y_new, s->q, &x[sc_point_offset(s, cell, point)]);
        }
    }
}

/* Where the guess is zero throughout, as between two zeros, an eigenvalue has no effect, and
 * Newton's matrix is singular. This makes such an entry an arch with the guessed slope. */
static void sc_arch_guess(sc_mesh *mesh)
{
    const sc_solver *s = mesh->system.s;
    double *x = mesh->system.x;
    for (long cell = 0; cell < mesh->pieces.cells; cell++) {
        for (int point = 0; point <= SC_STAGES; point++) {
            const double t = sc_point_time(s, x, cell, point);
            double *y = &x[sc_point_offset(s, cell, point)];
            SC_EACH (i)
                if (y[i] == 0 && SC_MODEL(upper)[i] >= 0)
                    y[i] =
                        y[SC_MODEL(upper)[i]] * (t - s->t0) * (s->t_end - t) / (s->t_end - s->t0);
        }
    }
}

int sc_lay_guess(sc_mesh *mesh, long most_cells)
{
    const sc_solver *s = mesh->system.s;
    if (!sc_lay_even_mesh(mesh, SC_FIRST_CELLS, s->t0, s->t_end))
        return 0;
    sc_fill_in_guess(mesh);
    if (!sc_remesh(mesh, most_cells))
        return 0;
    sc_fill_in_guess(mesh);
    return 1;
}

/* After a failure, the held modes may be in the wrong order, which the last iterate may know
 * better. Or the solution is as yet too poor to place the crossings, and is sought without that. */
static int sc_mend_pattern(sc_mesh *mesh)
{
    const sc_solver *s = mesh->system.s;
    if (!sc_modes_are_right(mesh))
        return 1;
    mesh->pins_crossings = mesh->anchors > 2 + SC_MODEL(interior_points);
    const int is_solved = mesh->pins_crossings && sc_solve_system(&mesh->system);
    mesh->pins_crossings = 0;
    return is_solved;
}

/* Solves on new meshes until the cells' estimates and the held modes are right. */
int sc_fit_mesh(sc_mesh *mesh, long most_cells)
{
    for (int round = 0, failures = 0, growths = 0; round < SC_MOST_REMESHINGS; round++) {
        const int is_solved = sc_solve_system(&mesh->system);
        if (is_solved && sc_estimate_cell_errors(mesh) <= 1 && sc_modes_are_right(mesh))
            return 1;
        if (!is_solved && (++failures > SC_MOST_FAILED_PATTERNS || !sc_mend_pattern(mesh)))
            return 0;
        const int anchors = mesh->anchors;
        if (!sc_remesh(mesh, most_cells) ||
            (mesh->anchors > SC_FEW_ANCHORS && mesh->anchors > anchors && ++growths > 1))
            return 0;
    }
    return 0;
}

/* Two meshes must agree, since small errors in the cells may add up to a large one. Near a problem
 * with no solution they never do. */
static int sc_meet_tolerances(sc_mesh *mesh, long most_cells)
{
    sc_system *system = &mesh->system;
    sc_solver *s = system->s;
    system->tolerance = SC_NEWTON_SHARE * sc_min(s->rtol, SC_PATH_RTOL);
    system->noise = sc_max(sc_min(s->rtol, SC_PATH_RTOL), SC_LEAST_NOISE);
    mesh->rtol = sc_min(SC_ESTIMATE_TOLERANCES * s->rtol, SC_PATH_RTOL);
    double best = HUGE_VAL;
    for (int setbacks = 0; setbacks < SC_MOST_SETBACKS_IN_AGREEMENT;) {
        if (!sc_fit_mesh(mesh, most_cells) || !sc_halve_mesh(mesh))
            return 0;
        sc_copy_point(system, system->base, system->x);
        if (!sc_solve_system(system))
            return 0;
        s->level_error = sc_modes_are_right(mesh)
                             ? sc_change_from_base(mesh) / SC_AGREEMENT_TOLERANCES
                             : HUGE_VAL;
        if (s->level_error <= 1)
            return 1;
        setbacks += !(s->level_error < best / 2);
        best = sc_min(best, s->level_error);
        mesh->rtol = sc_max(DBL_EPSILON,
                            sc_min(1, sc_estimate_cell_errors(mesh)) * mesh->rtol / SC_TIGHTENING);
    }
    return s->level_error * s->rtol < SC_USABLE_AGREEMENT;
}

static void sc_plain_curve(sc_solver *s, double t, double *y)
{
    const sc_piecewise pieces = {s->boundary.start, s->cells};
    sc_solution_at(s, pieces, t, y);
}

/* Publishes the mesh's solution, and returns whether it stays in the model's domain. */
int sc_keep_solution(sc_mesh *mesh)
{
    sc_solver *s = mesh->system.s;
    const double *x = mesh->system.x;
    s->boundary.start = mesh->pieces.start;
    s->cells = mesh->pieces.cells;
    sc_meet_end_conditions(mesh);
    double from = s->t0;
    for (long cell = 0; cell < s->cells; cell++) {
        for (int point = 1; point <= SC_STAGES; point++) {
            if (sc_leaves_domain(s, sc_plain_curve, from, sc_point_time(s, x, cell, point)))
                return 0;
            from = sc_point_time(s, x, cell, point);
        }
    }
    return !sc_leaves_domain(s, sc_plain_curve, from, s->t_end);
}

/* The ways of finding a solution, in the order in which they are tried. */
enum sc_tactic {
    SC_WHOLE_STEPS = 1, /* with limits at each stage, and no damping */
    SC_FROM_WEAK = 2,   /* by continuation, as if the highest derivatives had larger factors */
    SC_FROM_SHORT = 4,  /* the same, as if the interval were shorter */
    SC_UNHELD = 8,      /* no modes are held, for a switch at which f does not really jump */
    SC_UNCONFINED = 16, /* a stage may cross a zero of a denominator, which may be removable */
    SC_MANY_CELLS = 32,
    SC_ARCHED = 64,     /* see sc_arch_guess */
    SC_BY_EXTENT = 128, /* rtol applies to the extents, since a root is too rough near zero */
    SC_FROM_BELOW = 256 /* from nearly zero, as suits an uptake that falls again at high levels */
};

static int sc_try_tactics(sc_mesh *mesh, sc_solver *s, int tactics)
{
    sc_system *system = &mesh->system;
    sc_begin_mesh(mesh, s);
    system->linearise = sc_size_and_linearise;
    system->weigh = sc_weigh_with_step;
    system->most_iterations = SC_GAUSS_ITERATIONS;
    system->least_damping = tactics & SC_WHOLE_STEPS ? 0 : SC_GAUSS_LEAST_DAMPING;
    mesh->least_relative_size = tactics & SC_BY_EXTENT ? 1 : SC_LEAST_GAUSS_SIZE;
    mesh->weakens_all = tactics & SC_FROM_SHORT;
    mesh->unheld_kinds = tactics & SC_UNHELD ? SC_SWITCH_JUMPS : SC_SWITCH_TIMED;
    mesh->keeps_sides = !(tactics & SC_UNCONFINED);
    const long fitting = (long)(SC_MOST_GAUSS_MEMORY / 2) / (2 * sc_cell_factors_size(s));
    const long most_cells =
        tactics & SC_MANY_CELLS || fitting < SC_USUAL_MOST_CELLS ? fitting : SC_USUAL_MOST_CELLS;
    if (!(tactics & (SC_FROM_WEAK | SC_FROM_SHORT) ? sc_continue_from_weak(mesh)
                                                   : sc_lay_guess(mesh, most_cells)))
        return 0;
    if (tactics & SC_ARCHED)
        sc_arch_guess(mesh);
    for (long k = 0; k < system->size && tactics & SC_FROM_BELOW; k++)
        system->x[k] *= k % sc_cell_size(s) ? SC_NEARLY_ZERO : 1;
    return sc_meet_tolerances(mesh, most_cells) && sc_keep_solution(mesh);
}

int sc_solve_on_own_mesh(sc_mesh *mesh, sc_solver *s)
{
    static const int attempts[] = {0,
                                   SC_WHOLE_STEPS | SC_UNHELD,
                                   SC_WHOLE_STEPS,
                                   SC_WHOLE_STEPS | SC_BY_EXTENT,
                                   SC_UNCONFINED,
                                   SC_WHOLE_STEPS | SC_FROM_BELOW,
                                   SC_FROM_WEAK,
                                   SC_FROM_SHORT,
                                   SC_FROM_WEAK | SC_WHOLE_STEPS,
                                   SC_FROM_WEAK | SC_WHOLE_STEPS | SC_BY_EXTENT,
                                   SC_FROM_WEAK | SC_UNHELD,
                                   SC_FROM_WEAK | SC_UNCONFINED,
                                   SC_ARCHED,
                                   SC_MANY_CELLS};
    const int needless = (SC_MODEL(guards) > 0 ? 0 : SC_UNCONFINED | SC_BY_EXTENT | SC_FROM_BELOW) |
                         (SC_MODEL(switch_input_count) > 0 ? 0 : SC_UNHELD);
    for (size_t k = 0; k < sizeof attempts / sizeof *attempts && s->status == SC_OK; k++) {
        if (!(attempts[k] & needless) && sc_try_tactics(mesh, s, attempts[k]))
            return 1;
    }
    return 0;
}

int sc_solve_by_gauss(sc_solver *s)
{
    sc_mesh mesh;
    return sc_solve_on_own_mesh(&mesh, s);
}

void sc_gauss_curve(sc_solver *s, double t, double *y)
{
    const sc_piecewise pieces = {s->boundary.start, s->cells};
    s->stats.steps = sc_solution_at(s, pieces, t, y) + (t != s->t0);
    if (t != s->t0 && t != s->t_end)
        sc_keep_side_of_stage(s, pieces, t, y, SC_LEAST_GAUSS_SIZE);
}

double sc_next_gauss_row(const sc_solver *s, double t)
{
    const sc_piecewise pieces = {s->boundary.start, s->cells};
    const long cell = sc_cell_at(s, pieces, t);
    const double a = *sc_cell_record(s, pieces, cell), b = *sc_cell_record(s, pieces, cell + 1);
    for (int row = 1; row < SC_ROWS_IN_CELL; row++)
        if (s->direction * (a + (b - a) * row / SC_ROWS_IN_CELL - t) > 0)
            return a + (b - a) * row / SC_ROWS_IN_CELL;
    return b;
}
