/* The solver's interface. A standalone file's header is made from this one. */
#ifndef RUNTIME_SOLVER_H
#define RUNTIME_SOLVER_H

#include "runtime/core/model.h"

enum sc_status {
    SC_OK,
    SC_STOPPED, /* an event said `stop`; t is when */
    SC_PAUSED,  /* step_limit was reached; call again to go on */

    /* Failures. They leave t and y at the last good point, and last until the next start. */
    SC_BAD_SETTING,
    SC_NOT_FINITE,
    SC_STEP_TOO_SMALL,
    SC_BLOW_UP,
    SC_OUT_OF_DOMAIN,
    SC_POLE,
    SC_NO_SOLUTION,
    SC_CONSTRAINT_VIOLATED,
    SC_CHATTER,
    SC_EVENTS_PILE_UP,
    SC_TOO_STIFF,
    SC_TOO_SLOW,
    SC_NEEDS_IMPLICIT,
    SC_STRUCTURE_CHANGED,
    SC_BRANCH_POINT,
    SC_NO_BOUNDARY_SOLUTION,
    SC_NEEDS_MEMORY,  /* memory_wanted says how much */
    SC_OUT_OF_MEMORY, /* KLU could not allocate its factors */
    SC_BAD_EVENT_TIME,
    SC_TOO_MANY_WAITING,
    SC_NO_FREE_START,
    SC_NEGATIVE_DELAY,
    SC_PAST_FORGOTTEN,
#if SC_WITH(STEADY)

    /* Why no steady state or cycle was found. */
    SC_OSCILLATES,
    SC_GROWS,
    SC_UNSETTLED,
    SC_STOPPED_EARLY,
    SC_NO_CYCLE,
    SC_IRREGULAR,
#endif
};

#if SC_WITH(STEADY)
enum sc_start_point {
    SC_INITIAL_VALUES,
    SC_FROM_STEADY_STATE,
    SC_FROM_CYCLE
};

#endif
#if SC_WITH(HOST)
typedef int sc_poll(void *context);

#endif
typedef struct sc_statistics {
    long steps, rejections, evaluations, jacobians, factorisations;
    long pivoted; /* factorisations that failed the pivot test and were redone with pivoting */
    long crossings, events, method_changes, poles;
    long coefficients, coefficients_kept; /* of spline wavelets */
    long krylov_iterations;

    /* How often each safeguard acted. */
    long slides;           /* a motion along a switch began */
    long smoothings;       /* a switch was smoothed */
    long latch_jumps;      /* algebraic unknowns jumped to the root that was left */
    long pulse_limits;     /* a step was shortened to resolve a brief feature of f */
    long branch_refusals;  /* a step was refused for reaching another root */
    long guard_refusals;   /* the same for passing a pole, or leaving the domain of a root */
    long sign_corrections; /* a state that cannot be negative was kept from it */
    long error_floors;     /* a tolerance was raised to the error that an unknown inherits */
    long growth_limits;    /* a step was shortened to let a mode grow */
} sc_statistics;

/* What casts doubt on a run that goes on. The comments say what a warning's `value` is. */
enum sc_warning_kind {
    SC_HIDDEN_GROWTH,      /* the angular frequency of a mode that grew from below the tolerance */
    SC_CHANGED_START,      /* the initial value as written, which violates a constraint */
    SC_MISSED_TOLERANCE,   /* the error of the highest Haar level, in tolerances */
    SC_SMALL_VARIABLE,     /* the peak of an unknown that stays near its absolute tolerance */
    SC_UNRESOLVED_VALUE,   /* a value below what the tolerances resolve */
    SC_SMOOTHED_SWITCH,    /* the width of the layer over which it was smoothed */
    SC_UNDETERMINED_VALUE, /* an algebraic unknown that only terms below rounding error fix */
    SC_TRUE_AT_START, /* 0; an event did not fire, since its condition was true from the start */
    SC_WARNING_KINDS
};

typedef struct sc_warning {
    double t, value;
    int variable, line; /* the entry of y or -1, and the line of the model file or 0 */
    int culprit;        /* the solver's own */
} sc_warning;

/* The highest degree of a step's polynomial. */
#if SC_WITH(SERIES)
#define SC_MAX_DEGREE 40
#define SC_SERIES_STRIDE 41
#else
#if SC_WITH(HAAR_STEPS)
#define SC_MAX_DEGREE 32
#else
#define SC_MAX_DEGREE 7
#endif
#endif

/* One real matrix, and a complex one for each conjugate pair of Radau IIA's seven eigenvalues. */
#if SC_WITH(COMPLEX_LU)
#define SC_MATRICES 4
#else
#define SC_MATRICES 1
#endif
#if SC_WITH(KRYLOV)

/* GMRES restarts after this many iterations, each of which needs a vector. */
#define SC_GMRES_DEPTH 10
#endif
#if SC_WITH(POINTS)

/* The most past points of a multistep formula, also of one that is typed for analysis. */
#define SC_MOST_FORMULA_STEPS 12
#endif
#if SC_WITH(ITINERARY)

