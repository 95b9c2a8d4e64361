/* A model as mathematics: flat lists of parameters, unknowns, equations and events over one
 * expression graph. Every input format becomes a Problem, through problem_builder.h. Once built it
 * is read-only, so it can yield several programs; each of them rewrites a copy of its own. */
#ifndef GRAPH_PROBLEM_H
#define GRAPH_PROBLEM_H

#include "base/diagnostics.h"
#include "codegen/graph/graph.h"

/* The highest derivative that index reduction may make. A model may be written with half as many,
 * which leaves room for the rest. */
enum {
    MAX_ORDER = 32
};

enum {
    MAX_FREE_STATES = 500 /* their matrix is dense, and each column of it is a solve */
};

typedef struct Parameter {
    const char *name;
    double value;
    Span span;
    double least, most; /* if least < most, the range that sweeps and events can give it */
    bool has_formula;   /* its value was computed once from other parameters */
    bool is_internal;   /* it is a noise or a count of draws, so a run may not set it */
} Parameter;

typedef struct InitialValue {
    Expr value; /* a formula in the parameters and the start time */
    bool given; /* the user gave it; otherwise it is a default or a guess */
    Span span;
} InitialValue;

typedef struct Unknown {
    const char *name;
    Span span;
    int order;             /* of its highest derivative in the equations */
    bool hidden;           /* made by the compiler, so not a column */
    bool is_lifted;        /* it is hidden, and only keeps the Jacobian sparse */
    Expr stands_for;       /* the expression that a hidden unknown replaces */
    InitialValue *initial; /* one for each of its columns */
    Expr *history;         /* the same, with NO_EXPR for none, or NULL; see delays.h */
} Unknown;

/* An unknown's columns are itself and its derivatives below the highest. */
static inline int unknown_columns(const Unknown *unknown)
{
    return unknown->order ? unknown->order : 1;
}

typedef struct Equation {
    Expr left, right;
    Span span;
} Equation;

typedef struct Output {
    const char *name;
    Expr value;
    Span span;
} Output;

typedef struct Assignment {
    Expr target; /* an unknown or a parameter */
    Expr value;  /* in terms of the values before the event */
    Span span;
} Assignment;

typedef enum EventRule {
    EVENT_WHEN,  /* its condition turns true */
    EVENT_RISES, /* its condition, which is a sign, goes from -1 to 1 */
    EVENT_ZERO   /* that sign is 0 at the start, or another event changes it */
} EventRule;

/* When an event at set times fires. In these formulas t stands for the start time. */
typedef struct Schedule {
    bool is_set; /* the event then has no condition */
    Expr time;   /* the only one or the first, or else that of each row; it holds no unknown */

    /* If positive, the time and the assignments are formulas in the number of a row, as
     * timetable.h makes them, and the time does not fall from one row to the next. */
    int rows;

    /* Unless the period is ZERO, the event repeats up to `until`, which may be infinite. A period
     * that can change during a run is read just after each firing. */
    Expr period, until;

    bool can_move;               /* an event can change its times; number_firings works this out */
    bool skips_start, skips_end; /* it does not fire exactly there */
} Schedule;

typedef struct Event {
    EventRule rule;
    Expr condition;
    Expr delay; /* from the condition to the assignments, and read at the first; ZERO for none */
    Schedule schedule;
    VECTOR(Assignment) assignments;
    bool stops, adds_row;
    Expr no_stop, no_row; /* if one of these is not zero when it fires, it does not do that */
    bool fires_at_start;  /* if its condition is true there */
    bool is_cancellable;  /* a firing that waits is dropped if the condition turns false */
    bool has_priority;
    Expr priority;
    bool fires_on_zero; /* EVENT_RISES: also if another event brings its sign from -1 to 0 */
    Span span;
} Event;

/* What the solver has to know of when an event fires: its set time, or its delay. */
static inline Expr event_timing(const Event *event)
{
    return event->schedule.is_set ? event->schedule.time : event->delay;
}

/* An unknown as a formula in t and the parameters. */
typedef struct Curve {
    Expr unknown, value;
    Span span;
} Curve;

typedef VECTOR(Curve) Curves;

