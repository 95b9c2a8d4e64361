/* Starting from values that are no states. `free v` leaves the initial value of a state open, and
 * in return an `init` of an algebraic unknown, a named expression or a highest derivative is
 * binding. The solver then looks for the free states' values; see runtime/core/free_start.c. */
#include "codegen/graph/subgraph.h"
#include "codegen/model/builder.h"

/* A value for an algebraic unknown is set as usual, since the caller may still replace it. */
bool take_start_condition(Builder *builder, const Ast *reference, const Ast *binding,
                          const Scope *scope)
{
    if (!builder->has_free_states || builder->equations_failed)
        return false;
    int primes = 0;
    const char *name = spell_name(builder, without_primes(reference, &primes), scope);
    const Symbol *symbol = name ? find_symbol(builder, name) : NULL;
    const bool is_decided =
        symbol && symbol->kind == SYMBOL_UNKNOWN &&
        primes == unknown_columns(&builder->problem->unknowns.items[symbol->index]);
    if (!is_decided && !(symbol && symbol->kind == SYMBOL_EXPRESSION))
        return false;
    const Expr left = lower(builder, reference, scope),
               right = binding->right ? lower(builder, binding->right, scope) : ZERO;
    if (left != NO_EXPR && right != NO_EXPR)
        problem_add_start_condition(builder->problem, left, right, binding->span);
    return true;
}

static InitialValue *initial_of(Problem *problem, Expr unknown)
{
    const Node leaf = node_of(problem->graph, unknown);
    return &problem->unknowns.items[leaf.index].initial[leaf.order];
}

/* A value from `init` or from the caller stays, as the guess. */
static void lower_free(Builder *builder, const Statement *statement, const Scope *scope)
{
    Problem *problem = builder->problem;
    for (const Ast *binding = statement->bindings.first; binding; binding = binding->next) {
        const Ast *left = binding->left->kind == AST_CALL ? binding->left->left : binding->left;
        const Expr state = lower_unknown_reference(builder, left, scope, "a free initial value"),
                   guess = binding->right ? lower(builder, binding->right, scope) : ZERO;
        if (state == NO_EXPR || guess == NO_EXPR)
            continue;
        InitialValue *initial = initial_of(problem, state);
        if (!problem->unknowns.items[node_of(builder->graph, state).index].order) {
            report_error(builder->diagnostics, binding->span,
                         "'%s' has no derivative, so the equations decide it anyway; free a state",
                         span_text(builder->arena, left->span));
            continue;
        }
        *initial = (InitialValue){initial->given || !binding->right ? initial->value : guess, false,
                                  binding->span};
        problem_add_free_state(problem, state);
    }
}

/* Such a value would be worked out from the guess. */
static void refuse_dependent_value(Builder *builder, InitialValue initial)
{
    const Exprs states = builder->problem->free_states;
    const Subgraph subgraph = subgraph_of(builder->arena, builder->graph, &initial.value, 1);
    for (int i = 0; i < subgraph.count; i++)
        for (int k = 0; k < states.count; k++)
            if (subgraph.items[i].expr == states.items[k])
                report_error(builder->diagnostics, initial.span,
                             "this initial value uses a free state; make this state free too, and "
                             "give 'init' a named expression for the difference");
}

void lower_free_states(Builder *builder)
{
    Problem *problem = builder->problem;
    if (!builder->has_free_states || builder->equations_failed)
        return;
    visit_statements(builder, 1U << STATEMENT_FREE, lower_free);
    for (int j = 0; j < problem->unknowns.count; j++) {
        const Unknown *unknown = &problem->unknowns.items[j];
        InitialValue *own = unknown->initial;
        for (int k = 0; k < unknown->order; k++)
            if (own[k].given && depends_on(builder->graph, own[k].value, ON_STATE))
                refuse_dependent_value(builder, own[k]);
        if (unknown->order || !own->given)
            continue;
        problem_add_start_condition(problem, make_unknown(builder->graph, j, 0), own->value,
                                    own->span);
        own->given = false;
    }
    const int states = problem->free_states.count, values = problem->start_conditions.count;
    if (builder->diagnostics->errors || !states)
        return;
    const Span span = initial_of(problem, problem->free_states.items[0])->span;
    if (states != values)
        report_error(builder->diagnostics, span,
                     "%d state%s free, so 'init' must give as many values to algebraic unknowns, "
                     "named expressions or highest derivatives, but it gives %d; a mere guess goes "
                     "after 'var'",
                     states, states == 1 ? " is" : "s are", values);
    else if (problem->conditions.count)
        report_error(builder->diagnostics, span,
                     "a boundary value problem needs no 'free'; write each value as a condition");
    else if (states > MAX_FREE_STATES)
        report_error(builder->diagnostics, span,
                     "%d states are free, and the limit is %d; give the others their values",
                     states, MAX_FREE_STATES);
}
