/* Puts a diagram together. The first branch starts at one end of the range. Each special point on a
 * branch may leave a seed, from which another is traced unless one has ended there meanwhile. */
#include "engine/steady/tracer.h"

enum {
    MOST_BRANCHES = 200,
    MOST_FOR_CYCLES = 100 /* unknowns; the work of collocation grows as their cube */
};

/* A step of length 1 changes the parameter by the first share of its range. Near zero it changes it
 * by no more than the second times its size, plus the third share if the range includes zero. */
static const double RANGE_SHARE = 0.25, SIZE_MULTIPLE = 2, ZERO_SHARE = 0.02;

/* Two special points are one if they agree within this share of the scales. Two branches leave one
 * in the same direction if the cosine between them is above the second number. */
static const double SAME_POINT = 1e-3, SAME_DIRECTION = 0.9;

const char *const point_kind_names[POINT_KINDS] = {
    "", "fold", "hopf", "branch", "cycle-fold", "period-doubling", "torus"};

stiffc_status diagram_declare(Job *job, DiagramRequest request)
{
    job->request.holds_time = true;
    stiffc_set_option(job, "settle", "steady");
    return stiffc_vary(job, request.name, request.from, fmin(request.from, request.to),
                       fmax(request.from, request.to));
}

double *room_in(Arena *arena, Reals *buffer, long count)
{
    if (buffer->capacity < count)
        *buffer = (Reals){.items = NEW(arena, double, 2 * count), .capacity = (int)(2 * count)};
    return buffer->items;
}

/* The totals of the conservation laws follow the initial values, which may depend on it too. */
void set_parameter_of(Tracer *tracer, double value)
{
    sc_solver *s = tracer->s;
    if (s->q[tracer->parameter] == value && s->t == value)
        return;
    s->t = s->q[tracer->parameter] = value;
    sc_prepare(s);
    if (!s->model->laws)
        return;
    sc_read_laws(s);
    s->model->initial(s->t0, s->y_new, s->q, s->y_old);
    for (int k = 0; k < s->model->laws; k++)
        s->search.totals[k] = sc_law_total(s, k, 0, s->y_old) + tracer->total_offsets[k];
}

double parameter_scale(const Tracer *tracer, double value)
{
    const double from = tracer->request.from, to = tracer->request.to, range = fabs(to - from);
    const double least =
        from * to > 0 ? SIZE_MULTIPLE * fmin(fabs(from), fabs(to)) : ZERO_SHARE * range;
    return fmin(RANGE_SHARE * range, fmax(SIZE_MULTIPLE * fabs(value), least));
}

int add_point(Family *family, PointKind kind, int stable)
{
    Tracer *tracer = family->tracer;
    DiagramPoint point = {.branch = tracer->diagram->endings.count + 1,
                          .kind = kind,
                          .parameter = family->system->x[family->system->size],
                          .stable = stable,
                          .high = NEW(tracer->arena, double, tracer->columns)};
    point.low = point.high;
    set_parameter_of(tracer, point.parameter);
    family->describe(family, &point);
    PUSH(tracer->arena, tracer->diagram->points, point);
    return tracer->diagram->points.count - 1;
}

static double *copy_of(Arena *arena, const double *values, long count)
{
    return memcpy(NEW(arena, double, count), values, (size_t)count * sizeof *values);
}

void add_seed(Family *family, int point, double sense, double frequency)
{
    Tracer *tracer = family->tracer;
    const sc_system *system = family->system;
    PUSH(tracer->arena, tracer->seeds,
         (Seed){.point = point,
                .sense = sense,
                .doublings = tracer->doublings + family->is_periodic,
                .frequency = frequency,
                .cells = family->mesh ? family->mesh->pieces.cells : 0,
                .x = copy_of(tracer->arena, system->x, system->size + 1),
                .tangent = copy_of(tracer->arena, system->tangent, system->size + 1),
                .scale = copy_of(tracer->arena, tracer->scale, tracer->s->model->n)});
}

/* The inner product of b - a and d - c, in units of the scales. */
static double product(const Tracer *tracer, const DiagramPoint *a, const DiagramPoint *b,
                      const DiagramPoint *c, const DiagramPoint *d)
{
    const double unit = parameter_scale(tracer, a->parameter);
    const int count = tracer->s->model->columns;
    double sum = (b->parameter - a->parameter) / unit * (d->parameter - c->parameter) / unit;
    for (int i = 0; i < count; i++)
        sum += (b->high[i] - a->high[i]) / tracer->scale[i] * (d->high[i] - c->high[i]) /
               tracer->scale[i] / count;
    return sum;
}

double distance_between(const Tracer *tracer, const DiagramPoint *a, const DiagramPoint *b)
{
    return sqrt(product(tracer, a, b, a, b));
}

static bool is_same_point(const Tracer *tracer, const DiagramPoint *a, const DiagramPoint *b)
{
    return (a->period > 0) == (b->period > 0) && distance_between(tracer, a, b) < SAME_POINT;
}

bool is_known_junction(const Tracer *tracer, int point)
{
    const DiagramPoint *points = tracer->diagram->points.items;
    for (int k = 0; k < point; k++)
        if (points[k].kind == POINT_BRANCH && is_same_point(tracer, &points[k], &points[point]))
            return true;
    return false;
}

/* Whether some branch has ended at the first of the last two points, coming from the second. */
static bool retraces_branch(const Tracer *tracer)
{
    const DiagramPoint *points = tracer->diagram->points.items;
    const DiagramPoint *from = &points[tracer->diagram->points.count - 2], *to = from + 1;
    for (const DiagramPoint *end = points + 1; end < from; end++)
        if (end[1].branch != end->branch && is_same_point(tracer, end, from) &&
            product(tracer, end, end - 1, from, to) > SAME_DIRECTION *
                                                          distance_between(tracer, end, end - 1) *
                                                          distance_between(tracer, from, to))
            return true;
    return false;
}

