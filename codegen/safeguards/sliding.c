/* Sliding motion along a switch, as of a block that is stuck by dry friction. Where the motion on
 * each side of a switch leads to the other side, the solution follows a mixture of the two. It is
 * written into the right-hand side (mixture.c), so it has an exact Jacobian and suits every method.
 * This file gives each switch that may slide its duty cycle, in two forms:
 *
 * - Filippov's, which keeps the switch's value g constant. It follows from the rates of g on the
 * two sides, which become switches themselves and end the sliding when either side leads away.
 * - 1/2 + g/(2 delta), which smooths the switch over a thin layer. It needs no rates, and so also
 *   serves where they are not known, or do not settle the mixture.
 *
 * The runtime chooses between them by a flag, which holds delta, or -1 for Filippov's form.
 *
 * A switch that acts only on g'' would ring in its layer with next to no damping. While it is
 * smoothed its value is therefore g + tau*g', for a short lead tau that is a second flag. */
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/safeguards/mixture.h"
#include "codegen/safeguards/switches.h"

#include <string.h>

/* The pass may visit this many nodes. If that is not enough it starts again with half of the
 * switches, which bounds the time to compile. */
static const long MAX_WORK = 2000000;

enum {
    /* Each switch that may slide brings up to three more, which every step has to look at. */
    MAX_SLIDING = 2000,

    /* A layer puts the switch's inputs in the Jacobian of each row that reads it. With more than
     * this many, that is accepted only if the switch acts directly on its own rate. */
    MAX_LAYER_INPUTS = 100
};

typedef struct SlidingPass {
    Arena *arena;
    Problem *problem;
    Graph *graph;
    const System *system;
    Switches *switches;
    const Expr *rhs;       /* with no sliding */
    const bool *jumps;     /* by slot: it may jump when a mode changes */
    const bool *may_slide; /* by switch */
    Duty *duties;
    Mixer mixer;
} SlidingPass;

Expr slides_exactly(Graph *graph, const Switch *item)
{
    return item->exits ? make2(graph, OP_LESS, make_leaf(graph, OP_MODE, item->layer), ZERO) : ZERO;
}

/* Whether row i says no more than m*y[i]' = f[i]. */
static bool is_explicit_row(const SlidingPass *pass, int i)
{
    const Sparse *mass = &pass->system->mass;
    const int e = mass->start[i];
    return mass->start[i + 1] == e + 1 && mass->columns.items[e] == i &&
           fixed_value(pass->problem, mass->values.items[e]) != 0;
}

/* Whether the expression reads a marked slot or, if `modes` count, a mode that may slide. */
static bool reads_any(SlidingPass *pass, Expr expr, const bool *slots, const bool *modes)
{
    Arena scratch = {0};
    Subgraph subgraph = subgraph_of(&scratch, pass->graph, &expr, 1);
    bool found = false;
    for (int i = 0; i < subgraph.count; i++) {
        Node node = node_of(pass->graph, subgraph.items[i].expr);
        found |= node.op == OP_STATE ? slots[node.index]
                                     : node.op == OP_MODE && modes && modes[node.index];
    }
    pass->mixer.work_left -= subgraph.count;
    arena_free(&scratch);
    return found;
}

/* A state with an explicit row is continuous. An algebraic unknown is too, if its row has the pivot
 * for it and reads nothing that jumps. Of any other slot, and when work runs out, nothing is known.
 */
static bool *find_jumping_slots(SlidingPass *pass)
{
    const System *system = pass->system;
    bool *jumps = NEW(pass->arena, bool, system->n), is_paired = !system->constraints.count;
    for (int i = 0; i < system->n; i++)
        is_paired &= !system->late[i];
    pass->mixer.work_left = MAX_WORK;
    for (bool changed = true; changed;) {
        changed = false;
        for (int i = 0; i < system->n; i++) {
            if (jumps[i] || is_explicit_row(pass, i))
                continue;
            jumps[i] = !is_paired || !sparse_row_is_empty(&system->mass, i) ||
                       pass->mixer.work_left < 0 ||
                       reads_any(pass, pass->rhs[i], jumps, pass->may_slide);
            changed |= jumps[i];
        }
    }
    return jumps;
}

