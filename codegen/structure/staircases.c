/* Merges the steps of a long sum. A step here is any formula that changes only where t passes a
 * constant, such as heav(t - 3) or if(t > 1 & t < 2)then(5)else(0). The steps that multiply the
 * same factor are added up at compile time, into a list of the levels before, at and after each
 * time. The solver looks at every switch at every crossing, so n steps would cost n^2. Here one
 * switch follows which of the times is nearest, and a second compares t with that one. */
#include "codegen/structure/schedules.h"

#include "codegen/graph/expr_refs.h"
#include "codegen/graph/lists.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"

#include <float.h>
#include <math.h>

enum {
    LARGEST_STEP = 200 /* nodes visited for one term; it bounds the recursion too */
};

/* Times that differ by less than this share are one, as the end of a pulse and the start of the
 * next often are. The runtime takes such crossings together too. */
static const double SAME_TIME = 8 * DBL_EPSILON;

/* The first switch adds a crossing between each two times. The restart there costs about as much as
 * looking at this many switches, so a shorter staircase is left as it is. */
static int shortest_schedule(const Problem *problem)
{
    enum {
        FOR_A_RESTART = 100,
        FOR_EACH_UNKNOWN = 30
    };
    return FOR_A_RESTART + FOR_EACH_UNKNOWN * problem->unknowns.count;
}

typedef struct Step {
    Expr term;   /* with its sign in the sum */
    Expr level;  /* the part that changes only at the times */
    Reals times; /* ascending */
} Step;

typedef struct Staircase {
    Expr factor;
    VECTOR(Step) steps;
} Staircase;

typedef struct Reader {
    Graph *graph;
    Arena *arena;
    Reals times;
    int budget;
} Reader;

typedef struct Line {
    double slope, offset; /* NaN if the formula is not a sum of t and constants */
} Line;

static Line line_of(Reader *reader, Expr expr)
{
    const Node node = node_of(reader->graph, expr);
    if (node.op == OP_CONSTANT || node.op == OP_TIME)
        return node.op == OP_TIME ? (Line){1, 0} : (Line){0, node.value};
    if (--reader->budget < 0 ||
        (node.op != OP_NEGATE && node.op != OP_ADD && node.op != OP_SUBTRACT))
        return (Line){NAN, NAN};
    const Line a = line_of(reader, node.operand[0]);
    if (node.op == OP_NEGATE)
        return (Line){-a.slope, -a.offset};
    const Line b = line_of(reader, node.operand[1]);
    const double sign = node.op == OP_ADD ? 1 : -1;
    return (Line){a.slope + sign * b.slope, a.offset + sign * b.offset};
}

/* Whether the formula changes only where t passes constants, which are then added to the times. */
static bool is_level(Reader *reader, Expr expr)
{
    const Node node = node_of(reader->graph, expr);
    if (--reader->budget < 0 || node.depends & (ON_PARAMETER | ON_STATE) || node.op == OP_TIME)
        return false;
    if (node.op == OP_LESS || node.op == OP_LESS_EQUAL || node.op == OP_EQUAL) {
        const Line a = line_of(reader, node.operand[0]), b = line_of(reader, node.operand[1]);
        if (fabs(a.slope - b.slope) == 1 && isfinite(a.offset - b.offset)) {
            PUSH(reader->arena, reader->times, (b.offset - a.offset) / (a.slope - b.slope));
            return true;
        }
    }
    for (int k = 0; k < op_info[node.op].arity; k++)
        if (!is_level(reader, node.operand[k]))
            return false;
    return true;
}

/* Returns the level of a product, and multiplies the rest into *factor. */
static Expr split_level(Reader *reader, Expr expr, Expr *factor)
{
    Graph *graph = reader->graph;
    const Node node = node_of(graph, expr);
    if (is_level(reader, expr))
        return expr;
    if (reader->budget >= 0 && node.op == OP_NEGATE)
        return negate(graph, split_level(reader, node.operand[0], factor));
    if (reader->budget >= 0 && node.op == OP_MULTIPLY) {
        const Expr first = split_level(reader, node.operand[0], factor);
        return multiply(graph, first, split_level(reader, node.operand[1], factor));
    }
    if (reader->budget >= 0 && node.op == OP_DIVIDE && is_fixed(graph, node.operand[1])) {
        Expr divisor = ONE;
        const Expr level = split_level(reader, node.operand[0], factor),
                   below = split_level(reader, node.operand[1], &divisor);
        *factor = divide(graph, *factor, divisor);
        return divide(graph, level, below);
    }
    if (node.op == OP_SELECT && node.operand[2] == ZERO && is_level(reader, node.operand[0]))
        return make_select(graph, node.operand[0], split_level(reader, node.operand[1], factor),
                           ZERO);
    *factor = multiply(graph, *factor, expr);
    return ONE;
}

