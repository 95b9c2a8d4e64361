/* Laying out a mesh, and carrying a solution over to it. The new mesh has a node at each condition
 * and each crossing. Between those it has the cells that the old one's marks demand, split further
 * until none could hide a pulse. */
#include "runtime/collocation/mesh.h"
#include "runtime/safeguards/roughness.h"

/* The anchors' system is dense, so it may have at most this many unknowns more than the ends'. */
#define SC_MOST_ANCHOR_UNKNOWNS 600

/* No cell is made narrower than this share of its time, at which its stages would run together. */
#define SC_NARROWEST_CELL (16 * DBL_EPSILON)

/* A pulse is sought through this many halvings of a cell. */
#define SC_MOST_PULSE_HALVINGS 40

/* A stretch that demands this little more than a whole number of cells is not rounded up. */
#define SC_DEMAND_ROUNDING 1e-6

/* The vectors up to the tangent are carried from mesh to mesh. */
#define SC_KEPT_VECTORS 6

/* It asks for twice as much, so that a caller who has to start again does so only a few times. */
static int sc_make_room(sc_solver *s, double count)
{
    return count <= (double)s->memory_size || sc_reserve(s, 2 * count);
}

/* The nodes so far are counted in `cells`, which is -1 while there are none. */
static int sc_add_node(sc_mesh *mesh, double t, int kind, const double *modes)
{
    sc_solver *s = mesh->system.s;
    const long node = ++mesh->pieces.cells;
    if (!sc_make_room(s, (double)mesh->pieces.start +
                             (double)(node + 1) * (SC_MARK_MODES + SC_MODEL(switches))))
        return 0;
    double *mark = sc_mark(s, mesh->pieces, node);
    mark[SC_MARK_TIME] = t;
    mark[SC_MARK_KIND] = kind;
    mark[SC_MARK_DEMAND] = (double)node;
    for (int k = 0; k < SC_MODEL(switches); k++)
        mark[SC_MARK_MODES + k] = modes && sc_is_held(mesh, k) ? modes[k] : NAN;
    mesh->anchors += kind != SC_PLAIN_NODE;
    return (mesh->anchors - 2) * (SC_MODEL(n) + 1) <= SC_MOST_ANCHOR_UNKNOWNS;
}

/* Makes room for the vectors and the factors, once all nodes have been added. */
static int sc_complete_mesh(sc_mesh *mesh)
{
    sc_solver *s = mesh->system.s;
    const sc_piecewise pieces = mesh->pieces;
    const long size = sc_solution_size(s, pieces);
    if (!sc_make_room(s, (double)(sc_cell_record(s, pieces, 0) - s->memory) +
                             SC_PATH_VECTORS * ((double)size + 1) + sc_factors_size(mesh)))
        return 0;
    sc_lay_vectors(&mesh->system, sc_cell_record(s, pieces, 0), size, SC_PATH_VECTORS);
    memset(mesh->system.x, 0, SC_KEPT_VECTORS * (size_t)(size + 1) * sizeof(double));
    for (long node = 0; node <= pieces.cells; node++)
        *sc_cell_record(s, pieces, node) = sc_mark(s, pieces, node)[SC_MARK_TIME];
    return 1;
}

/* The values are left at zero. */
int sc_lay_even_mesh(sc_mesh *mesh, long cells, double from, double to)
{
    mesh->pieces.start = mesh->anchors = 0;
    mesh->pieces.cells = -1;
    for (long k = 0; k <= cells; k++)
        if (!sc_add_node(mesh, k < cells ? from + (to - from) * (double)k / (double)cells : to,
                         k > 0 && k < cells ? SC_PLAIN_NODE : SC_FIXED_ANCHOR, NULL))
            return 0;
    return sc_complete_mesh(mesh);
}

/* Moves the present solution to the start of the memory, and begins a mesh after it. */
static sc_piecewise sc_set_aside(sc_mesh *mesh)
{
    sc_solver *s = mesh->system.s;
    const sc_piecewise old = {0, mesh->pieces.cells};
    const double *from = sc_mark(s, mesh->pieces, 0);
    mesh->pieces.start = mesh->system.x + SC_KEPT_VECTORS * (mesh->system.size + 1) - from;
    memmove(s->memory, from, (size_t)mesh->pieces.start * sizeof *from);
    mesh->pieces.cells = -1;
    mesh->anchors = 0;
    return old;
}

