/* Fitting a model to data, as `stiffc fit` does. The rules of stiffc.h hold here too.
 *
 * A fit is made in this order: stiffc_new_fit; the calls that describe it; and then any number of
 * stiffc_fit_search, stiffc_fit_evaluate and stiffc_fit_profile. It compiles a copy of the model
 * for itself, so the model is left as it was. A fit belongs to one thread at a time, and sends its
 * messages to the model's sink. */
#ifndef STIFFC_FIT_H
#define STIFFC_FIT_H

#ifndef STIFFC_H
#include <stiffc.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stiffc_fit stiffc_fit;

/* The model must be loaded, unless the fit is to read a PEtab problem. Its options and overrides
 * hold for the fit, and its values are where the search starts. After a failure `*fit` is NULL. */
stiffc_status stiffc_new_fit(stiffc_model *model, stiffc_fit **fit);

/* Free a fit before its model. NULL is harmless. */
void stiffc_free_fit(stiffc_fit *fit);

/* Describing a fit. These calls copy their arguments. If one of them finds a fault, all later calls
 * do nothing and return the same status. */

enum {
    STIFFC_LOG_SCALE = 1, /* search, draw starts and make the interval in the logarithm */
    STIFFC_SEPARATE = 2   /* each experiment has a value of its own */
};

/* Estimates a parameter, a constant or an initial value. The bounds may be infinite. `flags` is a
 * sum of the constants above. */
stiffc_status stiffc_fit_estimate(stiffc_fit *fit, const char *name, double low, double high,
                                  unsigned flags);

/* Each of these two adds a table of data, which holds one experiment or several. Its columns mean
 * what their headings would in a file. In memory, columns[c][r] is row r of column c, a gap is NaN,
 * and `name` stands for the table in messages. */
stiffc_status stiffc_fit_add_file(stiffc_fit *fit, const char *path);
stiffc_status stiffc_fit_add_table(stiffc_fit *fit, const char *name, int column_count,
                                   const char *const *headings, int row_count,
                                   const double *const *columns);

/* Names a column whose values tell a table's experiments apart (--group). */
stiffc_status stiffc_fit_group_by(stiffc_fit *fit, const char *heading);

typedef enum stiffc_noise {
    STIFFC_ABSOLUTE_NOISE,
    STIFFC_PROPORTIONAL_NOISE, /* its standard deviation is a share of the model's value */
    STIFFC_LOG_NOISE           /* it is added to the natural logarithm */
} stiffc_noise;

/* The noise of one measured column, or with a null name the noise that all the others share. A
 * level of 0 is estimated. By default all share absolute noise of an estimated level. */
stiffc_status stiffc_fit_set_noise(stiffc_fit *fit, const char *column, stiffc_noise kind,
                                   double level);

/* Takes the model, the data and the estimates from the YAML file of a PEtab problem, in place of
 * all the calls above. An override of a name in its table of parameters replaces the nominal value.
 */
stiffc_status stiffc_fit_load_petab(stiffc_fit *fit, const char *path);

/* Running a fit */

/* These may also be set between searches:
 *
 *   "starts"    how many searches to make, of which the first starts from the model's own values
 *   "seed"      chooses the other starts; it is 1 by default
 *   "threads"   how many to use; the results do not depend on it, and by default it is 1 */
stiffc_status stiffc_fit_set_number(stiffc_fit *fit, const char *name, double value);

/* The function is called often, and only on the thread that called the library. It is told what
 * share of the starts or profiles is done, and the least objective of those. If it returns nonzero,
 * the call in progress returns STIFFC_PAUSED, with the best result so far if there is one. */
typedef int stiffc_fit_poll(void *context, double share, double objective);
void stiffc_fit_set_poll(stiffc_fit *fit, stiffc_fit_poll *poll, void *context);

typedef enum stiffc_mark {
    STIFFC_DETERMINED,
    STIFFC_ON_BOUND,        /* its standard error and its correlations are NaN */
    STIFFC_NOT_IDENTIFIABLE /* the data do not confine it */
} stiffc_mark;

typedef struct stiffc_fit_result {
    /* For each estimate. All are on the linear scale, and the intervals are at 95%. */
    int estimate_count;
    const char *const *names;
    const double *values, *std_errors, *low, *high;
    const stiffc_mark *marks;
    const double *correlations; /* a square matrix */
    const double *gradient;     /* of the objective */

    double objective; /* nllh, plus the negative logarithms of any priors */
    double nllh;      /* the negative log-likelihood */
    double rss, chi2; /* the sums of the squared residuals, plain and in units of sigma */
    double aic, bic;
    int dof;                         /* the measurements, less the estimates that they determine */
    int has_converged;               /* 0 if the search gave up or was stopped */
    const stiffc_statistic *summary; /* the lines that the command prints */

    /* For each measurement, in the order of the data. A residual is (measured - fitted)/sigma, in
     * logarithms if the noise is added to those. */
    int measurement_count;
    const char *const *experiments, *const *observables;
    const double *times, *measured, *fitted, *sigmas, *residuals;

    /* For each start that was made, with the best first: its number from 1, its last objective,
     * which is infinite if the model failed there, and a row of its last values. */
    int start_count;
    const int *start_numbers;
    const double *start_objectives, *start_values;
    int hits; /* how many ended within 0.1 of the best */

    /* The profile of estimate k has the points from profile_first[k] up to profile_first[k + 1], by
     * rising value. The pointers are NULL until stiffc_fit_profile. */
    const int *profile_first;
    const double *profile_values, *profile_objectives;
    double profile_threshold; /* the objective at the ends of an interval */
} stiffc_fit_result;

/* A result lasts until the next of these three calls, or until the fit is freed. After a failure
 * `*result` is NULL. STIFFC_SOLVER_FAILED says that the model could not be solved at any start. */
stiffc_status stiffc_fit_search(stiffc_fit *fit, const stiffc_fit_result **result);

/* The result at the given value of each estimate, or with NULL at the starting values, with no
 * search (--evaluate). Unless `wants_derivatives` is nonzero, all that needs those is NaN. */
stiffc_status stiffc_fit_evaluate(stiffc_fit *fit, const double *values, int wants_derivatives,
                                  const stiffc_fit_result **result);

/* Follows a search. Gives its result again, with profile likelihoods and the intervals of those. */
stiffc_status stiffc_fit_profile(stiffc_fit *fit, const stiffc_fit_result **result);

/* What the model gives, at the values of the last result, for the quantity of one measurement at
 * other times of its experiment. The times must rise. Where the model fails, the values are NaN. */
stiffc_status stiffc_fit_curve(stiffc_fit *fit, int measurement, int count, const double *times,
                               double *values);

#ifdef __cplusplus
}
#endif

#endif
