/* The grid of a model with noise, where the options leave it open. */
#ifndef NOISE_PILOT_H
#define NOISE_PILOT_H

#include "engine/job.h"

/* Chooses the step and its grading by pilot runs. They depend on the model, its times and the
 * ranges that were declared for its parameters, but not on the seed, the rows or the number of
 * runs. */
stiffc_status choose_noisy_grid(Job *job, Settings *settings);

/* For the statistics. */
const char *describe_noisy_grid(Arena *arena, const sc_settings *settings);

#endif
