/* Loading a model that is not written in the .ode language, which so far means SBML. */
#ifndef ENGINE_IMPORT_H
#define ENGINE_IMPORT_H

#include "engine/job.h"

/* import.c. Translates the file and builds the job's model from that. As with model_build, a
 * failure leaves errors or a `bad_override`. */
void import_model(Job *job, Workspace workspace, const Source *source);

/* The translation as a complete .ode file. */
const char *imported_text(Job *job);

/* duration.c. A round length for a run that should show most of what the model does. */
double likely_duration(const Problem *problem);

#endif
