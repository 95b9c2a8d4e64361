/* Choosing the level of Haar collocation. The phases bound only the local error, and a method of
 * order 2 takes many of them; so the whole run is solved at rising levels until two agree. */
#include "runtime/wavelets/wavelets.h"

/* The search ends when a run has taken this many cells, times the number of unknowns. */
#define SC_MOST_HAAR_WORK 1e7

/* It starts with the cells that haar.c has used to judge a phase. */
#define SC_FIRST_HAAR_CELLS 4

/* Each level should divide the error by 4. It ends after this many levels in a row that fail to
 * divide it even by the factor, as when rounding error or chaos has taken over. */
#define SC_MOST_SETBACKS 2
#define SC_LEAST_LEVEL_GAIN 1.5

/* This factor moves the checkpoints off the round numbers, where a model is likely to jump. */
#define SC_OFF_ROUND_NUMBERS 0.9937

/* Half of the checkpoints are evenly spaced, and the others crowd towards the start. */
static double sc_checkpoint_time(const sc_solver *s, int k)
{
    const int half = SC_CHECKPOINTS / 2;
    double share = k < half ? ldexp(1.0 / half, 2 * (k - half)) : (k - half + 1.0) / half;
    return share == 1 ? s->t_end : s->t0 + (s->t_end - s->t0) * share * SC_OFF_ROUND_NUMBERS;
}

/* Runs at the present level. Returns the error, in tolerances, that the change from the level
 * before implies at the checkpoints that both have reached. */
static double sc_compare_levels(sc_solver *s, int *reached)
{
    double worst = 0;
    int before = *reached, status = sc_begin(s);
    for (*reached = 0; *reached < SC_CHECKPOINTS && status == SC_OK; ++*reached) {
        double *values = sc_vector(s, s->haar_level.checkpoints, *reached);
        status = sc_advance(s, sc_checkpoint_time(s, *reached));
        if (status > SC_STOPPED)
            break;
        for (int i = 0; i < SC_MODEL(columns); i++) {
            double size = fabs(s->y[i]);
            if (*reached < before)
                worst = sc_max(worst, fabs(s->y[i] - values[i]) / sc_entry_tolerance(s, i, size));
            values[i] = s->y[i];
        }
    }
    return worst / 3;
}

void sc_review_level(sc_solver *s)
{
    if (SC_WITH(WAVELETS) && s->level_error > 1)
        sc_warn(s, SC_MISSED_TOLERANCE, s->t0, -1, s->level_error);
}

void sc_choose_haar_level(sc_solver *s)
{
    if (!SC_WITH(HAAR_STEPS))
        return;
    s->level_error = 0;
    if (s->method != SC_HAAR || s->fixed_steps || SC_MODEL(boundary_conditions))
        return;
    long step_limit = s->step_limit;
    int reached = 0, setbacks = 0;
    double error = HUGE_VAL;
    s->step_limit = 0;
    s->haar_level.cells = SC_FIRST_HAAR_CELLS;
    sc_compare_levels(s, &reached);
    while (error > 1 && setbacks < SC_MOST_SETBACKS &&
           (double)s->stats.steps * SC_MODEL(n) < SC_MOST_HAAR_WORK) {
        double before = error;
        s->haar_level.cells *= 2;
        error = sc_compare_levels(s, &reached);
        setbacks = error > before / SC_LEAST_LEVEL_GAIN ? setbacks + 1 : 0;
    }
    s->level_error = error;
    s->step_limit = step_limit;
}
