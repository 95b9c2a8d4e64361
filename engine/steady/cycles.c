/* Branches of periodic orbits, by collocation with the period as the time of the last node. They
 * start at a Hopf point or a doubling, and end at another, or where the period grows without bound.
 */
#include "engine/steady/tracer.h"

enum {
    FIRST_CELLS = 8,
    SHAPE_SAMPLES = 16,
    INVERSE_ITERATIONS = 2
};

/* The cells' estimates are held to this share of each entry's size, but at least the second share
 * of its extent. The error at the nodes, which decides the special points, is about its square. */
static const double CYCLE_RTOL = 1e-4, LEAST_SIZE = 1e-3;

/* The orbit starts afresh at its fastest node once its start is slower than this share of that. */
static const double SLOW_START = 0.2;

/* A branch is closing once its amplitude has fallen to the first share of its largest. On the way
 * there, a step takes away at most the second share of it. */
static const double CLOSING = 0.08, CLOSING_STEP = 0.7;

/* It closes at a seed whose period is within this ratio of its own. */
static const double SAME_PERIOD = 1.3;

/* An orbit is homoclinic once its period has grown by the factor, while the parameter and its
 * ranges have moved by less than these shares of their scales. */
static const double LONGER_PERIOD = 1.5, FROZEN_PARAMETER = 1e-5, FROZEN_RANGE = 1e-2;

/* This share of the frequency keeps the matrix of inverse iteration from being singular. */
static const double OFF_EIGENVALUE = 1e-9;

typedef struct Cycles {
    sc_mesh mesh; /* it comes first, so that the system's functions can find the rest */
    Family family;
    double *shape; /* at the base: samples of y less y half a period later, over the scales */
    double largest_amplitude;
    Signs trusted; /* the last that were not in doubt, which stand in for those that are */
} Cycles;

static double period_of(const sc_mesh *mesh)
{
    return sc_point_time(mesh->system.s, mesh->system.x, mesh->pieces.cells, 0);
}

/* The two ends are equal, but that each conservation law keeps its total in the place of one such
 * row. The last row keeps the start from moving along the orbit. */
static void close_orbit(sc_mesh *mesh, const double *ends, double *rows)
{
    sc_solver *s = mesh->system.s;
    const sc_model *model = s->model;
    const int n = model->n, stride = 3 * n + 1;
    sc_slope_in_cell(mesh, mesh->system.x, 1, &rows[n * stride]);
    for (int i = 0; i < n; i++) {
        rows[i * stride + i] = 1;
        rows[i * stride + n + i] = -1;
        rows[i * stride + 3 * n] = ends[n + i] - ends[i];
        rows[n * stride + i] /= s->boundary.sizes[i] * s->boundary.sizes[i];
    }
    for (int k = 0; k < model->laws; k++) {
        double *row = memset(&rows[model->law_row[model->law_start[k]] * stride], 0,
                             (size_t)stride * sizeof *rows);
        for (int e = model->law_start[k]; e < model->law_start[k + 1]; e++)
            for (int m = model->mass_start[model->law_row[e]];
                 m < model->mass_start[model->law_row[e] + 1]; m++)
                row[model->mass_column[m]] += s->search.laws[e] * sc_mass_entry(s, m);
        row[3 * n] = s->search.totals[k] - sc_law_total(s, k, 0, ends);
    }
}

static void linearise(sc_system *system)
{
    Cycles *self = (Cycles *)system;
    const sc_solver *s = system->s;
    const long cells = self->mesh.pieces.cells;
    double *flow = room_in(self->family.tracer->arena, &self->family.flow, system->size + 1);
    sc_linearise_mesh(system);
    memset(flow, 0, (size_t)(system->size + 1) * sizeof *flow);
    for (long cell = 0; cell < cells; cell++)
        for (int point = 0; point <= SC_STAGES; point++)
            sc_slope_in_cell(&self->mesh, &system->x[cell * sc_cell_size(s)], point,
                             &flow[sc_point_offset(s, cell, point)]);
    sc_copy(s, &flow[sc_point_offset(s, cells, 0)], &flow[1]);
}

