/* How the engine hands the points of a solution to a picture, which knows nothing of the solver. */
#ifndef SAMPLING_POINT_SINK_H
#define SAMPLING_POINT_SINK_H

typedef struct PointSink {
    /* `y` holds all the model's columns, and lasts only for the call. */
    void (*add)(void *context, double t, const double *y);
    void *context;
} PointSink;

#endif
