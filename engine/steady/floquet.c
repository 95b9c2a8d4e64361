/* The Floquet multipliers of a cycle on a mesh. The product of the cells' transfer matrices would
 * lose every multiplier but the largest, so a frame of vectors is carried round the orbit instead,
 * and made orthonormal at each node (orthogonal iteration; Golub and Van Loan, Matrix Computations,
 * 7.3). Its first vector is the flow, which takes the trivial multiplier out. */
#include "engine/steady/tracer.h"

#include "runtime/linear/eigenvalues.h"

enum {
    MOST_ROUNDS = 6
};

/* Two groups of multipliers are apart once the frame comes back with less than the first number
 * between them. That is awaited only if the logarithms of their sizes differ by the second. */
static const double DECOUPLED = 1e-10, WIDE_GAP = 9;

/* No exponential is taken beyond this, so that its square is finite. */
static const double MOST_EXPONENT = 300;

/* f gives the flow more accurately than a cell's slope does, unless stiffness magnifies the error
 * of y. It is used if the two agree within this share. */
static const double SAME_FLOW = 1e-2;

/* A vector that has shrunk to this share in one cell is algebraic, and has only rounding error. */
static const double VANISHED = 1e-13;

/* A multiplier that is not tiny is in doubt if its estimated relative error is above this. */
static const double MOST_ERROR = 0.3;

/* A cell shows growth by up to this power of e to within a few per cent. */
static const double RESOLVED_GROWTH = 7;

static const double SWITCH_DIFFERENCE = 1e-7;

/* A multiplier within this distance of 1 may be that of a conserved total. */
static const double CONSERVED = 1e-2;

/* The product so far is the frame, times exp(logs) on a diagonal, times a unit upper triangle. */
typedef struct Frame {
    sc_mesh *mesh;
    int n;
    double *vectors, *first, *moved, *upper, *factor, *logs;
    double *errors; /* of the logarithms */
    double *image;  /* of the flow, in the present cell */
} Frame;

/* Writes the flow at a cell's left node, in units of the sizes. */
static void read_flow(const Frame *frame, long cell, long modes_of, double *flow)
{
    sc_solver *s = frame->mesh->system.s;
    const double *record = &frame->mesh->system.x[cell * sc_cell_size(s)];
    double *f = s->y_old, size = 0, difference = 0;
    sc_slope_in_cell(frame->mesh, record, 0, flow);
    sc_take_modes(s, &sc_mark(s, frame->mesh->pieces, modes_of)[SC_MARK_MODES], *record,
                  record + 1);
    if (sc_is_ode(s))
        sc_slope(s, *record, record + 1, f);
    SC_EACH (i) {
        size += fabs(flow[i]) / s->boundary.sizes[i];
        difference += fabs(flow[i] - f[i]) / s->boundary.sizes[i];
    }
    const bool uses_f = sc_is_ode(s) && (difference < SAME_FLOW * size || modes_of != cell);
    SC_EACH (i)
        flow[i] = (uses_f ? f[i] : flow[i]) / s->boundary.sizes[i];
}

static double switch_along(const Frame *frame, long node, const double *direction, double length)
{
    sc_solver *s = frame->mesh->system.s;
    const double *record = &frame->mesh->system.x[node * sc_cell_size(s)];
    SC_EACH (i)
        s->y_new[i] = record[1 + i] + length * direction[i] * s->boundary.sizes[i];
    sc_take_modes(s, &sc_mark(s, frame->mesh->pieces, node - 1)[SC_MARK_MODES], *record, s->y_new);
    return s->switches.value[(int)sc_mark(s, frame->mesh->pieces, node)[SC_MARK_KIND]];
}

/* Where the flow jumps, each disturbance is first taken along the old flow to the switch. */
static void move_to_switch(const Frame *frame, long node)
{
    sc_solver *s = frame->mesh->system.s;
    double *flow = frame->vectors;
    read_flow(frame, node, node - 1, flow);
    sc_orthonormalise(s, flow, 0, NULL, 0);
    const double value = switch_along(frame, node, flow, 0);
    const double rate = switch_along(frame, node, flow, SWITCH_DIFFERENCE) - value;
    for (int k = 1; k < frame->n; k++) {
        double *vector = &frame->vectors[k * frame->n];
        const double time = (switch_along(frame, node, vector, SWITCH_DIFFERENCE) - value) / rate;
        SC_EACH (i)
            vector[i] -= time * flow[i];
    }
}

