/* The steps from a problem's equations to M y' = f(t, y). The equations are first tried as they
 * stand, which is enough for an ODE and for most DAEs of index one. Otherwise structural analysis
 * decides which to combine and which to differentiate. */
#include "codegen/structure/reduction.h"

#include "codegen/graph/expr_refs.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/structure/layout.h"
#include "codegen/structure/structure.h"

/* Where an equation has the explicit form x' = f, substitutes f for every other use of x'. A model
 * that only mentions x' on another right-hand side then stays an ODE. */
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

    ExprRefs refs = observer_refs(&scratch, problem);
    for (int i = 0; i < problem->equations.count; i++) {
        if (!settled[i]) {
            PUSH(&scratch, refs, &problem->equations.items[i].left);
            PUSH(&scratch, refs, &problem->equations.items[i].right);
        }
    }
    Expr *exprs = refs_read(&scratch, refs);
    substitute(graph, exprs, refs.count, names.items, values.items, count);
    refs_write(refs, exprs);
    arena_free(&scratch);
}

/* For each unknown, the highest derivative whose value an output column or an event reads. */
static int *needed_orders(Problem *problem)
{
    ExprRefs observers = observer_refs(problem->arena, problem);
    int *needed = orders_present(problem->arena, problem, refs_read(problem->arena, observers),
                                 observers.count);
    for (int j = 0; j < problem->unknowns.count; j++)
        if (needed[j] < unknown_columns(&problem->unknowns.items[j]) - 1)
            needed[j] = unknown_columns(&problem->unknowns.items[j]) - 1;
    return needed;
}

/* Differentiates each equation as often as the analysis says, keeps the lower levels as
 * constraints, and makes every highest derivative an algebraic entry of y. */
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

/* Rewrites everything in terms of y, orders the rows, and classifies M. */
static void finish_system(Layout *layout)
{
    Problem *problem = layout->problem;
    System *system = layout->system;
    ExprRefs refs = observer_refs(problem->arena, problem);
    refs_add(problem->arena, &refs, system->rhs, system->n);
    refs_add(problem->arena, &refs, system->residuals.items, system->residuals.count);
    Expr *exprs = refs_read(problem->arena, refs);
    rewrite_on(problem->graph, exprs, refs.count, ON_STATE, unknown_to_state, layout);
    refs_write(refs, exprs);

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
    finish_system(&layout);
    return true;
}
