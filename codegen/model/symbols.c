/* The symbol table, and the messages about undefined and clashing names. Letter case is ignored, as
 * in XPPAUT, unless the file defines two names that differ only in case, or defines T, which would
 * otherwise be the time. */
#include "codegen/model/builder.h"
#include "parser/suffixes.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

Symbol *find_exactly(const Builder *builder, const char *name)
{
    int index = table_get(&builder->by_spelling, name);
    return index >= 0 ? builder->symbols.items[index] : NULL;
}

Symbol *find_symbol(const Builder *builder, const char *name)
{
    Symbol *symbol = find_exactly(builder, name);
    if (symbol || builder->case_matters)
        return symbol;
    int index = table_get(&builder->by_lower_case, lower_case(builder->arena, name));
    return index >= 0 ? builder->symbols.items[index] : NULL;
}

bool same_name(const Builder *builder, const char *a, const char *b)
{
    return (builder->case_matters ? strcmp(a, b) : strcasecmp(a, b)) == 0;
}

bool is_time(const Builder *builder, const char *name)
{
    return same_name(builder, name, builder->problem->time_name);
}

const char *time_role(const Builder *builder)
{
    return strcmp(builder->problem->time_name, "t") ? "the independent variable" : "the time";
}

const Scope *find_in_scope(const Builder *builder, const Scope *scope, const char *name)
{
    const Scope *similar = NULL;
    for (; scope; scope = scope->outer) {
        if (strcmp(scope->name, name) == 0)
            return scope;
        if (!similar && same_name(builder, scope->name, name))
            similar = scope;
    }
    return similar;
}

const char *describe_symbol(const Symbol *symbol)
{
    static const char *const kinds[] = {
        [SYMBOL_CONSTANT] = "a constant",     [SYMBOL_PARAMETER] = "a parameter",
        [SYMBOL_DERIVED] = "a derived value", [SYMBOL_EXPRESSION] = "a named expression",
        [SYMBOL_FUNCTION] = "a function",     [SYMBOL_TABLE] = "a table",
        [SYMBOL_UNKNOWN] = "an unknown",      [SYMBOL_NOISE] = "a white noise",
        [SYMBOL_NETWORK] = "a network sum"};
    return kinds[symbol->kind];
}

Symbol *define_symbol(Builder *builder, const char *name, SymbolKind kind, Span span)
{
    if (strcmp(name, builder->problem->time_name) == 0) {
        report_error(builder->diagnostics, span,
                     "'%s' is %s and cannot be defined; choose another name", name,
                     time_role(builder));
        return NULL;
    }
    const Symbol *earlier = find_exactly(builder, name);
    if (earlier) {
        bool in_order = earlier->span.start <= span.start;
        report_error(builder->diagnostics, in_order ? span : earlier->span,
                     "'%s' is defined twice; rename or remove one", name);
        report_note(builder->diagnostics, in_order ? earlier->span : span,
                    earlier->span.start == span.start
                        ? "the loop repeats this definition; give the name an index"
                        : "its other definition is here");
        return NULL;
    }

    Symbol *symbol = NEW(builder->arena, Symbol, 1);
    *symbol = (Symbol){.name = name,
                       .kind = kind,
                       .span = span,
                       .value = NO_EXPR,
                       .production = NO_EXPR,
                       .volume = NO_EXPR};
    const char *folded = lower_case(builder->arena, name);
    builder->case_matters |=
        table_get(&builder->by_lower_case, folded) >= 0 || is_time(builder, name);
    table_set(builder->arena, &builder->by_spelling, name, builder->symbols.count);
    table_set(builder->arena, &builder->by_lower_case, folded, builder->symbols.count);
    PUSH(builder->arena, builder->symbols, symbol);
    return symbol;
}

static const char *after_digits(const char *name)
{
    return name + strspn(name, "0123456789");
}

