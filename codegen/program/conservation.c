/* Finding linear conservation laws, however the equations are spelt. Each row of f is multiplied
 * out into terms, with coefficients that depend on the parameters alone. The search starts with one
 * candidate law for each row. Each term in turn must cancel in every law, which costs one candidate
 * unless it does so already. What is left after the last term are the laws. */
#include "codegen/program/conservation.h"

#include "codegen/graph/sample.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/program/terms.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* The search gives up after this many operations on entries, which take some 30 ms. Diffusion
     * on a large grid can need far more. */
    MOST_WORK = 1500000,
    FORMULA_WORK = 10 /* of an operation that adds to the graph */
};

/* An entry that has fallen to this share of what went into it is zero. */
static const double CANCELLED = 1e-10;

/* Values that differ by less than this share are the same, and may be a whole number. */
static const double SAME_VALUE = 1e-12;

/* A formula in the parameters, with its values at two points in general position. If those agree it
 * is a constant, and has no formula. */
typedef struct Number {
    double at[2];
    Expr formula;
} Number;

typedef struct Entry {
    int index;
    Number value;
} Entry;

typedef VECTOR(Entry) Entries;

typedef struct Finder {
    Arena *arena;
    Graph *graph;
    int n;
    VECTOR(Entries) columns; /* for each term, its coefficient in each row that has it */
    Entries *weights;        /* for each row, its weight in each candidate that has it */
    Ints *rows;              /* for each candidate, at least the rows that it has */
    long work;
} Finder;

static Number number_of(double first, double second, Expr formula)
{
    if (!(fabs(first - second) <= SAME_VALUE * fabs(first)))
        return (Number){{first, second}, formula};
    first = fabs(first - round(first)) <= SAME_VALUE * fabs(first) ? round(first) : first;
    return (Number){{first, first}, NO_EXPR};
}

static Expr formula_of(Graph *graph, Number number)
{
    return number.formula != NO_EXPR ? number.formula : make_constant(graph, number.at[0]);
}

/* A sum, a product or a quotient. */
static Number combine(Finder *finder, Op op, Number a, Number b)
{
    double at[2];
    for (int k = 0; k < 2; k++)
        at[k] = op == OP_ADD        ? a.at[k] + b.at[k]
                : op == OP_MULTIPLY ? a.at[k] * b.at[k]
                                    : a.at[k] / b.at[k];
    if (op == OP_ADD && fabs(at[0]) <= CANCELLED * fabs(a.at[0]) &&
        fabs(at[1]) <= CANCELLED * fabs(a.at[1]))
        return number_of(0, 0, ZERO);
    Number result = number_of(at[0], at[1], ZERO);
    finder->work += result.formula == NO_EXPR ? 1 : FORMULA_WORK;
    if (result.formula != NO_EXPR)
        result.formula =
            make2(finder->graph, op, formula_of(finder->graph, a), formula_of(finder->graph, b));
    return result;
}

static int find_entry(Finder *finder, Entries entries, int index)
{
    int k = entries.count - 1;
    while (k >= 0 && entries.items[k].index != index)
        k--;
    finder->work += (entries.count - k) / FORMULA_WORK;
    return k;
}

/* Returns whether the entry is new. One that cancels is dropped. */
static bool add_entry(Finder *finder, Entries *entries, int index, Number value)
{
    const int k = find_entry(finder, *entries, index);
    if (k < 0 && value.at[0] != 0)
        PUSH(finder->arena, *entries, (Entry){index, value});
    if (k < 0)
        return true;
    entries->items[k].value = combine(finder, OP_ADD, entries->items[k].value, value);
    if (entries->items[k].value.at[0] == 0)
        entries->items[k] = entries->items[--entries->count];
    return false;
}

static Number *evaluate_coefficients(const Finder *finder, const Program *program, Terms terms)
{
    Expr *formulas = NEW(finder->arena, Expr, terms.count);
    for (int k = 0; k < terms.count; k++)
        formulas[k] = terms.items[k].coefficient;
    const Subgraph subgraph = subgraph_of(finder->arena, finder->graph, formulas, terms.count);
    double *values = NEW(finder->arena, double, 2 * subgraph.count);
    for (int trial = 0; trial < 2; trial++) {
        const Sample sample = {
            .problem = program->problem, .trial = trial, .vary_parameters = true};
        evaluate_subgraph(finder->graph, &subgraph, sample_value, &sample,
                          values + trial * subgraph.count);
    }
    Number *numbers = NEW(finder->arena, Number, terms.count);
    for (int k = 0; k < terms.count; k++)
        numbers[k] = number_of(values[subgraph.roots[k]],
                               values[subgraph.count + subgraph.roots[k]], formulas[k]);
    return numbers;
}