static Expr slope_of(const SlidingPass *pass, int i)
{
    const Sparse *mass = &pass->system->mass;
    return term_quotient(pass->graph, pass->rhs[i], mass->values.items[mass->start[i]]);
}

static Expr rate_along(const void *context, Graph *graph, Expr expr)
{
    Node node = node_of(graph, expr);
    if (node.op == OP_STATE)
        return slope_of(context, node.index);
    return node.op == OP_TIME ? ONE : NO_EXPR;
}

/* The rate of a switch's value, if that is a formula in modes and continuous unknowns; or ZERO. */
static Expr explicit_rate(SlidingPass *pass, Expr value, Ints inputs)
{
    for (int i = 0; i < inputs.count; i++)
        if (!is_explicit_row(pass, inputs.items[i]))
            return ZERO;
    differentiate(pass->graph, &value, 1, rate_along, pass);
    return reads_any(pass, value, pass->jumps, NULL) ? ZERO : value;
}

static int add_helper(SlidingPass *pass, Switch helper)
{
    helper.is_helper = true;
    helper.span = pass->graph->span;
    PUSH(pass->problem->arena, pass->switches->list, helper);
    return pass->switches->list.count - 1;
}

/* A rate that reads another sliding switch could make the duty cycles depend on each other. */
static bool can_lead(SlidingPass *pass, Expr rate)
{
    return depends_on(pass->graph, rate, ON_STATE) &&
           !reads_any(pass, rate, pass->jumps, pass->may_slide) &&
           leaf_indices(pass->arena, pass->graph, &rate, 1, OP_STATE).count <= MAX_LAYER_INPUTS;
}

static void add_helpers(SlidingPass *pass, int k)
{
    Graph *graph = pass->graph;
    Switch item = pass->switches->list.items[k];
    Ints inputs = leaf_indices(pass->arena, graph, &item.value, 1, OP_STATE);
    Expr mode = make_leaf(graph, OP_MODE, k);
    graph->span = item.span;
    Expr rate = item.is_floor ? ZERO : explicit_rate(pass, item.value, inputs);
    Expr above = substitute_one(graph, rate, mode, ONE);
    Expr below = substitute_one(graph, rate, mode, negate(graph, ONE));
    if (above == below && inputs.count > MAX_LAYER_INPUTS)
        return;
    graph->span = item.span;
    item.layer = add_helper(pass, (Switch){.is_flag = true});
    if (above != below) {
        item.exits = item.layer + 1;
        add_helper(pass, (Switch){.value = above, .active = slides_exactly(graph, &item)});
        add_helper(pass, (Switch){.value = below, .active = slides_exactly(graph, &item)});
    } else if (can_lead(pass, rate)) {
        item.lead = add_helper(pass, (Switch){.is_flag = true});
        Expr lead = make_leaf(graph, OP_MODE, item.lead);
        item.value =
            add(graph, item.value,
                make_select(graph, make_truth(graph, lead), multiply(graph, lead, rate), ZERO));
    }
    pass->switches->list.items[k] = item;
}

static Expr sliding_condition(Graph *graph, const Switch *item, int k)
{
    Expr mode = make_leaf(graph, OP_MODE, k);
    if (item->is_floor)
        return make2(graph, OP_LESS, make1(graph, OP_FLOOR, mode), mode);
    return make2(graph, OP_AND, make_truth(graph, make_leaf(graph, OP_MODE, item->layer)),
                 make2(graph, OP_EQUAL, mode, ZERO));
}

