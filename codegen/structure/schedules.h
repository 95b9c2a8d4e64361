/* Long schedules. The solver looks at every switch at every crossing, so n events or steps at set
 * times would cost n^2. Here their times go into a list instead. One switch follows which of the
 * times is nearest, and a second compares t with that one, exactly as the model did. */
#ifndef STRUCTURE_SCHEDULES_H
#define STRUCTURE_SCHEDULES_H

#include "codegen/graph/problem.h"

/* The first switch adds a crossing between each two times. The restart there costs about as much as
 * looking at this many switches, so a shorter schedule is left as it is. */
static inline int shortest_schedule(const Problem *problem)
{
    enum {
        FOR_A_RESTART = 100,
        FOR_EACH_UNKNOWN = 30
    };
    return FOR_A_RESTART + FOR_EACH_UNKNOWN * problem->unknowns.count;
}

/* Both rewrite a program's copy of the problem. */

/* scheduled_events.c. Makes one event of the timed ones that differ only in their numbers. Its
 * assignments then depend on t, which sensitivities do not allow of a parameter's. */
void merge_timed_events(Problem *problem, bool has_sensitivities);

/* staircases.c. Makes one term of a sum's steps and pulses at constant times. */
void merge_steps(Problem *problem);

#endif
