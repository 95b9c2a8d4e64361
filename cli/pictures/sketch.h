/* What a run leaves for its pictures: its rows, and points within the solver's steps. */
#ifndef PICTURES_SKETCH_H
#define PICTURES_SKETCH_H

#include "cli/pictures/trace.h"
#include "cli/solve/tier.h"

typedef struct Sketch {
    bool wanted;
    Trace trace;
    Ints columns;
    double *row;
} Sketch;

/* False after a message, if the usage is wrong. */
bool sketch_begin(Sketch *sketch, const Job *job, Ints columns, const char *const *headings);

/* Solves from the start to the end, through `times`, or with none by the solver's own steps. */
void sketch_run(Sketch *sketch, sc_solver *s, Reals times);

/* The point that the solver last showed. */
void sketch_add(Sketch *sketch, const sc_solver *s);

/* Fills in the step just taken from `start`, which is often too long to draw as a straight line. */
void sketch_fill_step(Sketch *sketch, const Tier *tier, sc_solver *s, double start);

/* Returns an ExitStatus. */
int sketch_draw(Sketch *sketch, const Job *job);

#endif