/* Takes out of each correction any shift along the orbit, so that spikes stay where the mesh has
 * cells for them. That is the integral phase condition. Anchors keep the mesh in step anyway. */
static void correct(sc_system *system, const double *x, double *step)
{
    const Cycles *self = (Cycles *)system;
    const double *flow = self->family.flow.items;
    sc_correct_mesh(system, x, step);
    step[system->size] = 0;
    if (self->mesh.anchors > 2)
        return;
    const double shift =
        sc_weighted_product(system, step, flow) / sc_weighted_product(system, flow, flow);
    for (long i = 0; i < system->size; i++)
        step[i] -= shift * flow[i];
}

/* The products are of bounded factors, so that one huge multiplier does not make them steep. */
static void survey(Family *family, Signs *signs)
{
    const sc_solver *s = family->tracer->s;
    Cycles *self = (Cycles *)family->mesh;
    const bool is_sound = find_floquet_multipliers(family) &&
                          (fabs(signs->turning) > TELLING_TURN || family->tracer->s->model->n == 2);
    if (!is_sound && self->trusted.singular != 0) {
        self->trusted.turning = signs->turning;
        *signs = self->trusted;
        return;
    }
    signs->singular = 1;
    for (int k = 0; k < s->steady.count; k++) {
        const sc_complex value = sc_load(s->steady.eigenvalues, k);
        const double size = hypot(value.re, value.im);
        signs->unstable += size > 1;
        signs->singular *=
            (value.im == 0 ? 1 - value.re : hypot(1 - value.re, value.im)) / (1 + size);
        signs->doubling *=
            (value.im == 0 ? 1 + value.re : hypot(1 + value.re, value.im)) / (1 + size);
        if (k < COUNT_OF(signs->growth)) {
            signs->growth[signs->modes] = (size - 1) / (size + 1);
            signs->frequency[signs->modes++] = fabs(value.im);
        }
    }
    self->trusted = *signs;
}

static void describe(Family *family, DiagramPoint *point)
{
    describe_ranges(family, point);
    point->period = period_of(family->mesh);
}

/* Returns the inner product of the present shape with that at the base, which it may replace. */
static double compare_shape(Cycles *self, bool replaces)
{
    sc_solver *s = self->mesh.system.s;
    const int n = s->model->n;
    const double half = period_of(&self->mesh) / 2;
    double sum = 0;
    for (int k = 0; k < SHAPE_SAMPLES; k++) {
        sc_solution_at(s, self->mesh.pieces, half * k / SHAPE_SAMPLES, s->y_old);
        sc_solution_at(s, self->mesh.pieces, half * k / SHAPE_SAMPLES + half, s->y_new);
        for (int i = 0; i < n; i++) {
            const double value = (s->y_new[i] - s->y_old[i]) / (2 * self->family.tracer->scale[i]);
            self->shape[k * n + i] = replaces ? value : self->shape[k * n + i];
            sum += value * self->shape[k * n + i];
        }
    }
    return sum / (SHAPE_SAMPLES * n);
}

static double speed_at(const Cycles *self, long cell)
{
    sc_solver *s = self->mesh.system.s;
    double speed = 0;
    sc_slope_in_cell(&self->mesh, &self->mesh.system.x[cell * sc_cell_size(s)], 1, s->y_new);
    SC_EACH (i)
        speed += fabs(s->y_new[i]) / self->family.tracer->scale[i];
    return speed;
}

/* Moves the first `count` records to the end. If they begin with times, those start from 0 again.
 */
static void rotate(double *records, long size, long cells, long count, bool has_times,
                   double *spare)
{
    const double period = records[cells * size], start = records[count * size];
    memcpy(spare, records, (size_t)(cells * size) * sizeof *spare);
    for (long cell = 0; cell < cells; cell++) {
        memcpy(&records[cell * size], &spare[(cell + count) % cells * size],
               (size_t)size * sizeof *spare);
        records[cell * size] += has_times ? (cell + count < cells ? 0 : period) - start : 0;
    }
}

