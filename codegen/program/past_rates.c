/* The companions follow the model's own channels and readings, with those of one adjacent, as the
 * sensitivities do in y. */
#include "codegen/program/past_rates.h"

#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "runtime/history/reading.h"

void keep_past_rates(Program *program)
{
    Arena *arena = program->problem->arena;
    Lags *lags = &program->lags;
    const int declared = program->options.sensitive.count, channels = lags->entries.count,
              readings = lags->reading_lag.count;
    for (int i = 0; i < channels * declared; i++) {
        const int entry = lags->entries.items[i / declared];
        PUSH(arena, lags->entries, program->system.n + entry * declared + i % declared);
    }
    for (int i = 0; i < readings * declared; i++) {
        const int lag = lags->reading_lag.items[i / declared],
                  channel = lags->reading_channel.items[i / declared];
        PUSH(arena, lags->reading_lag, lag);
        PUSH(arena, lags->reading_channel, channels + channel * declared + i % declared);
    }
}

static Expr variation(const Program *program, int k)
{
    return make_leaf(program->problem->graph, OP_PARAMETER, program->problem->parameters.count + k);
}

/* The kept sensitivities are scaled, and their scales are the modes after those of the switches. */
static Expr vary_reading(const Program *program, Expr reading)
{
    Graph *graph = program->problem->graph;
    const Node node = node_of(graph, reading);
    const int declared = program->options.sensitive.count,
              code = (int)node_of(graph, node.operand[0]).value,
              first = program->lags.reading_lag.count / (1 + declared) +
                      code / SC_PAST_TERMS * declared;
    Expr sum = reading;
    for (int k = 0; k < declared; k++) {
        const Expr own_code =
                       make_constant(graph, (first + k) * SC_PAST_TERMS + code % SC_PAST_TERMS),
                   rate = divide(graph, make2(graph, OP_PAST, own_code, node.operand[1]),
                                 make_leaf(graph, OP_MODE, program->switches.list.count + k));
        sum = add(graph, sum, multiply(graph, variation(program, k), rate));
    }
    return sum;
}

static Expr vary_held_value(const Program *program, Expr flag)
{
    const Lags *lags = &program->lags;
    const int held =
        node_of(program->problem->graph, flag).index - lags->times.count * SC_LAG_SWITCHES;
    if (held < 0 || held >= lags->held_channel.count)
        return flag;
    for (int k = 0; k < program->options.sensitive.count; k++)
        if (program->options.sensitive.items[k] ==
            lags->parameters.items[lags->held_channel.items[held]])
            return add(program->problem->graph, flag, variation(program, k));
    return flag;
}

static Expr vary_node(void *context, Expr original, const Expr operands[3])
{
    const Program *program = *(const Program **)context;
    Graph *graph = program->problem->graph;
    const Expr expr = rebuild(graph, original, operands);
    return op_of(graph, original) == OP_PAST   ? vary_reading(program, expr)
           : op_of(graph, original) == OP_MODE ? vary_held_value(program, expr)
                                               : expr;
}

void add_variations(const Program *program, Expr *exprs, int count)
{
    rewrite(program->problem->graph, exprs, count, vary_node, &program);
}

void drop_variations(const Program *program, Expr *exprs, int count)
{
    const int declared = program->options.sensitive.count;
    Expr *variations = NEW(program->problem->arena, Expr, declared);
    for (int k = 0; k < declared; k++)
        variations[k] = variation(program, k);
    substitute(program->problem->graph, exprs, count, variations,
               ints_filled(program->problem->arena, declared, ZERO), declared);
}
