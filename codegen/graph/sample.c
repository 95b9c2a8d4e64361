/* The values of the leaves at each sample point. They come from a hash and not from a generator
 * with state, so a model compiles to the same code every time. */
#include "codegen/graph/sample.h"

#include "codegen/graph/subgraph.h"

#include <math.h>
#include <stdint.h>

/* These sizes are arbitrary within limits. A displacement must be large enough to break an
 * accidental cancellation, and small enough to stay where the model's formulas are defined. */
static const double PARAMETER_SHIFT = 0.1; /* relative */
static const double START_SHIFT = 0.01;    /* relative, or absolute for an initial value of zero */
static const double EARLY_TIME = 1e-3;     /* the fraction of the run in which trial 0 lies */

/* The size and sign of the unknowns in the trials after the first. */
static const double TRIAL_SCALES[SAMPLE_TRIALS - 1] = {1, 1e-3, -1};

Sample sample_near_start(Arena *arena, const Problem *problem)
{
    double *start = NEW(arena, double, problem->unknowns.count);
    for (int j = 0; j < problem->unknowns.count; j++)
        start[j] = evaluate(problem->graph, problem->unknowns.items[j].initial[0].value,
                            start_value, problem);
    return (Sample){.problem = problem, .start = start};
}

double scattered(int a, int b, int c)
{
    uint64_t hash = 1;
    const int keys[] = {a, b, c, 0};
    for (int i = 0; i < COUNT_OF(keys); i++) {
        hash = (hash + (uint64_t)keys[i]) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 29;
    }
    return SCATTER_LOW + SCATTER_WIDTH * (double)(hash >> 11) / 0x1p53;
}

double sample_value(const void *sample, const Node *leaf)
{
    const Sample *self = sample;
    const Problem *problem = self->problem;
    double random =
        scattered(leaf->index, leaf->order, (int)leaf->op * SAMPLE_TRIALS + self->trial);
    if (leaf->op == OP_PARAMETER) {
        double value = problem->parameters.items[leaf->index].value;
        if (!self->vary_parameters)
            return value;
        return value == 0 ? random : value * (1 + PARAMETER_SHIFT * random);
    }
    if (leaf->op == OP_TIME)
        return problem->t0 +
               (problem->t_end - problem->t0) * random * (self->trial ? 1 : EARLY_TIME);
    if (leaf->op == OP_MODE)
        return 1;
    if (self->trial)
        return random * TRIAL_SCALES[self->trial - 1];
    double start =
        self->start && leaf->op == OP_UNKNOWN && !leaf->order ? self->start[leaf->index] : 0;
    return start != 0 && isfinite(start) ? start * (1 + START_SHIFT * random)
                                         : START_SHIFT * random;
}
