/* The one way to make a Problem, whatever format the model was written in. A reader makes the
 * expressions with simplify.h, and calls these functions in three stages:
 *
 *   1. it adds the unknowns and the equations, and calls problem_close_equations;
 *   2. it sets the initial values, and calls problem_resolve_initial_values;
 *   3. it adds the events, outputs and boundary conditions, and sets t0 and t_end.
 *
 * A parameter may be added at any stage, and so may a delay (delays.h), but histories come before
 * the initial values are resolved. Names are not copied. A span may point into any Source or
 * nowhere; a new node of the graph takes the span in `graph->span`. */
#ifndef GRAPH_PROBLEM_BUILDER_H
#define GRAPH_PROBLEM_BUILDER_H

#include "codegen/graph/problem.h"

/* An empty problem. The workspace's graph must have been initialised. */
Problem problem_new(Workspace workspace);

/* Each returns the index from which make_leaf or make_unknown makes an expression. */
int problem_add_parameter(Problem *problem, const char *name, double value, Span span);
int problem_add_unknown(Problem *problem, const char *name, Span span);

/* Adds the parameters for the seed and the run's number, unless the problem has them. */
void problem_make_random(Problem *problem, double seed, double run, Span span);

/* Adds a white noise to a problem that is random, and returns its parameter's index. */
int problem_add_noise(Problem *problem, const char *name, Span span);

/* Either side may hold derivatives of the unknowns. */
void problem_add_equation(Problem *problem, Expr left, Expr right, Span span);

/* Finds the order of each unknown, and gives it initial values of zero. No unknown or equation may
 * be added afterwards. */
void problem_close_equations(Problem *problem);

/* The exception: adds a hidden state that only events change, and returns it. */
Expr add_held_value(Problem *problem, const char *name, Expr initial, Span span);

/* `unknown` is an unknown, or a derivative of one below its order. The value may refer to other
 * unknowns, which stand for their own initial values. */
void problem_set_initial(Problem *problem, Expr unknown, InitialValue initial);

/* Returns a value that is either `given` or `own`, as a new parameter is 1 or 0. It starts as 0. */
Expr problem_add_choice(Problem *problem, Expr given, Expr own, int *parameter);

/* The initial value of a free state is only a guess. There must be as many conditions, in which the
 * unknowns and t stand for their values at the start. Either replaces an earlier one of the same
 * state or left side. */
void problem_add_free_state(Problem *problem, Expr state);
void problem_add_start_condition(Problem *problem, Expr left, Expr right, Span span);

/* Substitutes the initial values into one another, and reports an error for each circular one. */
void problem_resolve_initial_values(Problem *problem);

/* Adds an assignment to an event that is being made, in place of any earlier one to that target. */
void event_add_assignment(Problem *problem, Event *event, Assignment assignment);

/* An event has a condition, and perhaps a delay, or else a schedule. For one at each row of a list,
 * see timetable.h. */
void problem_add_event(Problem *problem, Event event);

void problem_add_output(Problem *problem, const char *name, Expr value, Span span);

/* Returns a leaf that stands for the value of `unknown` at `time` in a boundary condition. */
Expr problem_add_point_value(Problem *problem, Expr unknown, double time, Span span);
void problem_add_condition(Problem *problem, Expr left, Expr right, Span span);
void problem_add_guess(Problem *problem, Curve guess);

#endif
