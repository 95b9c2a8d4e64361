/* Writes an expression in lines of the usual width. The prefix changes the length of every name, so
 * the runtime's own line breaks would be ragged. What fits stays on one line, and what does not is
 * broken at its loosest operators, and aligned under its start. */
#include "codegen/package/trim/syntax.h"

/* Beyond this column there is too little room to align under a bracket or after an `=`. */
enum {
    LAST_ALIGNED_COLUMN = 56
};

static void write_flat(Text *text, const Syntax *expression);

static void write_flat_items(Text *text, const Syntax *list, int first)
{
    for (int i = first; i < list->parts.count; i++) {
        text_put(text, i > first ? ", " : "");
        write_flat(text, PART(list, i));
    }
}

static const char *before_operator(const char *sign)
{
    return *sign && *sign != ',' ? " " : "";
}

static void write_prefix(Text *text, const Syntax *expression)
{
    const Syntax *operand = PART(expression, 0);
    text_put(text, expression->text);
    text_put(text, operand->kind != C_BINARY && *expression->text == '-' && *operand->text == '-' &&
                           operand->kind != C_MEMBER && operand->kind != C_POSTFIX
                       ? " "
                       : "");
}

/* The text that stands before each part of an expression, and after the last. */
static const char *const *punctuation(SyntaxKind kind)
{
    static const char *const parentheses[] = {"(", ")"}, *const index[] = {"", "[", "]"},
                             *const choice[] = {"", " ? ", " : ", ""};
    return kind == C_PARENTHESES ? parentheses : kind == C_INDEX ? index : choice;
}

static void write_flat(Text *text, const Syntax *expression)
{
    switch (expression->kind) {
    case C_PARENTHESES:
    case C_INDEX:
    case C_CHOICE:
        for (int i = 0; i <= expression->parts.count; i++) {
            text_put(text, punctuation(expression->kind)[i]);
            if (i < expression->parts.count)
                write_flat(text, PART(expression, i));
        }
        break;
    case C_PREFIX:
        write_prefix(text, expression);
        write_flat(text, PART(expression, 0));
        break;
    case C_POSTFIX:
    case C_MEMBER:
        write_flat(text, PART(expression, 0));
        text_put(text, expression->text);
        break;
    case C_BINARY:
    case C_DECLARATOR:
        write_flat(text, PART(expression, 0));
        if (PART(expression, 1)) {
            const char *sign = expression->kind == C_BINARY ? expression->text : "=";
            text_printf(text, "%s%s ", before_operator(sign), sign);
            write_flat(text, PART(expression, 1));
        }
        break;
    case C_CALL:
        write_flat(text, PART(expression, 0));
        text_put(text, "(");
        write_flat_items(text, expression, 1);
        text_put(text, ")");
        break;
    case C_LIST:
        text_put(text, "{");
        write_flat_items(text, expression, 0);
        text_put(text, "}");
        break;
    default:
        text_put(text, expression->text);
    }
}

const char *flat_text(Arena *arena, const Syntax *expression)
{
    Text text = text_new(arena);
    write_flat(&text, expression);
    return text.data;
}

static int width_of(const Text *text, const Syntax *expression)
{
    return (int)strlen(flat_text(text->arena, expression));
}

int output_column(const Text *text)
{
    size_t start = text->length;
    while (start && text->data[start - 1] != '\n')
        start--;
    return (int)(text->length - start);
}

void start_line(Text *text, int column)
{
    text_printf(text, "\n%*s", column, "");
}

static int hanging_column(const Text *text)
{
    return (int)strspn(text->data + text->length - output_column(text), " ") + INDENT;
}

void write_next(Text *text, const Syntax *operand, int column, int tail)
{
    if (output_column(text) + 1 + width_of(text, operand) + tail <= LINE_WIDTH)
        text_put(text, " ");
    else
        start_line(text, column);
    write_expression(text, operand, tail);
}

