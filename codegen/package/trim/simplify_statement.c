/* Rewrites a function's statements with what the survey found: a branch that is never taken, a loop
 * that never runs and a store that nothing reads all go.
 *
 * Along straight code the value of a local is followed from store to store. Where paths meet, each
 * local that was stored to on the way falls back to the values that it has anywhere. */
#include "codegen/package/trim/syntax.h"

static void simplify_block(Trimmer *trimmer, Syntax *block, const Syntax *switch_body);
static void simplify_into(Trimmer *trimmer, Syntaxes *out, Syntax *statement);

static void forget_stores(const Trimmer *trimmer, const Syntax *syntax)
{
    if (!syntax)
        return;
    Name *name = syntax->kind == C_DECLARATOR ? syntax->name : stored_name(trimmer, syntax);
    if (name)
        name->values = name->always;
    for (int i = 0; i < syntax->parts.count; i++)
        forget_stores(trimmer, PART(syntax, i));
}

static Syntax *simplified(Trimmer *trimmer, Syntax *expression, Usage usage)
{
    forget_stores(trimmer, expression);
    return simplify_expression(trimmer, expression, usage);
}

static void follow_store(Trimmer *trimmer, Name *name, const Syntax *value)
{
    if (is_local(name) && is_integer(name) && !name->escapes) {
        const Values values = value ? values_of(trimmer, value) : any_value();
        name->values = values.count == ANY_VALUE ? name->always : values;
    }
}

static void add_effects(Trimmer *trimmer, Syntaxes *out, Syntax *expression)
{
    Syntax *effects = effects_of(trimmer, expression);
    if (effects)
        PUSH(trimmer->arena, *out, new_syntax(trimmer, C_EXPRESSION, "", 1, &effects));
}

static void simplify_expression_statement(Trimmer *trimmer, Syntaxes *out, Syntax *statement)
{
    Syntax *effects = effects_of(trimmer, PART(statement, 0));
    Name *name = is_syntax(effects, C_BINARY, "=") ? stored_name(trimmer, effects) : NULL;
    if (is_integer(name)) {
        PART(effects, 1) = simplified(trimmer, PART(effects, 1), AS_VALUE);
        follow_store(trimmer, name, PART(effects, 1));
    } else {
        effects = effects_of(trimmer, simplified(trimmer, effects, AS_VALUE));
    }
    if (effects != PART(statement, 0))
        note_change(trimmer);
    PART(statement, 0) = effects;
    if (effects)
        PUSH(trimmer->arena, *out, statement);
}

/* A variable that nothing reads goes in this pass, as the stores to it do. */
static void simplify_declaration(Trimmer *trimmer, Syntaxes *out, Syntax *declaration)
{
    const Syntaxes parts = declaration->parts;
    Syntax *open = NULL;
    for (int i = 1; i < parts.count; i++) {
        Syntax *declarator = parts.items[i];
        Syntax *value = PART(declarator, 1) = simplified(trimmer, PART(declarator, 1), AS_VALUE);
        follow_store(trimmer, declarator->name, value);
        if (!declarator->name->is_read) {
            const int count = out->count;
            note_change(trimmer);
            add_effects(trimmer, out, value);
            open = out->count == count ? open : NULL;
            continue;
        }
        if (!open) {
            open = new_syntax(trimmer, C_DECLARATION, "", 1, parts.items);
            open->trailing = declaration->trailing;
            PUSH(trimmer->arena, *out, open);
        }
        PUSH(trimmer->arena, open->parts, declarator);
    }
}

static void add_block(Trimmer *trimmer, Syntaxes *out, Syntax *block)
{
    if (!block)
        return;
    simplify_block(trimmer, block, NULL);
    PUSH(trimmer->arena, *out, block);
}

static void simplify_if(Trimmer *trimmer, Syntaxes *out, Syntax *statement)
{
    Syntax *condition = PART(statement, 0) = simplified(trimmer, PART(statement, 0), AS_TRUTH);
    const Truth truth = truth_of(values_of(trimmer, condition));
    if (truth != IS_EITHER) {
        note_change(trimmer);
        add_effects(trimmer, out, condition);
        if (truth == IS_FALSE && !PART(statement, 2))
            statement->comment = NULL;
        add_block(trimmer, out, PART(statement, truth == IS_TRUE ? 1 : 2));
        return;
    }
    for (int branch = 1; branch <= 2 && PART(statement, branch); branch++) {
        simplify_block(trimmer, PART(statement, branch), NULL);
        forget_stores(trimmer, PART(statement, branch));
    }
    if (PART(statement, 2) && !PART(statement, 2)->parts.count)
        PART(statement, 2) = NULL;
    if (!PART(statement, 1)->parts.count) {
        note_change(trimmer);
        if (!PART(statement, 2)) {
            add_effects(trimmer, out, condition);
            return;
        }
        PART(statement, 0) = negation_of(trimmer, condition);
        PART(statement, 1) = PART(statement, 2);
        PART(statement, 2) = NULL;
    }
    PUSH(trimmer->arena, *out, statement);
}

