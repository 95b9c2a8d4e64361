/* Solvers for one model that stiffc itself compiles and loads. */
#ifndef PACKAGE_SPECIALISED_H
#define PACKAGE_SPECIALISED_H

#include "codegen/emit/features.h"

/* The standalone solver, but working on stiffc's own struct, under stiffc's names. The
 * members must be those of a standalone file, made with the prefix "sc". */
const char *write_specialised(const Program *program, const Members *members,
                              const sc_settings *settings);

/* A file for stiffc to load, which defines sc_sweep_on_lanes for the method of the settings. */
const char *write_lane_solver(const Program *program, const sc_settings *settings);

#endif
