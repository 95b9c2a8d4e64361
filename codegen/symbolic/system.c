#include "codegen/symbolic/system.h"

#include "codegen/symbolic/cone.h"
#include "codegen/symbolic/rank.h"
#include "codegen/symbolic/simplify.h"
#include "codegen/symbolic/structure.h"

#include <string.h>

/* One way to lay out y: each unknown's derivatives below `highest` are states, and the highest is
 * either a column of M or, where `solved_for`, an algebraic entry of y. */
typedef struct Layout {
    Problem *problem;
    System *system;
    const int *highest, *needed;
    bool *solved_for;
    int **slot_of; /* by unknown and order; -1 where there is none */
} Layout;

InitialValue slot_initial(const Problem *problem, Slot slot)
{
    const Unknown *unknown = &problem->unknowns.items[slot.unknown];
    return slot.order < unknown_columns(unknown) ? unknown->initial[slot.order]
                                                 : (InitialValue){ZERO, false, {0}};
}

const char *slot_name(const Problem *problem, Slot slot)
{
    return derivative_name(problem, slot.unknown, slot.order);
}

Span row_span(const Problem *problem, const System *system, int row)
{
    int equation = system->equation[row];
    return equation >= 0 ? problem->equations.items[equation].span
                         : problem->unknowns.items[system->slots[row].unknown].span;
}

/* Puts what an equation x' = f says for x' wherever else x' is used. */
static void substitute_explicit_derivatives(Problem *problem)
{
    Arena scratch = {0};
    Graph *graph = problem->graph;
    bool *defined = NEW(&scratch, bool, problem->unknowns.count);
    Exprs names = {0}, values = {0};
    Ints owners = {0};
    for (int i = 0; i < problem->equations.count; i++) {
        Equation equation = problem->equations.items[i];
        Node left = node_of(graph, equation.left);
        if (left.op != OP_UNKNOWN || !left.order || defined[left.index] ||
            left.order != problem->unknowns.items[left.index].order)
            continue;
        defined[left.index] = true;
        PUSH(&scratch, names, equation.left);
        PUSH(&scratch, values, equation.right);
        PUSH(&scratch, owners, i);
    }
    const bool *resolved =
        resolve_definitions(&scratch, graph, names.items, values.items, names.count);
    bool *settled = NEW(&scratch, bool, problem->equations.count);
    int count = 0;
    for (int k = 0; k < names.count; k++) {
        if (!resolved[k])
            continue;
        settled[owners.items[k]] = true;
        problem->equations.items[owners.items[k]].right = values.items[k];
        names.items[count] = names.items[k];
        values.items[count++] = values.items[k];
    }

    Places places = observer_places(&scratch, problem);
    for (int i = 0; i < problem->equations.count; i++) {
        if (!settled[i]) {
            PUSH(&scratch, places, &problem->equations.items[i].left);
            PUSH(&scratch, places, &problem->equations.items[i].right);
        }
    }
    Expr *exprs = places_read(&scratch, places);
    substitute(graph, exprs, places.count, names.items, values.items, count);
    places_write(places, exprs);
    arena_free(&scratch);
}

static int *needed_orders(Problem *problem)
{
    Places observers = observer_places(problem->arena, problem);
    int *needed = orders_present(problem->arena, problem, places_read(problem->arena, observers),
                                 observers.count);
    for (int j = 0; j < problem->unknowns.count; j++)
        if (needed[j] < unknown_columns(&problem->unknowns.items[j]) - 1)
            needed[j] = unknown_columns(&problem->unknowns.items[j]) - 1;
    return needed;
}

typedef enum SlotRole {
    ROLE_COLUMN,
    ROLE_CONTROLLED,
    ROLE_FREE,
    ROLE_NONE
} SlotRole;

static SlotRole slot_role(const Layout *layout, int j, int order)
{
    const Unknown *unknown = &layout->problem->unknowns.items[j];
    if (order < unknown_columns(unknown) && !unknown->hidden)
        return ROLE_COLUMN;
    if (order < layout->highest[j] || order <= layout->needed[j])
        return ROLE_CONTROLLED;
    return layout->solved_for[j] ? ROLE_FREE : ROLE_NONE;
}

