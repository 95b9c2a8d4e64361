/* One pass over all the code that the exported functions reach. It finds which names are read, and
 * gathers the values that are stored in each integer, passed to it or returned by it.
 *
 * The values are worked out from those of the last survey, which start as ANY_VALUE. So every
 * survey is sound by itself, and each can only know more than the one before. */
#include "codegen/package/trim/syntax.h"

static void visit(Trimmer *trimmer, const Syntax *syntax);
static void visit_item(Trimmer *trimmer, Item *item);

static void mention(Trimmer *trimmer, Name *name)
{
    Item *item = name->item, *user = trimmer->current;
    if (item && user && user->definition->index < item->first_user)
        item->first_user = user->definition->index;
    if (name->is_mentioned)
        return;
    name->is_mentioned = true;
    if (item)
        visit_item(trimmer, item);
    if (!name->declaration || name->kind == NAME_GROUP)
        return;
    trimmer->current = NULL;
    for (int i = 0; i < name->declaration->parts.count; i++) {
        const Syntax *part = PART(name->declaration, i);
        visit(trimmer, part && part->kind == C_DECLARATOR ? PART(part, 0) : part);
    }
    trimmer->current = user;
}

static void read_name(Trimmer *trimmer, Name *name)
{
    mention(trimmer, name);
    name->is_read |= name != trimmer->target;
}

static void escape(Trimmer *trimmer, Name *name)
{
    read_name(trimmer, name);
    name->escapes = name->is_produced = name->is_read = true;
    for (int i = 0; name->kind == NAME_GROUP && i < name->declaration->parts.count; i++)
        escape(trimmer, PART(name->declaration, i)->name);
}

static void gather(Trimmer *trimmer, Name *name, const Syntax *value)
{
    if ((is_integer(name) || is_integer_array(name)) && name->gathered.count >= 0)
        name->gathered =
            join_values(name->gathered, value ? values_of(trimmer, value) : any_value());
}

/* Visits what a variable or an entry of it is reached through, but not the variable. */
static void visit_path(Trimmer *trimmer, const Syntax *path)
{
    if (path->kind == C_WORD)
        return;
    const Syntax *owner = PART(path, 0);
    if (path->kind == C_INDEX)
        visit(trimmer, PART(path, 1));
    if (starts_with(path->text, "->"))
        visit(trimmer, owner);
    else
        visit_path(trimmer, owner);
}

static bool is_zero_chain(const Syntax *value)
{
    return is_syntax(value, C_BINARY, "=") ? is_zero_chain(PART(value, 1))
                                           : is_syntax(value, C_WORD, "0");
}

/* A store that cannot simply be taken out counts as a use. A counter that only its own update reads
 * has none. */
static void visit_store(Trimmer *trimmer, const Syntax *store, bool is_statement)
{
    Name *name = stored_name(trimmer, store);
    const Syntax *target = PART(store, 0), *value = is_assignment(store) ? PART(store, 1) : NULL;
    mention(trimmer, name);
    name->is_read |= !(is_statement || is_zero_chain(store)) || has_effects(trimmer, target, false);
    gather(trimmer, name, is_syntax(store, C_BINARY, "=") ? value : NULL);
    visit_path(trimmer, target);
    trimmer->target = is_statement && !has_effects(trimmer, value, false) ? name : NULL;
    visit(trimmer, value);
    trimmer->target = NULL;
}

static void visit_call(Trimmer *trimmer, const Syntax *call)
{
    Name *name = PART(call, 0)->name;
    const bool is_direct = name && name->kind == NAME_FUNCTION;
    if (is_direct)
        read_name(trimmer, name);
    else
        visit(trimmer, PART(call, 0));
    for (int k = 1; k < call->parts.count; k++) {
        const Syntax *argument = PART(call, k);
        visit(trimmer, argument);

        /* A macro may store to its argument. */
        if (name && name->kind == NAME_OTHER && name->item && *name->item->code == '#' &&
            argument->name)
            escape(trimmer, argument->name);
        if (!is_direct || name->item->kind != ITEM_FUNCTION)
            continue;
        Name *parameter = name->item->parameters.items[k - 1]->name;
        gather(trimmer, parameter, argument);
        parameter->must_stay |= has_effects(trimmer, argument, false);
    }
}

static void visit_variable(Trimmer *trimmer, const Syntax *variable)
{
    Name *name = variable->name;
    if (variable->kind == C_MEMBER) {
        const Syntax *owner = PART(variable, 0);
        if (owner->name && owner->name->kind == NAME_GROUP)
            visit(trimmer, PART(owner, 0));
        else
            visit(trimmer, owner);
    }
    if (!name)
        return;
    if (name->kind == NAME_FUNCTION || name->kind == NAME_GROUP || is_integer_array(name) ||
        !named_variable(trimmer, variable))
        escape(trimmer, name);
    read_name(trimmer, name);
    name->is_produced |= name->kind == NAME_CONSTANT;
}

/* Comparing with a status does not give rise to it. */
static void visit_compared(Trimmer *trimmer, const Syntax *operand)
{
    if (operand && operand->name && operand->name->is_code)
        read_name(trimmer, operand->name);
    else
        visit(trimmer, operand);
}

