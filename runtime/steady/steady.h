/* Finding where the solution ends up: at a steady state, or on a cycle. It is integrated through
 * windows of time that grow, with all the safeguards of a run, and Newton's method only polishes a
 * point that the solution has come close to. So the answer is the one that the start leads to. */
#ifndef RUNTIME_STEADY_H
#define RUNTIME_STEADY_H

#include "runtime/core/complex.h"
#include "runtime/events/switches.h"
#include "runtime/linear/linear.h"
#include "runtime/methods/method.h"
#include "runtime/nonlinear/nonlinear.h"
#include "runtime/steady/start.h"

/* What each entry of y has done in the last window. */
enum sc_course_vector {
    SC_LOW,
    SC_HIGH,
    SC_EARLIER_RANGE, /* high less low, in the window before */
    SC_FIRST,         /* its value when the window began */
    SC_LAST,
    SC_HEADING, /* the sign of its last change */
    SC_TURNS,
    SC_STREAK /* the windows in a row in which its size has set a record */
};

SC_INLINE double *sc_course(const sc_solver *s, int vector)
{
    return sc_vector(s, (double *)s->search.courses, vector);
}

SC_INLINE double sc_range(const sc_solver *s, int i)
{
    return sc_course(s, SC_HIGH)[i] - sc_course(s, SC_LOW)[i];
}

/* What a window shows. */
enum sc_finding {
    SC_STILL_MOVING,
    SC_FOUND,
    SC_NEEDS_TIGHTER /* where it ends depends on the whole way there, so start again */
};

/* watch.c */
int sc_seek(sc_solver *s, int (*judge)(sc_solver *s), double most_turns, int is_tight);
int sc_step_towards(sc_solver *s, double t);
int sc_find_pacer(const sc_solver *s);
void sc_keep_point(sc_solver *s, const double *y);

/* rest.c */
int sc_judge_rest(sc_solver *s);

/* equilibrium.c. Newton's system for f = 0 at the time t_new, with the conservation laws. */
void sc_begin_equilibrium(sc_system *system, sc_solver *s, double *memory, int vectors);
void sc_linearise_equilibrium(sc_system *system);
void sc_correct_equilibrium(sc_system *system, const double *x, double *step);
double sc_jacobian_entry(sc_solver *s, int i, int j);
double sc_fastest_rate(sc_solver *s); /* on the diagonal of J */
void sc_read_laws(sc_solver *s);
double sc_law_total(const sc_solver *s, int law, int block, const double *y);
void sc_balance_laws(const sc_solver *s, int block, double *f);

/* spectrum.c. These leave their results in s->steady, with the least stable first. */
void sc_find_eigenvalues(sc_solver *s);
void sc_sort_eigenvalues(sc_solver *s, int by_modulus);
void sc_drop_nearest(sc_solver *s, double value, double within);

/* operator.c. An operator works on the model's own entries of y, in units of s->search.scale. */
typedef void sc_operator(void *context, const double *x, double *image);
void sc_project_operator(sc_solver *s, sc_operator *apply, void *context, const double *start);
int sc_projected_eigenvalues(sc_solver *s, double *values);
int sc_dense_eigenvalues(double *a, int stride, int n, double *values);

SC_INLINE int sc_sees_all_modes(const sc_solver *s)
{
    return SC_MODEL(lu_n) <= SC_MODEL(steady_depth);
}

SC_INLINE double *sc_search_vector(const sc_solver *s, int index)
{
    return (double *)s->search.basis + (size_t)index * (size_t)SC_MODEL(lu_n);
}

/* The map from a point to the next at the same phase of a cycle. */
typedef struct sc_return_map {
    sc_system system; /* it comes first, so that the system's functions can find the map */
    double start;     /* the time at which each run of it begins */
    double forcing;   /* the period of the forcing, or 0 if the phase is told by a section */
    int entry;        /* the section is where this entry passes `level` with the sign `sense` */
    double level, sense;
    int returns;      /* to the section, or periods of the forcing, in one cycle */
    double period;    /* as last measured */
    int is_measuring; /* the range of each column is being recorded */
} sc_return_map;

/* return_map.c. These return 0 if the run fails or does not come back. */
int sc_resume_at(sc_return_map *map, double t, const double *y);
int sc_run_to(sc_return_map *map, double t);
int sc_next_return(sc_return_map *map, double after, double limit, double *t, double *y);
int sc_complete_round(sc_return_map *map, double from, double *t, double *y);
void sc_begin_shooting(sc_return_map *map);
void sc_find_multipliers(sc_return_map *map);

#endif
