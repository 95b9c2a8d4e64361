/* The kinds of picture, each of which has a file of its own. A plot_ function writes the script,
 * sends it where the flags say, and returns an ExitStatus. */
#ifndef PICTURES_PLOTS_H
#define PICTURES_PLOTS_H

#include "cli/pictures/trace.h"
#include "engine/stability/stability.h"
#include "engine/steady/diagram.h"

/* Column 0 is the time. */
int plot_courses(const Arguments *arguments, const Trace *trace);

/* The columns that --portrait names; false after a message if it names others. */
bool portrait_columns(const Arguments *arguments, const Trace *trace, int *x, int *y);

/* Sets the axes of a portrait, to equal scales if the two columns are of one kind. */
void set_orbit_axes(Figure *figure, const char *const names[2], Extent extents[2],
                    const bool is_log[2]);
int plot_portrait(const Arguments *arguments, const Trace *trace);

/* The analysis is all zeros if there is no model. */
int plot_region(Arena *arena, const Arguments *arguments, const Region *region, const char *title,
                const ModeAnalysis *analysis);

/* The headings are those of the columns listed. */
int plot_diagram(Arena *arena, const Arguments *arguments, const Diagram *diagram, Ints columns,
                 const char *const *headings);

typedef struct Effort {
    const char *method;
    double error, milliseconds;
} Effort;

/* The runs of each method must be consecutive. */
int plot_precision(Arena *arena, const Arguments *arguments, const Effort *runs, int count);

/* Of a loaded model's Jacobian. */
int plot_sparsity(Arena *arena, const Arguments *arguments, stiffc_model *model);

/* Each row has the middle of a wavelet's support, its level, and then the coefficients. */
int plot_coefficients(const Trace *trace, const char *time_name, const char *path);

#endif