void check_leading_digits(Builder *builder, const Symbol *symbol)
{
    const char *name = symbol->name, *rest = after_digits(name);
    if (rest == name || !*rest)
        return;
    if (!rest[1] && strchr("deDE", *rest))
        report_error(builder->diagnostics, symbol->span,
                     "'%s' cannot be a name, since %s-1 is a number; choose another", name, name);
    else if (!builder->for_xppaut && (find_symbol(builder, rest) || is_time(builder, rest)))
        report_error(
            builder->diagnostics, symbol->span,
            "'%s' could be a name or a product; write '*', as in %.*s*%s, or choose another name",
            name, (int)(rest - name), name, rest);
    else if (!builder->for_xppaut && symbol->kind == SYMBOL_UNKNOWN)
        report_warning(builder->diagnostics, symbol->span,
                       "'%s' is taken for one name; if it is a product, write '*': %.*s*%s", name,
                       (int)(rest - name), name, rest);
}

/* Such as 2x, 10u, or the name of a whole list. */
static bool report_misspelt_value(Builder *builder, const char *name, Span span)
{
    Arena *arena = builder->arena;
    const char *rest = after_digits(name), *plain = without_metric_prefix(arena, name);
    const bool is_matrix = find_symbol(builder, format(arena, "%s1_1", name));
    const Symbol *first = find_symbol(builder, format(arena, is_matrix ? "%s1_1" : "%s1", name));
    if (plain && !find_symbol(builder, rest))
        report_error(builder->diagnostics, span,
                     "'%s' is not defined, and a number takes no prefix or unit; write %s, or '*' "
                     "for a product",
                     name, plain);
    else if (rest > name && *rest)
        report_error(builder->diagnostics, span,
                     "'%s' is not defined; if it is a product, write '*': %.*s*%s", name,
                     (int)(rest - name), name, rest);
    else if (first && first->binding && first->binding->left->list.count)
        report_error(builder->diagnostics, span,
                     "'%s' is not defined by itself; name one of its entries, as in %s[%s]", name,
                     name, is_matrix ? "1,1" : "1");
    else if (!strcmp(name, "t"))
        report_error(
            builder->diagnostics, span,
            "'t' is not defined, since this model's independent variable is '%s'; write that",
            builder->problem->time_name);
    else if (!strcmp(name, "dw") || !strcmp(name, "dW") || !strcmp(name, "randn"))
        report_error(builder->diagnostics, span,
                     "'%s' is not defined; for white noise declare 'wiener w', and write "
                     "dx = f*dt + g*dw as x' = f + g*w",
                     name);
    else
        return false;
    return true;
}

void report_undefined(Builder *builder, const char *name, Span span, const Scope *scope)
{
    if (builder->probing || already_reported(builder->diagnostics, span))
        return;
    if (is_time(builder, name) || same_name(builder, name, "pi")) {
        report_error(builder->diagnostics, span, "'%s' cannot be given a value%s", name,
                     is_time(builder, name) ? "; '@ t0' sets where it starts" : "");
        return;
    }
    if (is_draw(builder, name)) {
        report_error(builder->diagnostics, span,
                     "'%s' is a function; write ran(a) or normal(mean, standard deviation)", name);
        return;
    }
    if (report_misspelt_value(builder, name, span))
        return;
    if (builder->declaring) {
        report_error(builder->diagnostics, span,
                     "'%s' is not a constant, so it cannot size a loop or index a name; declare "
                     "it with 'number'",
                     name);
        return;
    }
    if (span.source->text[span.end - 1] == ']') {
        report_error(builder->diagnostics, span,
                     "'%s' is '%s' here, which is not defined; define it, or check the range",
                     span_text(builder->arena, span), name);
        return;
    }
    Suggestion nearest = {.wanted = name};
    for (; scope; scope = scope->outer)
        suggestion_consider(&nearest, scope->name);
    for (int i = 0; i < builder->symbols.count; i++)
        suggestion_consider(&nearest, builder->symbols.items[i]->name);
    suggestion_consider(&nearest, builder->problem->time_name);
    suggestion_consider(&nearest, "pi");
    report_error(builder->diagnostics, span, "'%s' is not defined%s", name,
                 suggestion_text(builder->arena, &nearest,
                                 "; declare it with 'par' or 'var', or give it an equation"));
    if (nearest.best && strcasecmp(nearest.best, name) == 0)
        report_note(builder->diagnostics, (Span){0},
                    "letter case matters in this file, since two of its names differ only in case");
}