static void assign_slots(Layout *layout)
{
    Arena *arena = layout->problem->arena;
    System *system = layout->system;
    int unknowns = layout->problem->unknowns.count;
    VECTOR(Slot) slots = {0};
    layout->slot_of = NEW(arena, int *, unknowns);
    for (int j = 0; j < unknowns; j++)
        layout->slot_of[j] = ints_filled(arena, layout->highest[j] + 1, -1);
    for (SlotRole role = ROLE_COLUMN; role < ROLE_NONE; role++) {
        for (int j = 0; j < unknowns; j++) {
            for (int k = 0; k <= layout->highest[j]; k++) {
                if (slot_role(layout, j, k) != role)
                    continue;
                layout->slot_of[j][k] = slots.count;
                PUSH(arena, slots,
                     (Slot){j, k, k ? layout->slot_of[j][k - 1] : -1, k == layout->highest[j]});
            }
        }
        *(role == ROLE_COLUMN       ? &system->columns
          : role == ROLE_CONTROLLED ? &system->controlled
                                    : &system->n) = slots.count;
    }
    system->slots = slots.items;
}

/* For a derivative that is a column of M, the slot of the state below it. */
static int mass_column(const void *context, const Node *leaf)
{
    const Layout *layout = context;
    if (leaf->op != OP_UNKNOWN || layout->slot_of[leaf->index][leaf->order] >= 0)
        return -1;
    return layout->slot_of[leaf->index][leaf->order - 1];
}

static int slot_column(const void *context, const Node *leaf)
{
    return leaf->op == OP_UNKNOWN ? ((const Layout *)context)->slot_of[leaf->index][leaf->order]
                                  : -1;
}

static void zero_highest(const Layout *layout, Expr *exprs, int count)
{
    Arena scratch = {0};
    Graph *graph = layout->problem->graph;
    Exprs highest = {0};
    for (int j = 0; j < layout->problem->unknowns.count; j++)
        if (!layout->solved_for[j])
            PUSH(&scratch, highest, make_unknown(graph, j, layout->highest[j]));
    substitute(graph, exprs, count, highest.items, NEW(&scratch, Expr, highest.count),
               highest.count);
    arena_free(&scratch);
}

/* The rows: the equations, whose residuals are right - left, then the links between derivatives. */
static void fill_rows(Layout *layout, const Expr *residuals)
{
    Problem *problem = layout->problem;
    System *system = layout->system;
    Graph *graph = problem->graph;
    assign_slots(layout);
    int count = problem->equations.count;
    system->rhs =
        memcpy(NEW(problem->arena, Expr, system->n), residuals, (size_t)count * sizeof(Expr));
    system->equation = ints_filled(problem->arena, system->n, -1);
    for (int i = 0; i < count; i++)
        system->equation[i] = i;
    zero_highest(layout, system->rhs, count);

    Sparse mass = sparse_gradients(problem->arena, graph, residuals, count, system->n,
                                   ON_DERIVATIVE, mass_column, layout);
    for (int e = 0; e < mass.values.count; e++)
        mass.values.items[e] = negate(graph, mass.values.items[e]);
    mass.start = memcpy(NEW(problem->arena, int, system->n + 1), mass.start,
                        (size_t)(count + 1) * sizeof(int));
    for (int i = 0; i < system->n; i++) {
        Slot slot = system->slots[i];
        if (slot.lower < 0)
            continue;
        system->rhs[mass.rows++] = make_unknown(graph, slot.unknown, slot.order);
        PUSH(problem->arena, mass.columns, slot.lower);
        PUSH(problem->arena, mass.values, ONE);
        mass.start[mass.rows] = mass.columns.count;
    }
    system->mass = mass;
}

static int highest_column(const void *context, const Node *leaf)
{
    const Layout *layout = context;
    bool is_highest = leaf->op == OP_UNKNOWN && leaf->order == layout->highest[leaf->index];
    return is_highest && leaf->order ? leaf->index : -1;
}

/* Marks the unknowns whose highest derivative is used by any of the expressions. */
static void mark_highest(Arena *arena, const Layout *layout, Exprs exprs, bool *marks)
{
    const int *orders = orders_present(arena, layout->problem, exprs.items, exprs.count);
    for (int j = 0; j < layout->problem->unknowns.count; j++)
        marks[j] |= orders[j] == layout->highest[j];
}

