/* The model's functions on vectors, for runtime/lanes/lanes.c. */
#ifndef EMIT_LANE_CODE_H
#define EMIT_LANE_CODE_H

#include "codegen/emit/members.h"
#include "runtime/core/settings.h"

/* Why the model cannot use lanes with these settings, or NULL. */
const char *lane_objection(const Program *program, const sc_settings *settings);

/* `text`, which is about doubles, about vectors instead. */
const char *on_lanes(const Members *members, const char *text);

/* The vector versions of the libm functions that the members call. */
const char *lane_library(const Members *members);

#endif
