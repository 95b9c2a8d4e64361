/* Estimates a noisy step's error from how the drift and the noise have changed over it, and finds
 * the fastest rate of the drift by the power method. */
#include "engine/noise/roughness.h"

#include "runtime/linear/linear.h"
#include "runtime/methods/traits.h"
#include "runtime/noise/noise.h"

enum {
    POWER_ITERATIONS = 16, /* the second half of which give the rate */
    WORK_VECTORS = 4
};

/* An entry that hardly moves, as one that is stuck at a jump of f, is judged as if it moved by this
 * share of its range in each path; and one that is constant, by the second share of its size. */
static const double LEAST_MOVE = 1e-2, ROUNDING_MOVE = 1e-9;

/* The linear part matters for an entry that an event watches, since its course between the points
 * does. Its error is of one order higher than the term that measures it, so it counts for less. */
static const double WATCHED_WEIGHT = 0.5;

/* The shift that removes the algebraic modes, over the step. It leaves any finite mode as it is. */
static const double INSTANT_SHIFT = 0x1p40;

Roughness roughness_new(Arena *arena, sc_solver *solver)
{
    const int n = solver->model->n;
    return (Roughness){.solver = solver,
                       .errors = NEW(arena, double, n),
                       .moves = NEW(arena, double, n),
                       .low = NEW(arena, double, n),
                       .high = NEW(arena, double, n),
                       .work = NEW(arena, double, WORK_VECTORS *n)};
}

void roughness_clear(Roughness *roughness)
{
    for (int i = 0; i < roughness->solver->model->n; i++) {
        roughness->errors[i] = roughness->moves[i] = 0;
        roughness->low[i] = HUGE_VAL;
        roughness->high[i] = -HUGE_VAL;
    }
    roughness->fastest_rate = 0;
    roughness->steps = roughness->paths = 0;
}

static double jacobian_row(sc_solver *s, int i, const double *x)
{
    double sum = 0;
    for (int e = SC_MODEL(jacobian_start)[i]; e < SC_MODEL(jacobian_start)[i + 1]; e++)
        sum += sc_jacobian_entries(s)[e] * x[SC_MODEL(jacobian_column)[e]];
    return sum;
}

/* Adds `weight` times the noise term that the step's increments give at this point. */
static void add_noise_term(Roughness *roughness, double t, const double *y, double weight,
                           double *sum)
{
    sc_solver *s = roughness->solver;
    double *term = sc_vector(s, roughness->work, 2);
    sc_copy(s, s->noise.point, y);
    SC_MODEL(noise)(t, s->noise.point, s->q, term);
    SC_EACH (i)
        sum[i] += weight * term[i];
}

/* Leaves in `error` half of what f and G dW have gained over the step beyond the change that the
 * step allows for. In time, f is read at an uneven point, so that no period is aliased and a brief
 * pulse is met by some of the paths. */
static void measure_changes(Roughness *roughness, const double *move, double *error)
{
    sc_solver *s = roughness->solver;
    const double h = s->h_taken, share = sc_uneven(roughness->steps) - 0.5;
    const bool is_explicit = sc_has_trait(s->active, SC_EXPLICIT);
    double *start = sc_vector(s, roughness->work, 2), *inside = sc_vector(s, roughness->work, 3);
    sc_evaluate(s, s->t_old, s->y_old, start);
    sc_evaluate(s, s->t_old, s->y_new, error);
    SC_EACH (i)
        error[i] = 0.5 * h * (error[i] - start[i] - (is_explicit ? 0 : jacobian_row(s, i, move)));
    for (int w = 0; w < SC_MODEL(switch_input_count) && !is_explicit; w++) {
        const int i = SC_MODEL(switch_inputs)[w];
        error[i] = hypot(error[i], 0.5 * WATCHED_WEIGHT * h * jacobian_row(s, i, move));
    }
    for (int end = 0; end < 2 && SC_MODEL(uses_time); end++) {
        sc_evaluate(s, end ? s->t_new : s->t_old + share * h, s->y_old, inside);
        SC_EACH (i)
            error[i] += h * (end ? -share : 1) * (inside[i] - start[i]);
    }

    /* Showing the step's end may have used the place of its increments for other things. */
    sc_draw_increments(s, s->t_old, s->t_new);
    s->noise.point[SC_MODEL(n) + SC_MODEL(noises)] = h;
    add_noise_term(roughness, s->t_old + share * h, s->y_new, 0.5, error);
    add_noise_term(roughness, s->t_old + 0.5 * h, s->y_old, -0.5, error);
}

void roughness_add_step(Roughness *roughness)
{
    sc_solver *s = roughness->solver;
    double *move = roughness->work, *error = sc_vector(s, roughness->work, 1);
    SC_EACH (i)
        move[i] = s->y_new[i] - s->y_old[i];
    measure_changes(roughness, move, error);
    if (sc_has_trait(s->active, SC_EXPLICIT)) {
        sc_divide_by_mass(s, error);
    } else {
        SC_EACH (i)
            error[i] *= s->linear.sigma;
        sc_solve(s, error);
    }
    SC_EACH (i) {
        roughness->errors[i] += sc_is_finite(error[i]) ? error[i] * error[i] : move[i] * move[i];
        roughness->moves[i] += move[i] * move[i];
        roughness->low[i] = sc_min(roughness->low[i], sc_min(s->y_old[i], s->y_new[i]));
        roughness->high[i] = sc_max(roughness->high[i], sc_max(s->y_old[i], s->y_new[i]));
    }
    roughness->steps++;
}

/* With S the inverse of sigma M - J, and sigma immense, sigma^2 S M S J has the finite eigenvalues
 * of the pair J and M, and zero for the algebraic modes. */
void roughness_add_rate(Roughness *roughness, double step)
{
    sc_solver *s = roughness->solver;
    const double sigma = INSTANT_SHIFT / step;
    double *vector = roughness->work, *image = sc_vector(s, roughness->work, 1), log_growth = 0;
    sc_linearise(s, s->t_new, s->y_new);
    sc_factor(s, sigma);
    SC_EACH (i)
        vector[i] = sc_uneven(i) - 1;
    for (int iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
        SC_EACH (i)
            image[i] = sigma * jacobian_row(s, i, vector);
        sc_solve(s, image);
        SC_EACH (i)
            vector[i] = sigma * sc_mass_row(s, i, image);
        sc_solve(s, vector);
        double size = 0;
        SC_EACH (i)
            size = sc_max(size, fabs(vector[i]));
        if (!(size > 0 && sc_is_finite(size)))
            return;
        SC_EACH (i)
            vector[i] /= size;
        log_growth += 2 * iteration >= POWER_ITERATIONS ? log(size) : 0;
    }
    roughness->fastest_rate = fmax(roughness->fastest_rate, exp(2 * log_growth / POWER_ITERATIONS));
}

double worst_roughness(const Roughness *roughness, int *entry)
{
    double worst = 0;
    for (int i = 0; i < roughness->solver->model->n; i++) {
        const double least = LEAST_MOVE * (roughness->high[i] - roughness->low[i]) +
                             ROUNDING_MOVE * fabs(roughness->high[i]);
        const double ratio = sqrt(roughness->errors[i] /
                                  (roughness->moves[i] + (double)roughness->paths * least * least));
        if (ratio > worst) {
            worst = ratio;
            *entry = i;
        }
    }
    return worst;
}
