/* What the files that trace a diagram share. branch.c follows a branch of any family of solutions,
 * and each family supplies its equations, its stability and its rows. */
#ifndef STEADY_TRACER_H
#define STEADY_TRACER_H

#include "engine/run/run.h"
#include "engine/steady/diagram.h"
#include "runtime/collocation/mesh.h"
#include "runtime/steady/steady.h"

/* Below this the parameter's part of a cycle's tangent is noise, as in a canard explosion. */
static const double TELLING_TURN = 1e-5;

/* Where a branch is to start from. */
typedef struct Seed {
    int point;    /* of the diagram */
    double sense; /* of the two ways to leave a branch point */
    int doublings;
    bool is_spent;
    double frequency; /* at a Hopf point */
    long cells;       /* or 0 for a steady state */
    double *x, *tangent, *scale;
} Seed;

typedef struct Tracer {
    Job *job;
    Arena *arena;
    sc_solver *s;
    DiagramRequest request;
    Diagram *diagram;
    int parameter, columns;
    double *scale;         /* of each entry of y, on the present branch */
    double *total_offsets; /* of the conservation laws, from those of the initial values */
    VECTOR(Seed) seeds;
    int doublings; /* that led to the present branch */
    bool is_paused;
} Tracer;

/* Continuous functions of a point on a branch, whose changes of sign are the special points. */
typedef struct Signs {
    double turning;  /* the parameter's part of the tangent */
    double singular; /* zero where an eigenvalue is 0 or a multiplier is 1 */
    double doubling; /* zero where a multiplier is -1 */
    int unstable;    /* the number of growing modes, or -1 if that has no meaning */
    double margin;   /* the least distance of an oscillating mode from neutral, or 0 */

    /* Each mode's rate of growth, falling, and its frequency. */
    int modes;
    double growth[32], frequency[32];
} Signs;

typedef struct Family {
    Tracer *tracer;
    sc_system *system;
    bool is_periodic;

    /* These two work at x. The first needs the factors and the tangent, and may spoil the factors.
     */
    void (*survey)(struct Family *family, Signs *signs);
    void (*describe)(struct Family *family, DiagramPoint *point);

    /* Makes x the base of the next step, with new weights and perhaps a new mesh. */
    bool (*accept)(struct Family *family);

    /* If not null, says after a step why the branch should end there, and may limit the next. */
    const char *(*review)(struct Family *family, double *length);

    sc_mesh *mesh;          /* or NULL for steady states */
    Reals end, flow, frame; /* scratch space for branch.c, cycles.c and floquet.c */
} Family;

/* diagram.c */
void set_parameter_of(Tracer *tracer, double value);
double parameter_scale(const Tracer *tracer, double value);
int add_point(Family *family, PointKind kind, int stable);
void add_seed(Family *family, int point, double sense, double frequency);
void end_branch(Tracer *tracer, const char *reason);
void follow_from_seed(Family *family, const Seed *seed, bool has_left);
bool is_known_junction(const Tracer *tracer, int point);
double distance_between(const Tracer *tracer, const DiagramPoint *a, const DiagramPoint *b);
double *room_in(Arena *arena, Reals *buffer, long count);

/* branch.c. It starts from x, and returns why the branch ended, or NULL. */
const char *follow_branch(Family *family);

/* switching.c. These say whether they have put x on a new branch. */
bool leave_along_tangent(Family *family);
bool aim_across_branch(Family *family, double sense);

/* equilibria.c */
void complete_scales(Tracer *tracer, const double *sizes);
bool trace_first_equilibria(Tracer *tracer);
void trace_equilibria_from(Tracer *tracer, Seed seed);

/* meshes.c, for boundary value problems and cycles */
void begin_mesh_family(Family *family, Tracer *tracer, sc_mesh *mesh);
void weigh_mesh_family(sc_mesh *mesh);
void describe_ranges(Family *family, DiagramPoint *point);
bool restore_mesh(Family *family, Seed seed, int copies);
bool trace_first_solutions(Tracer *tracer);
void trace_solutions_from(Tracer *tracer, Seed seed);

/* cycles.c */
void trace_cycles_from(Tracer *tracer, Seed seed);

/* floquet.c. Leaves a cycle's multipliers in the solver's `steady`, but for that of the flow.
 * False if they are in doubt, as they are where a canard magnifies the errors of the orbit. */
bool find_floquet_multipliers(Family *family);

#endif
