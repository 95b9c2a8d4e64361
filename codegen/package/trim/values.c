/* Abstract interpretation of integer expressions over small sets of values. The set of an
 * expression holds every value that it can have in any run. Anything that is not a signed integer
 * has the set ANY_VALUE, so floating-point arithmetic is never folded. */
#include "codegen/package/trim/syntax.h"

#include <limits.h>
#include <stdlib.h>

Values any_value(void)
{
    return (Values){.count = ANY_VALUE};
}

static Values one_value(long long value)
{
    return value > INT_MIN && value < INT_MAX ? (Values){1, {(int)value}, NULL} : any_value();
}

static bool holds(const Values *values, int value)
{
    for (int i = 0; i < values->count; i++)
        if (values->items[i] == value)
            return true;
    return values->count == ANY_VALUE || (values->count == ANY_BUT_ZERO && value != 0);
}

Values join_values(Values a, Values b)
{
    if (a.count == 0 || b.count == 0)
        return a.count ? a : b;
    if (a.count < 0 || b.count < 0)
        return any_value();
    for (int i = 0; i < b.count; i++) {
        if (holds(&a, b.items[i]))
            continue;
        if (a.count == MOST_VALUES)
            return any_value();
        a.items[a.count++] = b.items[i];
    }
    a.spelling = a.count > 1 ? NULL : a.spelling ? a.spelling : b.spelling;
    return a;
}

Truth truth_of(Values values)
{
    return !holds(&values, 0) ? IS_TRUE : values.count == 1 ? IS_FALSE : IS_EITHER;
}

static Values from_truth(Truth truth)
{
    return truth == IS_EITHER ? (Values){2, {0, 1}, NULL} : one_value(truth == IS_TRUE);
}

static Truth opposite(Truth truth)
{
    return truth == IS_EITHER ? IS_EITHER : truth == IS_TRUE ? IS_FALSE : IS_TRUE;
}

static Values compute(const Syntax *operation, long long a, long long b)
{
    const char *sign = operation->text;
    if (is_comparison(operation))
        return one_value(*sign == '!' ? a != b
                                      : (*sign == '<' && a < b) || (*sign == '>' && a > b) ||
                                            (sign[1] == '=' && a == b));
    const bool can_shift = a >= 0 && b >= 0 && b < (long long)sizeof(int) * CHAR_BIT - 1;
    switch (*sign) {
    case '+':
        return one_value(a + b);
    case '-':
        return one_value(a - b);
    case '*':
        return one_value(a * b);
    case '/':
        return b ? one_value(a / b) : any_value();
    case '%':
        return b ? one_value(a % b) : any_value();
    case '&':
        return one_value(a & b);
    case '|':
        return one_value(a | b);
    case '<':
        return can_shift ? one_value(a << b) : any_value();
    case '>':
        return can_shift ? one_value(a >> b) : any_value();
    default:
        return any_value();
    }
}

static bool is_absent_code(const Syntax *expression)
{
    return expression->kind == C_WORD && expression->name && expression->name->is_absent;
}

/* Where an operand is not known, the other may still decide. */
static Values partly_known(const Syntax *operation, Values a, Values b)
{
    const char *sign = operation->text;
    const bool has_zero = truth_of(a) == IS_FALSE || truth_of(b) == IS_FALSE;
    if ((*sign == '=' || *sign == '!') && has_zero &&
        (a.count == ANY_BUT_ZERO || b.count == ANY_BUT_ZERO))
        return one_value(*sign == '!');
    if (*sign == '%' && b.count == 1 && b.items[0] == 1)
        return one_value(0);
    return is_comparison(operation) ? from_truth(IS_EITHER) : any_value();
}

/* In a comparison, 0.0 and 1.0 are as good as integers. */
static Values operand_values(Trimmer *trimmer, const Syntax *operation, const Syntax *operand)
{
    return is_comparison(operation) &&
                   (is_syntax(operand, C_WORD, "0.0") || is_syntax(operand, C_WORD, "1.0"))
               ? one_value(*operand->text == '1')
               : values_of(trimmer, operand);
}

static Values binary_values(Trimmer *trimmer, const Syntax *expression)
{
    const char *sign = expression->text;
    const Syntax *left = PART(expression, 0), *right = PART(expression, 1);
    if (is_assignment(expression))
        return !sign[1] && is_integer(named_variable(trimmer, left)) ? values_of(trimmer, right)
                                                                     : any_value();
    if (!*sign || *sign == ',')
        return any_value();
    if ((*sign == '=' || *sign == '!') && (is_absent_code(left) || is_absent_code(right)))
        return one_value(*sign == '!');
    const Values a = operand_values(trimmer, expression, left),
                 b = operand_values(trimmer, expression, right);
    if (sign[1] == '&' || sign[1] == '|') {
        const Truth decisive = *sign == '|' ? IS_TRUE : IS_FALSE, x = truth_of(a), y = truth_of(b);
        return from_truth(x == decisive || y == decisive ? decisive : x == y ? x : IS_EITHER);
    }
    if (a.count < 0 || b.count < 0)
        return partly_known(expression, a, b);
    Values result = {0};
    for (int i = 0; i < a.count; i++)
        for (int j = 0; j < b.count && result.count >= 0; j++)
            result = join_values(result, compute(expression, a.items[i], b.items[j]));
    return result;
}

bool can_match(Trimmer *trimmer, Values subject, const Syntax *label)
{
    if (!PART(label, 0))
        return true;
    const Values value = values_of(trimmer, PART(label, 0));
    return !is_absent_code(PART(label, 0)) && (value.count != 1 || holds(&subject, value.items[0]));
}

