/* Choosing each nonnegative state's absolute tolerance. In general it follows the state's own peak.
 * A state that starts very small gets one below its initial value, and a population gets almost
 * none. docs/command.md states the rules for users. */
#include "codegen/safeguards/tolerances.h"

#include <math.h>

enum {
    /* With more unknowns than this, tolerances are not scaled to peaks. Such a model is usually a
     * grid, on which the far tail of every front would then have to be resolved. */
    MOST_SCALED = 300,
    /* With more than this, populations are not sought, since that evaluates the Jacobian many
     * times. */
    MOST_SEARCHED = 2000
};

/* A state's tolerance is PEAK_SHARE times rtol times its largest value so far, so its error stays
 * relative until it has fallen to a thousandth of its peak. LEAST_SHARE of atol is added, for a
 * state that is still zero. Smaller shares cost steps on values that no longer matter. */
static const double PEAK_SHARE = 1e-3, LEAST_SHARE = 1e-12;

/* A state that starts very small may be the seed of later growth. Its tolerance is SEED_ACCURACY
 * times its initial value, if that comes to less than MOST_SEED_SHARE of atol. */
static const double SEED_ACCURACY = 1e-6, MOST_SEED_SHARE = 0.01;

/* A population's error stays relative as far down as is possible without overflow in the error
 * norm, which squares the error over the tolerance. */
static const double POPULATION_SHARE = 1e-120;

/* A term such as abs(x - y) or (x - y)^2 turns the rounding error of a difference into a positive
 * source. No step is short enough to follow that, so a state with such a term keeps the plain
 * atol. */
static bool may_be_fed_by_noise(const Dynamics *dynamics, const Signs *signs, int i)
{
    Arena scratch = {0};
    Graph *graph = dynamics->problem->graph;
    Subgraph subgraph =
        subgraph_within(&scratch, graph, &dynamics->system->rhs[i], 1, LARGEST_EXAMINED);
    const Signs *own = signs_of(&scratch, dynamics->problem, &subgraph, signs);
    bool noisy = !subgraph.count;
    for (int k = 0; k < subgraph.count; k++) {
        const SubgraphItem item = subgraph.items[k];
        const Op op = op_of(graph, item.expr);
        const bool rectifies =
            op == OP_ABS || op == OP_MAX || op == OP_MIN || op == OP_POWER || op == OP_SQRT;
        for (int a = 0; a < item.arity && rectifies; a++)
            noisy |= own[item.operand[a]] == SIGN_ANY &&
                     depends_on(graph, subgraph.items[item.operand[a]].expr, ON_STATE);
    }
    arena_free(&scratch);
    return noisy;
}

Tolerances choose_tolerances(const Dynamics *dynamics, double default_atol)
{
    const Problem *problem = dynamics->problem;
    const int n = dynamics->system->n, block = dynamics->system->block;
    if (!(default_atol > 0) || !dynamics->nonnegative.count)
        return (Tolerances){0};
    Tolerances tolerances = {0};
    Arena scratch = {0};
    double *shares = NEW(problem->arena, double, n), *peaks = NEW(problem->arena, double, n),
           *start = NEW(&scratch, double, n);
    Signs *signs = ints_filled(&scratch, n, SIGN_ANY);
    for (int k = 0; k < dynamics->nonnegative.count; k++)
        signs[dynamics->nonnegative.items[k]] = SIGN_NOT_NEGATIVE;
    for (int i = 0; i < n; i++) {
        shares[i] = 1;
        start[i] = evaluate(problem->graph, dynamics->initial[i], start_value, problem);
    }
    const bool *is_population = block <= MOST_SEARCHED
                                    ? find_populations(&scratch, dynamics, signs, start)
                                    : NEW(&scratch, bool, block);
    for (int k = 0; k < dynamics->nonnegative.count; k++) {
        const int i = dynamics->nonnegative.items[k];
        const double seed = SEED_ACCURACY * start[i] / default_atol;
        if (block <= MOST_SCALED && !may_be_fed_by_noise(dynamics, signs, i))
            shares[i] = LEAST_SHARE;
        if (seed > 0 && seed < MOST_SEED_SHARE)
            shares[i] = fmin(shares[i], seed);
        shares[i] = is_population[i] ? fmin(shares[i], POPULATION_SHARE) : shares[i];
        peaks[i] = is_population[i] ? 0 : PEAK_SHARE;
        if (shares[i] < 1)
            tolerances = (Tolerances){shares, peaks};
    }
    arena_free(&scratch);
    return tolerances;
}
