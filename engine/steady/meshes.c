/* Branches of solutions on a mesh: what cycles and boundary value problems share, and the branches
 * of the latter. */
#include "engine/steady/tracer.h"

enum {
    EXTREME_REFINEMENTS = 3, /* parabolas, each through points this many times closer */
    REFINEMENT_RATIO = 8
};

static const double NEWTON_TOLERANCE = 1e-8, NEWTON_NOISE = 1e-6;

/* The period counts as much as this many times the mean of the unknowns. */
static const double PERIOD_WEIGHT = 0.5;

/* Two extremes of opposite sign within this ratio are equal by symmetry. The positive is shown. */
static const double SYMMETRIC = 1 + 1e-6;

static Family *family_of(const sc_system *system)
{
    return system->owner;
}

static void tune(sc_system *system, double parameter)
{
    set_parameter_of(family_of(system)->tracer, parameter);
}

void weigh_mesh_family(sc_mesh *mesh)
{
    sc_system *system = &mesh->system;
    sc_solver *s = system->s;
    Tracer *tracer = family_of(system)->tracer;
    sc_measure_extents(mesh, NULL);
    SC_EACH (i)
        s->boundary.extent[i] = s->boundary.sizes[i] = tracer->scale[i] =
            fmax(tracer->scale[i], s->boundary.extent[i]);
    s->boundary.atol = 0;
    sc_weigh_mesh(mesh);
    system->weight[system->size] = 1 / parameter_scale(tracer, system->x[system->size]);
    const long end = mesh->pieces.cells * sc_cell_size(s);
    if (family_of(system)->is_periodic)
        system->weight[end] = PERIOD_WEIGHT / system->x[end];
}

static void read_columns(const Family *family, double t, double *values)
{
    sc_solver *s = family->tracer->s;
    sc_solution_at(s, family->mesh->pieces, t, s->y_new);
    memcpy(values, s->y_new, (size_t)s->model->columns * sizeof *values);
    s->model->aux(family->is_periodic ? s->t0 : t, s->y_new, s->q, values + s->model->columns);
}

/* Improves on the largest of `sense` times a column, which was seen at time t. */
static double refine_extreme(const Family *family, int column, double sense, double t, double best)
{
    sc_solver *s = family->tracer->s;
    const sc_piecewise pieces = family->mesh->pieces;
    const double *x = family->system->x, end = sc_point_time(s, x, pieces.cells, 0);
    const long cell = sc_cell_at(s, pieces, t);
    const double first = fmin(x[0], end), last = fmax(x[0], end);
    double h = fabs(sc_point_time(s, x, cell + 1, 0) - sc_point_time(s, x, cell, 0)) / SC_STAGES;
    for (int round = 0; round < EXTREME_REFINEMENTS; round++) {
        double values[3];
        t = fmax(first + h, fmin(t, last - h));
        for (int k = 0; k < 3; k++) {
            read_columns(family, t + (k - 1) * h, s->y);
            best = fmax(best, values[k] = sense * s->y[column]);
        }
        const double bend = values[0] - 2 * values[1] + values[2];
        if (!(bend < 0))
            break;
        t += h * fmax(-2, fmin(2, (values[0] - values[2]) / (2 * bend)));
        h /= REFINEMENT_RATIO;
    }
    return sense * best;
}

void describe_ranges(Family *family, DiagramPoint *point)
{
    Tracer *tracer = family->tracer;
    sc_solver *s = tracer->s;
    const sc_piecewise pieces = family->mesh->pieces;
    const int count = tracer->columns, own = s->model->columns;
    const double *x = family->system->x;
    double *best = point->high = NEW(tracer->arena, double, 4 * count), *times = best + 2 * count;
    for (int k = 0; k < 2 * count; k++)
        best[k] = -HUGE_VAL;
    for (long cell = 0; cell <= pieces.cells; cell++) {
        for (int k = 0; k < sc_points_in_cell(pieces, cell); k++) {
            const double t = sc_point_time(s, x, cell, k), *y = &x[sc_point_offset(s, cell, k)];
            s->model->aux(family->is_periodic ? s->t0 : t, y, s->q, s->y + own);
            for (int j = 0; j < 2 * count; j++) {
                const int column = j < count ? j : j - count;
                const double value = (j < count ? 1 : -1) * (column < own ? y : s->y)[column];
                times[j] = value > best[j] ? t : times[j];
                best[j] = sc_max(value, best[j]);
            }
        }
    }
    for (int j = 0; j < 2 * count; j++)
        best[j] = refine_extreme(family, j % count, j < count ? 1 : -1, times[j], best[j]);
    point->low = best + count;
}

