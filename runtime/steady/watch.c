/* Following the solution through windows of time, each some times longer than all before it, until
 * a judge has found what it seeks. If it never does, the windows tell whether the solution
 * oscillates or grows. */
#include "runtime/steady/steady.h"

/* The windows reach 1e48 times the first step. */
#define SC_WINDOW_GROWTH 4
#define SC_MOST_WINDOWS 80

/* The search may take the first number of steps, and as many more as the second over the number of
 * unknowns plus the third, which stands for the cost of a step itself. That is some seconds. */
#define SC_FEWEST_SEARCH_STEPS 2e4
#define SC_SEARCH_WORK 5e7
#define SC_STEP_OVERHEAD 10

/* An entry that varies by fewer tolerances than this may only show the integrator's errors. */
#define SC_TELLING_RANGE 30

/* An oscillation lasts if its range keeps the first share from one window to the next, while no
 * entry's grows by the second factor, as one does that drifts towards a change of behaviour. */
#define SC_LASTING_RANGE 0.999
#define SC_DRIFTING_RANGE 1.1

/* After this many turns in one window, neither such a drift nor the model's end time is waited for.
 */
#define SC_ENDLESS_TURNS 2e4

/* An entry grows if its size has risen by this factor in each of so many windows, or is huge. */
#define SC_GROWING_SIZE 1.001
#define SC_GROWING_WINDOWS 4
#define SC_HUGE_SIZE 1e100

/* The tolerance of a search whose answer depends on the way there. */
#define SC_TIGHT_RTOL 1e-10

/* Steps times unknowns between two polls. */
#define SC_WORK_BETWEEN_POLLS 2000

/* Takes one step, or passes the crossing that is due. No step goes beyond t. */
int sc_step_towards(sc_solver *s, double t)
{
    if (s->stop != t)
        sc_forget_horizon(s);
    s->stop = t;
    s->t = s->t_new;
    if (SC_WITH(HOST) && s->search.poll &&
        s->stats.steps % (1 + SC_WORK_BETWEEN_POLLS / SC_MODEL(n)) == 0 &&
        s->search.poll(s->search.context))
        return s->status = SC_PAUSED;
    if ((double)s->stats.steps >
        SC_FEWEST_SEARCH_STEPS + SC_SEARCH_WORK / (SC_MODEL(n) + SC_STEP_OVERHEAD))
        return sc_fail(s, SC_UNSETTLED, -1);
    int status = SC_OK;
    const int crosses = sc_crossing_is_due(s);
    if (SC_WITH(SWITCHES) && crosses)
        status = sc_cross(s);
    if (!crosses)
        status = sc_take_step(s);
    return status == SC_STOPPED ? sc_fail(s, SC_STOPPED_EARLY, -1) : status;
}

static void sc_note_course(sc_solver *s)
{
    SC_EACH (i) {
        const double y = s->y_new[i], heading = sc_sign(y - sc_course(s, SC_LAST)[i]);
        sc_course(s, SC_LOW)[i] = sc_min(sc_course(s, SC_LOW)[i], y);
        sc_course(s, SC_HIGH)[i] = sc_max(sc_course(s, SC_HIGH)[i], y);
        sc_course(s, SC_TURNS)[i] += heading * sc_course(s, SC_HEADING)[i] < 0;
        sc_course(s, SC_HEADING)[i] = heading != 0 ? heading : sc_course(s, SC_HEADING)[i];
        sc_course(s, SC_LAST)[i] = y;
    }
}

/* The first window is one step. */
static int sc_watch_window(sc_solver *s)
{
    const double end = s->t0 + SC_WINDOW_GROWTH * (s->t_new - s->t0);
    double *record = s->search.scale;
    SC_EACH (i) {
        sc_course(s, SC_EARLIER_RANGE)[i] = sc_range(s, i);
        for (int vector = SC_LOW; vector <= SC_LAST; vector++)
            if (vector != SC_EARLIER_RANGE)
                sc_course(s, vector)[i] = s->y_new[i];
        sc_course(s, SC_TURNS)[i] = 0;
        record[i] = s->peak[i];
    }
    const double stop = end < s->t_end ? s->t_end : s->t0 + 2 * (end - s->t0);
    while (s->t_new < end || s->t_new == s->t0 || sc_crossing_is_due(s)) {
        if (sc_step_towards(s, stop) != SC_OK)
            return s->status;
        sc_note_course(s);
    }
    SC_EACH (i)
        sc_course(s, SC_STREAK)[i] =
            s->peak[i] > SC_GROWING_SIZE * record[i] ? sc_course(s, SC_STREAK)[i] + 1 : 0;
    s->search.elapsed = s->t_new - s->t0;

    /* A limit on the steps is for the model's own span of time. Beyond it they must grow. */
    if (s->t_new >= s->t_end)
        s->max_step = 0;
    return SC_OK;
}

static double sc_range_in_tolerances(const sc_solver *s, int i)
{
    return sc_range(s, i) /
           sc_entry_tolerance(
               s, i, sc_max(fabs(sc_course(s, SC_LOW)[i]), fabs(sc_course(s, SC_HIGH)[i])));
}

/* The entry that oscillates most clearly, or -1. It has turned at least twice each way. */
int sc_find_pacer(const sc_solver *s)
{
    int pacer = -1;
    double most = SC_TELLING_RANGE;
    for (int i = 0; i < SC_MODEL(lu_n); i++) {
        if (sc_course(s, SC_TURNS)[i] >= 4 && SC_MODEL(depth)[i] &&
            sc_range_in_tolerances(s, i) > most) {
            most = sc_range_in_tolerances(s, i);
            pacer = i;
        }
    }
    return pacer;
}