/* A term's column is found through a table of the first term with each key. */
static void build_columns(Finder *finder, const Program *program)
{
    Terms terms = {0};
    int *ends = NEW(finder->arena, int, finder->n);
    for (int i = 0; i < finder->n; i++) {
        if (!append_terms(finder->arena, finder->graph, program->system.rhs[i], &finder->work,
                          MOST_WORK, &terms))
            return;
        ends[i] = terms.count;
    }
    const Number *coefficients = evaluate_coefficients(finder, program, terms);
    const uint64_t size = 2 * (uint64_t)terms.count + 1;
    int *first = ints_filled(finder->arena, (int)size, -1),
        *column = NEW(finder->arena, int, terms.count);
    for (int i = 0, k = 0; k < terms.count && finder->work < MOST_WORK; k++) {
        while (k == ends[i])
            i++;
        uint64_t place = terms.items[k].key % size;
        while (first[place] >= 0 && terms.items[first[place]].key != terms.items[k].key)
            place = (place + 1) % size;
        if (first[place] < 0) {
            column[first[place] = k] = finder->columns.count;
            PUSH(finder->arena, finder->columns, (Entries){0});
        }
        add_entry(finder, &finder->columns.items[column[first[place]]], i, coefficients[k]);
    }
}

/* Takes the candidate with this number out, after adding a multiple of it to each of the others. */
static void spend_candidate(Finder *finder, int spent, Entries multiples)
{
    for (int r = 0; r < finder->rows[spent].count; r++) {
        const int row = finder->rows[spent].items[r];
        Entries *weights = &finder->weights[row];
        const int k = find_entry(finder, *weights, spent);
        if (k < 0)
            continue;
        const Number weight = weights->items[k].value;
        weights->items[k] = weights->items[--weights->count];
        for (int m = 0; m < multiples.count; m++)
            if (add_entry(finder, weights, multiples.items[m].index,
                          combine(finder, OP_MULTIPLY, weight, multiples.items[m].value)))
                PUSH(finder->arena, finder->rows[multiples.items[m].index], row);
    }
    finder->rows[spent].count = 0;
}

/* The column is divided by its first entry, so that a reaction's rate constant drops out. `sums` is
 * scratch space. The candidate that is spent is the one with the fewest rows, to make least fill.
 */
static void cancel_term(Finder *finder, Entries column, Entries *sums)
{
    sums->count = 0;
    for (int e = 0; e < column.count; e++) {
        const Entries weights = finder->weights[column.items[e].index];
        if (!weights.count)
            continue;
        const Number share =
            combine(finder, OP_DIVIDE, column.items[e].value, column.items[0].value);
        for (int k = 0; k < weights.count; k++)
            add_entry(finder, sums, weights.items[k].index,
                      combine(finder, OP_MULTIPLY, share, weights.items[k].value));
    }
    if (!sums->count)
        return;
    int best = 0;
    for (int k = 1; k < sums->count; k++)
        if (finder->rows[sums->items[k].index].count < finder->rows[sums->items[best].index].count)
            best = k;
    const Entry spent = sums->items[best];
    const Number divisor = combine(finder, OP_MULTIPLY, spent.value, number_of(-1, -1, ZERO));
    sums->items[best] = sums->items[--sums->count];
    for (int k = 0; k < sums->count; k++)
        sums->items[k].value = combine(finder, OP_DIVIDE, sums->items[k].value, divisor);
    spend_candidate(finder, spent.index, *sums);
}

/* Terms in few rows come first, since they make no fill. Ties keep a fixed order. */
static int by_length(const void *a, const void *b)
{
    const Entries *left = a, *right = b;
    if (left->count != right->count || !left->count)
        return left->count - right->count;
    for (int e = 0; e < left->count; e++)
        if (left->items[e].index != right->items[e].index)
            return left->items[e].index - right->items[e].index;
    return (left->items[0].value.at[0] > right->items[0].value.at[0]) -
           (left->items[0].value.at[0] < right->items[0].value.at[0]);
}

/* A candidate's own row is the first that it had, and no other candidate has that. */
static void write_law(Finder *finder, int candidate, Arena *arena, Sparse *laws)
{
    for (int r = 0; r < finder->rows[candidate].count; r++) {
        const int row = finder->rows[candidate].items[r];
        Entries *weights = &finder->weights[row];
        const int k = find_entry(finder, *weights, candidate);
        if (k < 0)
            continue;
        sparse_add(arena, laws, row, formula_of(finder->graph, weights->items[k].value));
        weights->items[k] = weights->items[--weights->count];
    }
    sparse_end_row(laws, laws->rows++);
}

Sparse find_conservation_laws(const Program *program)
{
    Arena scratch = {0}, *arena = program->problem->arena;
    const int n = program->system.n;
    Finder finder = {&scratch, program->problem->graph, n, .weights = NEW(&scratch, Entries, n),
                     .rows = NEW(&scratch, Ints, n)};
    Sparse laws = sparse_new(arena, n);
    laws.rows = 0;
    Entries sums = {0};
    for (int i = 0; i < n; i++) {
        add_entry(&finder, &finder.weights[i], i, number_of(1, 1, ONE));
        PUSH(&scratch, finder.rows[i], i);
    }
    build_columns(&finder, program);
    if (finder.columns.count)
        qsort(finder.columns.items, (size_t)finder.columns.count, sizeof(Entries), by_length);
    for (int k = 0; k < finder.columns.count && finder.work < MOST_WORK; k++)
        cancel_term(&finder, finder.columns.items[k], &sums);
    const bool is_complete = finder.work < MOST_WORK && !program->system.constraints.count;
    for (int candidate = 0; candidate < n && is_complete; candidate++)
        if (finder.rows[candidate].count)
            write_law(&finder, candidate, arena, &laws);
    arena_free(&scratch);
    return laws;
}
