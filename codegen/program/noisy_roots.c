/* A path may dip below the edge of a root's domain by a step's error, or by noise that does not
 * vanish there, and such a dip may pull other unknowns after it. That is harmless. The model is at
 * fault if its drift would lead out of the domain even with every dip undone, or if it amplifies a
 * dip. This file makes the formulas that tell these cases apart. */
#include "codegen/program/noisy_roots.h"

#include "codegen/graph/simplify.h"

#include <float.h>

Expr per_mass(const Program *program, int i, Expr term)
{
    const Sparse *mass = &program->system.mass;
    const int first = mass->start[i];
    return mass->start[i + 1] == first + 1 && mass->columns.items[first] == i &&
                   fixed_value(program->problem, mass->values.items[first]) != 0
               ? term_quotient(program->problem->graph, term, mass->values.items[first])
               : ZERO;
}

Expr *noise_variances(const Program *program, const Sparse *slopes, int count)
{
    Arena *arena = program->problem->arena;
    Graph *graph = program->problem->graph;
    const Sparse *strengths = &program->noise.strengths;
    const int noises = program->problem->noises.count;
    Expr *variances = NEW(arena, Expr, count), *by_noise = NEW(arena, Expr, noises);
    for (int k = 0; k < count; k++) {
        for (int d = slopes->start[k]; d < slopes->start[k + 1]; d++) {
            const int i = slopes->columns.items[d];
            const Expr slope = per_mass(program, i, slopes->values.items[d]);
            for (int e = strengths->start[i]; e < strengths->start[i + 1]; e++) {
                Expr *sum = &by_noise[strengths->columns.items[e]];
                *sum = add(graph, *sum, term_product(graph, slope, strengths->values.items[e]));
            }
        }
        for (int j = 0; j < noises; j++) {
            variances[k] = add(graph, variances[k], term_product(graph, by_noise[j], by_noise[j]));
            by_noise[j] = ZERO;
        }
    }
    return variances;
}

static Expr row_times(Graph *graph, const Sparse *matrix, int row, const Expr *vector)
{
    Expr sum = ZERO;
    for (int e = matrix->start[row]; e < matrix->start[row + 1]; e++)
        sum = add(graph, sum,
                  term_product(graph, matrix->values.items[e], vector[matrix->columns.items[e]]));
    return sum;
}

static Expr pulls_below_zero(Graph *graph, const Sparse *slopes, int e)
{
    const Expr entry = make_leaf(graph, OP_STATE, slopes->columns.items[e]);
    return make2(graph, OP_AND, make2(graph, OP_BELOW, entry, ZERO),
                 make2(graph, OP_BELOW, ZERO, slopes->values.items[e]));
}

/* Puts into `move` the shortest move that takes a negative argument back to zero, to first order.
 * If negative unknowns pull it down, as one factor of a product may, only they are moved. */
static void move_to_edge(Graph *graph, const Sparse *slopes, int k, Expr argument, Expr *move)
{
    Expr is_pulled = ZERO;
    for (int e = slopes->start[k]; e < slopes->start[k + 1]; e++)
        is_pulled = make2(graph, OP_OR, is_pulled, pulls_below_zero(graph, slopes, e));
    for (int e = slopes->start[k]; e < slopes->start[k + 1]; e++) {
        const Expr slope = slopes->values.items[e];
        move[slopes->columns.items[e]] =
            make_select(graph, pulls_below_zero(graph, slopes, e), slope,
                        make_select(graph, is_pulled, ZERO, slope));
    }
    const Expr squares = row_times(graph, slopes, k, move);
    const Expr applies = make2(graph, OP_AND, make2(graph, OP_BELOW, argument, ZERO),
                               make2(graph, OP_BELOW, ZERO, squares));
    for (int e = slopes->start[k]; e < slopes->start[k + 1]; e++) {
        Expr *entry = &move[slopes->columns.items[e]];
        *entry = make_select(
            graph, applies,
            negate(graph, divide(graph, multiply(graph, argument, *entry), squares)), ZERO);
    }
}

/* Adds to `undoing` the move that undoes the dips of all roots. Returns how much each root's rate
 * changes when its own dip alone is undone, or 0 if the drift is already undoing that. */
