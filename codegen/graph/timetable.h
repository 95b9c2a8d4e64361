/* An event that fires once for each row of a table of numbers, such as a dosing regimen. It is
 * written once, with a placeholder for each column, and then reads its numbers from lists. However
 * many rows there are, it is one event, and the solver knows only the time of its next row. */
#ifndef GRAPH_TIMETABLE_H
#define GRAPH_TIMETABLE_H

#include "codegen/graph/problem.h"

typedef struct Timetable {
    int rows;                       /* at least one, in any order */
    VECTOR(const double *) columns; /* one that no formula reads may be NULL */
} Timetable;

/* The placeholders are modes, since those are neither constants nor things that vary. The first
 * stands for the number of the row that is firing, counted from 0. */
static inline Expr timetable_row(Graph *graph)
{
    return make_leaf(graph, OP_MODE, 0);
}

static inline Expr timetable_column(Graph *graph, int column)
{
    return make_leaf(graph, OP_MODE, 1 + column);
}

/* The formulas that may hold placeholders. The time is the first. */
Exprs event_formulas(Arena *arena, const Event *event);

/* Replaces placeholders in those. The event gets its own copy of the assignments. */
void fill_placeholders(Problem *problem, Event *event, const Expr *from, const Expr *to, int count);

/* Makes the event read its columns from lists in order of time. Rows of equal time keep their
 * order. False, with nothing changed, if that order could depend on the parameters. */
bool follow_timetable(Problem *problem, Event *event, Timetable table);

/* Adds the event that follow_timetable makes, or else one event for each row. */
void problem_add_timetable(Problem *problem, Event event, Timetable table);

#endif
