/* A fit as mathematics, whether it came from tables of data or from a PEtab problem.
 *
 * An experiment is one run of the model, with its own values of some inputs. A measurement compares
 * a number with an observable, which is a formula in the model's columns and in the estimates, and
 * which has a second formula for its noise. A reader fills in these lists, plan.c completes them,
 * and from then on the threads only read them. Only engine/fit/ includes this header. */
#ifndef FIT_FIT_H
#define FIT_FIT_H

#include "codegen/graph/subgraph.h"
#include "engine/entry.h"
#include "engine/fit/client.h"

#include <math.h>

/* Where a number comes from. */
typedef enum ValueKind {
    VALUE_OWN, /* the model decides it */
    VALUE_CONSTANT,
    VALUE_ESTIMATE,
    VALUE_COLUMN, /* of the model, by its place in the fit's `columns` */
    VALUE_TIME
} ValueKind;

typedef struct Value {
    ValueKind kind;
    int index;
    double number;
} Value;

static inline Value constant_value(double number)
{
    return (Value){VALUE_CONSTANT, 0, number};
}

static inline Value estimate_value(int estimate)
{
    return (Value){VALUE_ESTIMATE, estimate, 0};
}

/* The scale on which a quantity has its distribution. */
typedef enum Scale {
    SCALE_LINEAR,
    SCALE_LOG,
    SCALE_LOG10
} Scale;

typedef enum Distribution {
    DISTRIBUTION_NONE,
    DISTRIBUTION_UNIFORM, /* from a to b */
    DISTRIBUTION_NORMAL,  /* these two have the centre a and the width b */
    DISTRIBUTION_LAPLACE
} Distribution;

typedef struct Prior {
    Distribution distribution;
    Scale scale;
    bool is_linear_density; /* it is the density of the value, and not that of its logarithm */
    double a, b;
} Prior;

/* Only a change to the first kind of estimate needs the model to be solved again. */
typedef enum Role {
    ROLE_OF_MODEL,
    ROLE_OF_OBSERVABLES, /* such as a scale or an offset */
    ROLE_OF_LEVEL        /* a plain factor of normal noise, whose best value has a closed form */
} Role;

typedef struct Estimate {
    const char *name;
    double start, low, high;
    bool is_log;
    bool lacks_start; /* the user gave none */
    Prior prior, start_prior;
    bool is_hidden; /* it is the level of a table's noise; these come last */

    /* From plan.c. */
    Role role;
    bool is_observed; /* some observable's formulas read it */
    bool is_of_noise; /* nothing but the noise depends on it */
    bool is_level;    /* wherever an observable has it */
    bool is_linear;   /* it is best sought on the linear scale, as a factor of an observable is */
} Estimate;

/* A parameter or an initial value of the model that differs from one run to another. */
typedef struct Input {
    const char *name;
    Span span;
    double own_value;
    bool is_state, is_assigned, has_formula;

    /* From compile.c: the model's parameter for it, the one that says whether it is given or -1,
     * and its place among the declared sensitivities or -1. */
    int parameter, choice, declared;
} Input;

typedef struct Setting {
    int input;
    Value value;
} Setting;

/* A column at one time. Its value is stored with its derivatives by the experiment's estimates. */
typedef struct Readout {
    double t;
    int column;
} Readout;

typedef struct Experiment {
    const char *name;
    VECTOR(Setting) settings; /* they replace the fit's common ones */
    int before;               /* the experiment from whose steady state it starts, or -1 */
    bool is_preparation;      /* others start from its steady state; it comes before them */

    /* From plan.c. */
    Value *values;        /* of each input */
    Ints estimates;       /* those on which the solution depends */
    int *places;          /* of each declared sensitivity among those followed, or -1 */
    int *sums;            /* for each, the place in `estimates` to which it adds, or -1 */
    int *carriers;        /* for each of the estimates of `before`, the one that takes it over */
    bool *is_fresh;       /* for each entry of y: it does not start from that steady state */
    Ints kept_parameters; /* those that start as events have left them there */
    VECTOR(Readout) readouts; /* by rising time */
    long offset;              /* of its numbers among all that a simulation stores */
} Experiment;

/* How many numbers are stored for a readout. A preparation stores as many for each entry of y, and
 * then its parameters. */
static inline long width_of(const Experiment *experiment)
{
    return 1 + experiment->estimates.count;
}

/* In both formulas, state k stands for a measurement's argument k. */
typedef struct Observable {
    const char *name;
    Expr value, noise;
    int argument_count;
    Scale scale;
    Distribution distribution;

    /* From plan.c. The roots are the two formulas, and then the derivatives of both by each
     * argument in turn. */
    Expr *roots;
    Subgraph formulas;
    int level; /* the argument that is a plain factor of the noise, or -1 */
} Observable;

static inline int slopes_by(int argument)
{
    return 2 + 2 * argument;
}

typedef struct Measurement {
    int experiment, observable;
    double t, value; /* an infinite time means the steady state */
    Value *arguments;
    Span span;

    long
        *offsets; /* from plan.c: for each argument that is a column, where its readout is stored */
} Measurement;

/* What the caller has asked for, before it is matched with the model. */
typedef struct Wish {
    const char *name;
    double low, high;
    unsigned flags;
} Wish;

typedef struct NoiseWish {
    const char *column; /* NULL for the shared noise */
    stiffc_noise kind;
    double level;
} NoiseWish;

