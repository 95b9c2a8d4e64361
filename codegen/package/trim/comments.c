/* The runtime's comments speak of its files, and of functions that a standalone file may lack. Here
 * a file becomes the section that was made from it, a clause or sentence about something absent is
 * left out, and the lines are filled again. */
#include "codegen/package/trim/syntax.h"

#include <ctype.h>

const char *section_title(Arena *arena, const char *file)
{
    const char *path = file + strlen("runtime/");
    const int length = (int)(strrchr(path, '.') - path);
    return format(arena, "%.*s%s", length, path, path[length + 1] == 'h' ? ", shared" : "");
}

/* NULL if nothing is left of the file, which may be named without its folder. */
static const char *section_of(const Trimmer *trimmer, const char *file)
{
    const char *ending = format(trimmer->arena, "/%s", file);
    for (int i = 0; i < trimmer->items.count; i++) {
        const Item *item = trimmer->items.items[i];
        const char *path = item->definition->file, *found = path ? strstr(path, ending) : NULL;
        if (!found || found[strlen(ending)] || !item->is_reached || item->kind == ITEM_INCLUDES)
            continue;
        return item->definition->is_in_header ? "the header"
                                              : format(trimmer->arena, "the section \"%s\"",
                                                       section_title(trimmer->arena, path));
    }
    return NULL;
}

static bool is_absent_name(const Trimmer *trimmer, const char *word)
{
    const Name *name = find_global(trimmer, word);
    if (name)
        return !name->item->is_reached || (name->declaration && !name->is_mentioned);
    return table_get(&trimmer->embedding->by_name, word) >= 0;
}

/* Appends the clause as it should now read. False if it speaks of something absent. */
static bool append_clause(const Trimmer *trimmer, Text *text, const char *clause, const char *end)
{
    while (clause < end) {
        const char *after = clause;
        while (is_identifier_character(*after) || *after == '/')
            after++;
        const bool is_file = after > clause && (token_is(after, ".c") || token_is(after, ".h") ||
                                                token_is(after, ".md"));
        after = is_file ? token_end(after + 1) : after + (after == clause);
        const char *word = arena_string(trimmer->arena, clause, (size_t)(after - clause));
        if (is_file)
            word = section_of(trimmer, word);
        if (!word || (strchr(word, '_') && is_absent_name(trimmer, word)))
            return false;
        const bool is_first =
            !text->length || (text->length > 2 && text->data[text->length - 2] == '.');
        text_printf(text, "%c%s", is_file && is_first ? toupper(*word) : *word, word + 1);
        clause = after;
    }
    return true;
}

static void cut_to(Text *text, size_t length)
{
    text->length = length;
    text->data[length] = '\0';
}

/* A sentence is cut off at the first clause that has to go. */
static const char *kept_sentences(const Trimmer *trimmer, const char *words)
{
    Text text = text_new(trimmer->arena);
    while (*words) {
        const char *stop = strstr(words, ". "), *end = stop ? stop + 1 : words + strlen(words);
        const size_t start = text.length;
        text_put(&text, start ? " " : "");
        for (const char *clause = words; clause < end;) {
            const char *next = strstr(clause + 1, "; ");
            const size_t before = clause == words ? start : text.length;
            next = next && next < end ? next : end;
            if (!append_clause(trimmer, &text, clause, next)) {
                cut_to(&text, before);
                text_put(&text, before > start && end[-1] == '.' ? "." : "");
                break;
            }
            clause = next;
        }
        words = end + (*end == ' ');
    }
    return text.data;
}

/* The words of a comment, with a newline after each paragraph. A line that is indented or starts a
 * list's item stays as it is, as a paragraph that starts with a space. */
const char *kept_words(const Trimmer *trimmer, const char *comment)
{
    Text words = text_new(trimmer->arena), paragraph = text_new(trimmer->arena);
    const char *end = strstr(comment, "*/");
    for (const char *line = comment + strlen("/"); line < end;) {
        const char *line_end = line + strcspn(line, "\n");
        line += strspn(line, " ");
        line += line < end && *line == '*' ? 1 + (line[1] == ' ') : 0;
        int length = (int)((line_end < end ? line_end : end) - line);
        while (length > 0 && line[length - 1] == ' ')
            length--;
        const bool is_laid_out = length > 0 && (*line == ' ' || starts_with(line, "- "));
        if (length > 0 && !is_laid_out)
            text_printf(&paragraph, "%s%.*s", paragraph.length ? " " : "", length, line);
        if (length <= 0 || is_laid_out || line_end + 1 >= end) {
            const char *kept = kept_sentences(trimmer, paragraph.data);
            text_printf(&words, "%s%s", kept, *kept ? "\n" : "");
            cut_to(&paragraph, 0);
        }
        if (is_laid_out)
            text_printf(&words, " %.*s\n", length, line);
        else if (length <= 0 && words.length && !strstr(words.data + words.length - 2, "\n\n"))
            text_put(&words, "\n");
        line = line_end + 1;
    }
    while (words.length && words.data[words.length - 1] == '\n')
        cut_to(&words, words.length - 1);
    return words.data;
}

/* Continues a comment whose line has been started, up to its end. */
static void fill_lines(Text *text, const char *words, int indent)
{
    for (bool starts_line = true; *words;) {
        const bool is_laid_out = starts_line && *words == ' ';
        const int length = (int)strcspn(words + is_laid_out, is_laid_out ? "\n" : " \n");
        const char *end = words + is_laid_out + length;
        if (!starts_line &&
            output_column(text) + 1 + length + (*end ? 0 : (int)strlen(" */")) > LINE_WIDTH)
            text_printf(text, "\n%*s *", indent, "");
        text_printf(text, "%s%.*s", length ? " " : "", length, words + is_laid_out);
        starts_line = *end == '\n';
        if (starts_line)
            text_printf(text, "\n%*s *", indent, "");
        words = end + (*end != '\0');
    }
    text_put(text, " */\n");
}

void write_comment(Text *text, const char *words, int indent)
{
    text_printf(text, "%*s/*", indent, "");
    fill_lines(text, words, indent);
}

void write_section_heading(Text *text, const char *title, const char *comment)
{
    text_printf(text, "\n/* ==== %s ", title);
    while (output_column(text) < LINE_WIDTH - (*comment ? 0 : (int)strlen(" */")))
        text_put(text, "=");
    text_put(text, *comment ? "\n *" : "");
    fill_lines(text, comment, 0);
}

void write_kept_comments(const Trimmer *trimmer, Text *text, const char *comments, int indent)
{
    for (const char *at = comments; at && (at = strstr(at, "/*")); at = strstr(at, "*/")) {
        const char *words = kept_words(trimmer, at);
        if (*words)
            write_comment(text, words, indent);
    }
}

void write_trailing_comment(const Trimmer *trimmer, Text *text, const char *comment)
{
    const char *words = comment ? kept_words(trimmer, comment) : "";
    if (*words)
        text_printf(text, " /* %s */", words);
}
