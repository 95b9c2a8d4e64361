/* Writes statements, in the style of the runtime's own source. */
#include "codegen/package/trim/syntax.h"

typedef struct Page {
    const Trimmer *trimmer;
    Text *text;
} Page;

static void write_statement(Page page, const Syntax *statement, int indent);

/* The `if` that a body without braces would end in, or NULL. An `else` after it would be its. */
static const Syntax *final_if(const Syntax *body)
{
    const Syntax *only = body->parts.count == 1 ? PART(body, 0) : NULL;
    if (!only || only->kind == C_IF)
        return only;
    return only->kind == C_LOOP || only->kind == C_EACH
               ? final_if(PART(only, only->parts.count - 1))
               : NULL;
}

static bool needs_braces(const Syntax *body)
{
    const Syntax *only = body->parts.count == 1 ? PART(body, 0) : NULL, *last = final_if(body);
    return !only || only->kind == C_DECLARATION || only->kind == C_BLOCK ||
           only->kind == C_SWITCH || only->comment || only->hint || (last && PART(last, 2)) ||
           ((only->kind == C_IF || only->kind == C_LOOP || only->kind == C_EACH) &&
            needs_braces(PART(only, only->kind == C_IF ? 1 : only->parts.count - 1)));
}

/* With braces, it leaves the line open after the closing one. */
static void write_body(Page page, const Syntax *body, bool has_braces, int indent)
{
    text_put(page.text, has_braces ? " {\n" : "\n");
    write_statements(page.trimmer, page.text, body, indent + INDENT);
    if (has_braces)
        text_printf(page.text, "%*s}", indent, "");
}

static const Syntax *else_if(const Syntax *statement)
{
    const Syntax *other = PART(statement, 2);
    const Syntax *only = other && other->parts.count == 1 ? PART(other, 0) : NULL;
    return only && only->kind == C_IF && !only->comment ? only : NULL;
}

static void write_condition(Page page, const char *keyword, const Syntax *condition)
{
    text_printf(page.text, "%s (", keyword);
    write_expression(page.text, condition, (int)strlen(") {"));
    text_put(page.text, ")");
}

/* All the branches of a chain have braces, or none. */
static void write_if(Page page, const Syntax *first, int indent)
{
    bool has_braces = false;
    for (const Syntax *link = first; link; link = else_if(link))
        has_braces |= needs_braces(PART(link, 1)) ||
                      (PART(link, 2) && (final_if(PART(link, 1)) ||
                                         (!else_if(link) && needs_braces(PART(link, 2)))));
    for (const Syntax *link = first; link; link = else_if(link)) {
        write_condition(page, "if", PART(link, 0));
        write_body(page, PART(link, 1), has_braces, indent);
        if (!PART(link, 2))
            break;
        text_printf(page.text, "%*selse%s", has_braces ? 1 : indent, "", else_if(link) ? " " : "");
        if (!else_if(link))
            write_body(page, PART(link, 2), has_braces, indent);
    }
    text_put(page.text, has_braces ? "\n" : "");
}

/* A declaration or an expression, without its semicolon. */
static void write_simple(Page page, const Syntax *statement)
{
    if (statement->kind == C_EXPRESSION) {
        write_expression(page.text, PART(statement, 0), 1);
        return;
    }
    text_printf(page.text, "%s ", PART(statement, 0)->text);
    write_items(page.text, statement->parts.items + 1, statement->parts.count - 1, 1);
}

static void write_for_head(Page page, const Syntax *loop)
{
    text_put(page.text, "for (");
    const int column = output_column(page.text);
    if (PART(loop, 0))
        write_simple(page, PART(loop, 0));
    for (int i = 1; i <= 2; i++) {
        text_put(page.text, ";");
        if (PART(loop, i))
            write_next(page.text, PART(loop, i), column, i == 1 ? 1 : (int)strlen(") {"));
    }
    text_put(page.text, ")");
}

static void write_loop(Page page, const Syntax *loop, int indent)
{
    const Syntax *body = PART(loop, loop->parts.count - 1);
    const bool is_do = is_syntax(loop, C_LOOP, "do"), has_braces = is_do || needs_braces(body);
    if (loop->kind == C_EACH)
        text_put(page.text, PART(loop, 0)->text);
    else if (is_do)
        text_put(page.text, "do");
    else if (is_syntax(loop, C_LOOP, "while"))
        write_condition(page, "while", PART(loop, 1));
    else
        write_for_head(page, loop);
    write_body(page, body, has_braces, indent);
    if (is_do)
        write_condition(page, " while", PART(loop, 1));
    text_put(page.text, is_do ? ";\n" : has_braces ? "\n" : "");
}

static void write_line(Page page, const Syntax *statement, int indent)
{
    Text *text = page.text;
    if (statement->kind == C_GROUP) {
        text_put(text, "struct");
        write_body(page, statement, true, indent);
        text_printf(text, " %s", statement->text);
    } else if (statement->kind == C_JUMP || statement->kind == C_LABEL) {
        text_printf(text, "%s%s", statement->text, PART(statement, 0) ? " " : "");
        if (PART(statement, 0))
            write_expression(text, PART(statement, 0), 1);
    } else {
        write_simple(page, statement);
    }
    text_put(text, statement->kind == C_LABEL ? ":" : ";");
    write_trailing_comment(page.trimmer, text, statement->trailing);
    text_put(text, "\n");
}

static void write_statement(Page page, const Syntax *statement, int indent)
{
    Text *text = page.text;
    if (statement->hint)
        text_printf(text, "%*s%s\n", indent, "", statement->hint->text);
    text_printf(text, "%*s", statement->kind == C_LABEL ? indent - INDENT : indent, "");
    switch (statement->kind) {
    case C_BLOCK:
        text_put(text, "{\n");
        write_statements(page.trimmer, text, statement, indent + INDENT);
        text_printf(text, "%*s}\n", indent, "");
        break;
    case C_IF:
        write_if(page, statement, indent);
        break;
    case C_LOOP:
    case C_EACH:
        write_loop(page, statement, indent);
        break;
    case C_SWITCH:
        write_condition(page, "switch", PART(statement, 0));
        write_body(page, PART(statement, 1), true, indent);
        text_put(text, "\n");
        break;
    default:
        write_line(page, statement, indent);
    }
}

void write_statements(const Trimmer *trimmer, Text *text, const Syntax *block, int indent)
{
    for (int i = 0; i < block->parts.count; i++) {
        const Syntax *statement = PART(block, i);
        text_put(text, i && statement->follows_blank ? "\n" : "");
        write_kept_comments(trimmer, text, statement->comment, indent);
        write_statement((Page){trimmer, text}, statement, indent);
    }
}