typedef struct stiffc_fit Fit;

struct stiffc_fit {
    Job *model; /* the caller's */
    Arena *arena, memory;
    Diagnostics diagnostics;
    stiffc_status failure; /* it lasts */

    VECTOR(Wish) wishes;
    VECTOR(NoiseWish) noise_wishes;
    VECTOR(struct Sheet *) sheets;
    Paths groups;
    struct Petab *petab; /* NULL for tables of data */
    uint64_t files_hash;
    Paths files; /* all that have been read */

    /* These are filled by a reader. */
    bool is_read;
    const Source *source;
    Request request; /* with which the model is loaded */
    Job *probe;      /* see names.h */
    struct Names *names;
    Graph graph; /* of the observables */
    VECTOR(Estimate) estimates;
    VECTOR(Input) inputs;
    VECTOR(Setting) common;
    Paths columns;
    VECTOR(Experiment) experiments;
    VECTOR(Observable) observables;
    VECTOR(Measurement) measurements;

    /* From compile.c and plan.c. */
    Job *job;             /* the fit's own copy of the model */
    int *column_numbers;  /* the job's, for each of `columns` */
    bool has_derivatives; /* by sensitivities, or else by differences */
    bool takes_differences;
    double finest_datum; /* the least that is compared in relative terms, or infinity */
    long stored;         /* how many numbers a simulation stores */
    long usual_steps;    /* that an experiment takes at most, at the starting values */
    unsigned warned;     /* the kinds of warning that the solver has given */

    int starts, threads;
    uint64_t seed;
    stiffc_fit_poll *poll;
    void *poll_context;
    pthread_t caller;
    bool is_shared; /* among processes, which an interrupt may not reach */
    atomic_bool is_paused;
    _Atomic double share_done, least_objective;

    /* Of the last call. */
    Arena result_memory;
    Reals records; /* of the starts; see starts.c */
    double *best;  /* the value of each estimate, or NULL if there is no result */
    struct Work {
        const char *ending; /* NULL if there was no search */
        long simulations, failures;
    } work;
    long best_steps; /* that an experiment takes at most there */
    bool estimates_noise;
    stiffc_fit_result result;
};

/* request.c. Calls the caller's poll function if this is its thread. True if the fit is to stop. */
bool fit_should_stop(Fit *fit);

/* request.c. Reads the data if that has not been done, and compiles the model if need be. */
stiffc_status fit_prepare(Fit *fit, bool wants_derivatives);

/* The body of a public function of a fit. */
#define RETURN_GUARDED_FIT(fit, work)                                                              \
    do {                                                                                           \
        if (!(fit))                                                                                \
            return STIFFC_BAD_USAGE;                                                               \
        RETURN_GUARDED((fit)->model, (fit)->failure ? (fit)->failure : (work));                    \
    } while (0)

/* request.c. The first makes this thread the one that polls. */
void fit_begin_call(Fit *fit);
void fit_forget_result(Fit *fit);

/* tables.c. Makes the lists above from the wishes and the sheets. */
stiffc_status read_tables(Fit *fit);

/* compile.c. Makes the fit's job, in place of any earlier one. */
stiffc_status compile_job(Fit *fit, bool wants_derivatives);

/* plan.c, in this order: before the model is loaded, once its inputs are known, and after it has
 * been compiled. The second returns how many sensitivities are to be declared. */
void plan_formulas(Fit *fit);
int plan_sensitivities(Fit *fit);
void plan_storage(Fit *fit);

/* priors.c. The negative logarithm of a normal or Laplace density of width 1, its slope, and the
 * curvature that a search should assume. */
double standard_penalty(Distribution distribution, double residual, double *slope, double *weight);

/* priors.c. The same for a prior. */
double prior_penalty(const Prior *prior, double value, double *slope, double *curvature);

/* priors.c. Where the estimate starts in start number `start`, which is counted from 0. */
double starting_value(const Fit *fit, long start, int estimate);

/* priors.c. A start for an estimate that has none that it could use. */
double middle_of(const Estimate *estimate);

/* priors.c. The finite range from which starts are drawn, unless they have a prior. */
void range_of_starts(const Estimate *estimate, double *low, double *high);

static inline double on_scale(Scale scale, double value)
{
    return scale == SCALE_LINEAR ? value : scale == SCALE_LOG ? log(value) : log10(value);
}

static inline double off_scale(Scale scale, double value)
{
    return scale == SCALE_LINEAR ? value : scale == SCALE_LOG ? exp(value) : pow(10, value);
}

static inline double scale_slope(Scale scale, double value)
{
    return scale == SCALE_LINEAR ? 1 : scale == SCALE_LOG ? 1 / value : 1 / (value * M_LN10);
}

static inline double within_bounds(const Estimate *estimate, double value)
{
    return fmax(estimate->low, fmin(estimate->high, value));
}

static inline bool is_on_bound(const Estimate *estimate, double value)
{
    return value <= estimate->low || value >= estimate->high;
}

static inline int shown_count(const Fit *fit)
{
    int count = fit->estimates.count;
    while (count && fit->estimates.items[count - 1].is_hidden)
        count--;
    return count;
}

/* request.c. Records a file of data or of a PEtab problem. */
void note_file(Fit *fit, const Source *source);

/* The place of an item in a list, to which it is added if it is not there. */
int place_in(Arena *arena, Ints *list, int item);

#endif