void write_items(Text *text, Syntax *const *items, int count, int tail)
{
    int column = output_column(text), widest = 0;
    for (int i = 0; i < count; i++) {
        const int width = width_of(text, items[i]) + (i + 1 < count ? 1 : tail);
        widest = width > widest ? width : widest;
    }
    if (column > LAST_ALIGNED_COLUMN && column + widest > LINE_WIDTH) {
        column = hanging_column(text);
        start_line(text, column);
    }
    for (int i = 0; i < count; i++) {
        if (i == 0)
            write_expression(text, items[i], count > 1 ? 1 : tail);
        else
            write_next(text, items[i], column, i + 1 < count ? 1 : tail);
        text_put(text, i + 1 < count ? "," : "");
    }
}

static void write_chain(Text *text, const Syntax *chain, int column, int tail)
{
    const Syntax *left = PART(chain, 0);
    const int sign_width = (int)strlen(chain->text) + 1;
    if (left->kind == C_BINARY && precedence_of(left->text) == precedence_of(chain->text))
        write_chain(text, left, column, sign_width);
    else
        write_expression(text, left, sign_width);
    text_printf(text, "%s%s", before_operator(chain->text), chain->text);
    write_next(text, PART(chain, 1), column, tail);
}

static void write_assignment(Text *text, const Syntax *assignment, const char *sign, int tail)
{
    const Syntax *value = PART(assignment, 1);
    const int start = output_column(text), indent = hanging_column(text);
    const int hanging =
        start > indent + 2 * INDENT && assignment->kind == C_BINARY ? start + INDENT : indent;
    write_expression(text, PART(assignment, 0), 2);
    text_printf(text, " %s", sign);
    if (hanging + width_of(text, value) + tail <= LINE_WIDTH ||
        output_column(text) > LAST_ALIGNED_COLUMN - 2 * INDENT)
        start_line(text, hanging);
    else
        text_put(text, " ");
    write_expression(text, value, tail);
}

static void write_choice(Text *text, const Syntax *choice, int tail)
{
    const int start = output_column(text);
    write_expression(text, PART(choice, 0), 0);
    const int end = output_column(text) + 1, room = LINE_WIDTH - end - (int)strlen("? ");
    const bool is_beside =
        width_of(text, PART(choice, 1)) <= room && width_of(text, PART(choice, 2)) + tail <= room;
    if (is_beside)
        text_put(text, " ");
    else
        start_line(text, start + INDENT);
    text_put(text, "? ");
    write_expression(text, PART(choice, 1), 0);
    start_line(text, is_beside ? end : start + INDENT);
    text_put(text, ": ");
    write_expression(text, PART(choice, 2), tail);
}

void write_expression(Text *text, const Syntax *expression, int tail)
{
    const char *flat = flat_text(text->arena, expression);
    const SyntaxKind kind = expression->kind;
    if (output_column(text) + (int)strlen(flat) + tail <= LINE_WIDTH || kind == C_WORD ||
        kind == C_VERBATIM || (kind == C_DECLARATOR && !PART(expression, 1))) {
        text_put(text, flat);
    } else if (kind == C_DECLARATOR || is_assignment(expression)) {
        write_assignment(text, expression, kind == C_BINARY ? expression->text : "=", tail);
    } else if (kind == C_BINARY) {
        write_chain(text, expression, output_column(text), tail);
    } else if (kind == C_CHOICE) {
        write_choice(text, expression, tail);
    } else if (kind == C_PREFIX) {
        write_prefix(text, expression);
        write_expression(text, PART(expression, 0), tail);
    } else if (kind == C_MEMBER || kind == C_POSTFIX) {
        write_expression(text, PART(expression, 0), tail + (int)strlen(expression->text));
        text_put(text, expression->text);
    } else {
        const int first = kind == C_CALL || kind == C_INDEX;
        if (first)
            write_expression(text, PART(expression, 0), 1);
        text_put(text, kind == C_INDEX ? "[" : kind == C_LIST ? "{" : "(");
        write_items(text, expression->parts.items + first, expression->parts.count - first,
                    tail + 1);
        text_put(text, kind == C_INDEX ? "]" : kind == C_LIST ? "}" : ")");
    }
}
