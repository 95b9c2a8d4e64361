/* Builds the lists and the formulas that find a place in them. */
#include "codegen/graph/lists.h"

#include "codegen/graph/simplify.h"

#include <math.h>

/* As a share of the largest value. A fractional index near a million is rounded by a fifth of this,
 * in units of a segment. */
static const double LEAST_GAP = 1e-9;

Expr make_slopes(Graph *graph, const double *rises, const double *places, int count)
{
    Arena scratch = {0};
    double *slopes = NEW(&scratch, double, count - 1);
    for (int k = 0; k < count - 1; k++)
        slopes[k] = (rises ? rises[k + 1] - rises[k] : 1) / (places[k + 1] - places[k]);
    const Expr list = make_list(graph, slopes, count - 1);
    arena_free(&scratch);
    return list;
}

/* The chain rule reads OP_PLACE's derivatives from the list that follows. */
Expr make_places(Graph *graph, const double *places, int count)
{
    const Expr list = make_list(graph, places, count);
    make_slopes(graph, NULL, places, count);
    return list;
}

/* The position is clamped to the middles of the outer segments, so their outer ends make no switch.
 */
Expr segment_at(Graph *graph, Expr position, int count)
{
    Expr first = make_constant(graph, 0.5), last = make_constant(graph, count - 1.5);
    if (count == 2)
        return ZERO;
    position =
        make_select(graph, make2(graph, OP_BELOW, position, first), first,
                    make_select(graph, make2(graph, OP_BELOW, last, position), last, position));
    return make1(graph, OP_FLOOR, position);
}

bool are_well_apart(Reals values)
{
    const double size = fmax(fabs(values.items[0]), fabs(values.items[values.count - 1]));
    for (int k = 1; k < values.count; k++)
        if (!(values.items[k] - values.items[k - 1] > LEAST_GAP * size))
            return false;
    return true;
}

/* The segments meet half way between the values. */
Expr nearest_index(Graph *graph, Reals values, Expr x)
{
    Arena scratch = {0};
    double *edges = NEW(&scratch, double, values.count + 1);
    for (int k = 0; k <= values.count; k++)
        edges[k] = 0.5 * values.items[k - (k > 0)] + 0.5 * values.items[k - (k == values.count)];
    const Expr places = make_places(graph, edges, values.count + 1);
    arena_free(&scratch);
    return segment_at(graph, make2(graph, OP_PLACE, places, x), values.count + 1);
}
