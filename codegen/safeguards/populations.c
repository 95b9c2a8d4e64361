/* Populations: states that may fall to next to nothing and then multiply, as an infection does
 * between two waves. They are told by their form, or else from the Jacobian at trial points. */
#include "codegen/graph/sample.h"
#include "codegen/safeguards/tolerances.h"

#include <math.h>

enum {
    PARAMETER_SETS = 6, /* the model's own, the ends of their ranges, and then random ones */
    TRIALS = 24,        /* for each set */
    FEW_TRIALS = 8,     /* for a model of more unknowns than this: */
    MOST_FULLY_TRIED = 100,
    LONGEST_CYCLE = 12
};

static const double MORE_THAN_ONE = 1.001, MOST_WORK = 1e7;

/* A point at which about half of the states that cannot be negative are gone. */
typedef struct Trial {
    const Problem *problem;
    const double *sizes;
    const Signs *signs;
    int set, number;
} Trial;

static double chance(int a, int b, int c)
{
    return (scattered(a, b, c) - 0.1) / 0.8;
}

static bool is_scarce(const Trial *trial, int i)
{
    return trial->signs[i] != SIGN_ANY && chance(i, trial->set, trial->number) < 0.5;
}

/* A program that calls the standalone solver may change any parameter, so the random sets do. */
static double parameter_value(const Trial *trial, int index)
{
    const Parameter *parameter = &trial->problem->parameters.items[index];
    const double random = chance(index, trial->set, -1);
    if (trial->set && parameter->least < parameter->most)
        return (trial->set < 3 ? trial->set == 1 : random < 0.5) ? parameter->least
                                                                 : parameter->most;
    return parameter->value * (trial->set < 4 ? 1 : pow(10, 2 * random - 1));
}

static double trial_value(const void *context, const Node *leaf)
{
    const Trial *trial = context;
    const Problem *problem = trial->problem;
    if (leaf->op == OP_PARAMETER)
        return parameter_value(trial, leaf->index);
    const double random =
        chance(leaf->index, PARAMETER_SETS * (int)leaf->op + trial->set, trial->number);
    if (leaf->op == OP_TIME)
        return problem->t0 + (problem->t_end - problem->t0) * random;
    if (leaf->op == OP_MODE)
        return random < 0.5 ? -1 : 1;
    return is_scarce(trial, leaf->index)
               ? 0
               : trial->sizes[leaf->index] * (trial->number % 2 ? pow(10, 6 * random - 3) : 1);
}

/* What one scarce state begets, at most over the trials of one set of parameters. */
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
        offspring->grows[i] |= is_scarce(trial, i) && own[i] > 0 && isfinite(own[i]);
    }
    for (int i = 0; i < n; i++) {
        for (int e = jacobian->start[i]; e < jacobian->start[i + 1]; e++) {
            int j = jacobian->columns.items[e];
            if (j != i && trial->signs[i] != SIGN_ANY && is_scarce(trial, j) && entries[e] > 0)
                offspring->gain[e] = fmax(offspring->gain[e], entries[e] / fabs(own[j]));
        }
    }
}

static Offspring find_offspring(Arena *arena, const Program *program, Subgraph subgraph,
                                Trial trial)
{
    const Sparse *jacobian = &program->jacobian;
    Graph *graph = program->problem->graph;
    const int n = program->system.block, count = jacobian->start[n];
    Offspring offspring = {NEW(arena, bool, n), NEW(arena, double, count)};

    double *values = NEW(arena, double, subgraph.count), *entries = NEW(arena, double, count),
           *own = NEW(arena, double, n);
    for (trial.number = 0; trial.number < (n > MOST_FULLY_TRIED ? FEW_TRIALS : TRIALS);
         trial.number++) {
        evaluate_subgraph(graph, &subgraph, trial_value, &trial, values);
        for (int e = 0; e < count; e++)
            entries[e] = values[subgraph.roots[e]];
        add_trial(&offspring, jacobian, n, &trial, entries, own);
    }
    return offspring;
}

/* Whether one of `source` leads to more than one of itself, as a case does by way of those exposed.
 * Reactions that only convert bring back one at most. */
static bool multiplies_in_cycle(const Sparse *jacobian, int n, const double *gain, int source,
                                double *reached)
{
    for (int i = 0; i < n; i++)
        reached[i] = i == source;
    for (int length = 0; length < LONGEST_CYCLE; length++)
        for (int i = 0; i < n; i++)
            for (int e = jacobian->start[i]; e < jacobian->start[i + 1]; e++)
                if (gain[e] * reached[jacobian->columns.items[e]] > reached[i])
                    reached[i] = gain[e] * reached[jacobian->columns.items[e]];
    return reached[source] > MORE_THAN_ONE;
}