/* The distinct times of all the steps. */
static Reals times_of(Arena *arena, const Staircase *staircase)
{
    Reals all = {0};
    for (int i = 0; i < staircase->steps.count; i++)
        for (int k = 0; k < staircase->steps.items[i].times.count; k++)
            PUSH(arena, all, staircase->steps.items[i].times.items[k]);
    reals_sort(all.items, all.count);
    int kept = 1;
    for (int k = 1; k < all.count; k++)
        if (all.items[k] - all.items[kept - 1] > SAME_TIME * fabs(all.items[k]))
            all.items[kept++] = all.items[k];
    all.count = kept;
    return all;
}

/* The index of the last of the times that is not after t. */
static int last_up_to(Reals times, double t)
{
    int low = 0;
    for (int high = times.count; high - low > 1;)
        *(times.items[(low + high) / 2] <= t ? &low : &high) = (low + high) / 2;
    return low;
}

static double time_value(const void *time, const Node *leaf)
{
    (void)leaf;
    return *(const double *)time;
}

/* Slot 2k + 1 is time k itself, and the even slots are the stretches before and after. */
static double time_in_slot(Reals times, int slot)
{
    const int k = slot / 2;
    if (slot % 2)
        return times.items[k];
    if (k == 0 || k == times.count)
        return k ? DBL_MAX : -DBL_MAX;
    return 0.5 * times.items[k - 1] + 0.5 * times.items[k];
}

/* Adds a level to the slots in [from, to) of a segment tree, whose leaves start at `slots`. A
 * running sum of changes would be simpler, but would leave rounding error behind each pulse. */
static void add_to_slots(double *tree, int slots, int from, int to, double level)
{
    for (from += slots, to += slots; from < to; from /= 2, to /= 2) {
        if (from % 2)
            tree[from++] += level;
        if (to % 2)
            tree[--to] += level;
    }
}

static Expr list_levels(Arena *arena, Graph *graph, const Staircase *staircase, Reals times)
{
    const int slots = 2 * times.count + 1;
    double *tree = NEW(arena, double, 2 * slots);
    for (int i = 0; i < staircase->steps.count; i++) {
        const Step *step = &staircase->steps.items[i];
        for (int piece = 0, from = 0; from < slots; piece++) {
            const int to =
                piece / 2 == step->times.count
                    ? slots
                    : 2 * last_up_to(times, step->times.items[piece / 2]) + 1 + piece % 2;
            if (to <= from)
                continue;
            const double t = time_in_slot(times, from);
            add_to_slots(tree, slots, from, to, evaluate(graph, step->level, time_value, &t));
            from = to;
        }
    }
    for (int node = 2; node < 2 * slots; node++)
        tree[node] += tree[node / 2];
    return make_list(graph, tree + slots, slots);
}

/* NO_EXPR if the steps are better left as they are. */
static Expr merge_staircase(Arena *arena, const Problem *problem, const Staircase *staircase)
{
    Graph *graph = problem->graph;
    const Reals times = times_of(arena, staircase);
    if (times.count < shortest_schedule(problem) || !are_well_apart(times))
        return NO_EXPR;
    const Expr t = make_leaf(graph, OP_TIME, 0), index = nearest_index(graph, times, t);
    const Expr nearest = make2(graph, OP_ENTRY, make_list(graph, times.items, times.count), index);
    const Expr side =
        subtract(graph, make2(graph, OP_LESS, nearest, t), make2(graph, OP_LESS, t, nearest));
    const Expr slot = add(graph, add(graph, add(graph, index, index), ONE), side);
    const Expr level = make2(graph, OP_ENTRY, list_levels(arena, graph, staircase, times), slot);

    /* Where no step is on, the factor need not be finite. */
    return make_select(graph, make2(graph, OP_EQUAL, level, ZERO), ZERO,
                       multiply(graph, level, staircase->factor));
}

static bool is_sum(const Graph *graph, Expr expr)
{
    return op_of(graph, expr) == OP_ADD || op_of(graph, expr) == OP_SUBTRACT;
}

