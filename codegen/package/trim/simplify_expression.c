/* Rewrites an expression with what the survey found. A test that is decided becomes 0 or 1, and
 * then falls out of the conditions around it. Sizes and variables keep their names, since `n` says
 * more to a reader than its value does. */
#include "codegen/package/trim/syntax.h"

#include <ctype.h>

void note_change(Trimmer *trimmer)
{
    trimmer->is_changed = trimmer->current->is_changed = true;
}

static Syntax *changed_to(Trimmer *trimmer, Syntax *expression)
{
    note_change(trimmer);
    return expression;
}

static Syntax *constant_for(Trimmer *trimmer, Values value)
{
    Syntax *word = new_syntax(trimmer, C_WORD,
                              value.spelling ? value.spelling->text
                                             : format(trimmer->arena, "%d", value.items[0]),
                              0, NULL);
    word->name = value.spelling;
    return changed_to(trimmer, word);
}

static bool has_operator(const Syntax *expression)
{
    return expression->kind == C_BINARY || expression->kind == C_CHOICE;
}

static Syntax *as_operand(Trimmer *trimmer, Syntax *expression)
{
    return has_operator(expression) ? new_syntax(trimmer, C_PARENTHESES, "", 1, &expression)
                                    : expression;
}

static bool is_logical(const Syntax *expression)
{
    return is_syntax(expression, C_BINARY, "&&") || is_syntax(expression, C_BINARY, "||");
}

static bool is_test(const Syntax *expression)
{
    return is_logical(expression) || is_syntax(expression, C_PREFIX, "!") ||
           is_comparison(expression);
}

/* Only equality has an exact opposite, since a NaN fails both < and >=. */
Syntax *negation_of(Trimmer *trimmer, Syntax *condition)
{
    if (is_syntax(condition, C_PREFIX, "!"))
        return PART(condition, 0)->kind == C_PARENTHESES ? PART(PART(condition, 0), 0)
                                                         : PART(condition, 0);
    if (is_syntax(condition, C_BINARY, "==") || is_syntax(condition, C_BINARY, "!="))
        return new_syntax(trimmer, C_BINARY, *condition->text == '!' ? "==" : "!=", 2,
                          condition->parts.items);
    return new_syntax(trimmer, C_PREFIX, "!", 1, (Syntax *[]){as_operand(trimmer, condition)});
}

static bool is_surely_real(const Syntax *expression)
{
    const Syntax *first = expression->parts.count ? PART(expression, 0) : NULL;
    switch (expression->kind) {
    case C_WORD:
    case C_MEMBER:
        return expression->name
                   ? starts_with(expression->name->type, "double")
                   : isdigit((unsigned char)*expression->text) && strchr(expression->text, '.');
    case C_PARENTHESES:
    case C_INDEX:
    case C_CALL:
        return is_surely_real(first);
    case C_BINARY:
        return strchr("+-*/", *expression->text) &&
               (is_surely_real(first) || is_surely_real(PART(expression, 1)));
    default:
        return false;
    }
}

/* One operand of && or || that has no say in the result is left out. */
static Syntax *simplify_logical(Trimmer *trimmer, Syntax *expression, Usage usage)
{
    const Truth neutral = *expression->text == '&' ? IS_TRUE : IS_FALSE;
    for (int side = 0; side < 2; side++) {
        const Truth truth = truth_of(values_of(trimmer, PART(expression, side)));
        Syntax *other = PART(expression, 1 - side);
        if (side == 0 && truth != neutral && truth != IS_EITHER)
            other = PART(expression, 0); /* the right one is never evaluated */
        else if (truth != neutral || has_effects(trimmer, PART(expression, side), false))
            continue;
        const Values values = values_of(trimmer, other);
        bool is_boolean = values.count > 0;
        for (int i = 0; i < values.count; i++)
            is_boolean &= values.items[i] == 0 || values.items[i] == 1;
        if (usage == AS_TRUTH || is_boolean)
            return changed_to(trimmer, other);
        Syntax *parts[] = {as_operand(trimmer, other), new_syntax(trimmer, C_WORD, "0", 0, NULL)};
        return changed_to(trimmer, new_syntax(trimmer, C_BINARY, "!=", 2, parts));
    }
    return expression;
}

static Syntax *simplify_choice(Trimmer *trimmer, Syntax *choice, Usage usage)
{
    const Truth truth = truth_of(values_of(trimmer, PART(choice, 0)));
    if (truth == IS_EITHER || has_effects(trimmer, PART(choice, 0), false))
        return choice;
    Syntax *chosen = PART(choice, truth == IS_TRUE ? 1 : 2);
    const bool keeps_type =
        usage != AS_DIVIDED || is_surely_real(chosen) || values_of(trimmer, choice).count > 0;
    return keeps_type ? changed_to(trimmer, chosen) : choice;
}

static Usage usage_of_part(const Syntax *expression, int part, Usage usage)
{
    if (is_logical(expression) || is_syntax(expression, C_PREFIX, "!") ||
        (expression->kind == C_CHOICE && part == 0))
        return AS_TRUTH;
    if (expression->kind == C_PARENTHESES || expression->kind == C_CHOICE)
        return usage;
    if (expression->kind != C_BINARY && expression->kind != C_PREFIX)
        return AS_VALUE;
    return *expression->text == '/' || (usage == AS_DIVIDED && strchr("+-*", *expression->text))
               ? AS_DIVIDED
               : AS_VALUE;
}

/* Parentheses that a rewrite has brought to the top of an argument, or of a chain of the same
 * logical operator, have lost their purpose. */