/* A cycle that multiplies has a step that does, and to follow the state before that step closely is
 * to follow them all. */
static void mark_by_trials(const Program *program, Subgraph subgraph, Trial trial, bool *found)
{
    Arena scratch = {0};
    const Sparse *jacobian = &program->jacobian;
    const int n = program->system.block;
    Offspring offspring = find_offspring(&scratch, program, subgraph, trial);
    bool *tried = NEW(&scratch, bool, n);
    double *reached = NEW(&scratch, double, n), work = 0;
    for (int i = 0; i < n; i++)
        found[i] |= offspring.grows[i];
    for (int e = 0; e < jacobian->start[n] && work < MOST_WORK; e++) {
        const int j = jacobian->columns.items[e];
        if (found[j] || tried[j] || !(offspring.gain[e] > MORE_THAN_ONE))
            continue;
        tried[j] = true;
        found[j] = multiplies_in_cycle(jacobian, n, offspring.gain, j, reached);
        work += LONGEST_CYCLE * jacobian->start[n];
    }
    arena_free(&scratch);
}

/* x' = x g, where the signs do not keep g from being positive. Trials could miss a narrow window.
 */
static bool grows_by_form(const Program *program, Signs *signs, int i)
{
    const Sparse *jacobian = &program->jacobian;
    Expr roots[2] = {program->system.rhs[i], ZERO};
    for (int e = jacobian->start[i]; e < jacobian->start[i + 1]; e++)
        roots[1] = jacobian->columns.items[e] == i ? jacobian->values.items[e] : roots[1];
    Arena scratch = {0};
    Subgraph subgraph =
        subgraph_within(&scratch, program->problem->graph, roots, 2, LARGEST_EXAMINED);
    const Signs own = signs[i];
    signs[i] = SIGN_ZERO;
    const Signs *at_zero = signs_of(&scratch, program->problem, &subgraph, signs);
    signs[i] = own;
    const bool grows = subgraph.count && at_zero[subgraph.roots[0]] == SIGN_ZERO &&
                       at_zero[subgraph.roots[1]] & SIGN_POSITIVE;
    arena_free(&scratch);
    return grows;
}

/* Births at set times. A dose, which is only added, has a slope of one. */
static void mark_by_events(Arena *arena, const Program *program, const Signs *signs, bool *found)
{
    const Problem *problem = program->problem;
    for (int e = 0; e < problem->events.count; e++) {
        for (int k = 0; k < problem->events.items[e].assignments.count; k++) {
            const Assignment assignment = problem->events.items[e].assignments.items[k];
            const Node target = node_of(problem->graph, assignment.target);
            if (target.op != OP_STATE || target.index >= program->system.block ||
                signs[target.index] == SIGN_ANY)
                continue;
            Sparse slopes =
                sparse_jacobian(arena, problem->graph, &assignment.value, 1, program->system.n);
            for (int s = 0; s < slopes.values.count; s++)
                if (!(fixed_value(problem, slopes.values.items[s]) <= 1))
                    found[slopes.columns.items[s]] |= signs[slopes.columns.items[s]] != SIGN_ANY;
        }
    }
}

static bool has_ranges(const Problem *problem)
{
    for (int i = 0; i < problem->parameters.count; i++)
        if (problem->parameters.items[i].least < problem->parameters.items[i].most)
            return true;
    return false;
}

const bool *find_populations(Arena *arena, const Program *program, Signs *signs,
                             const double *start)
{
    const int n = program->system.block;
    bool *found = NEW(arena, bool, n);
    double *sizes = NEW(arena, double, n), largest = 0;
    for (int i = 0; i < n; i++)
        largest = fmax(largest, fabs(start[i]));
    for (int i = 0; i < n; i++) {
        sizes[i] = start[i] != 0 ? start[i] : largest > 0 ? largest : 1;
        found[i] = signs[i] != SIGN_ANY && grows_by_form(program, signs, i);
    }
    mark_by_events(arena, program, signs, found);
    Subgraph subgraph = subgraph_of(arena, program->problem->graph, program->jacobian.values.items,
                                    program->jacobian.start[n]);
    for (int set = 0; set < PARAMETER_SETS; set++)
        if (n <= MOST_FULLY_TRIED || !set || (set < 3 && has_ranges(program->problem)))
            mark_by_trials(program, subgraph, (Trial){program->problem, sizes, signs, set, 0},
                           found);
    return found;
}
