/* Tidies what simplifying leaves of a block: braces that no longer belong to a branch, and pairs of
 * statements that now say one thing. */
#include "codegen/package/trim/syntax.h"

bool always_jumps(const Syntax *statement)
{
    if (!statement)
        return false;
    if (statement->kind == C_IF)
        return always_jumps(PART(statement, 1)) && always_jumps(PART(statement, 2));
    if (statement->kind == C_BLOCK)
        return statement->parts.count && always_jumps(PART(statement, statement->parts.count - 1));
    return statement->kind == C_JUMP;
}

static bool is_used_beside(const Trimmer *trimmer, const Syntax *block, int inner, const char *name)
{
    const Syntaxes parameters = trimmer->current->parameters;
    for (int k = 0; k < parameters.count; k++)
        if (has_word(parameters.items[k], name))
            return true;
    for (int i = 0; i < block->parts.count; i++)
        if (i != inner && has_word(PART(block, i), name))
            return true;
    return false;
}

/* The braces stay if a name within them would clash, or be declared straight after a label. */
static bool can_unwrap(const Trimmer *trimmer, const Syntax *block, int index)
{
    const Syntax *inner = PART(block, index);
    for (int i = 0; i < inner->parts.count; i++) {
        const Syntax *statement = PART(inner, i);
        for (int k = 1; statement->kind == C_DECLARATION && k < statement->parts.count; k++)
            if (PART(block, 0)->kind == C_LABEL ||
                is_used_beside(trimmer, block, index, PART(statement, k)->name->text))
                return false;
    }
    return true;
}

static void unwrap_blocks(Trimmer *trimmer, Syntax *block)
{
    Syntaxes out = {0};
    for (int i = 0; i < block->parts.count; i++) {
        Syntax *part = PART(block, i);
        if (part->kind != C_BLOCK || !can_unwrap(trimmer, block, i)) {
            PUSH(trimmer->arena, out, part);
            continue;
        }
        for (int k = 0; k < part->parts.count; k++)
            PUSH(trimmer->arena, out, PART(part, k));
        if (part->parts.count) {
            Syntax *first = PART(part, 0);
            first->comment = first->comment ? first->comment : part->comment;
            first->follows_blank = part->follows_blank;
        }
    }
    block->parts = out;
}

/* The declarator or the assignment by which a statement ends in storing all of a local, or NULL. */
static Syntax *final_store(const Syntax *statement)
{
    if (statement->kind != C_DECLARATION && statement->kind != C_EXPRESSION)
        return NULL;
    Syntax *last = PART(statement, statement->parts.count - 1);
    const bool is_store = last->kind == C_DECLARATOR
                              ? PART(last, 1) && PART(last, 1)->kind != C_LIST
                              : is_syntax(last, C_BINARY, "=") && PART(last, 0)->kind == C_WORD;
    return is_store ? last : NULL;
}

static Name *name_stored_by(const Syntax *store)
{
    Name *name = !store ? NULL : store->kind == C_DECLARATOR ? store->name : PART(store, 0)->name;
    return is_local(name) && !name->escapes && !name->is_array ? name : NULL;
}

static bool is_same_return(Arena *arena, const Syntax *a, const Syntax *b)
{
    return is_syntax(a, C_JUMP, "return") && is_syntax(b, C_JUMP, "return") && PART(a, 0) &&
           strcmp(flat_text(arena, PART(a, 0)), flat_text(arena, PART(b, 0))) == 0;
}

/* One statement that does what the two do, or NULL. */
static Syntax *merged(Trimmer *trimmer, Syntax *first, Syntax *second)
{
    Syntax *store = final_store(first), *next_store = final_store(second);
    const Name *name = name_stored_by(store);

    /* x = a; x = b; */
    if (name && second->kind == C_EXPRESSION && name_stored_by(next_store) == name &&
        !has_effects(trimmer, PART(store, 1), false) &&
        !has_word(PART(next_store, 1), name->text)) {
        PART(store, 1) = PART(next_store, 1);
        return first;
    }
    /* x = a; return x; */
    if (name && (first->kind == C_EXPRESSION || first->parts.count == 2) &&
        is_syntax(second, C_JUMP, "return") && PART(second, 0) && PART(second, 0)->name == name &&
        strcmp(name->type, trimmer->current->name->type) == 0) {
        PART(second, 0) = PART(store, 1);
        return second;
    }
    /* if (c) return a; return a; */
    if (first->kind == C_IF && !PART(first, 2) && PART(first, 1)->parts.count == 1 &&
        is_same_return(trimmer->arena, PART(PART(first, 1), 0), second) &&
        !has_effects(trimmer, PART(first, 0), false))
        return second;
    return NULL;
}

/* A variable whose first value is never read is declared where it gets the next. */
static void postpone_declaration(Syntax *block, int index)
{
    Syntax *declaration = PART(block, index), *store = final_store(declaration);
    const Name *name = name_stored_by(store);
    if (!name || declaration->kind != C_DECLARATION || declaration->parts.count != 2 ||
        PART(store, 1)->kind != C_WORD || !PART(store, 1)->name || !PART(store, 1)->name->is_code)
        return;
    int next = index + 1;
    while (next < block->parts.count && !has_word(PART(block, next), name->text))
        next++;
    if (next == block->parts.count || name_stored_by(final_store(PART(block, next))) != name ||
        has_word(PART(final_store(PART(block, next)), 1), name->text))
        return;
    for (; index + 1 < next; index++)
        PART(block, index) = PART(block, index + 1);
    PART(block, index) = declaration;
}

void tidy_block(Trimmer *trimmer, Syntax *block)
{
    unwrap_blocks(trimmer, block);
    for (int i = 0; i < block->parts.count && trimmer->current->is_changed; i++)
        postpone_declaration(block, i);
    int kept = 0;
    for (int i = 0; i < block->parts.count; i++) {
        Syntax *before = kept ? PART(block, kept - 1) : NULL, *next = PART(block, i);
        Syntax *both =
            before && trimmer->current->is_changed ? merged(trimmer, before, next) : NULL;
        if (both) {
            note_change(trimmer);
            both->follows_blank = before->follows_blank;
            both->comment = both->comment ? both->comment : next->comment;
            kept--;
        }
        PART(block, kept++) = both ? both : next;
    }
    block->parts.count = kept;

    /* A label must have a statement. */
    if (kept && PART(block, kept - 1)->kind == C_LABEL)
        PUSH(trimmer->arena, block->parts,
             new_syntax(trimmer, C_JUMP, "break", 1, (Syntax *[]){NULL}));
}