/* The terms of a sum, each with its sign. `is_whole` marks the sums that stay one term. */
static Exprs terms_of(Arena *arena, Graph *graph, const Subgraph *subgraph, const bool *is_whole,
                      int top)
{
    Exprs terms = {0};
    Ints stack = {0}; /* positions, or their complements for those that are subtracted */
    PUSH(arena, stack, top);
    while (stack.count) {
        const int entry = stack.items[--stack.count], position = entry < 0 ? ~entry : entry;
        const SubgraphItem item = subgraph->items[position];
        if (position != top && (is_whole[position] || !item.arity || !is_sum(graph, item.expr))) {
            PUSH(arena, terms, entry < 0 ? negate(graph, item.expr) : item.expr);
            continue;
        }
        for (int k = 1; k >= 0; k--) {
            const bool is_subtracted =
                (entry < 0) != (k == 1 && op_of(graph, item.expr) == OP_SUBTRACT);
            PUSH(arena, stack, is_subtracted ? ~item.operand[k] : item.operand[k]);
        }
    }
    return terms;
}

/* The sum with its staircases merged, or NO_EXPR if it has none. */
static Expr merge_in_sum(Arena *arena, const Problem *problem, Exprs terms)
{
    Graph *graph = problem->graph;
    VECTOR(Staircase) staircases = {0};
    Table by_factor = {0};
    Expr total = ZERO;
    for (int i = 0; i < terms.count; i++) {
        Reader reader = {.graph = graph, .arena = arena, .budget = LARGEST_STEP};
        Expr factor = ONE;
        const Expr level = split_level(&reader, terms.items[i], &factor);
        if (!reader.times.count || level == ONE) {
            total = add(graph, total, terms.items[i]);
            continue;
        }
        reals_sort(reader.times.items, reader.times.count);
        const char *key = format(arena, "%d", factor);
        if (table_get(&by_factor, key) < 0) {
            table_set(arena, &by_factor, key, staircases.count);
            PUSH(arena, staircases, (Staircase){.factor = factor});
        }
        Staircase *staircase = &staircases.items[table_get(&by_factor, key)];
        PUSH(arena, staircase->steps, (Step){terms.items[i], level, reader.times});
    }
    bool has_merged = false;
    for (const Staircase *each = staircases.items; each < staircases.items + staircases.count;
         each++) {
        const Expr merged = merge_staircase(arena, problem, each);
        has_merged |= merged != NO_EXPR;
        if (merged != NO_EXPR)
            total = add(graph, total, merged);
        for (int i = 0; i < each->steps.count && merged == NO_EXPR; i++)
            total = add(graph, total, each->steps.items[i].term);
    }
    return has_merged ? total : NO_EXPR;
}

/* Marks the sums that are not just part of one longer sum. */
static bool *find_whole_sums(Arena *arena, const Graph *graph, const Subgraph *subgraph)
{
    bool *is_whole = NEW(arena, bool, subgraph->count);
    for (int i = 0; i < subgraph->count; i++) {
        const SubgraphItem item = subgraph->items[i];
        is_whole[i] = item.arity && is_sum(graph, item.expr);
        for (int k = 0; k < item.arity && is_whole[i]; k++)
            is_whole[item.operand[k]] &= subgraph->items[item.operand[k]].uses > 1;
    }
    return is_whole;
}

void merge_steps(Problem *problem)
{
    Arena scratch = {0};
    Graph *graph = problem->graph;
    const ExprRefs refs = refs_on(&scratch, graph, equation_refs(&scratch, problem), ON_JUMP);
    Expr *sides = refs_read(&scratch, refs);
    const Subgraph subgraph = subgraph_on(&scratch, graph, sides, refs.count, ON_JUMP);
    const bool *is_whole = find_whole_sums(&scratch, graph, &subgraph);
    Exprs sums = {0}, merged = {0};
    for (int i = 0; i < subgraph.count && subgraph.count > shortest_schedule(problem); i++) {
        const Exprs terms =
            is_whole[i] ? terms_of(&scratch, graph, &subgraph, is_whole, i) : (Exprs){0};
        if (2 * terms.count < shortest_schedule(problem)) /* a pulse has two times */
            continue;
        graph->span = node_of(graph, subgraph.items[i].expr).span;
        const Expr sum = merge_in_sum(&scratch, problem, terms);
        if (sum != NO_EXPR) {
            PUSH(&scratch, sums, subgraph.items[i].expr);
            PUSH(&scratch, merged, sum);
        }
    }
    if (sums.count) {
        substitute(graph, sides, refs.count, sums.items, merged.items, sums.count);
        refs_write(refs, sides);
    }
    arena_free(&scratch);
}