/* Beside a saddle the start would hardly tell the phase. */
static void start_where_fast(Cycles *self)
{
    sc_system *system = &self->mesh.system;
    sc_solver *s = system->s;
    const sc_piecewise pieces = self->mesh.pieces;
    double fastest = speed_at(self, 0) / SLOW_START;
    long best = 0;
    for (long cell = 1; cell < pieces.cells; cell++) {
        if (sc_mark(s, pieces, cell)[SC_MARK_KIND] == SC_PLAIN_NODE &&
            speed_at(self, cell) > fastest) {
            fastest = speed_at(self, cell);
            best = cell;
        }
    }
    if (best == 0)
        return;
    double *marks = sc_mark(s, pieces, 0), *spare = sc_transfer_matrix(&self->mesh, 0);
    marks[SC_MARK_KIND] = SC_PLAIN_NODE;
    rotate(marks, SC_MARK_MODES + s->model->switches, pieces.cells, best, false, spare);
    marks[SC_MARK_KIND] = SC_FIXED_ANCHOR;
    for (int k = 0; k < 2; k++) {
        double *vector = k ? system->slope : system->x;
        rotate(vector, sc_cell_size(s), pieces.cells, best, true, spare);
        sc_copy(s, &vector[sc_point_offset(s, pieces.cells, 0)], &vector[1]);
    }
}

static bool accept(Family *family)
{
    Cycles *self = (Cycles *)family->mesh;
    start_where_fast(self);
    if (!sc_accept_mesh_point(&self->mesh, SC_USUAL_MOST_CELLS, weigh_mesh_family))
        return false;
    self->largest_amplitude = fmax(self->largest_amplitude, sqrt(compare_shape(self, true)));
    return true;
}

/* Ends the branch at the nearest seed that has its period, which is then not traced again.
 * NULL if there is none within reach. */
static const char *close_branch(Cycles *self, double reach)
{
    Tracer *tracer = self->family.tracer;
    Diagram *diagram = tracer->diagram;
    const DiagramPoint last = diagram->points.items[diagram->points.count - 1];
    DiagramPoint end = {0};
    Seed *nearest = NULL;
    double least = HUGE_VAL;
    for (Seed *seed = tracer->seeds.items; seed < tracer->seeds.items + tracer->seeds.count;
         seed++) {
        DiagramPoint point = diagram->points.items[seed->point];
        point.period = point.kind == POINT_HOPF ? 2 * M_PI / seed->frequency : 2 * point.period;
        if (!seed->is_spent && fabs(log(point.period / last.period)) < log(SAME_PERIOD) &&
            distance_between(tracer, &point, &last) < least) {
            least = distance_between(tracer, &point, &last);
            nearest = seed;
            end = point;
        }
    }
    if (!nearest || least > reach)
        return NULL;
    nearest->is_spent = true;
    const bool is_hopf = end.kind == POINT_HOPF;
    end.branch = last.branch;
    end.kind = POINT_PLAIN;
    end.stable = last.stable;
    PUSH(tracer->arena, diagram->points, end);
    return is_hopf ? "the cycle shrinks to a Hopf point" : "the period halves again";
}

static bool is_homoclinic(const Tracer *tracer)
{
    const DiagramPoint *last = &tracer->diagram->points.items[tracer->diagram->points.count - 1];
    for (const DiagramPoint *point = last; point->branch == last->branch; point--) {
        if (fabs(point->parameter - last->parameter) >
                FROZEN_PARAMETER * parameter_scale(tracer, last->parameter) ||
            distance_between(tracer, point, last) > FROZEN_RANGE)
            return false;
        if (LONGER_PERIOD * point->period < last->period)
            return true;
    }
    return false;
}

/* Past a Hopf point or a doubling the branch would go on as itself, half a period later. */
static const char *review(Family *family, double *length)
{
    Cycles *self = (Cycles *)family->mesh;
    const double overlap = compare_shape(self, false);
    double before = 0;
    for (int k = 0; k < SHAPE_SAMPLES * family->tracer->s->model->n; k++)
        before += self->shape[k] * self->shape[k] / (SHAPE_SAMPLES * family->tracer->s->model->n);
    const double amplitude = sqrt(compare_shape(self, true));
    const bool shrinks = amplitude < sqrt(before);
    if (is_homoclinic(family->tracer))
        return "it ends in a homoclinic orbit, as the period grows without bound";
    const bool has_passed = overlap < -CLOSING * before;
    const char *reason = has_passed ? close_branch(self, fmax(self->largest_amplitude, CLOSING))
                         : shrinks && amplitude < CLOSING * self->largest_amplitude
                             ? close_branch(self, sqrt(before) / CLOSING)
                             : NULL;
    if (reason || has_passed)
        return reason ? reason : "the cycle shrinks to a solution that is on no branch shown";
    if (shrinks)
        *length = fmin(*length, fmax(CLOSING_STEP * amplitude, *length * CLOSING_STEP * amplitude /
                                                                   (sqrt(before) - amplitude)));
    return NULL;
}