/* Interpolates the solution and the tangent of a path. */
static int sc_carry_over(sc_mesh *mesh, sc_piecewise old)
{
    if (!sc_complete_mesh(mesh))
        return 0;
    sc_system *system = &mesh->system, before;
    sc_solver *s = system->s;
    sc_lay_vectors(&before, sc_cell_record(s, old, 0), sc_solution_size(s, old), SC_KEPT_VECTORS);
    for (long cell = 0; cell <= mesh->pieces.cells; cell++) {
        for (int point = 0; point < sc_points_in_cell(mesh->pieces, cell); point++) {
            const long at = sc_point_offset(s, cell, point);
            const double t = sc_point_time(s, system->x, cell, point);
            const long from = sc_cell_at(s, old, t) * sc_cell_size(s), to = from + sc_cell_size(s);

            /* In a thin layer t has too few digits to place a stage. */
            const double *node = &system->x[cell * sc_cell_size(s)];
            const double inside =
                point ? sc_point_share(point) * (node[sc_cell_size(s)] - *node) : 0;
            const double share =
                (*node - before.x[from] + inside) / (before.x[to] - before.x[from]);
            sc_value_in_cell(s, &before.x[from], share, &system->x[at]);
            if (mesh->keeps_sides && point > 0)
                sc_keep_side_of_stage(s, old, t, &system->x[at], HUGE_VAL);
            if (!system->tune)
                continue;
            sc_value_in_cell(s, &before.tangent[from], share, &system->tangent[at]);
            if (point == 0)
                system->tangent[at - 1] =
                    before.tangent[from] + share * (before.tangent[to] - before.tangent[from]);
        }
    }
    system->x[system->size] = before.x[before.size];
    system->weight[system->size] = before.weight[before.size];
    system->tangent[system->size] = before.tangent[before.size];
    return 1;
}

static int sc_can_split(double a, double b)
{
    return fabs(b - a) > 2 * SC_NARROWEST_CELL * fabs(a) + DBL_MIN;
}

int sc_halve_mesh(sc_mesh *mesh)
{
    sc_solver *s = mesh->system.s;
    const sc_piecewise old = sc_set_aside(mesh);
    for (long node = 0; node <= old.cells; node++) {
        const double t = *sc_cell_record(s, old, node);
        const double next = node < old.cells ? *sc_cell_record(s, old, node + 1) : t;
        for (int half = 0; half <= sc_can_split(t, next); half++) {
            if (!sc_add_node(mesh, half ? (t + next) / 2 : t,
                             half ? SC_PLAIN_NODE : (int)sc_mark(s, old, node)[SC_MARK_KIND], NULL))
                return 0;
            memcpy(&sc_mark(s, mesh->pieces, mesh->pieces.cells)[SC_MARK_MODES],
                   &sc_mark(s, old, node)[SC_MARK_MODES],
                   (size_t)SC_MODEL(switches) * sizeof(double));
        }
    }
    return sc_carry_over(mesh, old);
}

/* Whether some sharp term changes too much between two times for the stages to see it. The first
 * vector of the terms' arguments has each one's extreme so far. */
static int sc_may_hold_pulse(sc_solver *s, sc_piecewise old, double a, double b)
{
    if (!SC_WITH(PULSES) || SC_MODEL(sharp_terms) == 0)
        return 0;
    const int count = SC_MODEL(sharp_terms);
    double *extreme = s->pulses.arguments, *y = s->boundary.work;
    for (int k = 0; k < 3; k++) {
        const double t = a + (b - a) * k / 2;
        sc_solution_at(s, old, t, y);
        SC_MODEL(term_arguments)(t, y, s->q, &extreme[(k + 1) * count]);
    }
    int is_rough = 0;
    for (int k = 0; k < count; k++) {
        const int kind = SC_MODEL(term_kind)[k];
        const double left = extreme[count + k], middle = extreme[2 * count + k],
                     right = extreme[3 * count + k];
        is_rough |=
            sc_roughness(kind, left, right, 2 * (left + right) - 4 * middle, extreme[k]) > 1;
        extreme[k] = sc_term_extreme(kind, extreme[k], middle);
    }
    return is_rough;
}

