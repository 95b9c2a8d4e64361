#include "cli/pictures/sketch.h"

#include "cli/pictures/plots.h"

enum {
    POINTS_PER_RUN = 400,
    POINTS_PER_STEP = 6, /* at least, while the steps are few */
    FEW_STEPS = 3000
};

/* As a share of t; in a shorter step the points could round to its ends. */
static const double SHORTEST_FILLED = 1e-10;

bool sketch_begin(Sketch *sketch, const Job *job, Ints columns, const char *const *headings)
{
    *sketch = (Sketch){.wanted = wants_picture(job->arguments),
                       .trace = trace_new(job->arena, headings, columns.count + 1),
                       .columns = columns,
                       .row = NEW(job->arena, double, columns.count)};
    int x = 0, y = 0;
    return !job->arguments->portrait || portrait_columns(job->arguments, &sketch->trace, &x, &y);
}

void sketch_add(Sketch *sketch, const sc_solver *s)
{
    if (!sketch->wanted)
        return;
    for (int k = 0; k < sketch->columns.count; k++)
        sketch->row[k] = s->y[sketch->columns.items[k]];
    trace_add(&sketch->trace, s->t, sketch->row);
}

void sketch_fill_step(Sketch *sketch, const Tier *tier, sc_solver *s, double start)
{
    double end = s->t;
    /* A time before the solver's last polynomial would turn the run round. */
    if (!s->model->boundary_conditions && s->direction * (s->t_old - start) > 0)
        start = s->t_old;
    if (!sketch->wanted || s->fixed_steps || s->stats.steps > FEW_STEPS ||
        !(s->direction * (end - start) > SHORTEST_FILLED * fabs(end)))
        return;
    int parts = (int)fmax(POINTS_PER_STEP, POINTS_PER_RUN * (end - start) / (s->t_end - s->t0));
    for (int k = 1; k < parts; k++)
        if (tier->advance(s, start + (end - start) * k / parts) == SC_OK)
            sketch_add(sketch, s);
    if (s->crossing_due) /* advance would pass the crossing */
        tier->step(s);
    else
        tier->advance(s, end);
}

void sketch_run(Sketch *sketch, sc_solver *s, Reals times)
{
    const Tier tier = {.advance = sc_advance, .step = sc_step};
    int status = sc_start(s);
    if (status == SC_OK && !times.count)
        sketch_add(sketch, s);
    for (int k = 0; status == SC_OK && (times.count ? k < times.count : s->t != s->t_end);
         k += times.count > 0) {
        const double start = s->t;
        status = times.count ? sc_advance(s, times.items[k]) : sc_step(s);
        if (status == SC_OK && !times.count)
            sketch_fill_step(sketch, &tier, s, start);
        if (status <= SC_STOPPED)
            sketch_add(sketch, s);
    }
}

int sketch_draw(Sketch *sketch, const Job *job)
{
    if (!sketch->wanted)
        return EXIT_DONE;
    sketch->trace.has_poles = job->solver->stats.poles > 0;
    return job->arguments->portrait ? plot_portrait(job->arguments, &sketch->trace)
                                    : plot_courses(job->arguments, &sketch->trace);
}
