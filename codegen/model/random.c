/* Lowering `wiener`, and `ran` and `normal` where they are drawn once. A draw is a formula in the
 * seed, the run's number, the call's own number and a counter, so the rest of the compiler takes it
 * for any other function of the parameters. */
#include "codegen/graph/linearity.h"
#include "codegen/graph/simplify.h"
#include "codegen/graph/subgraph.h"
#include "codegen/model/builder.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

static const double DEFAULT_SEED = 1;

/* Draws are made before the options are lowered, so the file's seed is read here. */
static double file_seed(Builder *builder)
{
    double seed = DEFAULT_SEED;
    for (const Statement *each = builder->statements.first; each; each = each->next) {
        for (const Ast *binding = each->bindings.first; binding && each->kind == STATEMENT_OPTION;
             binding = binding->next) {
            if (strcasecmp(binding->left->name, "seed") != 0)
                continue;
            char *end = NULL;
            seed = binding->right ? strtod(binding->right->name, &end) : NAN;
            if (!isfinite(seed) || seed != floor(seed) || *end || end == binding->right->name)
                report_error(builder->diagnostics, binding->span,
                             "the seed must be a whole number, written out");
        }
    }
    return seed;
}

static void make_random(Builder *builder, Span span)
{
    const PathChoice choice = builder->model->path;
    if (!builder->problem->is_random)
        problem_make_random(builder->problem, choice.has_seed ? choice.seed : file_seed(builder),
                            choice.run > 0 ? choice.run : 1, span);
}

void declare_noise(Builder *builder, const Statement *statement, const Scope *scope)
{
    for (const Ast *binding = statement->bindings.first; binding; binding = binding->next) {
        if (binding->right || binding->left->kind != AST_NAME) {
            report_error(builder->diagnostics, binding->span,
                         "'wiener' takes only names, as in 'wiener w'; give the strength in the "
                         "equation, as in x' = -x + 0.1*w");
            continue;
        }
        const char *name = spell_name(builder, binding->left, scope);
        Symbol *symbol = name ? define_symbol(builder, name, SYMBOL_NOISE, binding->span) : NULL;
        if (!symbol)
            continue;
        make_random(builder, binding->span);
        symbol->index = problem_add_noise(builder->problem, name, binding->span);
        symbol->value = make_leaf(builder->graph, OP_PARAMETER, symbol->index);
    }
}

bool refuse_noise(Builder *builder, Expr value, Span span, const char *place)
{
    const int noise = noise_read_by(builder->problem, &value, 1);
    if (noise >= 0)
        (void)FAIL(builder, span, "'%s' is white noise, which cannot stand in %s",
                   builder->problem->parameters.items[noise].name, place);
    return noise >= 0;
}

bool refuse_chain_rule(Builder *builder, Expr value, Span span)
{
    Graph *graph = builder->graph;
    if (!builder->problem->noises.count)
        return false;
    const Subgraph subgraph = subgraph_on(builder->arena, graph, &value, 1, ON_STATE);
    for (int i = 0; i < subgraph.count; i++) {
        const Node node = node_of(graph, subgraph.items[i].expr);
        bool varies[3] = {false};
        for (int k = 0; k < op_info[node.op].arity; k++)
            varies[k] = depends_on(graph, node.operand[k], ON_STATE);
        if ((varies[0] || varies[1] || varies[2]) && !keeps_linear(node.op, varies)) {
            (void)FAIL(builder, span,
                       "with noise the ordinary chain rule fails, so a nonlinear formula cannot be "
                       "differentiated; give it an unknown of its own, as in q' = f + g*w with "
                       "0 = q - formula");
            return true;
        }
    }
    return false;
}

bool is_draw(const Builder *builder, const char *name)
{
    return same_name(builder, name, "ran") || same_name(builder, name, "normal");
}

/* An event's draws differ from one firing to the next by a parameter that counts the firings. */
static Expr draw_counter(Builder *builder, Span span)
{
    Problem *problem = builder->problem;
    Draws *draws = &builder->draws;
    if (draws->place == DRAWN_AT_EVENT && draws->counter == ZERO) {
        const int index = problem_add_parameter(
            problem, format(builder->arena, "random.count%d", builder->draw_count), 0, span);
        problem->parameters.items[index].is_internal = true;
        draws->counter = make_leaf(builder->graph, OP_PARAMETER, index);
    }
    return draws->counter;
}

Expr draw_uniform(Builder *builder, Span span)
{
    make_random(builder, span);
    Graph *graph = builder->graph;
    const Problem *problem = builder->problem;
    Draws *draws = &builder->draws;
    Expr keys[2];
    for (int k = 0; k < 2; k++)
        keys[k] =
            draws->place == DRAWN_IN_TABLE && builder->folds_tables
                ? make_constant(graph, problem->parameters.items[problem->seed_parameter + k].value)
                : make_leaf(graph, OP_PARAMETER, problem->seed_parameter + k);
    Expr key = make2(graph, OP_DRAW, keys[0], keys[1]);
    /* A table's formula is lowered for each sample, so its calls are numbered within it. */
    if (draws->place == DRAWN_IN_TABLE)
        key = make2(graph, OP_DRAW, key, make_constant(graph, -1 - draws->table));
    const int call = draws->place == DRAWN_IN_TABLE ? draws->calls++ : builder->draw_count++;
    builder->has_drawn = true;
    return make2(graph, OP_DRAW, make2(graph, OP_DRAW, key, make_constant(graph, call)),
                 draw_counter(builder, span));
}

Expr lower_draw(Builder *builder, const Ast *call, const Expr *arguments)
{
    Graph *graph = builder->graph;
    const char *name = call->left->name;
    const bool is_normal = same_name(builder, name, "normal");
    if (call->list.count != 1 + is_normal)
        return FAIL(builder, call->span, "write %s",
                    is_normal ? "normal(mean, standard deviation)"
                              : "ran(a), which is uniform from 0 to a");
    if (builder->draws.place == DRAWN_NOWHERE || builder->declaring)
        return FAIL(builder, call->left->span,
                    "'%s' would be drawn anew at every evaluation here, which is not supported; "
                    "for white noise declare 'wiener w', and for one draw in each run write '!a = "
                    "%s(...)'",
                    name, name);
    graph->span = call->span;
    const Expr first = draw_uniform(builder, call->span);
    if (!is_normal)
        return multiply(graph, arguments[0], first);
    const Expr radius = make1(graph, OP_SQRT, term_scale(graph, -2, make1(graph, OP_LOG, first)));
    const Expr angle = term_scale(graph, 2 * M_PI, draw_uniform(builder, call->span));
    return add(graph, arguments[0],
               multiply(graph, arguments[1], multiply(graph, radius, make1(graph, OP_COS, angle))));
}