/* The factor of a product that depends on parameters alone; the rest is multiplied into `rest`. */
static Expr fixed_factor(Graph *graph, Expr product, Expr *rest, int depth)
{
    Node node = node_of(graph, product);
    if (is_fixed(graph, product))
        return product;
    if (node.op == OP_NEGATE)
        return negate(graph, fixed_factor(graph, node.operand[0], rest, depth));
    if (node.op == OP_MULTIPLY && depth > 0) {
        Expr first = fixed_factor(graph, node.operand[0], rest, depth - 1);
        return multiply(graph, first, fixed_factor(graph, node.operand[1], rest, depth - 1));
    }
    *rest = multiply(graph, *rest, product);
    return ONE;
}

/* Decides which highest derivatives can be columns of M. An equation C(v)*v' = i is divided by C
 * for that; derivatives with other varying coefficients become algebraic unknowns. */
static void choose_mass_columns(Arena *arena, Layout *layout, Expr *residuals)
{
    Graph *graph = layout->problem->graph;
    int n = layout->problem->unknowns.count;
    Sparse gradient =
        sparse_gradients(arena, graph, residuals, n, n, ON_DERIVATIVE, highest_column, layout);
    Exprs nonlinear = {0};
    for (int e = 0; e < gradient.values.count; e++)
        PUSH(arena, nonlinear, gradient.values.items[e]);
    Cone cone = cone_on(arena, graph, residuals, n, ON_SINGULAR);
    for (int i = 0; i < cone.count; i++) {
        Op op = op_of(graph, cone.items[i].expr);
        if (is_boolean_op(op) || op == OP_FLOOR)
            PUSH(arena, nonlinear, cone.items[i].expr);
    }
    for (int j = 0; j < n; j++)
        layout->solved_for[j] = layout->needed[j] >= layout->highest[j];
    mark_highest(arena, layout, nonlinear, layout->solved_for);

    int *appearances = NEW(arena, int, n);
    for (int e = 0; e < gradient.columns.count; e++)
        appearances[gradient.columns.items[e]]++;
    for (int i = 0; i < n; i++) {
        for (int e = gradient.start[i]; e < gradient.start[i + 1]; e++) {
            int j = gradient.columns.items[e];
            if (is_fixed(graph, gradient.values.items[e]) || layout->solved_for[j])
                continue;
            layout->solved_for[j] =
                appearances[j] > 1 || gradient.start[i + 1] > gradient.start[i] + 1;
            if (layout->solved_for[j])
                continue;
            graph->span = layout->problem->equations.items[i].span;
            Expr derivative = make_unknown(graph, j, layout->highest[j]), varying = ONE;
            Expr fixed = fixed_factor(graph, gradient.values.items[e], &varying, MAX_ORDER);
            Expr rest = substitute_one(graph, residuals[i], derivative, ZERO);
            residuals[i] =
                add(graph, term_quotient(graph, rest, varying), multiply(graph, fixed, derivative));
        }
    }
}

static bool has_mass(const Problem *problem, const System *system, int row)
{
    for (int e = system->mass.start[row]; e < system->mass.start[row + 1]; e++)
        if (evaluate(problem->graph, system->mass.values.items[e], start_value, problem) != 0)
            return true;
    return false;
}

/* Index at most one: the rows of M that are not zero and the gradients of the other rows together
 * form a regular matrix. */
static bool is_index_one(Arena *arena, const Layout *layout, Sample sample)
{
    System *system = layout->system;
    int n = system->n, *order = NEW(arena, int, n);
    Sparse matrix = {.rows = n, .start = NEW(arena, int, n + 1)};
    Expr *algebraic = NEW(arena, Expr, n);
    bool *differential = NEW(arena, bool, n);
    system->freedom = 0;
    for (int i = 0, last = n; i < n; i++) {
        differential[i] = has_mass(layout->problem, system, i);
        algebraic[i] = differential[i] ? ZERO : system->rhs[i];
        order[differential[i] ? system->freedom++ : --last] = i;
    }
    Sparse gradients = sparse_gradients(arena, layout->problem->graph, algebraic, n, n, ON_STATE,
                                        slot_column, layout);
    for (int i = 0; i < n; i++) {
        const Sparse *source = differential[i] ? &system->mass : &gradients;
        for (int e = source->start[i]; e < source->start[i + 1]; e++) {
            PUSH(arena, matrix.columns, source->columns.items[e]);
            PUSH(arena, matrix.values, source->values.items[e]);
        }
        matrix.start[i + 1] = matrix.columns.count;
    }
    system->index = system->freedom < system->columns;
    return !eliminate(arena, &matrix, n, order, sample).deficiency;
}

