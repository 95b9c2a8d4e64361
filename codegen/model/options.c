/* The statements that steer a run and are not mathematics: `@` options, `only`, and named sets of
 * values. Options are only collected here, since their meaning is the caller's business. A chosen
 * set becomes overrides. */
#include "codegen/model/builder.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* The binding's key, with any index evaluated, so that x[j] becomes x1. */
static const char *key_of(Builder *builder, const Ast *binding, const Scope *scope)
{
    const Ast *formula = binding->left->left;
    builder->probing = true;
    const char *name =
        formula && formula->kind == AST_NAME ? spell_name(builder, formula, scope) : NULL;
    builder->probing = false;
    return name ? name : binding->left->name;
}

static Option option_of(Builder *builder, const Ast *binding, const Scope *scope)
{
    const Ast *value = binding->right;
    return (Option){.key = key_of(builder, binding, scope),
                    .text = value ? value->name : "",
                    .number = value && value->left ? probe_value(builder, value->left, scope) : NAN,
                    .key_span = binding->left->span,
                    .value_span = value ? value->span : binding->span};
}

static void lower_statement(Builder *builder, const Statement *statement, const Scope *scope)
{
    Model *model = builder->model;
    for (const Ast *binding = statement->bindings.first; binding; binding = binding->next)
        PUSH(builder->arena, *(statement->kind == STATEMENT_ONLY ? &model->only : &model->options),
             option_of(builder, binding, scope));
}

void lower_options(Builder *builder, Options from_sets)
{
    visit_statements(builder, 1U << STATEMENT_OPTION | 1U << STATEMENT_ONLY, lower_statement);
    for (int i = 0; i < from_sets.count; i++)
        PUSH(builder->arena, builder->model->options, from_sets.items[i]);
    for (int i = 0; i < builder->model->options.count; i++)
        if (!strcasecmp(builder->model->options.items[i].key, "t0"))
            builder->problem->t0 = builder->model->options.items[i].number;
}

static void expand_set(Builder *builder, const Statement *set, Overrides *overrides,
                       Options *options)
{
    for (const Ast *binding = set->bindings.first; binding; binding = binding->next) {
        Option item = option_of(builder, binding, NULL);
        const Symbol *symbol = find_symbol(builder, item.key);
        item.from_set = true;
        if (!symbol && !strchr(item.key, '\''))
            PUSH(builder->arena, *options, item);
        else if (symbol && symbol->kind > SYMBOL_PARAMETER && symbol->kind != SYMBOL_UNKNOWN)
            report_error(
                builder->diagnostics, item.key_span,
                "'%s' is %s; a set holds parameters, constants, initial values and options",
                item.key, describe_symbol(symbol));
        else if (isnan(item.number))
            report_error(builder->diagnostics, item.value_span, "'%s' needs '= number'", item.key);
        else
            PUSH(builder->arena, *overrides, (Override){item.key, item.number});
    }
}

Overrides expand_sets(Builder *builder, Options *options)
{
    Overrides expanded = {0};
    for (int i = 0; i < builder->override_count; i++) {
        Override override = builder->overrides[i];
        if (!isnan(override.value)) {
            PUSH(builder->arena, expanded, override);
            continue;
        }
        const Statement *chosen = NULL;
        Text names = text_new(builder->arena);
        for (const Statement *set = builder->statements.first; set; set = set->next) {
            if (set->kind != STATEMENT_SET)
                continue;
            text_printf(&names, "%s%s", names.length ? ", " : "", set->name);
            if (!strcmp(set->name, override.name) ||
                (!chosen && !strcasecmp(set->name, override.name)))
                chosen = set;
        }
        if (chosen)
            expand_set(builder, chosen, &expanded, options);
        else
            builder->model->bad_override =
                format(builder->arena, "the model has no set '%s'; write NAME=NUMBER%s%s",
                       override.name, names.length ? ", or one of: " : "", names.data);
    }
    return expanded;
}