/* The state of a mesh that is being laid out. */
typedef struct sc_layout {
    sc_mesh *mesh;
    sc_piecewise old;
    long most_cells;
    const double *modes; /* of the present stretch */
    int kind;            /* of the next node */
} sc_layout;

/* Adds the node at a, and any that pulses call for before b. */
static int sc_add_cell(sc_layout *layout, double a, double b, int halvings)
{
    sc_mesh *mesh = layout->mesh;
    if (halvings < SC_MOST_PULSE_HALVINGS && sc_can_split(a, b) &&
        sc_may_hold_pulse(mesh->system.s, layout->old, a, b))
        return sc_add_cell(layout, a, (a + b) / 2, halvings + 1) &&
               sc_add_cell(layout, (a + b) / 2, b, halvings + 1);
    const int kind = layout->kind;
    layout->kind = SC_PLAIN_NODE;
    return mesh->pieces.cells < layout->most_cells && sc_add_node(mesh, a, kind, layout->modes);
}

static double sc_demand_up_to(const sc_solver *s, sc_piecewise old, double t)
{
    const long cell = sc_cell_at(s, old, t);
    const double a = *sc_cell_record(s, old, cell), b = *sc_cell_record(s, old, cell + 1);
    const double low = sc_mark(s, old, cell)[SC_MARK_DEMAND];
    return low + (sc_mark(s, old, cell + 1)[SC_MARK_DEMAND] - low) * (t - a) / (b - a);
}

/* Divides a stretch that has no break in it into cells of equal demand. */
static int sc_add_stretch(sc_layout *layout, double from, double to)
{
    const sc_solver *s = layout->mesh->system.s;
    const sc_piecewise old = layout->old;
    const double first = sc_demand_up_to(s, old, from), total = sc_demand_up_to(s, old, to) - first;
    const long count = (long)ceil(total - SC_DEMAND_ROUNDING);
    for (long k = 1, cell = sc_cell_at(s, old, from); k < count; k++) {
        const double wanted = first + total * (double)k / (double)count;
        while (cell + 1 < old.cells && sc_mark(s, old, cell + 1)[SC_MARK_DEMAND] < wanted)
            cell++;
        const double a = *sc_cell_record(s, old, cell), b = *sc_cell_record(s, old, cell + 1);
        const double low = sc_mark(s, old, cell)[SC_MARK_DEMAND];
        const double t =
            a + (b - a) * (wanted - low) / (sc_mark(s, old, cell + 1)[SC_MARK_DEMAND] - low);
        if (!sc_can_split(from, t) || !sc_can_split(t, to))
            continue;
        if (!sc_add_cell(layout, from, t, 0))
            return 0;
        from = t;
    }
    return sc_add_cell(layout, from, to, 0);
}

int sc_remesh(sc_mesh *mesh, long most_cells)
{
    sc_solver *s = mesh->system.s;
    sc_layout layout = {mesh, sc_set_aside(mesh), most_cells, NULL, SC_FIXED_ANCHOR};
    const double end = *sc_cell_record(s, layout.old, layout.old.cells);
    if (SC_WITH(SWITCHES))
        layout.modes = s->switches.before;
    if (SC_WITH(PULSES))
        for (int k = 0; k < SC_MODEL(sharp_terms); k++)
            s->pulses.arguments[k] = sc_no_extreme(SC_MODEL(term_kind)[k]);
    sc_begin_scan(mesh, layout.old);
    int point = 0;
    double from = *sc_cell_record(s, layout.old, 0);
    while (from != end) {
        const int is_last = point == SC_MODEL(interior_points);
        const double fixed = is_last ? end : SC_MODEL(interior_times)[point];
        int kind = SC_PLAIN_NODE;
        const double to = sc_next_crossing(mesh, layout.old, from, fixed, &kind);
        if (!sc_add_stretch(&layout, from, to))
            return 0;
        layout.kind = to == fixed ? SC_FIXED_ANCHOR : kind;
        point += to == fixed;
        from = to;
    }
    return sc_add_node(mesh, end, SC_FIXED_ANCHOR, NULL) && sc_carry_over(mesh, layout.old);
}
