/* Works out a run's values from its number. Random values come from a counter-based generator,
 * which hashes the seed, the axis and the run, so they do not depend on the order of the runs. */
#include "engine/sweep/design.h"

#include "runtime/noise/generator.h"

#include <math.h>

/* With too few rounds, a run's stratum would still follow its number, and the axes of a Latin
 * design would be correlated. Changing the number changes the design that each seed gives. */
enum {
    FEISTEL_ROUNDS = 6
};

/* A random permutation of the numbers below `count` that needs no table. A Feistel network permutes
 * the numbers below a power of four, and it is applied again until the result is below `count`. */
static uint64_t permuted(uint64_t key, uint64_t index, uint64_t count)
{
    int half = 1;
    while (count >> 2 * half)
        half++;
    const uint64_t mask = ((uint64_t)1 << half) - 1;
    do {
        for (uint64_t round = 0; round < FEISTEL_ROUNDS; round++)
            index = (index & mask) << half |
                    ((index >> half ^ sc_random_bits(key + round, index & mask)) & mask);
    } while (index >= count);
    return index;
}

/* Maps a share from 0 to 1 onto the axis. */
static double value_at(const Axis *axis, double share)
{
    if (axis->values.count)
        return axis->values.items[(int)fmin(share * axis->values.count, axis->values.count - 1)];
    return axis->range.logarithmic
               ? axis->range.from * exp(share * (log(axis->range.to) - log(axis->range.from)))
               : axis->range.from + (axis->range.to - axis->range.from) * share;
}

static double grid_value(const Design *design, long run, int k)
{
    for (int faster = design->axes.count - 1; faster > k; faster--)
        run /= design->axes.items[faster].range.count;
    const Axis *axis = &design->axes.items[k];
    const long place = run % axis->range.count;
    return axis->values.count ? axis->values.items[place] : range_point(axis->range, place);
}

static uint64_t key_of_axis(uint64_t seed, int axis)
{
    return sc_random_bits(sc_mixed(seed), (uint64_t)axis);
}

double sampled_share(uint64_t seed, long run, int axis)
{
    /* The top 53 bits. */
    return (double)(sc_random_bits(key_of_axis(seed, axis), (uint64_t)run) >> 11) * 0x1p-53;
}

/* A Latin hypercube cuts each axis into one stratum for each run, and samples within that. */
static double sampled_value(const Design *design, long run, int k)
{
    const uint64_t key = key_of_axis(design->seed, k);
    double share = sampled_share(design->seed, run, k);
    if (design->kind == DESIGN_LATIN)
        share = ((double)permuted(sc_mixed(key), (uint64_t)run, (uint64_t)design->runs) + share) /
                (double)design->runs;
    return value_at(&design->axes.items[k], share);
}

double design_value(const Design *design, long run, int axis)
{
    return design->kind == DESIGN_TABLE  ? design->axes.items[axis].values.items[run]
           : design->kind == DESIGN_GRID ? grid_value(design, run, axis)
                                         : sampled_value(design, run, axis);
}

/* Multiples of the golden ratio spread over a design. An even stride could keep to one column of a
 * grid. */
long sampled_run(int k, int size, long runs)
{
    static const double GOLDEN_FRACTION = 0.6180339887;
    if (runs <= size)
        return k;
    return k == 1 ? runs - 1 : (long)(fmod(k * GOLDEN_FRACTION, 1) * (double)runs);
}

stiffc_status design_declare(const Design *design, stiffc_model *model)
{
    stiffc_status status = STIFFC_OK;
    for (int k = 0; k < design->axes.count && status == STIFFC_OK; k++) {
        const Axis *axis = &design->axes.items[k];
        const double ends[] = {axis->range.from, axis->range.to};
        const double *values = axis->values.count ? axis->values.items : ends;
        double least = values[0], most = values[0];
        for (int i = 1; i < (axis->values.count ? axis->values.count : COUNT_OF(ends)); i++) {
            least = fmin(least, values[i]);
            most = fmax(most, values[i]);
        }
        status = stiffc_vary(model, axis->name, design_value(design, 0, k), least, most);
    }
    return status;
}
