/* For the files of cli/ that still compute. */
#ifndef CLI_JOB_H
#define CLI_JOB_H

#include "cli/command.h"
#include "engine/explain.h"
#include "engine/growth_trial.h"

/* coefficients.c. Solves by the job's wavelet method, and returns an ExitStatus. */
int write_coefficients(Job *job, const sc_model *model, const char *path);

/* verify.c. Reports on the run that the job's solver has finished, and returns an ExitStatus. */
int verify_run(Job *job);

/* export.c. Writes `path`, a ".so" or a ".c" with its headers. */
int export_code(Job *job, const char *path);

#endif
