/* The values that the caller puts in place of the file's, as with --set. They take effect while the
 * model is built, so derived values and the sizes of loops follow them. */
#include "codegen/model/builder.h"

#include <math.h>
#include <string.h>
#include <strings.h>

const Override *find_override(const Builder *builder, const char *name)
{
    for (int i = builder->override_count - 1; i >= 0; i--) {
        const char *wanted = builder->overrides[i].name;
        if (!isnan(builder->overrides[i].value) &&
            (strcmp(wanted, name) == 0 || (builder->fold_overrides && !strcasecmp(wanted, name))))
            return &builder->overrides[i];
    }
    return NULL;
}

const Symbol *find_callers_name(Builder *builder, const char *written, int *primes)
{
    size_t length = strcspn(written, "'");
    const char *name = arena_string(builder->arena, written, length);
    *primes = (int)strspn(written + length, "'");
    const Symbol *symbol = written[length + (size_t)*primes] ? NULL : find_symbol(builder, name);
    if (symbol)
        return symbol;
    Suggestion nearest = {.wanted = name};
    for (int i = 0; i < builder->symbols.count; i++)
        suggestion_consider(&nearest, builder->symbols.items[i]->name);
    builder->model->bad_override =
        format(builder->arena, "the model has no '%s'%s", written,
               suggestion_text(builder->arena, &nearest,
                               strchr(name, '[') ? "; k[2] is spelt k2, and A[1,2] is A1_2" : ""));
    return NULL;
}

void apply_override(Builder *builder, const Override *override)
{
    int primes = 0;
    const Symbol *symbol = find_callers_name(builder, override->name, &primes);
    const char **refusal = &builder->model->bad_override;
    if (symbol && symbol->kind == SYMBOL_UNKNOWN) {
        Unknown *unknown = &builder->problem->unknowns.items[symbol->index];
        if (primes < unknown_columns(unknown))
            unknown->initial[primes] =
                (InitialValue){make_constant(builder->graph, override->value), true, symbol->span};
        else
            *refusal = format(builder->arena, "the equations decide %s", override->name);
    } else if (symbol && (!symbol->override || primes)) {
        *refusal =
            format(builder->arena,
                   "'%.*s' is %s; only parameters, constants and initial values can be set",
                   (int)strcspn(override->name, "'"), override->name, describe_symbol(symbol));
    }
}
