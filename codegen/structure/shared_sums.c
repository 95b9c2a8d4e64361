/* Finds the shared sums by their effect and not by their form: any node counts that depends on many
 * unknowns and that many equations read. Both numbers are estimated in one sweep each, since to
 * find them exactly would cost as much as the dense Jacobian. */
#include "codegen/structure/shared_sums.h"

#include "codegen/graph/expr_refs.h"
#include "codegen/graph/problem_builder.h"
#include "codegen/graph/subgraph.h"

#include <math.h>
#include <stdint.h>

/* In entries of the Jacobian, each of which takes about 170 bytes and a microsecond to compile.
 * Below the first, the explicit methods that an ODE allows are worth more than the saving. Above
 * the second, the model as it was written would hardly fit in memory. */
static const double MANY_ENTRIES = 1e5, HUGE_ENTRIES = 4e6;

/* Lifting must make the Jacobian sparser by this factor. It does not where the rows are dense for
 * another reason too, as with a full matrix of weights. */
static const double LEAST_GAIN = 4;

enum {
    MANY_BITS = 32 /* of a Tally's 64, which takes about 44 members */
};

/* An estimate of the size of a set that is made by unions. The count takes a member once for each
 * way in which it came in. Each member also sets one bit, chosen by a hash, so a set with few bits
 * is known to be small, whatever its count. */
typedef struct Tally {
    uint64_t bits;
    double count;
} Tally;

static Tally tally_of(int member)
{
    const uint64_t spread = (uint64_t)member * 0x9e3779b97f4a7c15U;
    return (Tally){(uint64_t)1 << ((spread ^ spread >> 32) * 0xbf58476d1ce4e5b9U >> 58), 1};
}

static void tally_join(Tally *tally, Tally other, double most)
{
    *tally = (Tally){tally->bits | other.bits, fmin(most, tally->count + other.count)};
}

static bool is_many(Tally tally)
{
    return __builtin_popcountll(tally.bits) >= MANY_BITS;
}

static double tally_size(Tally tally)
{
    return is_many(tally) ? tally.count : __builtin_popcountll(tally.bits);
}

typedef struct Search {
    Problem *problem;
    Arena *arena;
    Subgraph subgraph; /* of the equations: the left and the right side of each in turn */
    Tally *readers;    /* the equations that read each node */
    bool *is_certain;  /* the node is evaluated whichever branches are taken */
    Exprs lifted;      /* operands come before their users */
} Search;

static void find_readers(Search *search)
{
    const Subgraph *subgraph = &search->subgraph;
    const double most = search->problem->equations.count;
    search->readers = NEW(search->arena, Tally, subgraph->count);
    search->is_certain = NEW(search->arena, bool, subgraph->count);
    for (int r = 0; r < subgraph->root_count; r++) {
        tally_join(&search->readers[subgraph->roots[r]], tally_of(r / 2), most);
        search->is_certain[subgraph->roots[r]] = true;
    }
    for (int i = subgraph->count - 1; i >= 0; i--) {
        const SubgraphItem item = subgraph->items[i];
        const Op op = op_of(search->problem->graph, item.expr);
        for (int k = 0; k < item.arity; k++) {
            /* The Jacobian has no entry for what is only compared. */
            if (!is_boolean_op(op) && op != OP_FLOOR)
                tally_join(&search->readers[item.operand[k]], search->readers[i], most);
            search->is_certain[item.operand[k]] |=
                search->is_certain[i] &&
                (k == 0 || (op != OP_SELECT && op != OP_AND && op != OP_OR));
        }
    }
}

/* An equation of its own is always evaluated, so it must not take a root or a quotient out of the
 * branch that protects it. */
static bool may_lift(const Search *search, int position)
{
    const Graph *graph = search->problem->graph;
    const SubgraphItem item = search->subgraph.items[position];
    return item.uses > 1 && is_many(search->readers[position]) &&
           !depends_on(graph, item.expr, ON_DERIVATIVE) &&
           (search->is_certain[position] || !depends_on(graph, item.expr, ON_SINGULAR));
}

/* Estimates the entries of the Jacobian. With `lifts` it also chooses the nodes to lift, each of
 * which then counts as a row, and as one unknown in what reads it. */
