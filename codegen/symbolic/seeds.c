/* States whose tiny values matter, so that the default atol must not hide them: a seed that starts
 * tiny, and a population that may fall to next to nothing and then multiply, as an infection does
 * between two waves. Only states that cannot be negative count, since they never pass through zero.
 */
#include "codegen/symbolic/cone.h"
#include "codegen/symbolic/program.h"
#include "codegen/symbolic/sample.h"

#include <math.h>

enum {
    MOST_SEARCHED =
        300, /* unknowns; on a grid the tails of every front would have to be resolved */
    TRIALS = 64,
    LONGEST_CYCLE = 12
};

/* The error is then relative as far down as the squares of the norms allow. */
static const double POPULATION_SHARE = 1e-120;

/* A point at which about half of the states that cannot be negative are gone. */
typedef struct Trial {
    const Problem *problem;
    const double *sizes;
    const bool *nonnegative;
    int number;
} Trial;

static double chance(const Trial *trial, int index, int purpose)
{
    return (scattered(index, purpose, trial->number) - 0.1) / 0.8;
}

static bool is_scarce(const Trial *trial, int i)
{
    return trial->nonnegative[i] && chance(trial, i, 0) < 0.5;
}

/* A sweep or a caller may change the parameters, so every other trial does. */
static bool varies_parameters(const Trial *trial)
{
    return trial->number % 2;
}

static double trial_value(const void *context, const Node *leaf)
{
    const Trial *trial = context;
    const Problem *problem = trial->problem;
    const double random = chance(trial, leaf->index, 1 + (int)leaf->op);
    if (leaf->op == OP_TIME)
        return problem->t0 + (problem->t_end - problem->t0) * random;
    if (leaf->op == OP_MODE)
        return random < 0.5 ? -1 : 1;
    if (leaf->op == OP_PARAMETER)
        return start_value(problem, leaf) *
               (varies_parameters(trial) ? pow(10, 2 * random - 1) : 1);
    return trial->sizes[leaf->index] * (is_scarce(trial, leaf->index) ? 0
                                        : trial->number % 4 < 2       ? 1
                                                                      : pow(10, 6 * random - 3));
}

/* What one scarce state begets, at most over the trials. */
typedef struct Offspring {
    bool *grows;  /* by itself */
    double *gain; /* for each entry (i, j) of J: how much of i one of j makes before it is gone */
} Offspring;

static void add_trial(Offspring *offspring, const Sparse *jacobian, int n, const Trial *trial,
                      const double *entries, double *own)
{
    for (int i = 0; i < n; i++) {
        own[i] = 0;
        for (int e = jacobian->start[i]; e < jacobian->start[i + 1]; e++)
            own[i] = jacobian->columns.items[e] == i ? entries[e] : own[i];
        offspring->grows[i] |= is_scarce(trial, i) && own[i] > 0;
    }
    /* Gains from different parameters would not belong to one cycle. */
    for (int i = 0; i < n && !varies_parameters(trial); i++) {
        for (int e = jacobian->start[i]; e < jacobian->start[i + 1]; e++) {
            int j = jacobian->columns.items[e];
            if (j != i && trial->nonnegative[i] && is_scarce(trial, j) && entries[e] > 0)
                offspring->gain[e] = fmax(offspring->gain[e], entries[e] / fabs(own[j]));
        }
    }
}

static Offspring find_offspring(Arena *arena, const Program *program, Trial trial)
{
    const Sparse *jacobian = &program->jacobian;
    Graph *graph = program->problem->graph;
    const int n = program->system.block, count = jacobian->start[n];
    Offspring offspring = {NEW(arena, bool, n), NEW(arena, double, count)};
    Cone cone = cone_of(arena, graph, jacobian->values.items, count);
    double *values = NEW(arena, double, cone.count), *entries = NEW(arena, double, count),
           *own = NEW(arena, double, n);
    for (trial.number = 0; trial.number < TRIALS; trial.number++) {
        evaluate_cone(graph, &cone, trial_value, &trial, values);
        for (int e = 0; e < count; e++)
            entries[e] = values[cone.roots[e]];
        add_trial(&offspring, jacobian, n, &trial, entries, own);
    }
    return offspring;
}

/* Whether one of `source` leads to more than one of itself, as a case does by way of those exposed.
 * Reactions that only convert bring back one at most. Such a cycle has a step that multiplies, and
 * to follow the state before that step closely is to follow them all. */
static bool multiplies_in_cycle(const Sparse *jacobian, int n, const double *gain, int source,
                                double *reached)
{
    const double more_than_one = 1.001;
    bool multiplies = false;
    for (int e = 0; e < jacobian->start[n]; e++)
        multiplies |= jacobian->columns.items[e] == source && gain[e] > more_than_one;
    for (int i = 0; i < n; i++)
        reached[i] = i == source;
    for (int length = 0; length < LONGEST_CYCLE && multiplies; length++)
        for (int i = 0; i < n; i++)
            for (int e = jacobian->start[i]; e < jacobian->start[i + 1]; e++)
                reached[i] = fmax(reached[i], gain[e] * reached[jacobian->columns.items[e]]);
    return reached[source] > more_than_one;
}

static void share_for_populations(Arena *arena, const Program *program, const double *start,
                                  double *shares)
{
    const int n = program->system.block;
    bool *nonnegative = NEW(arena, bool, n);
    double *sizes = NEW(arena, double, n), *reached = NEW(arena, double, n), largest = 0;
    for (int k = 0; k < program->nonnegative.count; k++)
        nonnegative[program->nonnegative.items[k]] = true;
    for (int i = 0; i < n; i++)
        largest = fmax(largest, fabs(start[i]));
    for (int i = 0; i < n; i++)
        sizes[i] = start[i] != 0 ? start[i] : largest > 0 ? largest : 1;
    Offspring offspring =
        find_offspring(arena, program, (Trial){program->problem, sizes, nonnegative, 0});
    for (int i = 0; i < n; i++)
        if (offspring.grows[i] ||
            multiplies_in_cycle(&program->jacobian, n, offspring.gain, i, reached))
            shares[i] = fmin(shares[i], POPULATION_SHARE);
}

const double *find_atol_shares(const Program *program)
{
    const Problem *problem = program->problem;
    const int n = program->system.n;
    if (!(problem->default_atol > 0) || !program->nonnegative.count)
        return NULL;
    Arena scratch = {0};
    double *shares = NEW(problem->arena, double, n), *start = NEW(&scratch, double, n);
    for (int i = 0; i < n; i++) {
        shares[i] = 1;
        start[i] = evaluate(problem->graph, program->initial[i], start_value, problem);
    }
    for (int k = 0; k < program->nonnegative.count; k++) {
        int i = program->nonnegative.items[k];
        if (start[i] > 0 && 1e-6 * start[i] < 0.01 * problem->default_atol)
            shares[i] = 1e-6 * start[i] / problem->default_atol;
    }
    if (program->system.block <= MOST_SEARCHED)
        share_for_populations(&scratch, program, start, shares);
    arena_free(&scratch);
    for (int i = 0; i < n; i++)
        if (shares[i] < 1)
            return shares;
    return NULL;
}