static Expr duty_cycle(SlidingPass *pass, int k)
{
    Graph *graph = pass->graph;
    const Switch *list = pass->switches->list.items, *item = &list[k];
    Expr half = make_constant(graph, 0.5), value = item->value;
    mix_all(&pass->mixer, &value, 1);
    graph->span = item->span;
    if (item->is_floor)
        value = subtract(graph, value, add(graph, make_leaf(graph, OP_MODE, k), half));
    Expr in_layer =
        add(graph, half,
            multiply(graph, half, divide(graph, value, make_leaf(graph, OP_MODE, item->layer))));
    if (!item->exits)
        return in_layer;
    Expr below = list[item->exits + 1].value, gap = subtract(graph, below, list[item->exits].value);
    Expr exact = make_select(graph, make2(graph, OP_BELOW, ZERO, multiply(graph, gap, gap)),
                             divide(graph, below, gap), ZERO);
    return make_select(graph, slides_exactly(graph, item), exact, in_layer);
}

static int group_of(Switch *list, int k)
{
    while (list[k].slide_group != k)
        k = list[k].slide_group = list[list[k].slide_group].slide_group;
    return k;
}

/* Filippov's share takes the other modes in its rates as fixed, so those switches join its group.
 */
static void find_groups(SlidingPass *pass)
{
    Switch *list = pass->switches->list.items;
    for (int k = 0; k < pass->switches->list.count; k++)
        list[k].slide_group = k;
    for (int k = 0; k < pass->switches->list.count; k++) {
        if (!list[k].exits)
            continue;
        Arena scratch = {0};
        const Expr read[] = {list[k].value, list[list[k].exits].value,
                             list[list[k].exits + 1].value};
        Ints modes = leaf_indices(&scratch, pass->graph, read, COUNT_OF(read), OP_MODE);
        for (int i = 0; i < modes.count; i++)
            if (list[modes.items[i]].layer)
                list[group_of(list, modes.items[i])].slide_group = group_of(list, k);
        arena_free(&scratch);
    }
    for (int k = 0; k < pass->switches->list.count; k++)
        list[k].slide_group = group_of(list, k);
}

/* If a switch's value is a state, that state's rate is zero while it slides, and rounding must not
 * make it drift. */
static void hold_still(const SlidingPass *pass, const Switch *item, Expr *rhs)
{
    Graph *graph = pass->graph;
    Arena scratch = {0};
    Ints inputs = leaf_indices(&scratch, graph, &item->value, 1, OP_STATE);
    if (inputs.count == 1 && !depends_on(graph, item->value, ON_TIME))
        rhs[inputs.items[0]] =
            make_select(graph, slides_exactly(graph, item), ZERO, rhs[inputs.items[0]]);
    arena_free(&scratch);
}

/* Gives the first `count` candidates their helpers and duty cycles. A switch's value reads only
 * earlier switches, whose duty cycles are known by then. */
static void add_duties(SlidingPass *pass, Ints candidates, int count)
{
    pass->mixer = (Mixer){.arena = pass->arena, .graph = pass->graph, .work_left = MAX_WORK};
    for (int i = 0; i < count && pass->mixer.work_left >= 0; i++)
        add_helpers(pass, candidates.items[i]);
    pass->mixer.modes = pass->switches->list.count;
    pass->mixer.duties = pass->duties = NEW(pass->arena, Duty, pass->mixer.modes);
    for (int k = 0; k < pass->mixer.modes; k++) {
        const Switch *item = &pass->switches->list.items[k];
        if (item->layer)
            pass->duties[k] = (Duty){sliding_condition(pass->graph, item, k), duty_cycle(pass, k),
                                     item->is_floor};
    }
}

/* Mixes all that reads the modes, unless the work runs out. While the solution slides, an output
 * such as the friction force shows the mixture too. */
