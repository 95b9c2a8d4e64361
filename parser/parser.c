/* Running the grammar on a model, on a file that it includes, or on one word that may be a formula.
 * Each run has its own Parser. XPPAUT's x[1..n] on a line is also turned into a loop here. */
#include "parser/grammar.h"

#include <errno.h>

/* A few small files that each include the next twice would expand without practical end. These
 * limits are far above what a real model needs. */
enum {
    MAX_INCLUDE_DEPTH = 32,
    MAX_INCLUDED_FILES = 1000,
    MAX_INCLUDED_BYTES = 1 << 26
};

static Parser new_parser(Arena *arena, const Source *source, Diagnostics *diagnostics,
                         const char *time_name)
{
    return (Parser){.arena = arena,
                    .time_name = time_name,
                    .source = source,
                    .diagnostics = diagnostics,
                    .current = TOKEN_NEWLINE,
                    .held = -1,
                    .at_statement_start = true};
}

static bool run_grammar(Parser *parser, Span span)
{
    scanner_open(parser, span);
    bool accepted = ode_parse(parser) == 0;
    scanner_close(parser);
    return accepted;
}

static StatementList parse_model(Arena *arena, const Source *source, Diagnostics *diagnostics,
                                 const char *time_name)
{
    Parser parser = new_parser(arena, source, diagnostics, time_name);
    parser.for_xppaut = ends_in_done(source);
    if (!parser.for_xppaut || !refuse_old_format(&parser))
        run_grammar(&parser, (Span){source, 0, source->length});
    if (!parser.done.source)
        return parser.statements;
    return statement_append(parser.statements,
                            statement_new(arena, STATEMENT_DONE, parser.done, (AstList){0}));
}

/* Which quotients are derivatives depends on the independent variable, so a model that has another
 * than t is parsed again. A statement that names it then comes first. */
StatementList parse(Arena *arena, const Source *source, Diagnostics *diagnostics)
{
    const StatementList statements = parse_model(arena, source, diagnostics, "t");
    const Ast *time =
        diagnostics->errors ? NULL : find_independent_variable(arena, statements.first);
    if (!time)
        return statements;
    Statement *naming = statement_new(arena, STATEMENT_INDEPENDENT, time->span, (AstList){0});
    naming->name = time->name;
    return statement_append(statement_append((StatementList){0}, naming),
                            parse_model(arena, source, diagnostics, time->name).first);
}

static bool may_include(Parser *parser, const Source *source, Span path)
{
    int depth = 1;
    Parser *outer = parser;
    for (; outer->includer && !same_file(outer->source->name, source->name);
         outer = outer->includer)
        depth++;
    if (same_file(outer->source->name, source->name))
        report_error(parser->diagnostics, path,
                     "'%s' includes itself, directly or through other files; remove this line",
                     source->name);
    else if (depth > MAX_INCLUDE_DEPTH)
        report_error(parser->diagnostics, path,
                     "includes are nested more than %d deep, which is the limit; merge the files",
                     MAX_INCLUDE_DEPTH);
    else if (++outer->included_files > MAX_INCLUDED_FILES ||
             (outer->included_bytes += source->length) > MAX_INCLUDED_BYTES)
        report_error(
            parser->diagnostics, path,
            "the model includes more than %d files or %d MB, which is the limit; use a loop",
            MAX_INCLUDED_FILES, MAX_INCLUDED_BYTES >> 20);
    else
        return true;
    for (outer = parser; outer; outer = outer->includer) {
        outer->finished = true;
        outer->blocks.count = 0;
    }
    return false;
}

Statement *parse_included(Parser *parser, Span path)
{
    const Source *source = source_read_named(parser->arena, path);
    if (!source) {
        int error = errno;
        (error == ENOENT ? report_warning : report_error)(
            parser->diagnostics, path, "cannot include '%s': %s%s", span_text(parser->arena, path),
            read_failure(error), error == ENOENT ? "; the line is skipped" : "");
        return NULL;
    }
    if (!may_include(parser, source, path))
        return NULL;
    Parser inner = new_parser(parser->arena, source, parser->diagnostics, parser->time_name);
    inner.includer = parser;
    inner.for_xppaut = parser->for_xppaut;
    run_grammar(&inner, (Span){source, 0, source->length});
    return inner.statements.first;
}

Ast *parse_word(Parser *parser, Span span, bool may_repeat)
{
    Parser inner = new_parser(parser->arena, span.source, parser->diagnostics, parser->time_name);
    inner.quiet = inner.statement_failed = true;
    inner.at_statement_start = false;
    inner.held = TOKEN_FORMULA;
    if (!run_grammar(&inner, span) || (inner.repeat && !may_repeat))
        return NULL;
    if (inner.repeat)
        parser->repeat = inner.repeat;
    return inner.formula;
}

Ast *repeat_variable(Parser *parser, Ast *range)
{
    if (!parser->repeat || parser->quiet)
        parser->repeat = range;
    else if (strcmp(span_text(parser->arena, parser->repeat->span),
                    span_text(parser->arena, range->span)) != 0)
        report_error(parser->diagnostics, range->span,
                     "a line can have only one range; give this one a line of its own");
    else if (parser->for_xppaut)
        report_warning(
            parser->diagnostics, range->span,
            "this range runs with the line's first, which in XPPAUT it does not; write [j]");
    return ast_named(ast_new(parser->arena, AST_NAME, range->span, NULL, NULL), REPEAT_VARIABLE);
}

Statement *repeat_line(Parser *parser, Statement *statement)
{
    Ast *range = parser->repeat;
    parser->repeat = NULL;
    if (!range || !statement)
        return statement;
    return statement_loop(parser->arena, range->span, ast_append((AstList){0}, range), statement);
}