/* Makes the frame orthonormal after the flow at a node, and leaves the triangular factor. */
static void straighten(const Frame *frame, long node)
{
    sc_solver *s = frame->mesh->system.s;
    const int n = frame->n;
    read_flow(frame, node, node, frame->vectors);
    memset(frame->factor, 0, (size_t)(n * n) * sizeof(double));
    for (int k = 0; k < n; k++) {
        double *length = &frame->factor[k * n + k];
        *length = sc_orthonormalise(s, frame->vectors, k, &frame->factor[k], n);
        if (k == 0 || *length > VANISHED)
            continue;
        *length = VANISHED;
        SC_EACH (i)
            frame->vectors[k * n + i] = sc_uneven(k * n + i);
        sc_orthonormalise(s, frame->vectors, k, frame->moved, 1);
    }
}

static void pass_cell(const Frame *frame, long cell)
{
    const sc_solver *s = frame->mesh->system.s;
    const int n = frame->n;
    const double *transfer = sc_transfer_matrix(frame->mesh, cell);
    for (int k = 0; k < n; k++) {
        for (int i = 0; i < n; i++)
            frame->moved[i] = sc_inner_product(s, &transfer[i * (n + 2)], &frame->vectors[k * n]);
        sc_copy(s, k ? &frame->vectors[k * n] : frame->image, frame->moved);
    }
    const bool jumps = sc_mark(s, frame->mesh->pieces, cell + 1)[SC_MARK_KIND] >= 0;
    if (jumps)
        move_to_switch(frame, cell + 1);
    straighten(frame, (cell + 1) % frame->mesh->pieces.cells);

    /* The flow should be its own image. What it misses by leaks into the other vectors. */
    const double along = sc_inner_product(s, frame->image, frame->vectors);
    SC_EACH (i)
        frame->image[i] -= along * frame->vectors[i];
    const double miss =
        jumps ? 0 : sqrt(sc_inner_product(s, frame->image, frame->image)) / fabs(along);
    for (int i = 1; i < n; i++) {
        frame->errors[i] += miss * fabs(frame->factor[i]) / frame->factor[i * n + i];
        for (int k = i + 1; k < n; k++) {
            const double weight = frame->factor[i * n + k] / frame->factor[i * n + i] *
                                  exp(fmin(frame->logs[k] - frame->logs[i], MOST_EXPONENT));
            for (int j = k; j < n; j++)
                frame->upper[i * n + j] += weight * frame->upper[k * n + j];
        }
        frame->logs[i] += log(frame->factor[i * n + i]);
    }
}

/* Goes round once. It leaves in `factor` the new frame in terms of the old. */
static void go_round(const Frame *frame)
{
    const sc_solver *s = frame->mesh->system.s;
    const int n = frame->n;
    memcpy(frame->first, frame->vectors, (size_t)(n * n) * sizeof(double));
    for (int k = 0; k < n * n; k++) {
        frame->upper[k] = k / n == k % n;
        frame->logs[k % n] = frame->errors[k % n] = 0;
    }
    for (long cell = 0; cell < frame->mesh->pieces.cells; cell++)
        pass_cell(frame, cell);
    for (int k = 0; k < n * n; k++)
        frame->factor[k] =
            sc_inner_product(s, &frame->first[k / n * n], &frame->vectors[k % n * n]);
}

static bool splits_at(const Frame *frame, int place)
{
    for (int i = place; i < frame->n; i++)
        for (int j = 1; j < place; j++)
            if (!(fabs(frame->factor[i * frame->n + j]) < DECOUPLED))
                return false;
    return true;
}

static void add_group(const Frame *frame, int first, int end)
{
    sc_solver *s = frame->mesh->system.s;
    const int n = frame->n, size = end - first;
    double largest = -HUGE_VAL, *block = frame->first,
           *values = &s->steady.eigenvalues[2 * s->steady.count];
    for (int k = first; k < end; k++)
        largest = fmax(largest, frame->logs[k]);
    for (int i = first; i < end; i++) {
        for (int j = first; j < end; j++) {
            double sum = 0;
            for (int k = first; k <= j; k++)
                sum += frame->factor[i * n + k] * exp(frame->logs[k] - largest) *
                       frame->upper[k * n + j];
            block[(i - first) * size + j - first] = sum;
        }
    }
    if (!sc_dense_eigenvalues(block, size, size, values))
        return;
    for (int k = 0; k < 2 * size; k++)
        values[k] *= exp(fmin(largest, MOST_EXPONENT));
    s->steady.count += size;
}

