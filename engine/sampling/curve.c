/* Takes the points of a picture from the solver's interpolating polynomials. This changes none of
 * its steps, so a run gives the same rows with a picture as without. */
#include "engine/sampling/curve.h"

#include <math.h>

enum {
    /* A step is cut into at least PIECES_PER_STEP, so that a short one in a layer is smooth too,
     * and a long one into its share of PIECES_PER_RUN, which makes each piece a few pixels wide. */
    PIECES_PER_STEP = 6,
    PIECES_PER_RUN = 400,
    MOST_SAMPLED_STEPS = 3000 /* later steps are not cut, since they outnumber the pixels */
};

/* In a step shorter than this share of t, the points could round to its ends. */
static const double SHORTEST_SAMPLED_STEP = 1e-10;

void sample_step(sc_solver *s, SolverCalls calls, double start, PointSink sink)
{
    const double end = s->t;
    /* Asking for a time before the solver's last polynomial would reverse the run. */
    if (!s->model->boundary_conditions && s->direction * (s->t_old - start) > 0)
        start = s->t_old;
    if (s->fixed_steps || s->stats.steps > MOST_SAMPLED_STEPS ||
        !(s->direction * (end - start) > SHORTEST_SAMPLED_STEP * fabs(end)))
        return;
    int pieces = (int)fmax(PIECES_PER_STEP, PIECES_PER_RUN * (end - start) / (s->t_end - s->t0));
    for (int k = 1; k < pieces; k++)
        if (calls.advance(s, start + (end - start) * k / pieces) == SC_OK)
            sink.add(sink.context, s->t, s->y);
    if (sc_crossing_is_due(s)) /* advancing to the end would pass the crossing */
        calls.step(s);
    else
        calls.advance(s, end);
}

void sample_curve(sc_solver *s, Reals times, PointSink sink)
{
    int status = sc_start(s);
    if (status == SC_OK && !times.count)
        sink.add(sink.context, s->t, s->y);
    for (int k = 0; status == SC_OK && (times.count ? k < times.count : s->t != s->t_end);) {
        const double start = s->t;
        status = times.count ? sc_advance(s, times.items[k++]) : sc_step(s);
        if (status == SC_OK && !times.count)
            sample_step(s, general_calls, start, sink);
        if (status <= SC_STOPPED)
            sink.add(sink.context, s->t, s->y);
    }
}
