/* Finding populations: states that may fall to almost nothing and then multiply again, as an
 * infection does between two waves. The time of their return depends on their relative error while
 * they are scarce. They are recognised from the form of their equations, from the events, or from
 * the Jacobian at trial points where some states are zero. */
#include "codegen/graph/derivative.h"
#include "codegen/graph/sample.h"
#include "codegen/safeguards/tolerances.h"

#include <math.h>

/* The sets of parameter values that are tried. A parameter's range comes from a sweep or an event.
 */
enum {
    OWN_VALUES,
    LOW_ENDS,
    HIGH_ENDS,
    MIXED_ENDS,
    FIRST_RANDOM_SET, /* from here on, the parameters that have no range vary too */
    PARAMETER_SETS = FIRST_RANDOM_SET + 2
};

/* More trials miss fewer populations, but each one evaluates the whole Jacobian. */
enum {
    MOST_TRIALS = 24, /* for each set */
    FEWEST_TRIALS = 4,
    LONGEST_CYCLE = 12 /* sweeps along the Jacobian's entries, so any cycle this long is found */
};

/* A right-hand side of more nodes than this is not examined. Each row is examined by itself, so
 * rows that share one large term would make the work quadratic. */
enum {
    LARGEST_EXAMINED = 2000
};

/* Nodes and entries evaluated in all trials, unless the fewest trials need more. The sets that
 * matter most come first. */
static const double TRIAL_BUDGET = 4e5;

/* How many decades on either side of its own value a random parameter or state may lie. */
static const double PARAMETER_DECADES = 1, STATE_DECADES = 3;

/* A gain counts as growth only above this, since mere conversion gives 1 with a rounding error. */
static const double MORE_THAN_ONE = 1.001;

/* Entries visited in the search for cycles, for one set. This bounds the time to compile. */
static const double MOST_WORK = 1e7;

/* A trial point, at which about half of the nonnegative states are zero. */
typedef struct Trial {
    const Problem *problem;
    const double *sizes;
    const Signs *signs;
    int set, number;
    int count; /* of the trials in this set */
} Trial;

/* Pseudo-random, and uniform between 0 and 1. */
static double chance(int a, int b, int c)
{
    return (scattered(a, b, c) - SCATTER_LOW) / SCATTER_WIDTH;
}

static double random_factor(double random, double decades)
{
    return pow(10, 2 * decades * random - decades);
}

static bool is_scarce(const Trial *trial, int i)
{
    return trial->signs[i] != SIGN_ANY && chance(i, trial->set, trial->number) < 0.5;
}

/* The random sets vary every parameter, since a program that calls the standalone solver may change
 * any of them. */
static double parameter_value(const Trial *trial, int index)
{
    const Parameter *parameter = &trial->problem->parameters.items[index];
    const double random = chance(index, trial->set, -1);
    if (trial->set != OWN_VALUES && parameter->least < parameter->most)
        return (trial->set < MIXED_ENDS ? trial->set == LOW_ENDS : random < 0.5) ? parameter->least
                                                                                 : parameter->most;
    return parameter->value *
           (trial->set < FIRST_RANDOM_SET ? 1 : random_factor(random, PARAMETER_DECADES));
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
               : trial->sizes[leaf->index] *
                     (trial->number % 2 ? random_factor(random, STATE_DECADES) : 1);
}