/* Leaves J at a stage, and returns the width of the cell. */
static double linearise_stage(sc_mesh *mesh, long cell, int point)
{
    sc_solver *s = mesh->system.s;
    const double *x = mesh->system.x, *y = &x[sc_point_offset(s, cell, point)];
    sc_take_modes(s, &sc_mark(s, mesh->pieces, cell)[SC_MARK_MODES], s->t0, y);
    sc_linearise(s, s->t0, y);
    return sc_point_time(s, x, cell + 1, 0) - sc_point_time(s, x, cell, 0);
}

/* In the plane, Liouville's formula gives the one multiplier, however stiff the cycle is. */
static void integrate_trace(sc_mesh *mesh)
{
    static const double gauss_weights[] = {0.085662246189585173, 0.18038078652406930,
                                           0.23395696728634552};
    sc_solver *s = mesh->system.s;
    double sum = 0;
    for (long cell = 0; cell < mesh->pieces.cells; cell++) {
        for (int k = 0; k < SC_STAGES; k++) {
            const double h = linearise_stage(mesh, cell, k + 1);
            SC_EACH (i)
                sum += h * gauss_weights[k < SC_STAGES / 2 ? k : SC_STAGES - 1 - k] *
                       sc_jacobian_entry(s, i, i) / sc_own_mass(s, i);
        }
    }
    s->steady.count = 1;
    sc_store(s->steady.eigenvalues, 0, (sc_complex){exp(fmin(sum, MOST_EXPONENT)), 0});
}

/* The orbit may be smooth along a repelling slow manifold, and its cells then far too long to show
 * how fast a disturbance grows there. */
static bool resolves_growth(sc_mesh *mesh)
{
    sc_solver *s = mesh->system.s;
    for (long cell = 0; cell < mesh->pieces.cells; cell++) {
        const double h = linearise_stage(mesh, cell, SC_STAGES / 2);
        SC_EACH (i)
            if (sc_own_mass(s, i) != 0 &&
                h * sc_jacobian_entry(s, i, i) / sc_own_mass(s, i) > RESOLVED_GROWTH)
                return false;
    }
    return true;
}

bool find_floquet_multipliers(Family *family)
{
    sc_solver *s = family->tracer->s;
    if (s->model->n == 2 && sc_is_ode(s) && family->mesh->anchors == 2) {
        integrate_trace(family->mesh);
        return true;
    }
    const int n = s->model->n, square = n * n;
    double *room = room_in(family->tracer->arena, &family->frame, 4 * square + 4 * n);
    const Frame frame = {family->mesh,
                         n,
                         .vectors = room,
                         .first = room + square,
                         .upper = room + 2 * square,
                         .factor = room + 3 * square,
                         .moved = room + 4 * square,
                         .logs = room + 4 * square + n,
                         .errors = room + 4 * square + 2 * n,
                         .image = room + 4 * square + 3 * n};

    /* The last point's frame is a good start, unless that point was lost. */
    for (int k = 0; k < square; k++)
        room[k] = fabs(room[k]) <= 1 ? room[k] : 0;
    straighten(&frame, 0);
    bool is_done = false;
    for (int round = 0; round < MOST_ROUNDS && !is_done; round++) {
        go_round(&frame);
        is_done = true;
        for (int k = 2; k < n; k++)
            is_done &= frame.logs[k] < frame.logs[k - 1] + WIDE_GAP &&
                       (frame.logs[k - 1] < frame.logs[k] + WIDE_GAP ||
                        frame.logs[k - 1] < -WIDE_GAP || splits_at(&frame, k));
    }
    s->steady.count = 0;
    for (int first = 1, end = 2; end <= n; end++) {
        if (end == n || splits_at(&frame, end)) {
            add_group(&frame, first, end);
            first = end;
        }
    }
    for (int k = 0; k < s->model->laws; k++)
        sc_drop_nearest(s, 1, CONSERVED);
    sc_sort_eigenvalues(s, 1);
    bool is_sound = resolves_growth(family->mesh);
    for (int k = 1; k < n; k++)
        is_sound &= frame.errors[k] < MOST_ERROR || frame.logs[k] < -WIDE_GAP;
    return is_sound;
}
