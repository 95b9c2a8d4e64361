/* The work of `stiffc MODEL.ode` besides its rows. Each function returns an ExitStatus. */
#ifndef SOLVE_SOLVE_H
#define SOLVE_SOLVE_H

#include "cli/command.h"

/* export.c. Writes `path`, which is a ".so", or a ".c" with its headers. */
int write_code(const Invocation *invocation, const char *path);

/* coefficients.c. Solves the compiled model by its wavelet method, and writes the file. */
int write_coefficients(const Invocation *invocation, const char *path);

/* verify.c. Reports on a run that has been solved. */
int verify_run(const Invocation *invocation, stiffc_run *run);

/* solve.c. Loads the model, writes any code that the flags ask for, and has `use` make the rows,
 * with these columns. Then it gives the statistics. Both return an ExitStatus. */
typedef int RunUser(const Invocation *invocation, stiffc_run *run, Ints printed);
int export_and_run(const Invocation *invocation, RunUser *use);

#endif