static double count_entries(Search *search, bool lifts)
{
    const Subgraph *subgraph = &search->subgraph;
    const int unknowns = search->problem->unknowns.count;
    Tally *inputs = NEW(search->arena, Tally, subgraph->count);
    double entries = 0;
    for (int i = 0; i < subgraph->count; i++) {
        const SubgraphItem item = subgraph->items[i];
        const Node *node = &search->problem->graph->nodes[item.expr];
        if (node->op == OP_UNKNOWN)
            inputs[i] = tally_of(node->index);
        for (int k = 0; k < item.arity && !is_boolean_op(node->op) && node->op != OP_FLOOR; k++)
            tally_join(&inputs[i], inputs[item.operand[k]], unknowns);
        if (lifts && is_many(inputs[i]) && may_lift(search, i)) {
            entries += inputs[i].count;
            inputs[i] = tally_of(unknowns + search->lifted.count);
            PUSH(search->arena, search->lifted, item.expr);
        }
    }
    for (int r = 0; r < subgraph->root_count; r++)
        entries += tally_size(inputs[subgraph->roots[r]]);
    return entries;
}

/* Only an ODE can slide along a switch. */
static bool may_slide(const Search *search)
{
    for (int i = 0; i < search->subgraph.count; i++) {
        const Node *node = &search->problem->graph->nodes[search->subgraph.items[i].expr];
        if ((is_boolean_op(node->op) || node->op == OP_FLOOR) && (node->depends & ON_STATE))
            return true;
    }
    return false;
}

typedef struct Lifting {
    Problem *problem;
    const Expr *initial; /* of each lifted node */
    int *place;          /* by node: its place among those, or -1 */
} Lifting;

/* A Rewriter. The operands hold the unknowns of any sums within this one already. */
static Expr lift_node(void *context, Expr original, const Expr operands[3])
{
    const Lifting *lifting = context;
    Problem *problem = lifting->problem;
    const Expr value = rebuild(problem->graph, original, operands);
    if (lifting->place[original] < 0)
        return value;
    const Node node = node_of(problem->graph, original);
    const int index = problem_add_unknown(problem, node.name ? node.name : "sum", node.span);
    Unknown *unknown = &problem->unknowns.items[index];
    unknown->hidden = unknown->is_lifted = true;
    unknown->stands_for = value;
    unknown->initial = NEW(problem->arena, InitialValue, 1);
    *unknown->initial =
        (InitialValue){lifting->initial[lifting->place[original]], false, node.span};
    const Expr leaf = make_unknown(problem->graph, index, 0);
    problem_add_equation(problem, leaf, value, node.span);
    return leaf;
}

/* Outputs and events keep the sums themselves, since they are not in the Jacobian. */
static void lift(const Search *search, Expr *sides, int count)
{
    Problem *problem = search->problem;
    Lifting lifting = {
        problem,
        values_at_start(search->arena, problem, search->lifted.items, search->lifted.count),
        ints_filled(search->arena, problem->graph->count, -1)};
    for (int k = 0; k < search->lifted.count; k++)
        lifting.place[search->lifted.items[k]] = k;
    rewrite_on(problem->graph, sides, 2 * count, ON_STATE, lift_node, &lifting);

    /* The list of equations has grown, and may have moved. */
    ExprRefs refs = equation_refs(search->arena, problem);
    refs.count = 2 * count;
    refs_write(refs, sides);
}

void lift_shared_sums(Problem *problem, SharedSums rule)
{
    const int count = problem->equations.count;
    if ((double)count * count < MANY_ENTRIES || problem->conditions.count)
        return;
    Arena scratch = {0};
    Expr *sides = refs_read(&scratch, equation_refs(&scratch, problem));
    Search search = {.problem = problem,
                     .arena = &scratch,
                     .subgraph = subgraph_on(&scratch, problem->graph, sides, 2 * count, ON_STATE)};
    const double entries = count_entries(&search, false);
    if (entries >=
        (rule == SUMS_LIFTED_IF_FASTER && !may_slide(&search) ? MANY_ENTRIES : HUGE_ENTRIES)) {
        find_readers(&search);
        const bool pays = count_entries(&search, true) * LEAST_GAIN <= entries;
        if (pays && rule != SUMS_KEPT)
            lift(&search, sides, count);
        else if (pays)
            report_warning(
                problem->diagnostics, node_of(problem->graph, search.lifted.items[0]).span,
                "so many equations share this sum that the Jacobian has about %.0f million "
                "entries; leave the method and the linear algebra to 'auto', which makes "
                "the sum an unknown",
                1e-6 * entries);
    }
    arena_free(&scratch);
}
