/* A bifurcation diagram: how a model's steady states and cycles, or the solutions of a boundary
 * value problem, change with one parameter. The calls come in this order: diagram_declare; loading
 * and compiling the model; trace_diagram. */
#ifndef STEADY_DIAGRAM_H
#define STEADY_DIAGRAM_H

#include "engine/client.h"

typedef enum PointKind {
    POINT_PLAIN,
    POINT_FOLD,
    POINT_HOPF,
    POINT_BRANCH,
    POINT_CYCLE_FOLD,
    POINT_DOUBLING,
    POINT_TORUS, /* a pair of complex multipliers crosses the unit circle */
    POINT_KINDS
} PointKind;

extern const char *const point_kind_names[POINT_KINDS];

typedef struct DiagramPoint {
    int branch; /* counted from 1 */
    PointKind kind;
    double parameter;
    int stable;    /* -1 for a boundary value problem, which has no dynamics */
    double period; /* 0 unless it is a cycle */

    /* For each column of a cycle, its range. Otherwise both are its value, which for a boundary
     * value problem is the one furthest from zero. */
    double *high, *low;
} DiagramPoint;

typedef struct DiagramRequest {
    const char *name;
    double from, to;
    bool follows_cycles;
} DiagramRequest;

typedef struct Diagram {
    const char *heading;          /* of the parameter */
    VECTOR(DiagramPoint) points;  /* branch after branch, each in its order */
    VECTOR(const char *) endings; /* why each branch ended, or NULL if at an end of the range */
} Diagram;

stiffc_status diagram_declare(Job *job, DiagramRequest request);

/* The run's poll function is given the parameter in place of t. If that pauses, the diagram holds
 * what has been found so far. It lasts until the run is started again. */
stiffc_status trace_diagram(stiffc_run *run, DiagramRequest request, Diagram *diagram);

#endif
