/* Finding the file of a table, and the words before its name that say how to read it:
 *
 *     table NAME [steps | smooth] [COLUMN [against COLUMN] in] FILE
 *
 * A file's name may hold blanks, so the whole text is first tried as one. */
#include "codegen/model/builder.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

static const Source *read_path(Builder *builder, Span path, const char *role)
{
    const Source *source = source_read_named(builder->arena, path);
    if (!source)
        report_error(builder->diagnostics, path,
                     "cannot read the %s '%s': %s; it is sought beside the model, then in the "
                     "working directory",
                     role, span_text(builder->arena, path), read_failure(errno));
    return source;
}

const Source *read_data_file(Builder *builder, const Ast *path, const char *role)
{
    return read_path(builder, path->span, role);
}

/* Takes a word, without any quotes around it, off the front of `rest`. The last word is the file's,
 * and is never taken: the result then points nowhere. */
static Span take_word(Span *rest)
{
    const char *text = text_at(*rest), *limit = text + (rest->end - rest->start);
    const bool is_quoted = *text == '"';
    const char *end =
        is_quoted ? text + 1 + strcspn(text + 1, "\"\n") : text + strcspn(text, " \t\n");
    if (end + is_quoted >= limit)
        return (Span){0};
    const char *next = end + is_quoted + strspn(end + is_quoted, " \t");
    *rest = span_between(rest->source, next, limit);
    return span_between(rest->source, text + is_quoted, end);
}

static bool take_keyword(Span *rest, const char *keyword)
{
    Span after = *rest;
    const Span word = take_word(&after);
    if (!word.source || *text_at(*rest) == '"' ||
        (size_t)(word.end - word.start) != strlen(keyword) ||
        strncasecmp(text_at(word), keyword, strlen(keyword)) != 0)
        return false;
    *rest = after;
    return true;
}

static ColumnChoice take_choice(Span *rest)
{
    Span after = *rest;
    ColumnChoice choice = {.value = take_word(&after)};
    if (take_keyword(&after, "against"))
        choice.argument = take_word(&after);
    if (!choice.value.source || !take_keyword(&after, "in"))
        return (ColumnChoice){0};
    *rest = after;
    return choice;
}

bool read_table_file(Builder *builder, const Ast *words, Samples *samples)
{
    Span rest = words->span;
    const Source *source = source_read_named(builder->arena, rest);
    if (source)
        return read_samples(samples, source, (ColumnChoice){0}, builder->diagnostics);

    /* A column may itself be called steps. */
    ColumnChoice choice = take_choice(&rest);
    Joining joining = JOIN_LINES;
    if (!choice.value.source) {
        joining = take_keyword(&rest, "steps")    ? JOIN_STEPS
                  : take_keyword(&rest, "smooth") ? JOIN_SMOOTHLY
                                                  : JOIN_LINES;
        choice = take_choice(&rest);
    }
    source = read_path(builder, rest, "table");
    if (!source || !read_samples(samples, source, choice, builder->diagnostics))
        return false;
    if (joining == JOIN_LINES)
        return true;
    samples->joining = joining;
    const int count = samples->values.count;
    for (int k = samples->places.count; k < count; k++)
        PUSH(builder->arena, samples->places,
             samples->low + (samples->high - samples->low) * k / (count - 1));
    return true;
}
