/* The kinds of picture, a file for each. All return an ExitStatus. */
#ifndef PICTURES_PLOTS_H
#define PICTURES_PLOTS_H

#include "cli/job.h"
#include "cli/pictures/trace.h"
#include "engine/stability/region.h"

/* Column 0 is the time. */
int plot_courses(const Arguments *arguments, const Trace *trace);

/* The columns that --portrait names; false after a message if it names others. */
bool portrait_columns(const Arguments *arguments, const Trace *trace, int *x, int *y);
int plot_portrait(const Arguments *arguments, const Trace *trace);

typedef VECTOR(sc_complex) Points;

/* `modes` are a model's eigenvalues times the step h. */
int plot_region(Arena *arena, const Arguments *arguments, const Characteristic *method,
                const char *title, Points boundary, Points modes, double h);

typedef struct Effort {
    const char *method;
    double error, milliseconds;
} Effort;

/* The runs of one method stand together. */
int plot_precision(Arena *arena, const Arguments *arguments, const Effort *runs, int count);

int plot_sparsity(const Job *job, const Sparse *jacobian);

/* Each row has the middle of a wavelet's support, its level, and then the coefficients. */
int plot_coefficients(const Trace *trace, const char *path);

#endif
