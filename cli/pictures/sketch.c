/* Keeps the chosen columns of a run's points in a trace, and hands that to the right kind of
 * picture. */
#include "cli/pictures/sketch.h"

#include "cli/pictures/plots.h"

bool sketch_begin(Sketch *sketch, Arena *arena, const Arguments *arguments, Ints columns,
                  const char *const *headings)
{
    *sketch = (Sketch){.arguments = arguments,
                       .wanted = wants_picture(arguments),
                       .trace = trace_new(arena, headings, columns.count + 1),
                       .columns = columns,
                       .row = NEW(arena, double, columns.count)};
    int x = 0, y = 0;
    return !arguments->portrait || portrait_columns(arguments, &sketch->trace, &x, &y);
}

void sketch_add(Sketch *sketch, double t, const double *y)
{
    if (!sketch->wanted)
        return;
    for (int k = 0; k < sketch->columns.count; k++)
        sketch->row[k] = y[sketch->columns.items[k]];
    trace_add(&sketch->trace, t, sketch->row);
}

static void add_point(void *sketch, double t, const double *y)
{
    sketch_add(sketch, t, y);
}

PointSink sketch_sink(Sketch *sketch)
{
    return (PointSink){add_point, sketch};
}

int sketch_draw(Sketch *sketch, bool has_poles)
{
    if (!sketch->wanted)
        return EXIT_DONE;
    sketch->trace.has_poles = has_poles;
    return sketch->arguments->portrait ? plot_portrait(sketch->arguments, &sketch->trace)
                                       : plot_courses(sketch->arguments, &sketch->trace);
}
