/* What the stiffc command needs of a fit beyond stiffc_fit.h. Like engine/client.h, this header is
 * not installed and shows only plain types, and its functions set no recovery point unless they
 * return a status. */
#ifndef FIT_CLIENT_H
#define FIT_CLIENT_H

#include "engine/stiffc.h"
#include "engine/stiffc_fit.h"
#include "engine/sweep/pool.h"

/* As stiffc_fit_add_file, for a source that has been read already and that outlives the fit. */
stiffc_status fit_add_source(stiffc_fit *fit, const Source *source);

/* Reads the data and compiles the model, as the first search or evaluation otherwise does. */
stiffc_status fit_make_ready(stiffc_fit *fit, bool wants_derivatives);

/* The data files and the files of a PEtab problem. */
Paths fit_files(const stiffc_fit *fit);

/* stiffc_fit_search in parts, for a caller that shares the starts out itself. Each start is a
 * block. Every process begins, any may solve, and the one that receives the blocks concludes. */
stiffc_status fit_begin_starts(stiffc_fit *fit, BlockWork *work, SweepReceiver *receiver);
stiffc_status fit_conclude(stiffc_fit *fit, const stiffc_fit_result **result);

/* A hash of a fit that is ready, by which another process can tell that it has the same one. */
uint64_t fit_fingerprint(const stiffc_fit *fit);

/* The rest concern the last result. */

/* The values that run the model as it was fitted. There is one row, unless some estimate is
 * separate for each experiment. The names are those that --set takes. */
typedef struct FittedValues {
    Paths names, rows;
    Reals values;
} FittedValues;

FittedValues fit_values(Arena *arena, const stiffc_fit *fit);

/* A PEtab problem's table of parameters with the result as its nominal values, and its table of
 * measurements as one of simulations. The cells go by rows. */
typedef struct TextTable {
    Paths headings, cells;
} TextTable;

TextTable petab_parameter_table(Arena *arena, const stiffc_fit *fit);
TextTable petab_simulation_table(Arena *arena, const stiffc_fit *fit);

/* Measurements that lie on one curve. */
typedef struct FitSeries {
    int experiment, observable;
    bool is_log; /* its noise is */
    Ints measurements;
} FitSeries;

typedef VECTOR(FitSeries) FitSeriesList;

FitSeriesList fit_series(Arena *arena, const stiffc_fit *fit);
double fit_start_time(const stiffc_fit *fit);
bool fit_is_log(const stiffc_fit *fit, int estimate);

#endif
