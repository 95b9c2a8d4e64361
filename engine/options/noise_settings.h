/* What noise changes among the options: which methods and searches are allowed, and what dt means.
 */
#ifndef OPTIONS_NOISE_SETTINGS_H
#define OPTIONS_NOISE_SETTINGS_H

#include "engine/options/settings.h"

/* Called with the file's options chosen, and none of the caller's. Returns the span within which
 * steps that differ by a power of two follow one path. */
double span_of_paths(const Chosen *chosen, double default_total);

/* Called when all have been chosen. Replaces a method from a file for XPPAUT that has no form for
 * noise, and refuses any other that has none. Returns the option that gives the length of the
 * steps, if it is not the dt in force. `file_dt` is the file's own, or NULL. */
const Option *choose_for_noise(Settings *settings, Chosen *chosen, const Model *model,
                               const Option *file_dt);

/* Called last. Refuses what cannot go with noise, and leaves to the pilot runs what is open. */
void finish_for_noise(Settings *settings, Chosen *chosen, const Request *request,
                      const Model *model);

/* Warns where XPPAUT's solution of the file would not be Ito's. */
void warn_of_xppaut_noise(const Model *model, const Program *program, const Request *request);

#endif