/* The lanes can repeat in other runs up to so many firings at one crossing. */
#define SC_LOGGED_FIRINGS 4
typedef struct sc_firing {
    int event;
    double number;
} sc_firing;
#endif
#if SC_WITH(QUOTIENTS)

#define SC_POLES_KEPT 16
#endif

#if SC_WITH(WAVELETS)
#define SC_MOST_PHASES 128
#define SC_CHECKPOINTS 32 /* the times at which two Haar levels are compared */

/* The grid of a wavelet method. With fixed_steps, each phase has that many cells; without, the
 * tolerances choose phases and cells, and only the breaks count. */
typedef struct sc_wavelet_settings {
    int breaks; /* the times inside the run at which a phase ends */
    double break_t[SC_MOST_PHASES];
    long cells[SC_MOST_PHASES]; /* if positive, this phase's own number */
    double grading;             /* Haar: if positive, each cell over the one before */
    int damped;                 /* Haar: collocate a phase's last cell at its right end */
    int recording;              /* Haar: keep what the coefficients are made from */
    long intervals;             /* splines: the cells of level 0 */
    double threshold, refine;   /* splines: if positive, the paper's eps and delta2 */
    int prefers_gauss; /* a boundary value problem with no fixed grid gets Gauss collocation */
} sc_wavelet_settings;
#endif

#if SC_WITH(NOISE)
/* Which nodes of the Brownian path are held; see noise/path.c. A double could not tell the times of
 * more levels apart. */
#define SC_TREE_LEVELS 52
#define SC_BLOCK_LEVELS 4 /* the grid's steps are drawn in blocks of 2^4 */
#define SC_BLOCK_STEPS (1 << SC_BLOCK_LEVELS)
typedef struct sc_path_tree {
    double t0, root_start, root_length, step_length, leaf_rate;
    int finest, most_level; /* the levels below a root, and below a step of the grid */
    unsigned long long root_key, block, held[SC_TREE_LEVELS];
    double spread[SC_TREE_LEVELS]; /* the standard deviation of a node, given its neighbours */
} sc_path_tree;
#endif

/* All state. In a standalone file it holds no pointer but to the caller's memory or KLU's,
 * so it can be copied to save a run. */
typedef struct sc_solver {
#if SC_WITH(HOST)
    const sc_model *model;

#define SC_ARRAY(type, name, length) type *name;
#else
#define SC_ARRAY(type, name, length) type name[length];
#endif
#define SC_FIELD(type, name) type name;
#define SC_STATE(name) struct {
#define SC_END_STATE(name)                                                                         \
    }                                                                                              \
    name; /* NOLINT(bugprone-macro-parentheses) */
#include "runtime/core/state.h"
#if SC_WITH(ALLOCATION)
    void (*grow)(struct sc_solver *s); /* tries to make the memory as large as is wanted */
#endif
} sc_solver;

/* Takes the initial values from p, makes them consistent, and sets t and y to the start. */
int sc_start(sc_solver *s);

/* Solves up to time t, forward or backward. The times asked for do not alter the steps. */
int sc_advance(sc_solver *s, double t);

/* Takes one of the solver's own steps towards t_end. An event is a step of no length. */
int sc_step(sc_solver *s);

/* The derivative of each unknown at the present t, algebraic ones included. */
int sc_derivative(sc_solver *s, double *dydt);

#if SC_WITH(SERIES)
/* The Taylor coefficients at the present t, of orders 0 to `order`, for each unknown in turn. */
int sc_series(sc_solver *s, int order, double *coefficients);
#endif

#if SC_WITH(WAVELETS)
/* If t is the end of a phase, returns how many wavelet coefficients it has, and writes those of one
 * entry of y unless the pointer is null. The first `coarsest` of them are followed by each level in
 * turn. At any other time it returns 0. */
long sc_wavelet_coefficients(sc_solver *s, int entry, double *coefficients);
#endif

#if SC_WITH(STEADY)
/* Finds the steady state that the solution reaches from its initial values. It sets y, and `steady`
 * but for the period and the ranges. It begins no run. */
int sc_find_steady_state(sc_solver *s);
#endif

#if SC_WITH(CYCLE)
/* The same for a limit cycle, or the periodic response to forcing. y is a point of the cycle. */
int sc_find_cycle(sc_solver *s);
#endif

#if SC_WITH(KLU)
/* Frees what KLU has allocated. The solver can then be started again. */
void sc_release(sc_solver *s);
#endif

#if SC_WITH(BATCH)
/* Solves to t_end for each of `runs` sets of parameters, several at a time on the vector lanes,
 * with the settings in s. Gives each run's unknowns and status, and returns how many failed. */
long sc_batch(sc_solver *s, long runs, const double *p, double *y, int *status);
#endif

#if SC_WITH(CELLS)
/* Advances each cell's row of y from one time to another, several at a time on the vector lanes.
 * Each has its own row of p, or all have s->p if that is null. `steps` holds a step size for each
 * from one call to the next, and starts as zeros. Returns how many cells failed. */
long sc_advance_cells(sc_solver *s, long cells, double from, double to, const double *p, double *y,
                      double *steps, int *status);
#endif

/* A status in words. */
const char *sc_message(int status);

/* A kind of warning in words. */
const char *sc_warning_message(int kind);

#endif
