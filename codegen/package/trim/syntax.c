/* Making trees and names, and the questions about a tree that several passes ask. */
#include "codegen/package/trim/syntax.h"

Syntax *new_syntax(Trimmer *trimmer, SyntaxKind kind, const char *text, int count,
                   Syntax *const *parts)
{
    Syntax *syntax = NEW(trimmer->arena, Syntax, 1);
    *syntax = (Syntax){.kind = kind, .text = text};
    syntax->parts.items = NEW(trimmer->arena, Syntax *, count);
    syntax->parts.count = syntax->parts.capacity = count;
    for (int i = 0; i < count; i++)
        PART(syntax, i) = parts[i];
    return syntax;
}

Name *new_name(Trimmer *trimmer, NameKind kind, const char *text)
{
    Name *name = NEW(trimmer->arena, Name, 1);
    *name = (Name){
        .kind = kind, .text = text, .type = "", .always = any_value(), .values = any_value()};
    PUSH(trimmer->arena, trimmer->names, name);
    return name;
}

Name *find_global(const Trimmer *trimmer, const char *text)
{
    const int index = table_get(&trimmer->globals, text);
    return index >= 0 ? trimmer->names.items[index] : NULL;
}

Name *find_field(const Trimmer *trimmer, const Name *group, const char *text)
{
    if (group && group->kind == NAME_GROUP)
        text = format(trimmer->arena, "%s.%s", group->text, text);
    const int index = table_get(&trimmer->fields, text);
    return index >= 0 ? trimmer->names.items[index] : NULL;
}

const char *runtime_name(const Trimmer *trimmer, const char *stem)
{
    return format(trimmer->arena, "%s_%s", trimmer->embedding->prefix, stem);
}

int precedence_of(const char *sign)
{
    static const char levels[][12][4] = {
        {","},          {"=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="},
        {"?"},          {"||"},
        {"&&"},         {"|"},
        {"^"},          {"&"},
        {"==", "!="},   {"<", ">", "<=", ">="},
        {"<<", ">>"},   {"+", "-"},
        {"*", "/", "%"}};
    for (int level = 0; level < COUNT_OF(levels); level++)
        for (int i = 0; *levels[level][i]; i++)
            if (*levels[level][i] == *sign && strcmp(levels[level][i], sign) == 0)
                return level + 1;
    return 0;
}

bool is_comparison(const Syntax *syntax)
{
    const char *text = syntax->text;
    return syntax->kind == C_BINARY && *text &&
           (text[1] ? text[1] == '=' && strchr("=!<>", *text) : *text == '<' || *text == '>');
}

bool is_assignment(const Syntax *syntax)
{
    const char *text = syntax->text;
    if (syntax->kind != C_BINARY || !*text)
        return false;
    return text[1] ? text[2] == '=' || (text[1] == '=' && !strchr("=!<>", *text)) : *text == '=';
}

static bool is_increment(const Syntax *syntax)
{
    return syntax->kind == C_POSTFIX || is_syntax(syntax, C_PREFIX, "++") ||
           is_syntax(syntax, C_PREFIX, "--");
}

bool has_word(const Syntax *syntax, const char *text)
{
    if (!syntax)
        return false;
    if (is_syntax(syntax, C_WORD, text) ||
        (syntax->kind == C_DECLARATOR && strcmp(syntax->name->text, text) == 0))
        return true;
    for (int i = 0; i < syntax->parts.count; i++)
        if (has_word(PART(syntax, i), text))
            return true;
    return false;
}

bool is_local(const Name *name)
{
    return name && (name->kind == NAME_LOCAL || name->kind == NAME_PARAMETER);
}

bool is_integer(const Name *name)
{
    return name && !name->is_array &&
           (strcmp(name->type, "int") == 0 || strcmp(name->type, "long") == 0);
}

bool is_integer_array(const Name *name)
{
    return name && name->kind == NAME_FIELD && name->is_array && strcmp(name->type, "int") == 0;
}

/* Other structs have members of the same names, so a field counts only if it is reached from a
 * pointer that was declared as the solver's. */
Name *named_variable(const Trimmer *trimmer, const Syntax *expression)
{
    if (expression->kind == C_WORD)
        return expression->name;
    if (expression->kind != C_MEMBER || !expression->name)
        return NULL;
    const Name *owner = named_variable(trimmer, PART(expression, 0));
    return owner && (owner->kind == NAME_GROUP || strcmp(owner->type, trimmer->solver_pointer) == 0)
               ? expression->name
               : NULL;
}

Name *stored_name(const Trimmer *trimmer, const Syntax *expression)
{
    if (!is_assignment(expression) && !is_increment(expression))
        return NULL;
    const Syntax *target = PART(expression, 0);
    if (target->kind == C_MEMBER && *target->text == '.' && PART(target, 0)->kind == C_WORD)
        target = PART(target, 0);
    const bool is_entry = target->kind == C_INDEX;
    while (target->kind == C_INDEX)
        target = PART(target, 0);
    Name *name = named_variable(trimmer, target);
    if (!name || (is_entry && (!name->is_array || strchr(name->type, '*'))))
        return NULL;
    return is_local(name) || name->kind == NAME_FIELD ? name : NULL;
}

static bool is_pure_function(const Syntax *function)
{
    static const char *const from_libm[] = {
        "fabs", "sqrt", "cbrt", "floor", "ceil", "round", "copysign", "fmax",  "fmin", "fmod",
        "exp",  "log",  "pow",  "sin",   "cos",  "atan2", "hypot",    "ldexp", "isnan"};
    if (function->name)
        return function->name->kind == NAME_FUNCTION && function->name->item->is_pure;
    for (int i = 0; i < COUNT_OF(from_libm); i++)
        if (is_syntax(function, C_WORD, from_libm[i]))
            return true;
    return false;
}

bool has_effects(const Trimmer *trimmer, const Syntax *syntax, bool ignores_locals)
{
    if (!syntax)
        return false;
    if (syntax->kind == C_CALL && !is_pure_function(PART(syntax, 0)))
        return true;
    if ((is_assignment(syntax) || is_increment(syntax)) &&
        !(ignores_locals && is_local(stored_name(trimmer, syntax))))
        return true;
    for (int i = syntax->kind == C_EACH; i < syntax->parts.count; i++)
        if (has_effects(trimmer, PART(syntax, i), ignores_locals))
            return true;
    return false;
}