/* How much the scarce states reproduce, as the maximum over the trials of one set of parameters. */
typedef struct Offspring {
    bool *grows;  /* for each state: its diagonal entry of J is positive */
    double *gain; /* for each entry (i, j) of J: how much of i a unit of j makes in its life */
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

static Offspring find_offspring(Arena *arena, const Dynamics *dynamics, Subgraph subgraph,
                                Trial trial)
{
    const Sparse *jacobian = dynamics->jacobian;
    Graph *graph = dynamics->problem->graph;
    const int n = dynamics->system->n, count = jacobian->start[n];
    Offspring offspring = {NEW(arena, bool, n), NEW(arena, double, count)};

    double *values = NEW(arena, double, subgraph.count), *entries = NEW(arena, double, count),
           *own = NEW(arena, double, n);
    for (trial.number = 0; trial.number < trial.count; trial.number++) {
        evaluate_subgraph(graph, &subgraph, trial_value, &trial, values);
        for (int e = 0; e < count; e++)
            entries[e] = values[subgraph.roots[e]];
        add_trial(&offspring, jacobian, n, &trial, entries, own);
    }
    return offspring;
}

/* Whether a unit of `source` leads to more than a unit of itself along some cycle, as an infectious
 * case does by way of the exposed. Reactions that only convert one species into another return one
 * unit at most. */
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

/* A cycle whose gains multiply to more than one has a link whose gain is above one. Only the source
 * of such a link is tested and marked, since keeping its error relative is enough for the whole
 * cycle. */
static void mark_by_trials(const Dynamics *dynamics, Subgraph subgraph, Trial trial, bool *found)
{
    Arena scratch = {0};
    const Sparse *jacobian = dynamics->jacobian;
    const int n = dynamics->system->n;
    Offspring offspring = find_offspring(&scratch, dynamics, subgraph, trial);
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

/* Whether the equation has the form x' = x g, where g can be positive at x = 0. The trials could
 * miss this if g is positive only in a narrow window. */
static bool grows_by_form(const Dynamics *dynamics, Signs *signs, int i)
{
    const Sparse *jacobian = dynamics->jacobian;
    Expr roots[2] = {dynamics->system->rhs[i], ZERO};
    for (int e = jacobian->start[i]; e < jacobian->start[i + 1]; e++)
        roots[1] = jacobian->columns.items[e] == i ? jacobian->values.items[e] : roots[1];
    Arena scratch = {0};
    Subgraph subgraph =
        subgraph_within(&scratch, dynamics->problem->graph, roots, 2, LARGEST_EXAMINED);
    const Signs own = signs[i];
    signs[i] = SIGN_ZERO;
    const Signs *at_zero = signs_of(&scratch, dynamics->problem, &subgraph, signs);
    signs[i] = own;
    const bool grows = subgraph.count && at_zero[subgraph.roots[0]] == SIGN_ZERO &&
                       at_zero[subgraph.roots[1]] & SIGN_POSITIVE;
    arena_free(&scratch);
    return grows;
}

/* Marks the states that an event may multiply, as with births at set times. A dose that is only
 * added has a derivative of one, and does not count. */
static void mark_by_events(Arena *arena, const Dynamics *dynamics, const Signs *signs, bool *found)
{
    const Problem *problem = dynamics->problem;
    for (int e = 0; e < problem->events.count; e++) {
        for (int k = 0; k < problem->events.items[e].assignments.count; k++) {
            const Assignment assignment = problem->events.items[e].assignments.items[k];
            const Node target = node_of(problem->graph, assignment.target);
            if (target.op != OP_STATE || signs[target.index] == SIGN_ANY)
                continue;
            Sparse slopes =
                sparse_jacobian(arena, problem->graph, &assignment.value, 1, dynamics->system->n);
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

/* The size about which each state is tried: its initial value, or else the largest of those. */
static const double *trial_sizes(Arena *arena, const Dynamics *dynamics)
{
    const Problem *problem = dynamics->problem;
    const int n = dynamics->system->n;
    double *sizes = NEW(arena, double, n), largest = 0;
    for (int i = 0; i < n; i++) {
        sizes[i] = evaluate(problem->graph, dynamics->initial[i], start_value, problem);
        largest = fmax(largest, fabs(sizes[i]));
    }
    for (int i = 0; i < n; i++)
        sizes[i] = sizes[i] != 0 ? sizes[i] : largest > 0 ? largest : 1;
    return sizes;
}

static void try_parameter_sets(Arena *arena, const Dynamics *dynamics, const Signs *signs,
                               bool *found)
{
    const int entries = dynamics->jacobian->start[dynamics->system->n];
    const Subgraph subgraph =
        subgraph_of(arena, dynamics->problem->graph, dynamics->jacobian->values.items, entries);
    const double affordable = TRIAL_BUDGET / (subgraph.count + entries + 1);
    Trial trial = {dynamics->problem, trial_sizes(arena, dynamics), signs,
                   .count = (int)fmax(FEWEST_TRIALS, fmin(MOST_TRIALS, affordable / 2))};
    for (int tried = 0; trial.set < PARAMETER_SETS; trial.set++) {
        const bool is_random = trial.set >= FIRST_RANDOM_SET;
        if ((trial.set != OWN_VALUES && !is_random && !has_ranges(dynamics->problem)) ||
            (trial.set >= MIXED_ENDS && tried >= affordable))
            continue;
        mark_by_trials(dynamics, subgraph, trial, found);
        tried += trial.count;
    }
}

const bool *find_populations(Arena *arena, const Dynamics *dynamics)
{
    bool *found = NEW(arena, bool, dynamics->system->n);
    if (!dynamics->nonnegative.count)
        return found;
    Signs *signs = ints_filled(arena, dynamics->system->n, SIGN_ANY);
    for (int k = 0; k < dynamics->nonnegative.count; k++)
        signs[dynamics->nonnegative.items[k]] = SIGN_NOT_NEGATIVE;
    for (int i = 0; i < dynamics->system->n; i++)
        found[i] = signs[i] != SIGN_ANY && grows_by_form(dynamics, signs, i);
    mark_by_events(arena, dynamics, signs, found);
    try_parameter_sets(arena, dynamics, signs, found);
    return found;
}
