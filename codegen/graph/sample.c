#include "codegen/graph/sample.h"

#include "codegen/graph/subgraph.h"

#include <math.h>
#include <stdint.h>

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
    return 0.1 + 0.8 * (double)(hash >> 11) / 0x1p53;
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
        return value == 0 ? random : value * (1 + 0.1 * random);
    }
    if (leaf->op == OP_TIME)
        return problem->t0 + (problem->t_end - problem->t0) * random * (self->trial ? 1 : 1e-3);
    if (leaf->op == OP_MODE)
        return 1;
    if (self->trial)
        return random * (self->trial == 1 ? 1 : self->trial == 2 ? 1e-3 : -1);
    double start =
        self->start && leaf->op == OP_UNKNOWN && !leaf->order ? self->start[leaf->index] : 0;
    return start != 0 && isfinite(start) ? start * (1 + 0.01 * random) : 0.01 * random;
}
