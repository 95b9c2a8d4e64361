/* Knobs: the parameters and initial values that a sweep varies or a sensitivity is taken to. Each
 * becomes a parameter that everything defined from it follows, as it would follow --set. */
#include "codegen/model/builder.h"
#include "codegen/symbolic/cone.h"
#include "codegen/symbolic/simplify.h"

#include <string.h>

static bool is_knob(const Builder *builder, const Symbol *symbol)
{
    for (int k = 0; k < builder->model->knobs.count; k++)
        if (find_symbol(builder, builder->model->knobs.items[k].name) == symbol)
            return true;
    return false;
}

bool follows_a_knob(Builder *builder, const Symbol *symbol, Expr value)
{
    if (!builder->model->knobs.count || symbol->override || is_knob(builder, symbol))
        return false;
    Cone cone = cone_of(builder->arena, builder->graph, &value, 1);
    for (int i = 0; i < cone.count; i++) {
        Node node = node_of(builder->graph, cone.items[i].expr);
        if (node.op == OP_PARAMETER &&
            is_knob(builder,
                    find_exactly(builder, builder->problem->parameters.items[node.index].name)))
            return true;
    }
    return false;
}

static void make_initial_knob(Builder *builder, Knob *knob, const Symbol *symbol, int primes)
{
    Problem *problem = builder->problem;
    InitialValue *initial = &problem->unknowns.items[symbol->index].initial[primes];
    Expr leaf = make_leaf(builder->graph, OP_PARAMETER, problem->parameters.count);
    bool is_known = !knob->is_shift && is_constant(builder->graph, initial->value);
    knob->parameter = problem->parameters.count;
    knob->heading =
        format(builder->arena, "%s(0)", derivative_name(problem, symbol->index, primes));
    PUSH(builder->arena, problem->parameters,
         (Parameter){.name = knob->heading,
                     .value = is_known ? node_of(builder->graph, initial->value).value : 0,
                     .span = symbol->span});
    initial->value = is_known ? leaf : add(builder->graph, initial->value, leaf);
}

void resolve_knobs(Builder *builder)
{
    for (int k = 0; k < builder->model->knobs.count; k++) {
        Knob *knob = &builder->model->knobs.items[k];
        int primes = 0;
        const Symbol *symbol = find_callers_name(builder, knob->name, &primes);
        const char **refusal = &builder->model->bad_override;
        if (!symbol)
            return;
        if (symbol->kind == SYMBOL_PARAMETER && !primes) {
            knob->parameter = symbol->index;
            knob->heading = symbol->name;
        } else if (symbol->kind == SYMBOL_UNKNOWN &&
                   primes < builder->problem->unknowns.items[symbol->index].order) {
            make_initial_knob(builder, knob, symbol, primes);
        } else {
            *refusal = format(
                builder->arena,
                "'%s' is %s, and only a parameter ('par') or a state's initial value can vary",
                knob->name,
                symbol->kind == SYMBOL_UNKNOWN ? "decided by the equations"
                                               : describe_symbol(symbol));
        }
        for (int other = 0; other < k && !*refusal; other++)
            if (builder->model->knobs.items[other].is_shift == knob->is_shift &&
                !strcmp(builder->model->knobs.items[other].heading, knob->heading))
                *refusal = format(builder->arena, "'%s' is named twice", knob->name);
        if (!*refusal && knob->is_shift) {
            PUSH(builder->arena, builder->problem->sensitive, knob->parameter);
        } else if (!*refusal) {
            builder->problem->parameters.items[knob->parameter].least = knob->least;
            builder->problem->parameters.items[knob->parameter].most = knob->most;
        }
    }
}
