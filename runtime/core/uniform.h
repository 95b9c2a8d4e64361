/* A function with no branch on a double can be compiled for the SIMD lanes too, with a vector for
 * each double; see lanes/lane_solver.h. These two let more functions be written that way. */
#ifndef RUNTIME_UNIFORM_H
#define RUNTIME_UNIFORM_H

/* A coefficient, which on the SIMD lanes is the same in each, and so stays a scalar. */
typedef double sc_uniform;

static inline double sc_select(int condition, double then, double otherwise)
{
    return condition ? then : otherwise;
}

#endif