static Expr *undo_dips(const Program *program, const Sparse *slopes, const Sparse *rate_slopes,
                       const Expr *drift, Expr *undoing)
{
    Graph *graph = program->problem->graph;
    const int count = program->switches.guards.count;
    Expr *move = NEW(program->problem->arena, Expr, program->system.n),
         *changes = NEW(program->problem->arena, Expr, count);
    for (int k = 0; k < count; k++) {
        move_to_edge(graph, slopes, k, program->guard_values[k], move);
        const Expr change = row_times(graph, rate_slopes, k, move);
        Expr recovery = ZERO;
        for (int e = slopes->start[k]; e < slopes->start[k + 1]; e++) {
            const int i = slopes->columns.items[e];
            const Expr is_longer = make2(graph, OP_BELOW, make1(graph, OP_ABS, undoing[i]),
                                         make1(graph, OP_ABS, move[i]));
            undoing[i] = make_select(graph, is_longer, move[i], undoing[i]);
            recovery = add(graph, recovery, term_product(graph, move[i], drift[i]));
            move[i] = ZERO;
        }
        changes[k] = make_select(graph, make2(graph, OP_BELOW, recovery, ZERO), change, ZERO);
    }
    return changes;
}

/* The rate is not known for an algebraic unknown, nor can a dip in the past be undone. */
static bool has_known_rate(const Program *program, const Sparse *slopes, int k)
{
    for (int e = slopes->start[k]; e < slopes->start[k + 1]; e++)
        if (per_mass(program, slopes->columns.items[e], ONE) == ZERO)
            return false;
    return !has_lags(program);
}

/* The speed of a fall at `rate`, if that is the greater part of the whole rate, and otherwise 0. */
static Expr main_fall(Graph *graph, Expr rate, Expr whole)
{
    const Expr is_main = make2(graph, OP_AND, make2(graph, OP_BELOW, whole, ZERO),
                               make2(graph, OP_BELOW, rate, term_scale(graph, 0.5, whole)));
    return make_select(graph, is_main, negate(graph, rate), ZERO);
}

/* Root k's rate once the dips are undone. That is found only to first order, so it counts as 0
 * unless it stands out from the changes that went into it. */
static Expr rate_at_edge(Graph *graph, Expr rate, const Sparse *rate_slopes, int k,
                         const Expr *undoing)
{
    Expr sizes = ZERO;
    for (int e = rate_slopes->start[k]; e < rate_slopes->start[k + 1]; e++) {
        const Expr change = term_product(graph, rate_slopes->values.items[e],
                                         undoing[rate_slopes->columns.items[e]]);
        rate = add(graph, rate, change);
        sizes = add(graph, sizes, make1(graph, OP_ABS, change));
    }
    const Expr stands_out =
        make2(graph, OP_BELOW, term_scale(graph, 0.5, sizes), make1(graph, OP_ABS, rate));
    return make_select(graph, stands_out, rate, ZERO);
}

void scale_noisy_roots(Program *program)
{
    Arena *arena = program->problem->arena;
    Graph *graph = program->problem->graph;
    const int count = program->switches.guards.count, n = program->system.n;
    Expr *rates = NEW(arena, Expr, count), *drift = NEW(arena, Expr, n),
         *undoing = NEW(arena, Expr, n);
    for (int k = 0; k < count; k++) {
        const Guard *guard = &program->switches.guards.items[k];
        rates[k] = guard->kind == SC_GUARD_ROOT ? guard->value : ZERO;
    }
    const Sparse slopes = sparse_jacobian(arena, graph, rates, count, n);
    partial_derivatives(graph, rates, count, make_leaf(graph, OP_TIME, 0));
    for (int i = 0; i < n; i++)
        drift[i] = per_mass(program, i, program->rhs[i]);
    for (int k = 0; k < count; k++)
        rates[k] = add(graph, rates[k], row_times(graph, &slopes, k, drift));

    const Sparse rate_slopes = sparse_jacobian(arena, graph, rates, count, n);
    const Expr *own_changes = undo_dips(program, &slopes, &rate_slopes, drift, undoing),
               *variances = noise_variances(program, &slopes, count);
    Expr *scales = program->guard_scales;
    for (int k = 0; k < count; k++, scales += 3) {
        const bool is_known = has_known_rate(program, &slopes, k);
        const Expr at_edge = rate_at_edge(graph, rates[k], &rate_slopes, k, undoing);
        scales[0] = is_known ? main_fall(graph, at_edge, rates[k]) : ZERO;
        scales[1] = is_known ? main_fall(graph, negate(graph, own_changes[k]), rates[k])
                             : make_constant(graph, DBL_MAX);
        scales[2] = variances[k];
    }
}
