/* Sparse Gaussian elimination on the values of a symbolic matrix at sample points. Each entry
 * carries the size of the terms that made it, so that cancellation can be told from a value that is
 * merely small. */
#include "codegen/structure/rank.h"

#include "codegen/graph/subgraph.h"

#include <math.h>

/* An entry is taken as zero if it is smaller than this fraction of the terms that made it, which is
 * a few thousand rounding errors. The test is made entry by entry, so it is not upset by a model
 * that mixes picofarads with megohms. */
static const double CANCELLED = 1e-12;

typedef struct Entry {
    int column;
    double value, magnitude;
} Entry;

typedef VECTOR(Entry) Row;

typedef struct Work {
    Arena *arena;
    Row *rows;      /* reduced; the pivot comes first */
    int *place;     /* where each column is in the row being reduced, or -1 */
    int *pivot_row; /* the row whose pivot is in each column, or -1 */
    int *turn;      /* each row's position in the order of elimination */
    Ints due;       /* a binary heap of the turns of the rows that are still to be subtracted */
} Work;

static bool is_zero(Entry entry)
{
    return fabs(entry.value) <= CANCELLED * entry.magnitude;
}

/* Notes that the row being reduced has an entry in this column, if that is a pivot's. */
static void push_column(Work *work, int column)
{
    if (work->pivot_row[column] < 0)
        return;
    const int turn = work->turn[work->pivot_row[column]];
    PUSH(work->arena, work->due, turn);
    int *heap = work->due.items, at = work->due.count - 1;
    for (; at > 0 && heap[(at - 1) / 2] > turn; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = turn;
}

static int pop_earliest_turn(Work *work)
{
    int *heap = work->due.items, at = 0;
    const int earliest = heap[0], count = --work->due.count, moved = heap[count];
    for (int child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1] < heap[child];
        if (moved <= heap[child])
            break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
    return earliest;
}

/* Subtracts earlier rows until `row` has no entry in a pivot column, and lists them in `used`. They
 * go in their own order, so that none brings back an entry that another has cleared. */
static void reduce(Work *work, const int *order, Row *row, Ints *used)
{
    for (int i = 0; i < row->count; i++) {
        work->place[row->items[i].column] = i;
        push_column(work, row->items[i].column);
    }
    while (work->due.count) {
        const int source = order[pop_earliest_turn(work)];
        const Row *pivot = &work->rows[source];
        const int at = work->place[pivot->items[0].column];
        if (is_zero(row->items[at]))
            continue;
        double factor = row->items[at].value / pivot->items[0].value;
        row->items[at].value = 0;
        PUSH(work->arena, *used, source);
        for (int i = 1; i < pivot->count; i++) {
            Entry entry = pivot->items[i];
            if (work->place[entry.column] < 0) {
                work->place[entry.column] = row->count;
                PUSH(work->arena, *row, (Entry){entry.column, 0, 0});
                push_column(work, entry.column);
            }
            Entry *target = &row->items[work->place[entry.column]];
            target->value -= factor * entry.value;
            target->magnitude = fmax(target->magnitude, fabs(factor) * entry.magnitude);
        }
    }
    int kept = 0;
    for (int i = 0; i < row->count; i++) {
        work->place[row->items[i].column] = -1;
        if (!is_zero(row->items[i]) && isfinite(row->items[i].value))
            row->items[kept++] = row->items[i];
    }
    row->count = kept;
}

static void move_largest_first(Row *row)
{
    for (int i = 1; i < row->count; i++) {
        Entry entry = row->items[i];
        if (fabs(entry.value) > fabs(row->items[0].value)) {
            row->items[i] = row->items[0];
            row->items[0] = entry;
        }
    }
}

/* False if an entry is not finite; it is then replaced by an arbitrary number. */
static bool evaluate_rows(Work *work, const Sparse *matrix, const Subgraph *subgraph,
                          const Sample *sample)
{
    double *values = NEW(work->arena, double, subgraph->count);
    double *magnitudes = NEW(work->arena, double, subgraph->count);
    evaluate_subgraph(sample->problem->graph, subgraph, sample_value, sample, values);
    evaluate_magnitudes(sample->problem->graph, subgraph, values, magnitudes);
    bool finite = true;
    for (int i = 0; i < matrix->rows; i++) {
        for (int e = matrix->start[i]; e < matrix->start[i + 1]; e++) {
            Entry entry = {matrix->columns.items[e], values[subgraph->roots[e]],
                           magnitudes[subgraph->roots[e]]};
            if (!isfinite(entry.value + entry.magnitude)) {
                entry.value = entry.magnitude = scattered(e, 0, 0);
                finite = false;
            }
            PUSH(work->arena, work->rows[i], entry);
        }
    }
    return finite;
}

static Elimination eliminate_rows(Work *work, int rows, const int *order)
{
    Elimination result = {0, NEW(work->arena, int, rows), NEW(work->arena, Ints, rows)};
    for (int turn = 0; turn < rows; turn++) {
        int i = order[turn];
        Row *row = &work->rows[i];
        work->turn[i] = turn;
        reduce(work, order, row, &result.used[i]);
        move_largest_first(row);
        result.pivot[i] = row->count ? row->items[0].column : -1;
        if (row->count)
            work->pivot_row[result.pivot[i]] = i;
        else
            result.deficiency++;
    }
    return result;
}

Elimination eliminate(Arena *arena, const Sparse *matrix, int columns, const int *order,
                      Sample sample)
{
    Subgraph subgraph =
        subgraph_of(arena, sample.problem->graph, matrix->values.items, matrix->values.count);
    Elimination best = {0};
    bool best_finite = false;
    for (sample.trial = 0; sample.trial < SAMPLE_TRIALS; sample.trial++) {
        Work work = {arena,
                     NEW(arena, Row, matrix->rows),
                     ints_filled(arena, columns, -1),
                     ints_filled(arena, columns, -1),
                     NEW(arena, int, matrix->rows),
                     {0}};
        bool finite = evaluate_rows(&work, matrix, &subgraph, &sample);
        Elimination result = eliminate_rows(&work, matrix->rows, order);
        if (!best.pivot || finite > best_finite ||
            (finite == best_finite && result.deficiency < best.deficiency)) {
            best = result;
            best_finite = finite;
        }
        if (best_finite && !best.deficiency)
            break;
    }
    return best;
}

/* The reverse of a breadth-first search through shared columns, as in Cuthill and McKee's order. */
int *order_of_little_fill(Arena *arena, const Sparse *matrix, int columns)
{
    Ints *rows_of = NEW(arena, Ints, columns);
    for (int i = 0; i < matrix->rows; i++)
        for (int e = matrix->start[i]; e < matrix->start[i + 1]; e++)
            PUSH(arena, rows_of[matrix->columns.items[e]], i);
    int *order = NEW(arena, int, matrix->rows), last = matrix->rows;
    bool *is_listed = NEW(arena, bool, matrix->rows);
    for (int next = matrix->rows - 1, unlisted = 0; next >= 0; next--) {
        if (next < last) { /* the rows so far share no column with the rest */
            while (is_listed[unlisted])
                unlisted++;
            is_listed[order[--last] = unlisted] = true;
        }
        for (int e = matrix->start[order[next]]; e < matrix->start[order[next] + 1]; e++) {
            Ints *rows = &rows_of[matrix->columns.items[e]];
            for (int k = 0; k < rows->count; k++)
                if (!is_listed[rows->items[k]])
                    is_listed[order[--last] = rows->items[k]] = true;
            rows->count = 0;
        }
    }
    return order;
}
