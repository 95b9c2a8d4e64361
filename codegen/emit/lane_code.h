/* The model's functions on vectors, for runtime/lanes/lanes.c. */
#ifndef EMIT_LANE_CODE_H
#define EMIT_LANE_CODE_H

#include "codegen/emit/members.h"
#include "runtime/core/settings.h"

/* Why the model cannot use lanes with these settings, or NULL. */
const char *lane_objection(const Program *program, const sc_settings *settings);

/* If parameters alone decide when the model's switches cross and its events fire, adds the table of
 * those that do; see runtime/lanes/lane_itinerary.h. */
void add_timing_parameters(Members *members, const Program *program);

/* `text`, which is about doubles, about vectors instead. */
const char *on_lanes(const Members *members, const char *text);

/* The vector versions of the libm functions that the members call. */
const char *lane_library(const Members *members);

#endif
