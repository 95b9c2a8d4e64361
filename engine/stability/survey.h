/* A survey gives the model's eigenvalues at a few points of an accurate run. Those at the start are
 * not enough, since many models, such as Robertson's, become stiff only later. */
#ifndef STABILITY_SURVEY_H
#define STABILITY_SURVEY_H

#include "engine/job.h"
#include "engine/stability/probe.h"

typedef struct SurveyPoint {
    double t;
    Spectrum spectrum;
} SurveyPoint;

typedef struct Survey {
    VECTOR(SurveyPoint) points; /* in order; the first is at the start */
    sc_solver *solver; /* NULL if the model did not compile; it may have failed on the way */
} Survey;

/* Solves with these tolerances and error control, whatever method the settings name. It looks at
 * the start, at points spread evenly over the steps, and where the dominant eigenvalue peaks. */
Survey survey_run(Job *job, sc_settings settings);

/* The same for a run whose parameters are not the file's. */
Survey survey_with_parameters(Job *job, sc_settings settings, const double *parameters);

#endif
