/* Branches of steady states. Their eigenvalues give the stability and the Hopf points. */
#include "engine/steady/tracer.h"

enum {
    MOST_ITERATIONS = 50 /* of Newton's method for a first point that is not stable */
};

static const double NEWTON_TOLERANCE = 1e-10, NEWTON_NOISE = 1e-6, LEAST_DAMPING = 1e-6;

/* A correction that goes to and fro across a kink does not shrink either, but is no noise. */
static const double NOISE_WITH_KINKS = 1e-8;

/* Newton's sigma is this share of the shift for the eigenvalues, too little to move a point. */
static const double SIGMA_SHARE = 1e-11;

/* A real part below these shares of its eigenvalue and of the largest is rounding error. */
static const double OWN_NOISE = 1e-11, SHARED_NOISE = 1e-14;

/* For a large model the shift is this share of the size of the eigenvalue with this number. The
 * first may be passing through zero. */
static const double SHIFT_SHARE = 0.37;
static const int SHIFT_MODE = 2;

/* An entry's first scale is at least this share of what it would change by in a step of length 1.
 * One below the second share of the largest is taken for a zero, which has no scale of its own. */
static const double SLOPE_SHARE = 0.5, ZERO_SCALE = 1e-13;

typedef struct Equilibria {
    sc_system system;
    Family family;
} Equilibria;

static void tune(sc_system *system, double parameter)
{
    set_parameter_of(((Equilibria *)system)->family.tracer, parameter);
}

static void linearise(sc_system *system)
{
    sc_solver *s = system->s;
    s->search.sigma = SIGMA_SHARE * s->search.shift;
    sc_take_modes(s, NULL, s->t_new, system->x);
    sc_linearise_equilibrium(system);
}

static void correct(sc_system *system, const double *x, double *step)
{
    sc_take_modes(system->s, NULL, system->s->t_new, x);
    sc_correct_equilibrium(system, x, step);
}

static void survey(Family *family, Signs *signs)
{
    sc_solver *s = family->tracer->s;
    const double orientation = sc_orientation(s);
    sc_copy(s, s->search.scale, family->tracer->scale);
    sc_find_eigenvalues(s);
    double nearest = s->steady.count ? HUGE_VAL : 1;
    for (int k = 0; k < s->steady.count; k++) {
        const sc_complex value = sc_load(s->steady.eigenvalues, k);
        const double growth =
            value.re - OWN_NOISE * sc_size(value) - SHARED_NOISE * s->search.fastest;
        nearest = fmin(nearest, sc_size(value));
        signs->unstable += growth > 0;
        if (value.im != 0 && (signs->margin == 0 || fabs(growth) < signs->margin))
            signs->margin = fabs(growth);
        if (k < COUNT_OF(signs->growth)) {
            signs->growth[signs->modes] = growth;
            signs->frequency[signs->modes++] =
                fabs(value.im) > sqrt(DBL_EPSILON) * s->search.shift ? fabs(value.im) : 0;
        }
    }
    signs->singular = orientation * nearest;
    if (!sc_sees_all_modes(s) && s->steady.count > SHIFT_MODE)
        s->search.shift = SHIFT_SHARE * sc_size(sc_load(s->steady.eigenvalues, SHIFT_MODE));
}

static void describe(Family *family, DiagramPoint *point)
{
    sc_solver *s = family->tracer->s;
    memcpy(point->high, family->system->x, (size_t)s->model->columns * sizeof(double));
    s->model->aux(s->t0, family->system->x, s->q, point->high + s->model->columns);
}

static void weigh(sc_system *system)
{
    Tracer *tracer = ((Equilibria *)system)->family.tracer;
    for (long i = 0; i < system->size; i++) {
        tracer->scale[i] = fmax(tracer->scale[i], fabs(system->x[i]));
        system->weight[i] = 1 / (tracer->scale[i] * sqrt((double)system->size));
    }
    system->weight[system->size] = 1 / parameter_scale(tracer, system->x[system->size]);
}

static bool accept(Family *family)
{
    weigh(family->system);
    sc_accept_path_point(family->system);
    return true;
}