/* Whether a `for` only counts, in variables of its own. */
static bool only_counts(const Trimmer *trimmer, const Syntax *loop)
{
    const Syntax *start = PART(loop, 0), *step = PART(loop, 2);
    const Name *counter = step ? stored_name(trimmer, step) : NULL;
    return start && start->kind == C_DECLARATION && counter && has_word(start, counter->text) &&
           !has_effects(trimmer, start, false) && !has_effects(trimmer, PART(loop, 1), false) &&
           !(is_assignment(step) && has_effects(trimmer, PART(step, 1), false));
}

static bool never_runs(Trimmer *trimmer, const Syntax *loop)
{
    const Syntax *start = PART(loop, 0), *condition = PART(loop, 1);
    if (!condition || is_syntax(loop, C_LOOP, "do") || has_effects(trimmer, start, false) ||
        has_effects(trimmer, condition, false))
        return false;
    for (int i = 1; start && start->kind == C_DECLARATION && i < start->parts.count; i++)
        follow_store(trimmer, PART(start, i)->name, PART(PART(start, i), 1));
    return truth_of(values_of(trimmer, condition)) == IS_FALSE;
}

/* A jump to where the block would end anyway. An `if` that it leaves empty goes in the next round.
 */
static void drop_final_jump(Trimmer *trimmer, Syntax *block, const char *keyword)
{
    Syntax *last = block && block->parts.count ? PART(block, block->parts.count - 1) : NULL;
    if (is_syntax(last, C_JUMP, keyword) && !PART(last, 0)) {
        block->parts.count--;
        note_change(trimmer);
    } else if (last && last->kind == C_IF) {
        drop_final_jump(trimmer, PART(last, 1), keyword);
        drop_final_jump(trimmer, PART(last, 2), keyword);
    }
}

static void simplify_loop(Trimmer *trimmer, Syntaxes *out, Syntax *loop)
{
    const bool is_macro = loop->kind == C_EACH;
    Syntax *body = PART(loop, loop->parts.count - 1), *start = is_macro ? NULL : PART(loop, 0);
    if (!is_macro && never_runs(trimmer, loop)) {
        note_change(trimmer);
        return;
    }
    forget_stores(trimmer, loop);
    if (start && (start->kind == C_EXPRESSION || !has_effects(trimmer, start, false))) {
        Syntaxes kept = {0};
        simplify_into(trimmer, &kept, start);
        PART(loop, 0) = kept.count ? kept.items[0] : NULL;
        forget_stores(trimmer, loop);
    }
    if (!is_macro)
        PART(loop, 1) = simplify_expression(trimmer, PART(loop, 1), AS_TRUTH);
    simplify_block(trimmer, body, NULL);
    forget_stores(trimmer, loop);
    drop_final_jump(trimmer, body, "continue");
    if (!body->parts.count && (is_macro || only_counts(trimmer, loop)))
        note_change(trimmer);
    else
        PUSH(trimmer->arena, *out, loop);
}

static bool has_break(const Syntax *syntax)
{
    if (!syntax || syntax->kind == C_LOOP || syntax->kind == C_EACH || syntax->kind == C_SWITCH)
        return false;
    for (int i = 0; i < syntax->parts.count; i++)
        if (has_break(PART(syntax, i)))
            return true;
    return is_syntax(syntax, C_JUMP, "break");
}

/* The word that a label of this kind at `place` returns at once, or NULL. */
static const char *returned_word(const Syntax *body, int place, const char *label)
{
    if (place < 0 || place + 1 >= body->parts.count ||
        !is_syntax(PART(body, place), C_LABEL, label) ||
        !is_syntax(PART(body, place + 1), C_JUMP, "return"))
        return NULL;
    const Syntax *value = PART(PART(body, place + 1), 0);
    return value && value->kind == C_WORD ? value->text : NULL;
}

