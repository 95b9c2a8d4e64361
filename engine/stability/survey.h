/* The model's eigenvalues along a run. */
#ifndef STABILITY_SURVEY_H
#define STABILITY_SURVEY_H

#include "engine/job.h"
#include "engine/stability/eigenvalues.h"

/* Dense eigenvalues cost n^3. Larger models get only the dominant one, taken to be negative. */
enum {
    MAX_DENSE_SPECTRUM = 1000
};

typedef struct Sighting {
    double t;
    Spectrum spectrum;
} Sighting;

typedef struct Survey {
    VECTOR(Sighting) sightings; /* in order; the first is at the start */
    sc_solver *solver;          /* which may have failed on the way */
} Survey;

/* The size of the dominant eigenvalue, followed cheaply from point to point by power iteration. */
typedef struct Tracker {
    sc_solver probe;
    double *vector, *image;
} Tracker;

Tracker tracker_new(Arena *arena, const sc_solver *s);

/* At the point that the solver last showed. */
double tracker_radius(Tracker *tracker, const sc_solver *s);
Spectrum spectrum_at(Arena *arena, Tracker *tracker, const sc_solver *s);

/* Solves by `auto` with these tolerances, and looks at the start, at points spread evenly over the
 * steps, and where the dominant eigenvalue is largest. The solver is NULL if nothing could run. */
Survey survey_run(Job *job, sc_settings settings);

/* The same for a run whose parameters are not the file's. */
Survey survey_with_parameters(Job *job, sc_settings settings, const double *parameters);

#endif