static void begin(Equilibria *self, Tracer *tracer)
{
    sc_system *system = &self->system;
    sc_solver *s = tracer->s;
    sc_begin_equilibrium(system, s, NEW(tracer->arena, double, SC_PATH_VECTORS *(s->model->n + 1L)),
                         SC_PATH_VECTORS);
    system->tune = tune;
    system->linearise = linearise;
    system->correct = correct;
    system->tolerance = NEWTON_TOLERANCE;
    system->noise = s->model->switches ? NOISE_WITH_KINKS : NEWTON_NOISE;
    system->least_damping = LEAST_DAMPING;
    system->most_iterations = MOST_ITERATIONS;
    self->family =
        (Family){tracer, system, .survey = survey, .describe = describe, .accept = accept};
}

void complete_scales(Tracer *tracer, const double *sizes)
{
    const int n = tracer->s->model->n;
    double largest = 0;
    for (int i = 0; i < n; i++)
        largest = fmax(largest, sizes[i]);
    for (int i = 0; i < n; i++)
        tracer->scale[i] = sizes[i] > ZERO_SCALE * largest ? sizes[i] : largest > 0 ? largest : 1;
}

/* The steady state that the solution reaches. If it oscillates, Newton's method starts from the
 * middle of that, and otherwise from the initial values. */
static bool find_first(Equilibria *self, double parameter, bool must_be_reached)
{
    Tracer *tracer = self->family.tracer;
    sc_solver *s = tracer->s;
    sc_system *system = &self->system;
    s->p[tracer->parameter] = parameter;
    const int status = sc_find_steady_state(s);
    if (status == SC_PAUSED || (status != SC_OK && must_be_reached && status != SC_OSCILLATES))
        return false;
    s->model->initial(s->t0, s->y_new, s->q, s->y_old);
    for (int k = 0; k < s->model->laws; k++)
        tracer->total_offsets[k] = s->search.totals[k] - sc_law_total(s, k, 0, s->y_old);
    SC_EACH (i) {
        system->x[i] = status == SC_OK           ? s->search.point[i]
                       : status == SC_OSCILLATES ? sc_course(s, SC_LOW)[i] + sc_range(s, i) / 2
                                                 : s->y_old[i];
        if (status != SC_OK && status != SC_OSCILLATES)
            s->peak[i] = fabs(system->x[i]);
    }
    if (status != SC_OK)
        s->search.shift =
            status == SC_OSCILLATES ? 1 / s->search.elapsed : 1 / fabs(s->t_end - s->t0);
    system->x[system->size] = parameter;
    s->t_new = s->t0;
    sc_forget_modes(s);
    complete_scales(tracer, s->peak);
    weigh(system);
    return sc_solve_system(system) || status == SC_OK;
}

bool trace_first_equilibria(Tracer *tracer)
{
    Equilibria self;
    sc_system *system = &self.system;
    sc_solver *s = tracer->s;
    const double from = tracer->request.from, to = tracer->request.to;
    begin(&self, tracer);
    int tries = 0;
    while (!find_first(&self, tries == 0 || tries == 3 ? from : to, tries < 2))
        if (++tries == 4 || s->status == SC_PAUSED)
            return false;
    s->direction = 1;
    sc_fail(s, SC_OK, -1);
    const double sense = (system->x[system->size] == from) == (to > from) ? 1 : -1;
    sc_begin_path(system, sense);
    const double reach =
        SLOPE_SHARE / fabs(system->tangent[system->size] * system->weight[system->size]);
    SC_EACH (i)
        system->trial[i] =
            fmax(s->peak[i], fmin(reach, 1 / SLOPE_SHARE) * fabs(system->tangent[i]));
    complete_scales(tracer, system->trial);
    weigh(system);
    sc_begin_path(system, sense);
    end_branch(tracer, follow_branch(&self.family));
    return true;
}

void trace_equilibria_from(Tracer *tracer, Seed seed)
{
    Equilibria self;
    begin(&self, tracer);
    sc_copy_point(&self.system, self.system.x, seed.x);
    sc_copy_point(&self.system, self.system.tangent, seed.tangent);
    weigh(&self.system);
    follow_from_seed(&self.family, &seed, aim_across_branch(&self.family, seed.sense));
}