/* Tries the equations as they stand, with no differentiation. */
static bool try_direct_form(Layout *layout, const Expr *equations, Sample sample)
{
    Problem *problem = layout->problem;
    int n = problem->unknowns.count;
    int *highest = orders_present(problem->arena, problem, equations, n);
    for (int j = 0; j < n; j++)
        if (highest[j] < layout->needed[j])
            highest[j] = layout->needed[j];
    layout->highest = highest;

    Arena scratch = {0};
    Expr *residuals = copy_exprs(&scratch, equations, n);
    choose_mass_columns(&scratch, layout, residuals);
    fill_rows(layout, residuals);
    bool solvable = is_index_one(&scratch, layout, sample);
    arena_free(&scratch);
    return solvable;
}

static void build_reduced_form(Layout *layout, const Structure *structure)
{
    Problem *problem = layout->problem;
    System *system = layout->system;
    int n = problem->unknowns.count;
    bool has_algebraic = false;
    layout->highest = structure->highest;
    system->freedom = 0;
    for (int i = 0; i < n; i++) {
        int times = structure->differentiations[i];
        for (int level = times; level > 0; level--) {
            PUSH(problem->arena, system->constraints, (Constraint){i, level});
            PUSH(problem->arena, system->residuals, structure->residuals[i]);
            structure->residuals[i] = time_derivative(problem->graph, structure->residuals[i]);
        }
        system->levels = times > system->levels ? times : system->levels;
        system->freedom += structure->highest[i] - times;
        has_algebraic |= !structure->highest[i];
        layout->solved_for[i] = true;
    }
    system->index = system->levels + has_algebraic;
    fill_rows(layout, structure->residuals);
}

static Expr unknown_to_state(void *context, Expr original, const Expr operands[3])
{
    const Layout *layout = context;
    Graph *graph = layout->problem->graph;
    Node node = node_of(graph, original);
    return node.op == OP_UNKNOWN ? make_leaf(graph, OP_STATE, slot_column(layout, &node))
                                 : rebuild(graph, original, operands);
}

static void finish(Layout *layout)
{
    Problem *problem = layout->problem;
    System *system = layout->system;
    Places places = observer_places(problem->arena, problem);
    places_add(problem->arena, &places, system->rhs, system->n);
    places_add(problem->arena, &places, system->residuals.items, system->residuals.count);
    Expr *exprs = places_read(problem->arena, places);
    rewrite_on(problem->graph, exprs, places.count, ON_STATE, unknown_to_state, layout);
    places_write(places, exprs);

    pair_rows(problem->arena, problem->graph, system);
    system->diagonal_mass = system->mass.columns.count == system->n;
    for (int i = 0; i < system->n && system->diagonal_mass; i++)
        system->diagonal_mass = system->mass.start[i] == i && system->mass.columns.items[i] == i;
    system->is_ode = system->identity_mass = system->diagonal_mass;
    for (int i = 0; i < system->n && system->diagonal_mass; i++) {
        system->is_ode &= has_mass(problem, system, i);
        system->identity_mass &= system->mass.values.items[i] == ONE;
    }
}

bool system_build(System *system, Problem *problem)
{
    *system = (System){0};
    substitute_explicit_derivatives(problem);
    Structure structure = {.problem = problem,
                           .sample = sample_near_start(problem->arena, problem),
                           .residuals = NEW(problem->arena, Expr, problem->equations.count),
                           .needed = needed_orders(problem)};
    for (int i = 0; i < problem->equations.count; i++) {
        Equation equation = problem->equations.items[i];
        problem->graph->span = equation.span;
        structure.residuals[i] = subtract(problem->graph, equation.right, equation.left);
    }
    Layout layout = {.problem = problem,
                     .system = system,
                     .needed = structure.needed,
                     .solved_for = NEW(problem->arena, bool, problem->unknowns.count)};

    if (problem->equations.count != problem->unknowns.count ||
        !try_direct_form(&layout, structure.residuals, structure.sample)) {
        if (!analyse_structure(&structure))
            return false;
        for (int i = 0; i < structure.pinned.count; i++)
            pin_parameter(problem, structure.pinned.items[i]);
        if (!try_direct_form(&layout, structure.residuals, structure.sample))
            build_reduced_form(&layout, &structure);
    }
    system->pinned = problem->pinned;
    finish(&layout);
    system->block = system->n;
    return true;
}
