/* The public function for operator splitting in a standalone file. It advances many cells over one
 * interval, each from its own y. All that a cell remembers between calls is a step size, so the
 * caller may change, move or share out the cells at will. */
#include "runtime/core/core.h"
#include "runtime/lanes/lanes.h"

#if SC_WITH(CELLS)
/* There is no trial run to show how many steps a cell should take. Splitting is accurate only if
 * they are few, so this many is generous. */
#define SC_TYPICAL_CELL_STEPS 50

/* As after a caller's change in core/driver.c, a longer step and the Rosenbrock method of order 3
 * are tried once in a few calls. The calls are counted by their times, which needs no memory. */
SC_INLINE int sc_is_call_for_trials(double elapsed, double interval)
{
    return fmod(round(elapsed / interval), SC_CHANGES_BETWEEN_TRIALS) == 0;
}

/* Solves the cells that have the given status. */
static void sc_solve_marked_cells(sc_solver *s, const sc_batch_work *work, int mark)
{
    int any = 0;
    for (long cell = 0; cell < work->runs; cell++) {
        any |= work->status[cell] == mark;
        work->status[cell] = work->status[cell] == mark ? SC_FOR_LANES : work->status[cell];
    }
    if (any)
        sc_solve_on_lanes(s, work);
}

/* All lanes take one method. So the cells whose steps the interval cuts far short go first, by the
 * Rosenbrock method of order 3, and then the rest. A negative step marks a cell of the first kind,
 * which it stays for as long as one step covers the interval. */
static void sc_solve_cells_by_order(sc_solver *s, const sc_batch_work *work)
{
    const int for_order_3 = SC_FOR_LANES - 1, for_own_order = SC_FOR_LANES - 2;
    const double interval = fabs(work->t_end - work->t0);
    const int may_choose = work->method == SC_ROSENBROCK && !work->order && interval > 0;
    double *steps = work->steps;
    sc_batch_work cheap = *work;
    cheap.order = 3;
    for (long cell = 0; cell < work->runs; cell++)
        work->status[cell] = may_choose && steps[cell] < 0 ? for_order_3 : for_own_order;
    sc_solve_marked_cells(s, &cheap, for_order_3);
    for (long cell = 0; cell < work->runs; cell++)
        if (work->status[cell] == SC_OK)
            steps[cell] = steps[cell] >= interval ? -steps[cell] : interval;
    sc_solve_marked_cells(s, work, for_own_order);
    for (long cell = 0; cell < work->runs && may_choose && work->tries_longer; cell++)
        if (steps[cell] > SC_ROSENBROCK_SPARE_GAIN * interval)
            steps[cell] = -interval;
}

/* A failed cell keeps the y that it came with. */
static int sc_advance_cell_singly(sc_solver *s, double to, const double *p, double *y)
{
    memcpy(s->p, p, SC_MODEL(parameters) * sizeof *p);
    sc_copy(s, s->y, y);
    int status = sc_start(s);
    if (status == SC_OK)
        status = sc_advance(s, to);
    if (status == SC_OK)
        sc_copy(s, y, s->y);
    return status;
}

long sc_advance_cells(sc_solver *s, long cells, double from, double to, const double *p, double *y,
                      double *steps, int *status)
{
    const double t0 = s->t0, t_end = s->t_end;
    double own_p[SC_MODEL(parameters) + 1];
    memcpy(own_p, s->p, sizeof own_p);
    const sc_batch_work work = {.t0 = from,
                                .t_end = to,
                                .rtol = s->rtol,
                                .atol = s->atol,
                                .max_step = s->max_step,
                                .method = s->method == SC_AUTO ? SC_ROSENBROCK : s->method,
                                .order = s->method == SC_AUTO ? 0 : s->order,
                                .most_attempts = sc_most_lane_attempts(SC_TYPICAL_CELL_STEPS),
                                .times = 1,
                                .time = &to,
                                .runs = cells,
                                .p = p ? p : own_p,
                                .shares_p = !p,
                                .y = y,
                                .status = status,
                                .steps = steps,
                                .tries_longer = sc_is_call_for_trials(from - t0, to - from),
                                .whole_span = sc_max(fabs(t_end - t0), fabs(to - from))};
    s->shown.starts_from_y = 1;
    s->t0 = from;
    s->t_end = to;
    const int is_valid = sc_settings_are_valid(s);
    if (is_valid)
        sc_solve_cells_by_order(s, &work);

    /* A mode that grows slowly matters if the simulation goes on for long enough. */
    s->t_end = (t_end - to) * (to - from) > 0 ? t_end : to;
    long failures = 0;
    for (long cell = 0; cell < cells; cell++) {
        if (!is_valid)
            status[cell] = SC_BAD_SETTING;
        if (status[cell] == SC_LEFT_BY_LANES) {
            status[cell] = sc_advance_cell_singly(
                s, to, p ? p + cell * SC_MODEL(parameters) : own_p, y + cell * SC_MODEL(n));
            steps[cell] = 0;
        }
        failures += status[cell] != SC_OK;
    }
    s->shown.starts_from_y = 0;
    s->t0 = t0;
    s->t_end = t_end;
    memcpy(s->p, own_p, sizeof own_p);
    return failures;
}
#endif