static bool mix_model(SlidingPass *pass, Expr *rhs, int written)
{
    Problem *problem = pass->problem;
    Switches *switches = pass->switches;
    ExprRefs formulas = {0}, conditions = {0};
    refs_add(pass->arena, &formulas, rhs, pass->system->n);
    refs_add(pass->arena, &formulas, switches->outputs_by_mode, problem->aux.count);
    for (int k = 0; k < written; k++) {
        PUSH(pass->arena, formulas, &switches->list.items[k].value);
        PUSH(pass->arena, conditions, &switches->list.items[k].active);
    }
    for (int k = 0; k < switches->guards.count; k++)
        PUSH(pass->arena, conditions, &switches->guards.items[k].active);
    Expr *means = refs_read(pass->arena, formulas), *active = refs_read(pass->arena, conditions);
    mix_all(&pass->mixer, means, formulas.count);
    allow_either_side(&pass->mixer, active, conditions.count);
    if (pass->mixer.work_left < 0)
        return false;

    find_groups(pass);
    for (int i = 0; i < problem->aux.count; i++)
        problem->aux.items[i].value =
            make_select(pass->graph, any_sliding(&pass->mixer, switches->outputs_by_mode[i]),
                        means[pass->system->n + i], problem->aux.items[i].value);
    for (int k = 0; k < written; k++)
        if (switches->list.items[k].exits)
            hold_still(pass, &switches->list.items[k], means);
    refs_write(formulas, means);
    refs_write(conditions, active);
    return true;
}

/* Marks the jumps that depend on the state and that the right-hand side reads, directly or through
 * another switch. A constraint cannot be mixed, since its derivatives have been taken. */
static bool *find_candidates(const SlidingPass *pass)
{
    const System *system = pass->system;
    const Switch *list = pass->switches->list.items;
    bool *marks = NEW(pass->arena, bool, pass->switches->list.count);
    Ints read = leaf_indices(pass->arena, pass->graph, pass->rhs, system->n, OP_MODE);
    for (int i = 0; i < read.count; i++)
        marks[read.items[i]] = true;
    for (int k = pass->switches->list.count - 1; k >= 0; k--) {
        if (marks[k] && depends_on(pass->graph, list[k].value, ON_MODE)) {
            read = leaf_indices(pass->arena, pass->graph, &list[k].value, 1, OP_MODE);
            for (int i = 0; i < read.count; i++)
                marks[read.items[i]] = true;
        }
        marks[k] &= list[k].jumps && depends_on(pass->graph, list[k].value, ON_STATE);
    }
    read = leaf_indices(pass->arena, pass->graph, system->residuals.items, system->residuals.count,
                        OP_MODE);
    for (int i = 0; i < read.count; i++)
        marks[read.items[i]] = false;
    return marks;
}

void add_sliding(Problem *problem, const System *system, Switches *switches, Expr *rhs)
{
    const int written = switches->list.count;
    if (!written)
        return;
    Arena scratch = {0};
    SlidingPass pass = {.arena = &scratch,
                        .problem = problem,
                        .graph = problem->graph,
                        .system = system,
                        .switches = switches,
                        .rhs = rhs};
    pass.may_slide = find_candidates(&pass);
    Ints candidates = {0};
    for (int k = 0; k < written; k++)
        if (pass.may_slide[k])
            PUSH(&scratch, candidates, k);
    const size_t size = (size_t)written * sizeof(Switch);
    const Switch *plain = memcpy(NEW(&scratch, Switch, written), switches->list.items, size);
    pass.jumps = candidates.count ? find_jumping_slots(&pass) : NULL;
    for (int count = candidates.count < MAX_SLIDING ? candidates.count : MAX_SLIDING; count > 0;
         count /= 2) {
        add_duties(&pass, candidates, count);
        if (mix_model(&pass, rhs, written))
            break;
        switches->list.count = written;
        memcpy(switches->list.items, plain, size);
    }
    for (int i = 0; i < candidates.count; i++)
        switches->left_out += !switches->list.items[candidates.items[i]].layer;
    arena_free(&scratch);
}