static int sc_find_grower(const sc_solver *s)
{
    int grower = -1;
    for (int i = SC_MODEL(n) - 1; i >= 0; i--)
        if (s->peak[i] > SC_HUGE_SIZE || sc_course(s, SC_STREAK)[i] >= SC_GROWING_WINDOWS)
            grower = grower < 0 || s->peak[i] >= s->peak[grower] ? i : grower;
    return grower;
}

static int sc_keeps_oscillating(const sc_solver *s, double most_turns)
{
    const int pacer = sc_find_pacer(s);
    if (pacer < 0 || sc_course(s, SC_TURNS)[pacer] < most_turns ||
        sc_range(s, pacer) < SC_LASTING_RANGE * sc_course(s, SC_EARLIER_RANGE)[pacer])
        return 0;
    int is_changing = SC_MODEL(is_forced) && !s->search.holds_time && s->t_new < s->t_end;
    for (int i = 0; i < SC_MODEL(lu_n); i++)
        is_changing |= sc_range(s, i) > SC_DRIFTING_RANGE * sc_course(s, SC_EARLIER_RANGE)[i] &&
                       sc_range_in_tolerances(s, i) > SC_TELLING_RANGE;
    return !is_changing || sc_course(s, SC_TURNS)[pacer] > SC_ENDLESS_TURNS;
}

/* Puts the most telling reason in the place of the status that ended the search. */
static int sc_explain_end(sc_solver *s)
{
    const int grower = sc_find_grower(s), pacer = sc_find_pacer(s);

    /* The peaks of an oscillation may creep up for long, with no growth to speak of. */
    const int is_growing =
        grower >= 0 &&
        (pacer < 0 ||
         sc_range(s, grower) > SC_WINDOW_GROWTH * sc_course(s, SC_EARLIER_RANGE)[grower] / 2);
    if (grower >= 0 &&
        ((is_growing && s->status == SC_UNSETTLED) || s->peak[grower] > SC_HUGE_SIZE))
        return sc_fail(s, SC_GROWS, grower);
    if (s->status != SC_UNSETTLED)
        return s->status;
    if (pacer >= 0)
        return sc_fail(s, SC_OSCILLATES, pacer);
    int widest = 0;
    SC_EACH (i)
        widest = sc_range_in_tolerances(s, i) > sc_range_in_tolerances(s, widest) ? i : widest;
    return sc_fail(s, SC_UNSETTLED, widest);
}

static int sc_watch(sc_solver *s, int (*judge)(sc_solver *s), double most_turns)
{
    memset(s->search.courses, 0, (size_t)(SC_STREAK + 1) * (size_t)SC_MODEL(n) * sizeof(double));
    s->search.rest_end = s->search.elapsed = 0;
    if (sc_begin(s) == SC_STOPPED)
        sc_fail(s, SC_STOPPED_EARLY, -1);
    sc_read_laws(s);
    for (int k = 0; k < SC_MODEL(laws); k++)
        s->search.totals[k] = sc_law_total(s, k, 0, s->y_new);
    for (int window = 0; s->status == SC_OK && sc_watch_window(s) == SC_OK; window++) {
        const int is_endless = sc_keeps_oscillating(s, most_turns), finding = judge(s);
        if (finding != SC_STILL_MOVING)
            return finding;
        if (s->status == SC_OK && (is_endless || window == SC_MOST_WINDOWS))
            sc_fail(s, SC_UNSETTLED, -1);
    }
    sc_explain_end(s);
    return SC_STILL_MOVING;
}

/* Makes y, with the parameters as the events have left them, the result of the search. */
void sc_keep_point(sc_solver *s, const double *y)
{
    sc_copy(s, s->search.point, y);
    memcpy(s->search.parameters, s->q, (size_t)SC_MODEL(parameters) * sizeof(double));
}

/* Runs forward until the judge has kept a point, and shows that. It starts from the initial values,
 * unless search.has_point is set. An oscillation counts as lasting only once it has turned so often
 * in one window. */
int sc_seek(sc_solver *s, int (*judge)(sc_solver *s), double most_turns, int is_tight)
{
    const double rtol = s->rtol, atol = s->atol, t_end = s->t_end, max_step = s->max_step;
    s->steady.stable = s->steady.count = 0;
    s->steady.period = 0;
    if (!SC_MODEL(settles) || s->fixed_steps || SC_MODEL(boundary_conditions) > 0)
        return sc_fail(s, SC_BAD_SETTING, -1);
    s->t_end = s->t0 + (t_end != s->t0 ? fabs(t_end - s->t0) : 1);
    int finding = SC_NEEDS_TIGHTER;
    for (; finding == SC_NEEDS_TIGHTER; is_tight = 1) {
        s->search.is_tight = is_tight;
        s->rtol = is_tight ? sc_min(rtol, SC_TIGHT_RTOL) : rtol;
        s->atol = atol * (s->rtol / rtol);
        s->max_step = max_step;
        finding = sc_watch(s, judge, most_turns);
    }
    s->rtol = rtol;
    s->atol = atol;
    s->t_end = t_end;
    s->max_step = max_step;
    sc_copy(s, s->shown.y, finding == SC_FOUND ? s->search.point : s->y_new);
    sc_show_values(s, s->t_new);
    s->direction = 0; /* it is no run that could go on */
    return s->status;
}