static void visit_parts(Trimmer *trimmer, const Syntax *syntax)
{
    const bool compares = syntax->kind == C_LABEL || is_comparison(syntax);
    for (int i = 0; i < syntax->parts.count; i++) {
        if (syntax->kind == C_VERBATIM)
            escape(trimmer, PART(syntax, i)->name);
        else if (compares)
            visit_compared(trimmer, PART(syntax, i));
        else
            visit(trimmer, PART(syntax, i));
    }
}

static void visit(Trimmer *trimmer, const Syntax *syntax)
{
    if (!syntax)
        return;
    visit(trimmer, syntax->hint);
    if (syntax->kind == C_WORD || syntax->kind == C_MEMBER) {
        visit_variable(trimmer, syntax);
    } else if (syntax->kind == C_INDEX &&
               is_integer_array(named_variable(trimmer, PART(syntax, 0)))) {
        read_name(trimmer, PART(syntax, 0)->name);
        visit_path(trimmer, syntax);
    } else if (syntax->kind == C_CALL) {
        visit_call(trimmer, syntax);
    } else if (syntax->kind == C_EXPRESSION && stored_name(trimmer, PART(syntax, 0))) {
        visit_store(trimmer, PART(syntax, 0), true);
    } else if (stored_name(trimmer, syntax)) {
        visit_store(trimmer, syntax, false);
    } else {
        const Syntax *first = syntax->parts.count ? PART(syntax, 0) : NULL;
        while (first && (first->kind == C_PARENTHESES ||
                         (first->kind == C_INDEX && is_integer_array(PART(first, 0)->name))))
            first = PART(first, 0);
        if (first && first->name &&
            (is_syntax(syntax, C_PREFIX, "&") || syntax->kind == C_POSTFIX ||
             is_assignment(syntax)))
            escape(trimmer, first->name);
        if (syntax->kind == C_DECLARATOR && PART(syntax, 1))
            gather(trimmer, syntax->name, PART(syntax, 1));
        if (is_syntax(syntax, C_JUMP, "return") && first)
            gather(trimmer, trimmer->current->name, PART(syntax, 0));
        visit_parts(trimmer, syntax);
    }
}

static void visit_item(Trimmer *trimmer, Item *item)
{
    if (item->is_reached)
        return;
    Item *user = trimmer->current;
    trimmer->current = item;
    trimmer->target = NULL;
    item->is_reached = true;
    if (item->kind == ITEM_FUNCTION) {
        visit(trimmer, item->result);
        for (int k = 0; k < item->parameters.count; k++)
            visit(trimmer, item->parameters.items[k]);
    }
    if (item->kind == ITEM_FUNCTION || item->kind == ITEM_VERBATIM)
        visit(trimmer, item->syntax);
    trimmer->current = user;
}

/* A function that is called from outside, or through a pointer, may be given anything. */
static void conclude_function(Trimmer *trimmer, Item *item)
{
    for (int k = 0; k < item->parameters.count && (item->is_root || item->name->escapes); k++) {
        Name *parameter = item->parameters.items[k]->name;
        parameter->gathered = any_value();
        parameter->must_stay = true;
    }
    if (!item->is_pure && !has_effects(trimmer, item->syntax, true))
        trimmer->is_changed = item->is_pure = true;
}

static void conclude_name(Trimmer *trimmer, Name *name)
{
    const bool is_absent = name->is_code && !name->is_produced;
    trimmer->is_changed |= is_absent != name->is_absent;
    name->is_absent = is_absent;
    if (name->is_assumed)
        return;
    const bool is_known = name->gathered.count && (is_integer(name) || is_integer_array(name)) &&
                          (!name->escapes || name->kind == NAME_FUNCTION);
    const Values found = is_known ? name->gathered : any_value();
    trimmer->is_changed |= name->is_mentioned && found.count != name->always.count;
    name->always = name->values = found;
}

void survey(Trimmer *trimmer)
{
    for (int i = 0; i < trimmer->names.count; i++) {
        Name *name = trimmer->names.items[i];
        name->is_mentioned = name->is_read = name->is_produced = name->escapes = false;
        name->must_stay = false;
        name->values = name->always;
        name->gathered = (Values){.count = name->kind == NAME_FIELD}; /* sc_init zeroes them all */
    }
    for (int i = 0; i < trimmer->items.count; i++) {
        trimmer->items.items[i]->is_reached = false;
        trimmer->items.items[i]->first_user = trimmer->items.items[i]->definition->index;
    }
    trimmer->current = NULL;
    visit(trimmer, trimmer->callers);
    for (int i = 0; i < trimmer->names.count; i++) {
        Name *name = trimmer->names.items[i];
        if (name->is_public && name->kind == NAME_CONSTANT)
            read_name(trimmer, name);
        else if (name->is_public)
            escape(trimmer, name);
    }
    for (int i = 0; i < trimmer->items.count; i++)
        if (trimmer->items.items[i]->is_root)
            visit_item(trimmer, trimmer->items.items[i]);
    for (int i = 0; i < trimmer->items.count; i++)
        if (trimmer->items.items[i]->is_reached && trimmer->items.items[i]->kind == ITEM_FUNCTION)
            conclude_function(trimmer, trimmer->items.items[i]);
    for (int i = 0; i < trimmer->names.count; i++)
        conclude_name(trimmer, trimmer->names.items[i]);
}
