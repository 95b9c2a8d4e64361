/* What each method needs of the model and of the runtime. */
#ifndef EMIT_FEATURES_H
#define EMIT_FEATURES_H

#include "codegen/emit/members.h"
#include "runtime/methods/method_kind.h"

/* For a standalone file, whose user may change the tolerances, or for one run with `settings`. */
Needs method_needs(const Program *program, const sc_settings *settings, bool standalone);

Needs needs_of_both(Needs a, Needs b);

bool needs_klu(const Program *program, const sc_settings *settings);

/* The value of each macro that the runtime's #if lines test. */
Table choose_features(const Program *program, const Members *members, const sc_settings *settings);

#endif
