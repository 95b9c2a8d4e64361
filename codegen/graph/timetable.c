/* Puts the rows of a timetable in order of time, and turns its columns into lists of the graph. */
#include "codegen/graph/timetable.h"

#include "codegen/graph/derivative.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

#include <math.h>
#include <stdlib.h>

typedef struct Row {
    double key;
    int number;
} Row;

static int by_key(const void *left, const void *right)
{
    const Row *a = left, *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->number - b->number;
}

enum {
    OTHER_FORMULAS = 3 /* of an event, besides its assignments */
};

Exprs event_formulas(Arena *arena, const Event *event)
{
    Exprs formulas = {0};
    PUSH(arena, formulas, event->schedule.time);
    PUSH(arena, formulas, event->no_stop);
    PUSH(arena, formulas, event->no_row);
    for (int k = 0; k < event->assignments.count; k++)
        PUSH(arena, formulas, event->assignments.items[k].value);
    return formulas;
}

void fill_placeholders(Problem *problem, Event *event, const Expr *from, const Expr *to, int count)
{
    const Event original = *event;
    const Exprs formulas = event_formulas(problem->arena, event);
    substitute(problem->graph, formulas.items, formulas.count, from, to, count);
    event->schedule.time = formulas.items[0];
    event->no_stop = formulas.items[1];
    event->no_row = formulas.items[2];
    event->assignments.items = NEW(problem->arena, Assignment, original.assignments.count);
    event->assignments.capacity = original.assignments.count;
    for (int k = 0; k < original.assignments.count; k++) {
        event->assignments.items[k] = original.assignments.items[k];
        event->assignments.items[k].value = formulas.items[OTHER_FORMULAS + k];
    }
}

typedef struct Cursor {
    const Timetable *table;
    int row;
} Cursor;

static double cell_value(const void *context, const Node *leaf)
{
    const Cursor *cursor = context;
    return cursor->table->columns.items[leaf->index - 1][cursor->row];
}

/* The value at each row of a formula in the columns alone. */
static double *tabulate(Arena *arena, Graph *graph, Expr formula, const Timetable *table)
{
    const Subgraph subgraph = subgraph_of(arena, graph, &formula, 1);
    double *values = NEW(arena, double, subgraph.count), *results = NEW(arena, double, table->rows);
    for (int row = 0; row < table->rows; row++) {
        evaluate_subgraph(graph, &subgraph, cell_value, &(Cursor){table, row}, values);
        results[row] = values[subgraph.roots[0]];
    }
    return results;
}

/* The key is a formula in the columns alone, in which the time is linear; so the rows are in order
 * of the key or against it, as the slope says. NO_EXPR if there is none. */
static Expr find_key(Arena *arena, Graph *graph, Expr time, Expr *slope)
{
    const Subgraph subgraph = subgraph_of(arena, graph, &time, 1);
    const unsigned others = ON_PARAMETER | ON_VARYING;
    Expr key = depends_on(graph, time, others) ? NO_EXPR : time;
    for (int i = 0; i < subgraph.count; i++) {
        const Node node = node_of(graph, subgraph.items[i].expr);
        if (!(node.depends & others) || !(node.depends & ON_MODE))
            continue;
        if (!is_arithmetic_op(node.op))
            return NO_EXPR;
        for (int k = 0; k < subgraph.items[i].arity; k++) {
            const Expr operand = node.operand[k];
            if (depends_on(graph, operand, others) || !depends_on(graph, operand, ON_MODE))
                continue;
            if (key != NO_EXPR && key != operand)
                return NO_EXPR;
            key = operand;
        }
    }
    if (key == NO_EXPR)
        key = ZERO;
    const Expr row = timetable_row(graph);
    *slope =
        key == ZERO ? ZERO : partial_derivative(graph, substitute_one(graph, time, key, row), row);
    return is_fixed(graph, *slope) ? key : NO_EXPR;
}

static bool follow(Arena *arena, Problem *problem, Event *event, const Timetable *table)
{
    Graph *graph = problem->graph;
    Expr slope = ZERO;
    const Expr key = find_key(arena, graph, event->schedule.time, &slope);
    if (key == NO_EXPR)
        return false;
    const double *keys = tabulate(arena, graph, key, table);
    Row *order = NEW(arena, Row, table->rows);
    for (int row = 0; row < table->rows; row++) {
        if (isnan(keys[row]))
            return false;
        order[row] = (Row){keys[row], row};
    }
    qsort(order, (size_t)table->rows, sizeof *order, by_key);

    const Expr row = timetable_row(graph),
               index =
                   make_select(graph, make2(graph, OP_LESS, slope, ZERO),
                               subtract(graph, make_constant(graph, table->rows - 1), row), row);
    const Exprs formulas = event_formulas(arena, event);
    const Ints used = leaf_indices(arena, graph, formulas.items, formulas.count, OP_MODE);
    Expr *columns = NEW(arena, Expr, used.count), *entries = NEW(arena, Expr, used.count);
    double *sorted = NEW(arena, double, table->rows);
    for (int i = 0; i < used.count; i++) {
        for (int k = 0; k < table->rows; k++)
            sorted[k] = table->columns.items[used.items[i] - 1][order[k].number];
        columns[i] = timetable_column(graph, used.items[i] - 1);
        entries[i] = make2(graph, OP_ENTRY, make_list(graph, sorted, table->rows), index);
    }
    fill_placeholders(problem, event, columns, entries, used.count);
    event->schedule.rows = table->rows;
    return true;
}

bool follow_timetable(Problem *problem, Event *event, Timetable table)
{
    Arena scratch = {0};
    const bool follows = follow(&scratch, problem, event, &table);
    arena_free(&scratch);
    return follows;
}

void problem_add_timetable(Problem *problem, Event event, Timetable table)
{
    if (table.rows > 1 && follow_timetable(problem, &event, table)) {
        PUSH(problem->arena, problem->events, event);
        return;
    }
    Graph *graph = problem->graph;
    const int count = table.columns.count;
    Expr *columns = NEW(problem->arena, Expr, count), *cells = NEW(problem->arena, Expr, count);
    for (int row = 0; row < table.rows; row++) {
        for (int c = 0; c < count; c++) {
            columns[c] = timetable_column(graph, c);
            cells[c] =
                make_constant(graph, table.columns.items[c] ? table.columns.items[c][row] : 0);
        }
        Event single = event;
        fill_placeholders(problem, &single, columns, cells, count);
        PUSH(problem->arena, problem->events, single);
    }
}
