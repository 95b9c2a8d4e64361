#include "codegen/safeguards/tolerances.h"

#include <math.h>

/* In unknowns. On a larger grid the far tails of every front would have to be resolved. */
enum {
    MOST_SCALED = 300,
    MOST_SEARCHED = 2000
};

/* A state's tolerance is this share of rtol times its largest value so far, and at least the second
 * share of atol. */
static const double PEAK_SHARE = 1e-3, LEAST_SHARE = 1e-12;

/* A population's error stays relative as far down as the squares of the norms allow. */
static const double POPULATION_SHARE = 1e-120;

/* In abs(x - y) or (x - y)^2 rounding errors are a source, and no step is short enough for those.
 */
static bool may_be_fed_by_noise(const Program *program, const Signs *signs, int i)
{
    Arena scratch = {0};
    Graph *graph = program->problem->graph;
    Subgraph subgraph =
        subgraph_within(&scratch, graph, &program->system.rhs[i], 1, LARGEST_EXAMINED);
    const Signs *own = signs_of(&scratch, program->problem, &subgraph, signs);
    bool noisy = !subgraph.count;
    for (int k = 0; k < subgraph.count; k++) {
        const SubgraphItem item = subgraph.items[k];
        const Op op = op_of(graph, item.expr);
        const bool folds =
            op == OP_ABS || op == OP_MAX || op == OP_MIN || op == OP_POWER || op == OP_SQRT;
        for (int a = 0; a < item.arity && folds; a++)
            noisy |= own[item.operand[a]] == SIGN_ANY &&
                     depends_on(graph, subgraph.items[item.operand[a]].expr, ON_STATE);
    }
    arena_free(&scratch);
    return noisy;
}

void choose_tolerances(Program *program)
{
    const Problem *problem = program->problem;
    const int n = program->system.n, block = program->system.block;
    if (!(program->options.default_atol > 0) || !program->nonnegative.count)
        return;
    Arena scratch = {0};
    double *shares = NEW(problem->arena, double, n), *peaks = NEW(problem->arena, double, n),
           *start = NEW(&scratch, double, n);
    Signs *signs = ints_filled(&scratch, n, SIGN_ANY);
    for (int k = 0; k < program->nonnegative.count; k++)
        signs[program->nonnegative.items[k]] = SIGN_ZERO | SIGN_POSITIVE;
    for (int i = 0; i < n; i++) {
        shares[i] = 1;
        start[i] = evaluate(problem->graph, program->initial[i], start_value, problem);
    }
    const bool *is_population = block <= MOST_SEARCHED
                                    ? find_populations(&scratch, program, signs, start)
                                    : NEW(&scratch, bool, block);
    for (int k = 0; k < program->nonnegative.count; k++) {
        const int i = program->nonnegative.items[k];
        const double seed = 1e-6 * start[i] / program->options.default_atol;
        if (block <= MOST_SCALED && !may_be_fed_by_noise(program, signs, i))
            shares[i] = LEAST_SHARE;
        if (seed > 0 && seed < 0.01)
            shares[i] = fmin(shares[i], seed);
        shares[i] = is_population[i] ? fmin(shares[i], POPULATION_SHARE) : shares[i];
        peaks[i] = is_population[i] ? 0 : PEAK_SHARE;
        if (shares[i] < 1) {
            program->atol_shares = shares;
            program->peak_shares = peaks;
        }
    }
    arena_free(&scratch);
}
