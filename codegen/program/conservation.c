/* Finding linear conservation laws, however the equations are spelt. Each row of f is multiplied
 * out into terms, with coefficients that depend on the parameters alone. A row whose coefficients
 * are a combination of earlier rows' gives a law. The elimination is done in numbers, at parameters
 * in general position, and is repeated in formulas only for the rows that a law needs. */
#include "codegen/program/conservation.h"

#include "codegen/graph/sample.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

enum {
    /* A product of sums that would have more terms is left as one factor. */
    MOST_PRODUCT_TERMS = 64,
    MOST_FACTOR_DEPTH = 24,

    /* The search gives up after this many operations on entries, which take some 30 ms. Diffusion
     * on a large grid can need far more. */
    MOST_WORK = 4000000
};

/* An entry that has fallen to this share of what went into it is zero. */
static const double CANCELLED = 1e-10;

/* A coefficient times a product of factors, which is known by the sum of the factors' hashes. */
typedef struct Term {
    uint64_t key;
    Expr coefficient;
} Term;

typedef VECTOR(Term) Terms;

typedef struct Entry {
    int column;
    double value;
    Expr formula; /* only in the second elimination */
} Entry;

typedef VECTOR(Entry) Row;

typedef struct Finder {
    Arena *arena;
    Graph *graph;
    int n, columns; /* the columns of the terms are followed by one for each row */
    Row *rows;
    long work;
} Finder;

