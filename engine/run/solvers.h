/* Solvers in an arena. The wavelet methods and KLU also take memory from the heap, so the solvers
 * of one owner are kept in a list and released together. */
#ifndef ENGINE_SOLVERS_H
#define ENGINE_SOLVERS_H

#include "codegen/graph/problem.h"
#include "runtime/core/hosted.h"

/* The calls that drive a solver: stiffc's own, or those that were specialised to its model. */
typedef struct SolverCalls {
    int (*start)(sc_solver *s);
    int (*advance)(sc_solver *s, double t);
    int (*step)(sc_solver *s);
} SolverCalls;

extern const SolverCalls general_calls;

typedef struct Solvers {
    Arena *arena;
    VECTOR(sc_solver *) list;
} Solvers;

/* A solver with the problem's parameters, set up but not started. */
sc_solver *solvers_add(Solvers *solvers, const Problem *problem, const sc_model *model,
                       const sc_settings *settings);

/* Frees what the solvers hold outside the arena, and empties the list. */
void solvers_release(Solvers *solvers);

#endif