void begin_mesh_family(Family *family, Tracer *tracer, sc_mesh *mesh)
{
    sc_system *system = &mesh->system;
    *family = (Family){tracer, system, .mesh = mesh};
    system->owner = family;
    system->tune = tune;
    system->linearise = sc_linearise_mesh;
    system->weigh = NULL;
    system->tolerance = NEWTON_TOLERANCE;
    system->noise = NEWTON_NOISE;
    system->least_damping = 1;
}

/* Lays a seed's solution and tangent out, so many times end to end. */
bool restore_mesh(Family *family, Seed seed, int copies)
{
    sc_solver *s = family->tracer->s;
    sc_system *system = family->system;
    const long span = seed.cells * sc_cell_size(s);
    if (!sc_lay_even_mesh(family->mesh, copies * seed.cells, 0, s->direction))
        return false;
    for (int vector = 0; vector < 2; vector++) {
        const double *from = vector ? seed.tangent : seed.x;
        double *to = vector ? system->tangent : system->x;
        for (int copy = 0; copy < copies; copy++) {
            memcpy(to + copy * span, from, (size_t)(span + s->model->n + 2) * sizeof *to);
            for (long cell = 0; cell <= seed.cells; cell++)
                to[copy * span + cell * sc_cell_size(s)] += copy * from[span];
        }
    }
    set_parameter_of(family->tracer, system->x[system->size]);
    if ((s->model->switches || s->model->interior_points) &&
        !sc_remesh(family->mesh, SC_USUAL_MOST_CELLS))
        return false;
    weigh_mesh_family(family->mesh);
    return true;
}

static void survey_solution(Family *family, Signs *signs)
{
    signs->singular = family->mesh->orientation;
    signs->unstable = -1;
}

static void describe_solution(Family *family, DiagramPoint *point)
{
    describe_ranges(family, point);
    for (int k = 0; k < family->tracer->columns; k++)
        point->high[k] =
            -point->low[k] > SYMMETRIC * point->high[k] ? point->low[k] : point->high[k];
    point->low = point->high;
}

static bool accept_solution(Family *family)
{
    return sc_accept_mesh_point(family->mesh, SC_USUAL_MOST_CELLS, weigh_mesh_family) &&
           sc_keep_solution(family->mesh);
}

/* A switch in time alone has to move with the parameter too, if that can move it. */
static void begin_solutions(Family *family, Tracer *tracer, sc_mesh *mesh)
{
    const Program *program = &tracer->job->program;
    begin_mesh_family(family, tracer, mesh);
    family->survey = survey_solution;
    family->describe = describe_solution;
    family->accept = accept_solution;
    mesh->rtol = fmin(SC_PATH_RTOL, tracer->s->rtol);
    for (int k = 0; k < program->switches.list.count; k++)
        if (depends_on(program->problem->graph, program->switch_values[k], ON_PARAMETER))
            mesh->unheld_kinds &= ~SC_SWITCH_TIMED;
}

bool trace_first_solutions(Tracer *tracer)
{
    sc_solver *s = tracer->s;
    const double from = tracer->request.from, to = tracer->request.to;
    sc_mesh mesh;
    Family family;
    sc_system *system = &mesh.system;
    for (int end = 0; s->p[tracer->parameter] = end ? to : from, sc_begin(s) != SC_OK; end++)
        if (end)
            return false;
    if (!sc_solve_on_own_mesh(&mesh, s))
        return sc_fail(s, SC_NO_BOUNDARY_SOLUTION, -1) == SC_OK;
    const double start = system->x[system->size] = s->p[tracer->parameter];
    begin_solutions(&family, tracer, &mesh);
    complete_scales(tracer, s->boundary.extent);
    sc_estimate_cell_errors(&mesh);
    if (!sc_remesh(&mesh, SC_USUAL_MOST_CELLS))
        return sc_fail(s, SC_NO_BOUNDARY_SOLUTION, -1) == SC_OK;
    weigh_mesh_family(&mesh);
    sc_solve_system(system);
    sc_begin_path(system, (start == from) == (to > from) ? 1 : -1);
    end_branch(tracer, follow_branch(&family));
    return true;
}

void trace_solutions_from(Tracer *tracer, Seed seed)
{
    sc_mesh mesh;
    Family family;
    sc_begin_mesh(&mesh, tracer->s);
    mesh.unheld_kinds = SC_SWITCH_TIMED;
    mesh.least_relative_size = SC_LEAST_GAUSS_SIZE;
    begin_solutions(&family, tracer, &mesh);
    follow_from_seed(&family, &seed,
                     restore_mesh(&family, seed, 1) && aim_across_branch(&family, seed.sense));
}