/* False if the branch is not new. x must be its first point after the seed. */
static bool begin_branch(Family *family, const Seed *seed)
{
    Tracer *tracer = family->tracer;
    Diagram *diagram = tracer->diagram;
    DiagramPoint first = diagram->points.items[seed->point];
    first.branch = diagram->endings.count + 1;
    first.kind = POINT_PLAIN;
    if (family->is_periodic)
        first.period = first.period > 0 ? 2 * first.period : 2 * M_PI / seed->frequency;
    PUSH(tracer->arena, diagram->points, first);
    add_point(family, POINT_PLAIN, 0);
    const bool is_new = family->is_periodic || !retraces_branch(tracer);
    diagram->points.count -= is_new ? 1 : 2;
    return is_new;
}

/* The ends of a branch that are special points take the stability of their neighbours. */
void end_branch(Tracer *tracer, const char *reason)
{
    Diagram *diagram = tracer->diagram;
    PUSH(tracer->arena, diagram->endings, reason);
    int first = diagram->points.count - 1;
    while (first > 0 && diagram->points.items[first - 1].branch == diagram->endings.count)
        first--;
    if (diagram->endings.count > 1 && first + 1 < diagram->points.count)
        diagram->points.items[first].stable = diagram->points.items[first + 1].stable;
}

/* `has_left` says whether x is on the new branch. That may lie wholly outside the range. */
void follow_from_seed(Family *family, const Seed *seed, bool has_left)
{
    Tracer *tracer = family->tracer;
    const DiagramPoint point = tracer->diagram->points.items[seed->point];
    if (!has_left) {
        report_warning(&tracer->job->diagnostics, (Span){0},
                       "no branch could be started from the %s point at %s = %.9g",
                       point_kind_names[point.kind], tracer->diagram->heading, point.parameter);
        return;
    }
    const double parameter = family->system->x[family->system->size];
    if ((parameter - tracer->request.from) * (tracer->request.to - parameter) > 0 &&
        begin_branch(family, seed))
        end_branch(tracer, follow_branch(family));
}

static const char *objection(const Tracer *tracer)
{
    const sc_model *model = tracer->s->model;
    for (int k = 0; k < model->pinned_count; k++)
        if (model->pinned[k] == tracer->parameter)
            return "the structure of the equations depends on this parameter's value, so it cannot "
                   "vary";
    if (model->constraints)
        return "'continue' takes equations of index at most 1; eliminate the constraints";
    if (!tracer->request.follows_cycles)
        return NULL;
    if (model->boundary_conditions)
        return "a boundary value problem has no cycles; leave --cycles out";
    if (model->events)
        return "--cycles cannot follow a model with events; 'steady --cycle --vary' finds its "
               "stable cycles";
    return model->n > MOST_FOR_CYCLES ? "--cycles takes at most 100 unknowns; 'steady --cycle "
                                        "--vary' finds the stable cycles of a larger model"
                                      : NULL;
}

static void hold_time(Tracer *tracer)
{
    sc_solver *s = tracer->s;
    s->search.holds_time = 1;
    if (s->model->hold_parameter)
        s->p[s->model->hold_parameter - 1] = 1;
    if (s->model->is_forced)
        report_warning(&tracer->job->diagnostics, (Span){0},
                       "the model depends on time, which is held at t = %g for the diagram", s->t0);
}

static stiffc_status trace(stiffc_run *run, DiagramRequest request, Diagram *diagram)
{
    Job *job = run->job;
    sc_solver *s = run->solver;
    run_begin_course(run);
    run_withhold_advice(run);
    Arena *arena = &run->course_memory;
    *diagram = (Diagram){.heading = job->model.tunables.items[0].heading};
    Tracer tracer = {job,
                     arena,
                     s,
                     request,
                     diagram,
                     .parameter = job->model.tunables.items[0].parameter,
                     .columns = stiffc_column_count(job),
                     .scale = NEW(arena, double, s->model->n),
                     .total_offsets = NEW(arena, double, s->model->laws)};
    if (objection(&tracer))
        return refuse_call(job, "%s", objection(&tracer));
    const bool is_boundary_problem = s->model->boundary_conditions > 0;
    hold_time(&tracer);
    if (!(is_boundary_problem ? trace_first_solutions : trace_first_equilibria)(&tracer))
        return run_end_call(run, s->status);
    for (int k = 0; k < tracer.seeds.count && !tracer.is_paused; k++) {
        const Seed seed = tracer.seeds.items[k];
        const int branches = diagram->endings.count;
        if (seed.is_spent)
            continue;
        if (branches == MOST_BRANCHES) {
            report_warning(&job->diagnostics, (Span){0},
                           "only the first %d branches were followed; narrow the range", branches);
            break;
        }
        tracer.seeds.items[k].is_spent = true;
        tracer.doublings = seed.doublings;
        memcpy(tracer.scale, seed.scale, (size_t)s->model->n * sizeof(double));
        if (diagram->points.items[seed.point].kind != POINT_BRANCH)
            trace_cycles_from(&tracer, seed);
        else
            (is_boundary_problem ? trace_solutions_from : trace_equilibria_from)(&tracer, seed);
    }
    return run_end_call(run, tracer.is_paused ? SC_PAUSED : SC_OK);
}

stiffc_status trace_diagram(stiffc_run *run, DiagramRequest request, Diagram *diagram)
{
    RETURN_GUARDED_RUN(run, trace(run, request, diagram));
}
