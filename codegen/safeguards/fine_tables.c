/* Chooses the marks of a fine table by bisection, and takes the switch out of its lookups. */
#include "codegen/safeguards/fine_tables.h"

#include "codegen/graph/expr_refs.h"
#include "codegen/graph/lists.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

#include <math.h>

enum {
    /* No feature that the steps could miss hides in a polynomial of so low a degree. */
    DEGREE = 7,
    /* In segments. Locating fewer corners than this costs less than one long step's rejections. */
    SHORTEST_STRETCH = 16
};

/* How far the straight lines may stray from the polynomial, in rtol times the stretch's largest
 * value. The error estimate sees that ripple only by chance, but it averages out in the solution.
 */
static const double MOST_RIPPLE = 10;

typedef struct Survey {
    Arena *arena;
    double *places, *values;
    double rtol;
    Reals marks; /* the indices of the samples that are located */
} Survey;

/* Lagrange's polynomial through samples that are spread over the stretch as Chebyshev's points are.
 */
typedef struct Fit {
    double places[DEGREE + 1], differences[DEGREE + 1]; /* in Newton's form */
} Fit;

static Fit fit_stretch(const Survey *survey, int first, int last)
{
    Fit fit;
    for (int j = 0; j <= DEGREE; j++) {
        const int k = first + (int)lround((last - first) * (1 - cos(M_PI * j / DEGREE)) / 2);
        fit.places[j] = survey->places[k];
        fit.differences[j] = survey->values[k];
    }
    for (int order = 1; order <= DEGREE; order++)
        for (int j = DEGREE; j >= order; j--)
            fit.differences[j] = (fit.differences[j] - fit.differences[j - 1]) /
                                 (fit.places[j] - fit.places[j - order]);
    return fit;
}

static double fitted_value(const Fit *fit, double x)
{
    double value = fit->differences[DEGREE];
    for (int j = DEGREE - 1; j >= 0; j--)
        value = value * (x - fit->places[j]) + fit->differences[j];
    return value;
}

/* Compares the table with the polynomial at each sample, and in the middle of each segment. */
static bool is_smooth(const Survey *survey, int first, int last)
{
    const double *x = survey->places, *y = survey->values;
    const Fit fit = fit_stretch(survey, first, last);
    double size = 0;
    for (int k = first; k <= last; k++)
        size = fmax(size, fabs(y[k]));
    const double allowed = MOST_RIPPLE * survey->rtol * size;
    for (int k = first; k < last; k++)
        if (!(fabs(fitted_value(&fit, x[k]) - y[k]) <= allowed) ||
            !(fabs(fitted_value(&fit, 0.5 * (x[k] + x[k + 1])) - 0.5 * (y[k] + y[k + 1])) <=
              allowed))
            return false;
    return true;
}

/* Adds the marks after `first`, up to and with `last`. */
static void mark_stretch(Survey *survey, int first, int last)
{
    if (last - first < SHORTEST_STRETCH) {
        for (int k = first + 1; k <= last; k++)
            PUSH(survey->arena, survey->marks, k);
    } else if (is_smooth(survey, first, last)) {
        PUSH(survey->arena, survey->marks, last);
    } else {
        mark_stretch(survey, first, first + (last - first) / 2);
        mark_stretch(survey, first + (last - first) / 2, last);
    }
}

static double index_value(const void *index, const Node *leaf)
{
    (void)leaf;
    return *(const int *)index;
}

static double *tabulate(Arena *arena, Graph *graph, Expr formula, int count)
{
    const Subgraph subgraph = subgraph_of(arena, graph, &formula, 1);
    double *results = NEW(arena, double, count), *values = NEW(arena, double, subgraph.count);
    for (int k = 0; k < count; k++) {
        evaluate_subgraph(graph, &subgraph, index_value, &k, values);
        results[k] = values[subgraph.roots[0]];
    }
    return results;
}

/* The lists that take the place of one table's switch. */
typedef struct Thinned {
    Expr marks;   /* NO_EXPR if most corners have to be located anyway */
    Expr indices; /* 0, 1, 2 and so on, from which OP_ENTRY reads a floor that is no switch */
} Thinned;

