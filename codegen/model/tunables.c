/* Tunables are the parameters and initial values that a sweep varies or that a sensitivity is taken
 * to. Each becomes a parameter of the compiled model. Whatever is defined from it is kept as a
 * formula, so that varying it at run time has the same effect as --set. */
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/model/builder.h"

#include <string.h>

static Tunable *find_tunable(const Builder *builder, const Symbol *symbol)
{
    for (int k = 0; k < builder->model->tunables.count; k++)
        if (find_symbol(builder, builder->model->tunables.items[k].name) == symbol)
            return &builder->model->tunables.items[k];
    return NULL;
}

Expr parameter_or_formula(Builder *builder, const Symbol *symbol, Expr formula)
{
    const Expr leaf = make_leaf(builder->graph, OP_PARAMETER, symbol->index);
    Tunable *tunable = find_tunable(builder, symbol);
    if (!tunable || !tunable->is_optional)
        return leaf;
    const Expr own =
        symbol->override ? make_constant(builder->graph, symbol->override->value) : formula;
    return problem_add_choice(builder->problem, leaf, own, &tunable->choice);
}

bool follows_a_tunable(Builder *builder, const Symbol *symbol, Expr value)
{
    const Problem *problem = builder->problem;
    if ((!builder->model->tunables.count && !problem->is_random) || symbol->override ||
        find_tunable(builder, symbol))
        return false;
    Ints used = leaf_indices(builder->arena, builder->graph, &value, 1, OP_PARAMETER);
    for (int i = 0; i < used.count; i++)
        if ((problem->is_random && used.items[i] == problem->seed_parameter) ||
            find_tunable(builder,
                         find_exactly(builder, problem->parameters.items[used.items[i]].name)))
            return true;
    return false;
}

bool frees_constant(const Builder *builder, const char *name)
{
    for (int k = 0; k < builder->model->tunables.count; k++) {
        const Tunable *tunable = &builder->model->tunables.items[k];
        if (tunable->may_be_constant && (!name || !strcmp(tunable->name, name)))
            return true;
    }
    return false;
}

/* Adds a parameter such as x(0). It replaces an initial value that is a number to be swept, and is
 * otherwise added to the formula and starts at zero. */
static void make_initial_tunable(Builder *builder, Tunable *tunable, const Symbol *symbol,
                                 int primes)
{
    Problem *problem = builder->problem;
    InitialValue *initial = &problem->unknowns.items[symbol->index].initial[primes];
    bool is_known = !tunable->is_shift && is_constant(builder->graph, initial->value);
    tunable->heading =
        format(builder->arena, "%s(0)", derivative_name(problem, symbol->index, primes));
    tunable->parameter = problem_add_parameter(
        problem, tunable->heading, is_known ? node_of(builder->graph, initial->value).value : 0,
        symbol->span);
    Expr leaf = make_leaf(builder->graph, OP_PARAMETER, tunable->parameter);
    if (tunable->is_optional)
        initial->value = problem_add_choice(problem, leaf, initial->value, &tunable->choice);
    else
        initial->value = is_known ? leaf : add(builder->graph, initial->value, leaf);
}

void resolve_tunables(Builder *builder)
{
    for (int k = 0; k < builder->model->tunables.count; k++) {
        Tunable *tunable = &builder->model->tunables.items[k];
        int primes = 0;
        const Symbol *symbol = find_callers_name(builder, tunable->name, &primes);
        const char **refusal = &builder->model->bad_override;
        if (!symbol)
            return;
        if (symbol->kind == SYMBOL_PARAMETER && !primes) {
            tunable->parameter = symbol->index;
            tunable->heading = symbol->name;
        } else if (symbol->kind == SYMBOL_UNKNOWN &&
                   primes < builder->problem->unknowns.items[symbol->index].order) {
            make_initial_tunable(builder, tunable, symbol, primes);
        } else {
            *refusal = format(
                builder->arena,
                "'%s' is %s, and only a parameter ('par') or a state's initial value can vary",
                tunable->name,
                symbol->kind == SYMBOL_UNKNOWN ? "decided by the equations"
                                               : describe_symbol(symbol));
        }
        for (int other = 0; other < k && !*refusal; other++)
            if (builder->model->tunables.items[other].is_shift == tunable->is_shift &&
                !strcmp(builder->model->tunables.items[other].heading, tunable->heading))
                *refusal = format(builder->arena, "'%s' is named twice", tunable->name);
        if (!*refusal && tunable->is_shift) {
            PUSH(builder->arena, builder->model->sensitive, tunable->parameter);
        } else if (!*refusal) {
            builder->problem->parameters.items[tunable->parameter].least = tunable->least;
            builder->problem->parameters.items[tunable->parameter].most = tunable->most;
        }
    }
}