static bool needs_parentheses(const Syntax *parent, const Syntax *inner)
{
    if (!has_operator(inner))
        return false;
    if (is_assignment(inner) || is_syntax(inner, C_BINARY, ","))
        return true;
    if (!parent || parent->kind == C_CALL || parent->kind == C_PARENTHESES || is_assignment(parent))
        return false;
    return !(is_logical(parent) && is_test(inner) &&
             (!is_logical(inner) || *inner->text == *parent->text));
}

static Syntax *rewrite(Trimmer *trimmer, Syntax *expression, Usage usage);

static Syntax *simplify_part(Trimmer *trimmer, const Syntax *parent, Syntax *part, Usage usage)
{
    const Syntax *inner = part->kind == C_PARENTHESES ? PART(part, 0) : NULL;
    Syntax *result = rewrite(trimmer, part, usage);
    const bool is_new = result != part || (inner && PART(part, 0) != inner);
    if (is_new && result->kind == C_PARENTHESES && !needs_parentheses(parent, PART(result, 0)))
        return PART(result, 0);

    /* The operand of || that is left over from a chain must not end up bare within an &&. */
    return is_new && parent && is_logical(parent) && is_logical(result) &&
                   *result->text != *parent->text
               ? as_operand(trimmer, result)
               : result;
}

static bool is_foldable(const Syntax *expression, Usage usage, Values value)
{
    const Name *name = expression->name;
    if (expression->kind == C_WORD)
        return name && name->kind == NAME_LOCAL && !name->is_const && value.spelling &&
               value.spelling->is_code;
    return is_test(expression) || expression->kind == C_CALL ||
           (usage == AS_TRUTH && expression->kind != C_PARENTHESES);
}

static Syntax *rewrite(Trimmer *trimmer, Syntax *expression, Usage usage)
{
    if (expression->kind == C_VERBATIM || is_syntax(expression, C_PREFIX, "&"))
        return expression;
    const Values value = values_of(trimmer, expression);
    if (value.count == 1 && is_foldable(expression, usage, value) &&
        !has_effects(trimmer, expression, false))
        return constant_for(trimmer, value);
    const Name *stored = stored_name(trimmer, expression);
    for (int i = 0; i < expression->parts.count; i++)
        if (!(stored && i == 0 && PART(expression, 0)->kind == C_WORD))
            PART(expression, i) = simplify_part(trimmer, expression, PART(expression, i),
                                                usage_of_part(expression, i, usage));
    if (stored && !stored->is_read && is_assignment(expression))
        return changed_to(trimmer, PART(expression, 1));
    if (is_logical(expression))
        return simplify_logical(trimmer, expression, usage);
    if (expression->kind == C_CHOICE)
        return simplify_choice(trimmer, expression, usage);
    if (is_syntax(expression, C_BINARY, "*") || is_syntax(expression, C_BINARY, "/"))
        for (int side = *expression->text == '/'; side < 2; side++)
            if (is_syntax(PART(expression, side), C_WORD, "1.0") &&
                is_surely_real(PART(expression, 1 - side)))
                return changed_to(trimmer, PART(expression, 1 - side));
    Syntax *inlined = expression->kind == C_CALL ? inline_wrapper(trimmer, expression) : NULL;
    return inlined ? changed_to(trimmer, inlined) : expression;
}

Syntax *simplify_expression(Trimmer *trimmer, Syntax *expression, Usage usage)
{
    return expression ? simplify_part(trimmer, NULL, expression, usage) : NULL;
}

/* As x = x, or n += 0. */
static bool is_idle_store(Trimmer *trimmer, const Syntax *store)
{
    if (!is_assignment(store) || has_effects(trimmer, PART(store, 0), false) ||
        has_effects(trimmer, PART(store, 1), false))
        return false;
    if (*store->text == '=')
        return PART(store, 0)->kind == PART(store, 1)->kind &&
               strcmp(flat_text(trimmer->arena, PART(store, 0)),
                      flat_text(trimmer->arena, PART(store, 1))) == 0;
    return strchr("+-|", *store->text) && is_integer(stored_name(trimmer, store)) &&
           truth_of(values_of(trimmer, PART(store, 1))) == IS_FALSE;
}

Syntax *effects_of(Trimmer *trimmer, Syntax *expression)
{
    if (!has_effects(trimmer, expression, false))
        return NULL;
    if (is_idle_store(trimmer, expression))
        return NULL;
    const Name *stored = stored_name(trimmer, expression);
    if (stored && !stored->is_read)
        return is_assignment(expression) ? effects_of(trimmer, PART(expression, 1)) : NULL;
    Syntax *only = NULL;
    int count = 0;
    for (int i = 0; i < expression->parts.count; i++) {
        const bool has_some = has_effects(trimmer, PART(expression, i), false);
        only = has_some ? PART(expression, i) : only;
        count += has_some;
    }
    if (stored || is_assignment(expression) || expression->kind == C_CALL ||
        expression->kind == C_POSTFIX || is_syntax(expression, C_BINARY, ",") || count == 0)
        return expression;
    const bool is_conditional = is_logical(expression) || expression->kind == C_CHOICE;
    if (count == 1 && (!is_conditional || only == PART(expression, 0)) &&
        !is_syntax(expression, C_PREFIX, "(void)"))
        return effects_of(trimmer, only);
    return is_syntax(expression, C_PREFIX, "(void)")
               ? expression
               : new_syntax(trimmer, C_PREFIX, "(void)", 1,
                            (Syntax *[]){as_operand(trimmer, expression)});
}