static Thinned thin(Graph *graph, const FineLookup *lookup, double rtol)
{
    Arena scratch = {0};
    Survey survey = {.arena = &scratch,
                     .places = tabulate(&scratch, graph, lookup->place, lookup->count),
                     .values = tabulate(&scratch, graph, lookup->value, lookup->count),
                     .rtol = rtol};
    PUSH(&scratch, survey.marks, 0);
    mark_stretch(&survey, 0, lookup->count - 1);
    Thinned thinned = {NO_EXPR, NO_EXPR};
    if (2 * survey.marks.count < lookup->count)
        thinned = (Thinned){
            make_places(graph, survey.marks.items, survey.marks.count),
            make_list(graph, tabulate(&scratch, graph, make_leaf(graph, OP_MODE, 0), lookup->count),
                      lookup->count - 1)};
    arena_free(&scratch);
    return thinned;
}

/* The segment's index, by a formula whose only switch is at the marks. That switch's mode is never
 * negative, and is read only so that the switch is kept. */
static Expr unswitched_segment(Graph *graph, const FineLookup *lookup, Thinned thinned)
{
    const Expr stretch = segment_at(graph, make2(graph, OP_PLACE, thinned.marks, lookup->position),
                                    (int)list_of(graph, thinned.marks)[0]);
    return make_select(graph, make2(graph, OP_BELOW, stretch, ZERO), ZERO,
                       make2(graph, OP_ENTRY, thinned.indices, lookup->position));
}

/* Marks, by node, what some switch reads. The search for a crossing needs tight bounds on that,
 * which a lookup has only while its segment is a mode. */
static bool *find_watched(Arena *arena, const Problem *problem, const Expr *sides, int count)
{
    Graph *graph = problem->graph;
    bool *is_watched = NEW(arena, bool, graph->count);
    const Subgraph subgraph = subgraph_on(arena, graph, sides, count, ON_JUMP);
    for (int i = subgraph.count - 1; i >= 0; i--) {
        const Node node = node_of(graph, subgraph.items[i].expr);
        const bool watches = is_watched[subgraph.items[i].expr] || is_boolean_op(node.op) ||
                             node.op == OP_FLOOR || node.op == OP_ABS || node.op == OP_MIN ||
                             node.op == OP_MAX;
        for (int k = 0; k < subgraph.items[i].arity; k++)
            is_watched[node.operand[k]] |= watches;
    }
    return is_watched;
}

/* An event's condition keeps its lookups as they were, and with them their switches. Tables on
 * one grid share a segment, and only some of them may be smooth, so each lookup is replaced whole.
 */
bool pass_slight_corners(Problem *problem, double rtol)
{
    if (!problem->fine_lookups.count)
        return false;
    Arena scratch = {0};
    Graph *graph = problem->graph;
    const ExprRefs refs = equation_refs(&scratch, problem);
    Expr *sides = refs_read(&scratch, refs);
    const bool *is_watched = find_watched(&scratch, problem, sides, refs.count);
    Table known = {0};
    VECTOR(Thinned) tables = {0};
    Exprs results = {0}, replacements = {0};
    for (int i = 0; i < problem->fine_lookups.count; i++) {
        const FineLookup *lookup = &problem->fine_lookups.items[i];
        const char *key = format(&scratch, "%d %d %d", lookup->place, lookup->value, lookup->count);
        if (is_watched[lookup->result])
            continue;
        if (table_get(&known, key) < 0) {
            table_set(&scratch, &known, key, tables.count);
            PUSH(&scratch, tables, thin(graph, lookup, rtol));
        }
        const Thinned thinned = tables.items[table_get(&known, key)];
        if (thinned.marks == NO_EXPR)
            continue;
        graph->span = node_of(graph, lookup->segment).span;
        PUSH(&scratch, results, lookup->result);
        PUSH(&scratch, replacements,
             substitute_one(graph, lookup->result, lookup->segment,
                            unswitched_segment(graph, lookup, thinned)));
    }
    substitute(graph, sides, refs.count, results.items, replacements.items, results.count);
    refs_write(refs, sides);
    arena_free(&scratch);
    return results.count > 0;
}
