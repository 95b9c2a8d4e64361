/* Reads the phases and the levels of a wavelet method, and refuses options that belong to
 * another. */
#include "engine/options/wavelet_settings.h"

#include "engine/options/values.h"

#include <float.h>
#include <math.h>

enum {
    MOST_LEVEL = 24, /* each level doubles the cells, and at this one there are tens of millions */
    MOST_NATURAL_INTERVALS = 64, /* with more, even level 0 would be a fine grid */
    HAAR_CELLS_AT_LEVEL_0 = 2
};

/* The natural logarithm of the largest ratio that grading may make between two cells of a phase. */
static const double MOST_GRADING_EXPONENT = 200;

/* The numbers of an option that may be a list. If it is not one, there are none. */
static Reals option_numbers(Diagnostics *diagnostics, const Option *option)
{
    Reals values = {0};
    if (isfinite(option->number))
        PUSH(diagnostics->arena, values, option->number);
    else if (!parse_list(diagnostics, option->text, &values))
        values.count = 0;
    return values;
}

/* A list that begins at the start time also gives the end of the run, unless that is fixed. Any
 * other list only says where the run is broken into phases. Returns NULL, or what is wrong. */
static const char *read_phases(Diagnostics *diagnostics, WaveletOptions options,
                               sc_settings *solver)
{
    Arena *arena = diagnostics->arena;
    Reals times = option_numbers(diagnostics, options.phases);
    if (times.count > 1 && times.items[0] == solver->t0 && !options.end_is_fixed)
        solver->t_end = times.items[times.count - 1];
    double direction = solver->t_end < solver->t0 ? -1 : 1;
    for (int k = 0; k < times.count; k++) {
        double t = times.items[k];
        if (direction * (t - (k ? times.items[k - 1] : solver->t0)) < (k ? DBL_MIN : 0))
            return format(arena,
                          "the phases must follow one another from the start, t = %g; "
                          "--t0 moves that",
                          solver->t0);
        if (t == solver->t0 || direction * (t - solver->t_end) >= 0)
            continue;
        if (solver->wavelets.breaks + 1 == SC_MOST_PHASES)
            return format(arena,
                          "there can be at most %d phases; for more cells raise --level, or "
                          "give --steps",
                          SC_MOST_PHASES);
        solver->wavelets.break_t[solver->wavelets.breaks++] = t;
    }
    return times.count ? NULL : "phases must be a list of times, such as 0,0.005,0.3";
}

/* The published spline method takes one interval for each unit of time, so that is the default
 * where it makes a whole number of reasonable size. */
static long natural_intervals(const sc_settings *solver)
{
    double span = fabs(solver->t_end - solver->t0);
    bool suits =
        span == floor(span) && span >= FEWEST_SPLINE_INTERVALS && span <= MOST_NATURAL_INTERVALS;
    return suits && !solver->wavelets.breaks ? (long)span : FEWEST_SPLINE_INTERVALS;
}

static const char *read_levels(Diagnostics *diagnostics, const Option *option, sc_settings *solver)
{
    Arena *arena = diagnostics->arena;
    Reals levels = option_numbers(diagnostics, option);
    int phases = solver->wavelets.breaks + 1;
    if (levels.count > 1 && levels.count != phases)
        return format(arena, "there %s %d phase%s and %d levels; give one level, or one for each",
                      phases == 1 ? "is" : "are", phases, plural(phases), levels.count);
    const char *rule = format(arena, "level must be a whole number from 0 to %d, not '%s'",
                              MOST_LEVEL, option->text);
    for (int k = 0; k < levels.count; k++) {
        double level = levels.items[k];
        if (level != floor(level) || level < 0 || level > MOST_LEVEL)
            return rule;
        long cells =
            (solver->method == SC_HAAR ? HAAR_CELLS_AT_LEVEL_0 : solver->wavelets.intervals)
            << (int)level;
        *(k ? &solver->wavelets.cells[k] : &solver->fixed_steps) = cells;
    }
    return levels.count ? NULL : rule;
}

static const Option *first_given(const Option *const *options, int count)
{
    for (int i = 0; i < count; i++)
        if (options[i])
            return options[i];
    return NULL;
}

/* Returns NULL, or why an option does not go with the method or with the other options. */
static const char *check_fit(Arena *arena, WaveletOptions options, const sc_settings *solver,
                             const Option **culprit)
{
    const Option *haar[] = {options.grading, options.damped},
                 *spline[] = {options.intervals, options.refine, options.threshold};
    if (solver->method != SC_HAAR && (*culprit = first_given(haar, COUNT_OF(haar))))
        return format(arena, "%s goes with the method 'haar'", (*culprit)->key);
    if (solver->method != SC_SPLINE && (*culprit = first_given(spline, COUNT_OF(spline))))
        return format(arena, "%s goes with the method 'spline'", (*culprit)->key);
    *culprit = options.level ? options.level : options.phases;
    if (*culprit && !sc_has_trait(solver->method, SC_WAVELET))
        return format(arena, "%s goes with --method haar or --method spline", (*culprit)->key);
    const Option *on_grid[] = {options.grading, options.intervals, options.threshold};
    if (!options.level && !solver->fixed_steps && !options.refine &&
        (*culprit = first_given(on_grid, COUNT_OF(on_grid))))
        return format(arena, "%s needs a fixed grid; give --level", (*culprit)->key);
    return NULL;
}

const char *read_wavelet_grid(Diagnostics *diagnostics, WaveletOptions options, sc_settings *solver,
                              const Option **culprit)
{
    sc_wavelet_settings *grid = &solver->wavelets;
    const char *fault = check_fit(diagnostics->arena, options, solver, culprit);
    if (fault || !sc_has_trait(solver->method, SC_WAVELET))
        return fault;
    if (options.phases && (fault = read_phases(diagnostics, options, solver))) {
        *culprit = options.phases;
        return fault;
    }
    grid->grading = options.grading ? options.grading->number : 0;
    grid->damped = options.damped && options.damped->number != 0;
    grid->threshold = options.threshold ? options.threshold->number : 0;
    grid->refine = options.refine ? options.refine->number : 0;
    if (solver->method == SC_SPLINE)
        grid->intervals =
            options.intervals ? (long)options.intervals->number : natural_intervals(solver);
    if (options.refine && !solver->fixed_steps)
        solver->fixed_steps = 2 * grid->intervals; /* refinement starts at level 1 */
    if (options.level && (fault = read_levels(diagnostics, options.level, solver))) {
        *culprit = options.level;
        return fault;
    }
    *culprit = options.grading;
    for (int k = 0; k <= grid->breaks && options.grading; k++)
        if (fabs(log(grid->grading)) *
                (double)(grid->cells[k] ? grid->cells[k] : solver->fixed_steps) >
            MOST_GRADING_EXPONENT)
            return "with this grading the smallest cells would vanish; bring it closer to 1";
    return NULL;
}