static bool follow_returns(Trimmer *trimmer, const Syntax *block, int first, Values *result);

/* The default is taken only if some value has no case of its own. */
static bool follow_cases(Trimmer *trimmer, const Syntax *choice, Values *result)
{
    const Values subject = values_of(trimmer, PART(choice, 0));
    const Syntax *body = PART(choice, 1);
    int matched = 0;
    bool has_default = false, always_returns = true;
    for (int i = 0; i < body->parts.count; i++) {
        const Syntax *label = PART(body, i);
        if (label->kind != C_LABEL || !can_match(trimmer, subject, label))
            continue;
        has_default |= !PART(label, 0);
        if (PART(label, 0))
            matched += values_of(trimmer, PART(label, 0)).count == 1;
        if (PART(label, 0) || matched != subject.count)
            always_returns &= follow_returns(trimmer, body, i + 1, result);
    }
    return always_returns && (has_default || matched == subject.count);
}

/* Joins to `result` what the statements from `first` on can return, and says whether they always
 * do. It gives up at anything but a choice or a return. */
static bool follow_returns(Trimmer *trimmer, const Syntax *block, int first, Values *result)
{
    for (int i = first; block && i < block->parts.count; i++) {
        const Syntax *statement = PART(block, i);
        if (statement->kind == C_IF) {
            const Truth truth = truth_of(values_of(trimmer, PART(statement, 0)));
            const bool then =
                truth == IS_FALSE || follow_returns(trimmer, PART(statement, 1), 0, result);
            if ((truth == IS_TRUE || follow_returns(trimmer, PART(statement, 2), 0, result)) &&
                then)
                return true;
        } else if (statement->kind == C_SWITCH) {
            if (follow_cases(trimmer, statement, result))
                return true;
        } else if (statement->kind != C_LABEL) {
            *result = is_syntax(statement, C_JUMP, "return")
                          ? join_values(*result, values_of(trimmer, PART(statement, 0)))
                          : any_value();
            return true;
        }
    }
    return false;
}

/* A function that only chooses its result, as sc_has_trait does, is worked out for the arguments of
 * this call. While that is done it counts as impure, which stops a recursion. */
static Values call_values(Trimmer *trimmer, const Syntax *call)
{
    const Name *name = PART(call, 0)->name;
    if (!name || name->kind != NAME_FUNCTION || !is_integer(name))
        return any_value();
    Item *function = name->item, *caller = trimmer->current;
    Values bound[MOST_VALUES], result = {0};
    const int count = function->parameters.count;
    if (!function->is_pure || function->kind != ITEM_FUNCTION || count > MOST_VALUES ||
        has_effects(trimmer, function->syntax, false))
        return name->always;
    for (int k = 0; k < count; k++)
        bound[k] = is_integer(function->parameters.items[k]->name)
                       ? values_of(trimmer, PART(call, k + 1))
                       : any_value();
    for (int turn = 0; turn < 2; turn++) {
        for (int k = 0; k < count; k++) {
            Name *parameter = function->parameters.items[k]->name;
            const Values before = parameter->values;
            parameter->values = bound[k];
            bound[k] = before;
        }
        function->is_pure = turn == 1;
        trimmer->current = turn ? caller : function;
        if (turn == 0)
            follow_returns(trimmer, function->syntax, 0, &result);
    }
    return result.count > 0 ? result : name->always;
}

static Values prefix_values(Trimmer *trimmer, const Syntax *expression)
{
    const char *sign = expression->text;
    Values operand = values_of(trimmer, PART(expression, 0));
    if (*sign == '!')
        return from_truth(opposite(truth_of(operand)));
    if (strcmp(sign, "-") != 0)
        return strcmp(sign, "(int)") == 0 && operand.count > 0 ? operand : any_value();
    for (int i = 0; i < operand.count; i++)
        operand.items[i] = -operand.items[i];
    operand.spelling = NULL;
    return operand;
}

static Values variable_values(Trimmer *trimmer, const Syntax *expression)
{
    const Name *name = named_variable(trimmer, expression);
    if (!name) {
        char *end = NULL;
        const long long number = strtoll(expression->text, &end, 0);
        return end != expression->text && !*end ? one_value(number) : any_value();
    }
    /* What is assumed of a setting holds only once it has been checked. */
    const bool is_unchecked = name->is_public && name->kind == NAME_FIELD && trimmer->current &&
                              trimmer->current->checks_settings;
    return name->kind == NAME_TABLE || name->is_array || name->kind == NAME_FUNCTION || is_unchecked
               ? any_value()
               : name->values;
}

Values values_of(Trimmer *trimmer, const Syntax *expression)
{
    const Name *table =
        expression->kind == C_INDEX ? named_variable(trimmer, PART(expression, 0)) : NULL;
    switch (expression->kind) {
    case C_WORD:
    case C_MEMBER:
        return variable_values(trimmer, expression);
    case C_PARENTHESES:
        return values_of(trimmer, PART(expression, 0));
    case C_PREFIX:
        return prefix_values(trimmer, expression);
    case C_BINARY:
        return binary_values(trimmer, expression);
    case C_CHOICE: /* even if it is decided, since the other branch may make it a double */
        return join_values(values_of(trimmer, PART(expression, 1)),
                           values_of(trimmer, PART(expression, 2)));
    case C_CALL:
        return call_values(trimmer, expression);
    default:
        return table && (table->kind == NAME_TABLE || is_integer_array(table)) ? table->values
                                                                               : any_value();
    }
}