/* The eigenvector a + ib of a Hopf point, by inverse iteration in real arithmetic. */
static double *find_hopf_vector(Tracer *tracer, Seed seed)
{
    sc_solver *s = tracer->s;
    const int n = s->model->n, size = 2 * n;
    double *matrix = NEW(tracer->arena, double, size *(size + 2)), *pivots = matrix + size * size,
           *vector = pivots + size;
    sc_take_modes(s, NULL, s->t0, seed.x);
    sc_linearise(s, s->t0, seed.x);
    for (int i = 0; i < size; i++) {
        const int row = i % n, own = i - row;
        for (int j = 0; j < n; j++)
            matrix[i * size + own + j] = sc_jacobian_entry(s, row, j);
        for (int e = s->model->mass_start[row]; e < s->model->mass_start[row + 1]; e++)
            matrix[i * size + n - own + s->model->mass_column[e]] =
                (own ? -1 : 1) * (1 + OFF_EIGENVALUE) * seed.frequency * sc_mass_entry(s, e);
        vector[i] = sc_uneven(i);
    }
    sc_eliminate(matrix, size, size, pivots);
    for (int k = 0; k < INVERSE_ITERATIONS; k++)
        sc_substitute(matrix, size, size, pivots, vector);
    return vector;
}

static bool leave_hopf_point(Cycles *self, Seed seed)
{
    sc_system *system = &self->mesh.system;
    sc_solver *s = system->s;
    const int n = s->model->n;
    const double *vector = find_hopf_vector(self->family.tracer, seed);
    if (!sc_lay_even_mesh(&self->mesh, FIRST_CELLS, 0, 2 * M_PI / seed.frequency))
        return false;
    for (long cell = 0; cell <= FIRST_CELLS; cell++) {
        for (int point = 0; point < sc_points_in_cell(self->mesh.pieces, cell); point++) {
            const double angle = seed.frequency * sc_point_time(s, system->x, cell, point);
            const long at = sc_point_offset(s, cell, point);
            for (int i = 0; i < n; i++) {
                system->x[at + i] = seed.x[i];
                system->tangent[at + i] = vector[i] * cos(angle) - vector[n + i] * sin(angle);
            }
        }
    }
    system->x[system->size] = seed.x[n];
    weigh_mesh_family(&self->mesh);
    sc_copy_point(system, system->base, system->x);
    return leave_along_tangent(&self->family);
}

void trace_cycles_from(Tracer *tracer, Seed seed)
{
    sc_solver *s = tracer->s;
    Cycles self = {.shape = NEW(tracer->arena, double, SHAPE_SAMPLES * s->model->n)};
    Family *family = &self.family;
    set_parameter_of(tracer, tracer->diagram->points.items[seed.point].parameter);
    s->stop = sqrt(DBL_MAX); /* time is held, so no switch in it is to come */
    sc_begin_mesh(&self.mesh, s);
    begin_mesh_family(family, tracer, &self.mesh);
    family->is_periodic = true;
    family->survey = survey;
    family->describe = describe;
    family->accept = accept;
    family->review = review;
    self.mesh.system.linearise = linearise;
    self.mesh.system.correct = correct;
    self.mesh.conditions = close_orbit;
    self.mesh.unheld_kinds = SC_SWITCH_TIMED;
    self.mesh.rtol = CYCLE_RTOL;
    self.mesh.least_relative_size = LEAST_SIZE;
    follow_from_seed(family, &seed,
                     seed.cells ? restore_mesh(family, seed, 2) && aim_across_branch(family, 1)
                                : leave_hopf_point(&self, seed));
}
