/* What happens at set times. All of these rewrite a program's copy of the problem. */
#ifndef STRUCTURE_SCHEDULES_H
#define STRUCTURE_SCHEDULES_H

#include "codegen/graph/problem.h"

/* scheduled_events.c. Makes one event of many at set times that differ only in their numbers. */
void merge_timed_events(Problem *problem);

/* event_times.c. Leaves each schedule with a time that is a formula in timetable_row, for every
 * whole number. It never falls, is infinite beyond the first and last firing, and is NaN if the
 * period is not positive. This is what runtime/events/agenda.c searches. False after an error. */
bool number_firings(Problem *problem);

/* held_values.c. Turns into held values those parameters to which an event gives a value that has a
 * derivative with respect to a `sensitive` one, since only a state can carry that. */
void hold_moving_parameters(Problem *problem, Ints sensitive);

/* staircases.c. Makes one term of a sum's steps and pulses at constant times. */
void merge_steps(Problem *problem);

#endif
