/* A sketch collects the points of one run for its picture, and then draws that as the flags ask. */
#ifndef PICTURES_SKETCH_H
#define PICTURES_SKETCH_H

#include "cli/pictures/trace.h"
#include "engine/sampling/point_sink.h"

typedef struct Sketch {
    const Arguments *arguments;
    bool wanted; /* if the flags ask for no picture, the calls below do nothing */
    Trace trace;
    Ints columns;
    double *row;
} Sketch;

/* The headings are those of the time and the columns. False after a message, if --portrait names
 * other columns. */
bool sketch_begin(Sketch *sketch, Arena *arena, const Arguments *arguments, Ints columns,
                  const char *const *headings);

/* `y` holds all the model's columns. */
void sketch_add(Sketch *sketch, double t, const double *y);

/* A sink that calls sketch_add. */
PointSink sketch_sink(Sketch *sketch);

/* Returns an ExitStatus. If the run passed poles, the curves are broken and cut off at them. */
int sketch_draw(Sketch *sketch, bool has_poles);

#endif
