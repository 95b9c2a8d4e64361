/* Giving a comparison one switch for each branch of what it compares. That is needed in two cases.
 *
 * - The value jumps with another switch, as the argument of the clip in min(1, 2*sign(s) + x) does.
 *   While the solution slides along that switch, the comparison has an answer on each side.
 * - The value stops varying on one branch, as in u >= 1.2 or u == v with u = min(1.2, v). The
 *   comparison then changes where the branch does, and is best read from the same switch. */
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/safeguards/smoother.h"

enum {
    MAX_LIFTS = 4,         /* nested ones, each of which may double the number of switches */
    MAX_LIFTED_SIZE = 200, /* nodes in a value that is searched for branches */
    MAX_TESTS = 8,         /* of those that it holds, which are tried */
    MAX_FLAT_DEPTH = 2     /* tests that lead to a constant branch; a clip at both ends has two */
};

typedef struct Branching {
    Graph *graph;
    Expr condition, outcome;
} Branching;

/* A switch is not read for its value where that is not finite, so here x - x and 0*x are zero. */
static Expr take_branch_at(void *context, Expr original, const Expr operands[3])
{
    const Branching *branching = context;
    Op op = op_of(branching->graph, original);
    if (original == branching->condition)
        return branching->outcome;
    if ((op == OP_SUBTRACT && operands[0] == operands[1]) ||
        (op == OP_MULTIPLY && (operands[0] == ZERO || operands[1] == ZERO)))
        return ZERO;
    return rebuild(branching->graph, original, operands);
}

static Expr take_branch(Graph *graph, Expr expr, Expr condition, Expr outcome)
{
    rewrite_on(graph, &expr, 1, ON_MODE, take_branch_at, &(Branching){graph, condition, outcome});
    return expr;
}

/* If the node compares a mode with zero, and the switch depends on the state, returns that. */
static Switch *switch_tested_by(const Smoother *smoother, Expr expr)
{
    Node node = node_of(smoother->graph, expr);
    if (node.op != OP_LESS && node.op != OP_LESS_EQUAL && node.op != OP_EQUAL)
        return NULL;
    Node mode = node_of(smoother->graph, node.operand[node.operand[0] == ZERO]);
    if (mode.op != OP_MODE || (node.operand[0] != ZERO && node.operand[1] != ZERO))
        return NULL;
    Switch *tested = &smoother->switches->list.items[mode.index];
    return depends_on(smoother->graph, tested->value, ON_STATE) ? tested : NULL;
}

/* The first tests of modes that the value holds, outermost first. Returns their number. */
static int find_tests(const Smoother *smoother, Expr value, Expr tests[MAX_TESTS])
{
    if (!depends_on(smoother->graph, value, ON_MODE))
        return 0;
    Arena scratch = {0};
    Subgraph subgraph = subgraph_within(&scratch, smoother->graph, &value, 1, MAX_LIFTED_SIZE);
    int count = 0;
    for (int i = subgraph.count - 1; i >= 0 && count < MAX_TESTS; i--)
        if (switch_tested_by(smoother, subgraph.items[i].expr))
            tests[count++] = subgraph.items[i].expr;
    arena_free(&scratch);
    return count;
}

/* The first of up to `depth` tests whose outcomes can leave the value constant, or NO_EXPR. */
static Expr find_flat_branch(const Smoother *smoother, Expr value, int depth)
{
    Expr tests[MAX_TESTS];
    const int count = depth ? find_tests(smoother, value, tests) : 0;
    for (int i = 0; i < 2 * count; i++) {
        Expr branch = take_branch(smoother->graph, value, tests[i / 2], i % 2 ? ONE : ZERO);
        if (!depends_on(smoother->graph, branch, ON_VARYING) ||
            find_flat_branch(smoother, branch, depth - 1) != NO_EXPR)
            return tests[i / 2];
    }
    return NO_EXPR;
}

/* A test of a mode through which the comparison should be lifted, or NO_EXPR. */
static Expr find_branching(const Smoother *smoother, Comparison comparison)
{
    Expr tests[MAX_TESTS], found = NO_EXPR;
    const int count = comparison.has_jump ? find_tests(smoother, comparison.value, tests) : 0;
    for (int i = 0; i < count; i++)
        if (switch_tested_by(smoother, tests[i])->jumps)
            return tests[i];
    for (int depth = 1; depth <= MAX_FLAT_DEPTH && found == NO_EXPR; depth++)
        found = find_flat_branch(smoother, comparison.value, depth);
    return found;
}

static Expr lift(Smoother *smoother, Comparison comparison, int depth)
{
    Graph *graph = smoother->graph;
    if (!depends_on(graph, comparison.value, ON_VARYING))
        return make2(graph, comparison.op, comparison.value, ZERO);
    Expr test = depth ? find_branching(smoother, comparison) : NO_EXPR;
    if (test == NO_EXPR)
        return compare_by_switch(smoother, comparison);
    switch_tested_by(smoother, test)->jumps |= comparison.jumps && smoother->collecting;
    Expr outcomes[2];
    for (int holds = 0; holds < 2; holds++) {
        Comparison branch = comparison;
        branch.value = take_branch(graph, comparison.value, test, holds ? ONE : ZERO);
        branch.demand =
            make2(graph, OP_AND, comparison.demand, holds ? test : make1(graph, OP_NOT, test));
        outcomes[holds] = lift(smoother, branch, depth - 1);
    }
    /* Written in logic and not as a selection, so that it is still a condition. */
    return make2(graph, OP_OR, make2(graph, OP_AND, test, outcomes[1]),
                 make2(graph, OP_AND, make1(graph, OP_NOT, test), outcomes[0]));
}

Expr compare_by_mode(Smoother *smoother, Expr site, Op op, Expr a, Expr b, bool jumps)
{
    Graph *graph = smoother->graph;
    Node node = node_of(graph, site);
    Comparison comparison = {.op = op,
                             .value = subtract(graph, a, b),
                             .demand = smoother->collecting ? smoother->demand[site] : ONE,
                             .jumps = jumps};
    for (int k = 0; k < op_info[node.op].arity; k++)
        comparison.has_jump |= depends_on(graph, node.operand[k], ON_JUMP);
    return lift(smoother, comparison, MAX_LIFTS);
}