/* Takes out the cases that only return what the default does, unless another falls into them. */
static void drop_cases_like_default(Trimmer *trimmer, Syntax *body)
{
    const char *usual = returned_word(body, body->parts.count - 2, "default");
    int kept = 0;
    for (int i = 0; i < body->parts.count; i++) {
        const char *word = returned_word(body, i, "case");
        if (usual && word && strcmp(word, usual) == 0 &&
            (!kept || PART(body, kept - 1)->kind == C_JUMP)) {
            note_change(trimmer);
            i++;
        } else {
            PART(body, kept++) = PART(body, i);
        }
    }
    body->parts.count = kept;
}

/* Takes out the labels that cannot match. If one way through is left, that replaces the switch. */
static void simplify_switch(Trimmer *trimmer, Syntaxes *out, Syntax *statement)
{
    Syntax *subject = PART(statement, 0) = simplified(trimmer, PART(statement, 0), AS_VALUE);
    Syntax *body = PART(statement, 1);
    const Values values = values_of(trimmer, subject);
    drop_cases_like_default(trimmer, body);
    int kept = 0, cases = 0;
    bool is_certain = false, has_default = false;
    for (int i = 0; i < body->parts.count; i++) {
        Syntax *part = PART(body, i);
        if (part->kind == C_LABEL && (is_certain || !can_match(trimmer, values, part))) {
            note_change(trimmer);
            continue;
        }
        if (is_syntax(part, C_LABEL, "case")) {
            is_certain = !cases++ && !has_default && values.count == 1 &&
                         values_of(trimmer, PART(part, 0)).count == 1;
        }
        has_default |= is_syntax(part, C_LABEL, "default");
        if (kept || part->kind == C_LABEL)
            PART(body, kept++) = part;
    }
    body->parts.count = kept;
    simplify_block(trimmer, body, body);
    forget_stores(trimmer, body);
    const int count = body->parts.count,
              end = count - (count && is_syntax(PART(body, count - 1), C_JUMP, "break"));
    Syntax *way = new_syntax(trimmer, C_BLOCK, "", end > 0 ? end - 1 : 0, body->parts.items + 1);
    if ((cases && !is_certain) || has_break(way)) {
        PUSH(trimmer->arena, *out, statement);
        return;
    }
    note_change(trimmer);
    add_effects(trimmer, out, subject);
    PUSH(trimmer->arena, *out, way);
}

static void simplify_into(Trimmer *trimmer, Syntaxes *out, Syntax *statement)
{
    switch (statement->kind) {
    case C_BLOCK:
        add_block(trimmer, out, statement);
        break;
    case C_EXPRESSION:
        simplify_expression_statement(trimmer, out, statement);
        break;
    case C_DECLARATION:
        simplify_declaration(trimmer, out, statement);
        break;
    case C_IF:
        simplify_if(trimmer, out, statement);
        break;
    case C_LOOP:
    case C_EACH:
        simplify_loop(trimmer, out, statement);
        break;
    case C_SWITCH:
        simplify_switch(trimmer, out, statement);
        break;
    default:
        if (statement->kind == C_JUMP)
            PART(statement, 0) = simplified(trimmer, PART(statement, 0), AS_VALUE);
        PUSH(trimmer->arena, *out, statement);
    }
}

/* What takes a statement's place takes its comment too. */
static void simplify_block(Trimmer *trimmer, Syntax *block, const Syntax *switch_body)
{
    Syntaxes out = {0};
    bool follows_blank = false, is_reached = true;
    for (int i = 0; i < block->parts.count; i++) {
        Syntax *statement = PART(block, i);
        const int first = out.count;
        if (statement->kind == C_LABEL) {
            is_reached = true;
            forget_stores(trimmer, switch_body);
        }
        if (is_reached)
            simplify_into(trimmer, &out, statement);
        else
            note_change(trimmer);
        follows_blank |= statement->follows_blank;
        if (out.count == first)
            continue;
        out.items[first]->comment = statement->comment;
        out.items[first]->follows_blank = follows_blank;
        follows_blank = false;
        is_reached = !always_jumps(out.items[out.count - 1]);
    }
    block->parts = out;
    tidy_block(trimmer, block);
}

void simplify_function(Trimmer *trimmer, Item *function)
{
    Syntax *body = function->syntax;
    trimmer->current = function;
    simplify_block(trimmer, body, NULL);
    forget_stores(trimmer, body);
    drop_final_jump(trimmer, body, "return");
}
