/* What each method needs of the model and of the runtime. */
#ifndef EMIT_FEATURES_H
#define EMIT_FEATURES_H

#include "codegen/emit/embed/feature.h"
#include "codegen/emit/members.h"
#include "runtime/core/settings.h"

/* For a standalone file, whose user may change the tolerances, or for one run with `settings`. */
Needs method_needs(const Program *program, const sc_settings *settings, bool standalone);

Needs needs_of_both(Needs a, Needs b);

bool can_slide(const Program *program);
bool needs_klu(const Program *program, const sc_settings *settings);

/* Whether `auto` takes bdf where the model is stiff. */
enum sc_bdf_use prefers_bdf(const Program *program);

/* The features of a standalone file. */
Features choose_features(const Program *program, const Members *members,
                         const sc_settings *settings);

/* The most vectors of stages that any of the methods present needs. */
int method_vectors(const Features *features);

#endif