/* The finaliser of Steele, Lea and Flood's SplitMix64. */
static uint64_t key_of(Expr factor)
{
    uint64_t key = (uint64_t)factor + 1;
    key = (key ^ key >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    key = (key ^ key >> 27) * UINT64_C(0x94d049bb133111eb);
    return key ^ key >> 31;
}

static void expand(Finder *finder, Expr expr, Expr scale, int depth, Terms *terms);

/* False if the product is to stay whole. A divisor that is a sum is one factor. */
static bool expand_product(Finder *finder, Node node, Expr scale, int depth, Terms *terms)
{
    Graph *graph = finder->graph;
    Terms left = {0}, right = {0};
    expand(finder, node.operand[0], scale, depth + 1, &left);
    expand(finder, node.operand[1], ONE, depth + 1, &right);
    if (node.op == OP_DIVIDE && right.count > 1) {
        right.items[0] = (Term){key_of(node.operand[1]), ONE};
        right.count = 1;
    }
    if (left.count > 1 && right.count > 1 && (long)left.count * right.count > MOST_PRODUCT_TERMS)
        return false;
    for (int i = 0; i < left.count; i++) {
        for (int j = 0; j < right.count; j++) {
            const Term a = left.items[i], b = right.items[j];
            PUSH(finder->arena, *terms,
                 node.op == OP_DIVIDE
                     ? (Term){a.key - b.key, divide(graph, a.coefficient, b.coefficient)}
                     : (Term){a.key + b.key, multiply(graph, a.coefficient, b.coefficient)});
        }
    }
    return true;
}

/* Appends the terms of `scale` times the expression. A long sum leans left, and is not recursed. */
static void expand(Finder *finder, Expr expr, Expr scale, int depth, Terms *terms)
{
    Graph *graph = finder->graph;
    for (; finder->work++ < MOST_WORK && expr != ZERO; expr = node_of(graph, expr).operand[0]) {
        const Node node = node_of(graph, expr);
        const bool may_split = depth < MOST_FACTOR_DEPTH && !is_fixed(graph, expr);
        if (may_split && (node.op == OP_ADD || node.op == OP_SUBTRACT)) {
            expand(finder, node.operand[1], node.op == OP_ADD ? scale : negate(graph, scale),
                   depth + 1, terms);
        } else if (may_split && node.op == OP_NEGATE) {
            scale = negate(graph, scale);
        } else {
            if (is_fixed(graph, expr))
                PUSH(finder->arena, *terms, (Term){0, multiply(graph, scale, expr)});
            else if (!may_split || (node.op != OP_MULTIPLY && node.op != OP_DIVIDE) ||
                     !expand_product(finder, node, scale, depth, terms))
                PUSH(finder->arena, *terms, (Term){key_of(expr), scale});
            return;
        }
    }
}

/* The terms' columns, in the order in which they are first met. */
typedef struct Columns {
    uint64_t *keys;
    int *numbers; /* plus one, or 0 for a free place */
    size_t mask;
} Columns;

static int column_of(Finder *finder, Columns *columns, uint64_t key)
{
    size_t place = key & columns->mask;
    while (columns->numbers[place] && columns->keys[place] != key)
        place = (place + 1) & columns->mask;
    columns->keys[place] = key;
    if (!columns->numbers[place])
        columns->numbers[place] = ++finder->columns;
    return columns->numbers[place] - 1;
}

static int by_column(const void *a, const void *b)
{
    const Entry *left = a, *right = b;
    return left->column != right->column ? left->column - right->column
                                         : left->formula - right->formula;
}

/* Adds up the entries of each column, and drops those that cancel. */
static void gather_row(Graph *graph, Row *row)
{
    int kept = 0;
    if (row->count)
        qsort(row->items, (size_t)row->count, sizeof *row->items, by_column);
    for (int first = 0, next; first < row->count; first = next) {
        Entry sum = row->items[first];
        double size = fabs(sum.value);
        for (next = first + 1; next < row->count && row->items[next].column == sum.column; next++) {
            sum.value += row->items[next].value;
            sum.formula = add(graph, sum.formula, row->items[next].formula);
            size += fabs(row->items[next].value);
        }
        if (!(fabs(sum.value) <= CANCELLED * size))
            row->items[kept++] = sum;
    }
    row->count = kept;
}

static void build_rows(Finder *finder, const Program *program)
{
    Terms terms = {0};
    int *ends = NEW(finder->arena, int, finder->n);
    for (int i = 0; i < finder->n; i++) {
        expand(finder, program->system.rhs[i], ONE, 0, &terms);
        ends[i] = terms.count;
    }
    Expr *coefficients = NEW(finder->arena, Expr, terms.count);
    for (int k = 0; k < terms.count; k++)
        coefficients[k] = terms.items[k].coefficient;
    const Subgraph subgraph = subgraph_of(finder->arena, finder->graph, coefficients, terms.count);
    double *values = NEW(finder->arena, double, subgraph.count);
    const Sample sample = {.problem = program->problem, .vary_parameters = true};
    evaluate_subgraph(finder->graph, &subgraph, sample_value, &sample, values);

    Columns columns = {.mask = 1};
    while (columns.mask < 2 * (size_t)terms.count)
        columns.mask = 2 * columns.mask + 1;
    columns.keys = NEW(finder->arena, uint64_t, columns.mask + 1);
    columns.numbers = NEW(finder->arena, int, columns.mask + 1);
    for (int i = 0, k = 0; i < finder->n; i++) {
        for (; k < ends[i]; k++)
            PUSH(finder->arena, finder->rows[i],
                 (Entry){column_of(finder, &columns, terms.items[k].key), values[subgraph.roots[k]],
                         coefficients[k]});
        gather_row(finder->graph, &finder->rows[i]);
    }
}

/* A row with a term that no other has is in no law, and once it is struck out others may follow. */
static bool *find_candidates(const Finder *finder)
{
    bool *is_candidate = NEW(finder->arena, bool, finder->n);
    int *users = NEW(finder->arena, int, finder->columns);
    long *sum_of_users = NEW(finder->arena, long, finder->columns);
    Ints lonely = {0};
    for (int i = 0; i < finder->n; i++) {
        is_candidate[i] = true;
        for (int e = 0; e < finder->rows[i].count; e++) {
            users[finder->rows[i].items[e].column]++;
            sum_of_users[finder->rows[i].items[e].column] += i;
        }
    }
    for (int column = 0; column < finder->columns; column++)
        PUSH(finder->arena, lonely, column);
    while (lonely.count) {
        const int column = lonely.items[--lonely.count];
        if (users[column] != 1)
            continue;
        const long i = sum_of_users[column];
        is_candidate[i] = false;
        for (int e = 0; e < finder->rows[i].count; e++) {
            const int other = finder->rows[i].items[e].column;
            sum_of_users[other] -= i;
            if (--users[other] == 1)
                PUSH(finder->arena, lonely, other);
        }
    }
    return is_candidate;
}

/* Clears the first entry of `row` by `pivot`, into `out`. Both are in the order of the columns. */
static void subtract_row(Finder *finder, Row row, Row pivot, bool in_formulas, Row *out)
{
    Graph *graph = finder->graph;
    const double factor = row.items[0].value / pivot.items[0].value;
    const Expr formula = !in_formulas ? ZERO
                         : row.items[0].formula == pivot.items[0].formula
                             ? ONE
                             : divide(graph, row.items[0].formula, pivot.items[0].formula);
    finder->work += row.count + pivot.count;
    out->count = 0;
    for (int a = 1, b = 1; a < row.count || b < pivot.count;) {
        const bool has_a =
            a < row.count && (b == pivot.count || row.items[a].column <= pivot.items[b].column);
        const bool has_b =
            b < pivot.count && (a == row.count || pivot.items[b].column <= row.items[a].column);
        Entry entry = has_a ? row.items[a++] : (Entry){pivot.items[b].column, 0, ZERO};
        const double change = has_b ? factor * pivot.items[b++].value : 0;
        entry.value -= change;
        if (fabs(entry.value) <= CANCELLED * fabs(change))
            continue;
        if (has_b && in_formulas)
            entry.formula = subtract(graph, entry.formula,
                                     multiply(graph, formula, pivot.items[b - 1].formula));
        PUSH(finder->arena, *out, entry);
    }
}

/* Reduces the chosen rows in turn. In formulas each carries the combination that it has become,
 * and those that vanish are added to `laws`. In numbers it marks them, and all that they used. */
static void reduce_rows(Finder *finder, const bool *chosen, bool *needed, Sparse *laws,
                        Arena *lasting)
{
    Row *pivots = NEW(finder->arena, Row, finder->columns), row = {0}, spare = {0};
    int *owner = NEW(finder->arena, int, finder->columns);
    Ints *used = NEW(finder->arena, Ints, finder->n);
    for (int i = 0; i < finder->n && (laws || finder->work < MOST_WORK); i++) {
        if (!chosen[i])
            continue;
        row.count = 0;
        for (int e = 0; e < finder->rows[i].count; e++)
            PUSH(finder->arena, row, finder->rows[i].items[e]);
        if (laws)
            PUSH(finder->arena, row, (Entry){finder->columns + finder->n - 1 - i, 1, ONE});
        while (row.count && row.items[0].column < finder->columns &&
               pivots[row.items[0].column].count) {
            PUSH(finder->arena, used[i], owner[row.items[0].column]);
            subtract_row(finder, row, pivots[row.items[0].column], laws, &spare);
            const Row reduced = spare;
            spare = row;
            row = reduced;
        }
        const bool is_law = !row.count || row.items[0].column >= finder->columns;
        for (int e = 0; e < row.count && !is_law; e++)
            PUSH(finder->arena, pivots[row.items[0].column], row.items[e]);
        if (!is_law)
            owner[row.items[0].column] = i;
        for (int e = 0; e < row.count && is_law; e++)
            sparse_add(lasting, laws, finder->columns + finder->n - 1 - row.items[e].column,
                       row.items[e].formula);
        if (laws && is_law)
            sparse_end_row(laws, laws->rows++);
        needed[i] = is_law;
    }
    for (int i = finder->n - 1; i >= 0; i--)
        for (int k = 0; k < used[i].count && needed[i]; k++)
            needed[used[i].items[k]] = true;
}

Sparse find_conservation_laws(const Program *program)
{
    Arena scratch = {0}, *arena = program->problem->arena;
    const int n = program->system.n;
    Finder finder = {&scratch, program->problem->graph, n, .rows = NEW(&scratch, Row, n)};
    Sparse laws = sparse_new(arena, n);
    laws.rows = 0;
    build_rows(&finder, program);
    if (finder.work < MOST_WORK && !program->system.constraints.count) {
        bool *needed = NEW(&scratch, bool, n);
        finder.work = 0;
        reduce_rows(&finder, find_candidates(&finder), needed, NULL, NULL);
        reduce_rows(&finder, needed, NEW(&scratch, bool, n), &laws, arena);
    }
    arena_free(&scratch);
    return laws;
}