/* In a boundary condition, `leaf` stands for the unknown at one time. */
typedef struct PointValue {
    Expr leaf, unknown;
    double time; /* NaN for an unknown constant, for which any time will do */
    Span span;
} PointValue;

/* One reading of a table that has many constant samples, at an argument that may pass them often.
 */
typedef struct FineLookup {
    Expr result;
    Expr position, segment; /* the argument's fractional index, and the floor that `result` reads */
    Expr place, value;      /* of a sample, as formulas in its index, for which mode 0 stands */
    int count;
} FineLookup;

/* Where a problem or a program keeps its memory and its expressions, and reports its errors. The
 * caller owns all three. */
typedef struct Workspace {
    Arena *arena;
    Graph *graph;
    Diagnostics *diagnostics;
} Workspace;

typedef struct Problem {
    Arena *arena;
    Graph *graph;
    Diagnostics *diagnostics;
    VECTOR(Parameter) parameters;
    VECTOR(Unknown) unknowns;
    VECTOR(Equation) equations;
    VECTOR(Output) aux; /* further output columns */
    VECTOR(Event) events;

    /* Events that fall together fire one at a time, by priority, and the conditions are read after
     * each. A latch is a held value that an event assigns when its condition turns true, and that
     * the same firing's other assignments read later; see runtime/events/turns.c. */
    bool events_take_turns;
    Exprs latches;

    VECTOR(Equation) conditions; /* if there are any, it is a boundary value problem */
    Exprs free_states; /* their initial values are whatever meets as many start conditions */
    VECTOR(Equation) start_conditions;
    VECTOR(PointValue) points;
    VECTOR(FineLookup) fine_lookups;
    Curves guesses; /* starting guesses for a boundary value problem */

    /* See delays.h. */
    Span first_delay;     /* it has no source unless the model reads its past */
    double longest_delay; /* as the user has declared it, or 0 */

    Ints pinned; /* parameters that cannot change, since their values shaped the equations */

    /* Each white noise is a parameter whose value is 0, so an analysis that knows nothing of noise
     * sees the drift. If anything is random, the seed is a parameter, and the run's number the
     * next.
     */
    Ints noises;
    bool is_random;
    int seed_parameter;

    double t0, t_end;
    const char *time_name; /* of the independent variable */
} Problem;

static inline bool has_delays(const Problem *problem)
{
    return problem->first_delay.source != NULL;
}

/* Whether the event's firings go by way of the agenda, if only for no time at all. */
static inline bool event_waits(const Problem *problem, const Event *event)
{
    return event->delay != ZERO ||
           (problem->events_take_turns && event->rule == EVENT_WHEN && !event->schedule.is_set);
}

/* A copy in `workspace` whose equations, outputs and events may be rewritten, and whose lists may
 * grow, with no effect on the original. The workspace's graph is either the problem's own or holds
 * nothing yet, in which case it becomes a copy of that. */
Problem *problem_copy(const Problem *problem, Workspace workspace);

/* What an expression will be after the event's assignments, in terms of the values before them. */
Expr value_after_event(Graph *graph, const Event *event, Expr expr);

/* For each parameter, whether some event assigns it. */
bool *assigned_parameters(Arena *arena, const Problem *problem);

/* Whether the expression holds one of the parameters that are marked. */
bool reads_marked(Graph *graph, Expr expr, const bool *parameters);

/* The first noise that one of the expressions reads, as a parameter's index, or -1. */
int noise_read_by(const Problem *problem, const Expr *exprs, int count);

/* The expressions, with each unknown replaced by its initial value. */
Expr *values_at_start(Arena *arena, const Problem *problem, const Expr *exprs, int count);

/* Adds a parameter to `pinned`, while the problem is being built or in a program's copy. */
void pin_parameter(Problem *problem, int index);

/* `x`, `x'`, `x''` and so on. */
const char *derivative_name(const Problem *problem, int unknown, int order);

/* NaN unless the expression depends on the parameters alone. */
double fixed_value(const Problem *problem, Expr expr);

/* A LeafValue over a Problem: the parameters' values and the start time. */
double start_value(const void *problem, const Node *leaf);

#endif
