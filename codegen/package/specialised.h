/* Solvers for one model that stiffc itself compiles and loads. */
#ifndef PACKAGE_SPECIALISED_H
#define PACKAGE_SPECIALISED_H

#include "codegen/emit/features.h"

/* The standalone solver, but working on stiffc's own struct, under stiffc's names. The
 * members must be those of a standalone file, made with the prefix "sc". */
const char *write_specialised(const Program *program, const Members *members,
                              const sc_settings *settings);

/* The lanes of a sweep, for the method of the settings. Cutting the runtime to a model takes as
 * long as a thousand runs may, so the cache knows them by a key that is quick to make. */
typedef struct LaneSolver {
    Members members;
    Features features;
    const char *key; /* all that the source is made from */
} LaneSolver;

LaneSolver plan_lane_solver(const Program *program, const sc_settings *settings);

/* A file for stiffc to load, which defines sc_sweep_on_lanes. */
const char *write_lane_solver(const LaneSolver *solver);

#endif
