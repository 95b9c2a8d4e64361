/* Follows each page of the manual as a reader would, so that no page can fall behind the program.
 * What is done with a block depends on the word after its opening backquotes:
 *
 *   console   Each "$ command" is run, and must print the lines below it (transcript.h).
 *   sh        The commands must succeed. Those that build or install stiffc are left out.
 *   output    It shows what the `sh` block before it prints.
 *   others    If the first line is a comment that holds only a file's name, that file is written.
 *
 * A `stiffc ...` in the text is run if it names a file of examples/. In a table with a column
 * "computed", that column's numbers must be among those that the row's command prints. */
#include "tests/support.h"
#include "tests/transcript.h"

#include <ctype.h>
#include <glob.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Open MPI leaks, and has to be told that it may run as root and on fewer cores than ranks. */
#define AS_A_READER                                                                                \
    "export PATH=$PWD/build:$PATH OMPI_ALLOW_RUN_AS_ROOT=1 "                                       \
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1; "

static glob_t pages;

/* The first group of the pattern's first match, or NULL. */
static char *find(const char *pattern, const char *text)
{
    regex_t regex;
    regmatch_t match[2];
    ck_assert_int_eq(regcomp(&regex, pattern, REG_EXTENDED), 0);
    const bool found = regexec(&regex, text, 2, match, 0) == 0;
    regfree(&regex);
    return found ? arena_string(&test_arena, text + match[1].rm_so,
                                (size_t)(match[1].rm_eo - match[1].rm_so))
                 : NULL;
}

static char *take_line(const char **text)
{
    const size_t length = strcspn(*text, "\n");
    char *line = arena_string(&test_arena, *text, length);
    *text += length + ((*text)[length] != '\0');
    return line;
}

/* The lines up to the next that starts with `mark`, which is not taken. */
static char *take_lines_before(const char *mark, const char **text)
{
    const char *start = *text;
    while (**text && strncmp(*text, mark, strlen(mark)) != 0)
        take_line(text);
    return arena_string(&test_arena, start, (size_t)(*text - start));
}

/* The word after a block's opening backquotes, or NULL if the line opens no block. */
static const char *block_kind(const char *line)
{
    return strncmp(line, "```", 3) == 0 ? line + 3 : NULL;
}

static char *take_block(const char **text)
{
    char *block = take_lines_before("```", text);
    take_line(text);
    return block;
}

static Result run(const char *page, const char *commands, bool may_fail)
{
    const Result result =
        shell(AS_A_READER "%s set -e; %s",
              strstr(commands, "mpirun") ? "export ASAN_OPTIONS=detect_leaks=0;" : "", commands);
    ck_assert_msg(may_fail || result.status == 0, "%s: %s\n%.2000s", page, commands, result.err);
    return result;
}

static void run_transcript(const char *page, const char *block)
{
    while (*block) {
        const char *command = take_line(&block), *shown = take_lines_before("$ ", &block);
        ck_assert_msg(!strncmp(command, "$ ", 2), "%s: '%s' has no prompt", page, command);
        const Result result = run(page, command + 2, strstr(shown, "error: "));
        /* On a terminal, the messages come before the rows or after them. */
        ck_assert_msg(
            transcript_matches(shown, format(&test_arena, "%s%s", result.out, result.err)) ||
                transcript_matches(shown, format(&test_arena, "%s%s", result.err, result.out)),
            "%s: %s prints\n%.1500s%.1500s", page, command, result.out, result.err);
    }
}

/* Returns what it printed. */
static const char *run_script(const char *page, const char *block)
{
    Text script = text_new(&test_arena);
    while (*block) {
        const char *line = take_line(&block);
        const char *arguments = find("^\\./bootstrap run (.*)", line);
        if (arguments)
            text_printf(&script, "stiffc %s\n", arguments);
        else if (!find("(^sudo |pip install|\\./bootstrap|\\./configure)", line))
            text_printf(&script, "%s\n", line);
    }
    return run(page, script.data, false).out;
}

static void follow_block(const char *page, const char *kind, const char *block,
                         const char **printed)
{
    if (!strcmp(kind, "console"))
        run_transcript(page, block);
    else if (!strcmp(kind, "sh"))
        *printed = run_script(page, block);
    else if (!strcmp(kind, "output"))
        ck_assert_msg(transcript_matches(block, *printed), "%s: printed\n%.2000s", page, *printed);
    else if (find("^(#|/\\*) [[:alnum:]_]+\\.[a-z]+( \\*/)?\n", block))
        write_file(find(" ([[:alnum:]_]+\\.[a-z]+)", block), block);
}

static void follow_text(const char *page, const char *line, bool ends_in_computed)
{
    const char *command = find("`((build/)?stiffc [^`]*examples/[^`]*)`", line);
    if (!command)
        return;
    const Result result = run(page, command, false);
    if (ends_in_computed) {
        const char *printed = format(&test_arena, "%s%s", result.out, result.err);
        const char *wrong = number_not_printed(find("([^|]*)\\|$", line), printed);
        ck_assert_msg(!wrong, "%s: %s prints no %s in\n%.2000s", page, command, wrong, printed);
    }
}

START_TEST(a_page_shows_what_its_commands_print)
{
    const char *page = strrchr(pages.gl_pathv[_i], '/') + 1, *text = read_file(pages.gl_pathv[_i]);
    run(page,
        "cp -R \"$SOURCE/examples\" . && chmod -R u+w . && mkdir build && "
        "for program in \"$STIFFC\"*; do ln -s \"$program\" build; done",
        false);
    const char *printed = "";
    bool in_computed_table = false;
    while (*text) {
        const char *line = take_line(&text);
        in_computed_table = *line == '|' && (in_computed_table || strstr(line, "| computed |"));
        if (block_kind(line))
            follow_block(page, block_kind(line), take_block(&text), &printed);
        else
            follow_text(page, line, in_computed_table);
    }
}
END_TEST

/* GitHub's rule: lower case, a hyphen for each space, and no other punctuation. */
static bool has_anchor(const char *text, const char *anchor)
{
    while (*text) {
        const char *line = take_line(&text);
        if (block_kind(line))
            take_block(&text);
        if (*line != '#')
            continue;
        Text made = text_new(&test_arena);
        for (const char *c = lower_case(&test_arena, line + strspn(line, "# ")); *c; c++)
            if (isalnum((unsigned char)*c) || strchr(" -_", *c))
                text_append(&made, *c == ' ' ? "-" : c, 1);
        if (!strcmp(made.data, anchor))
            return true;
    }
    return false;
}

static bool leads_somewhere(const char *page, const char *link)
{
    const char *file = find("^([^#]+)", link), *anchor = find("#(.*)", link);
    const char *path = file ? format(&test_arena, "%s%s", find("(.*/)", page), file) : page;
    return strstr(link, "://") ||
           (access(path, R_OK) == 0 && (!anchor || has_anchor(read_file(path), anchor)));
}

START_TEST(links_lead_somewhere)
{
    const char *page = pages.gl_pathv[_i], *text = read_file(page);
    Text broken = text_new(&test_arena);
    while (*text) {
        const char *line = take_line(&text);
        if (block_kind(line))
            take_block(&text);
        /* What stands between backquotes, such as `x[1](0)`, is no link. */
        for (bool quoted = false; *line; line++) {
            quoted ^= *line == '`';
            const char *link = !quoted && *line == ']' ? find("^]\\(([^)]*)\\)", line) : NULL;
            if (link && !leads_somewhere(page, link))
                text_printf(&broken, " %s", link);
        }
    }
    ck_assert_msg(broken.length == 0, "%s has broken links:%s", page, broken.data);
}
END_TEST

START_TEST(the_readme_lists_every_page)
{
    const char *readme = read_file(source_path("README.md"));
    for (size_t i = 0; i < pages.gl_pathc; i++) {
        const char *page = find("/(docs/[^/]*)$", pages.gl_pathv[i]);
        ck_assert_msg(!page || strstr(readme, format(&test_arena, "](%s) |", page)),
                      "the index lacks %s", page);
    }
}
END_TEST

static const struct {
    const char *shown, *printed;
    bool matches;
} transcripts[] = {{"t,x\n1,0.368\n", "t,x\n1,0.36787944\n", true},
                   {"t,x\n1,0.367\n", "t,x\n1,0.36787944\n", false},
                   {"t,y\n1,0.368\n", "t,x\n1,0.36787944\n", false},
                   {"9.19e-6 0.000\n", "9.1855e-06   -1e-17\n", true},
                   {"0.5\n", "-0.5\n", false},
                   {"0.5\n", "nan\n", false},
                   {"steps: 35\n", "steps: 35.2\n", false},
                   {"a\n", "a\nb\n", false},
                   {"a\nb\n", "a\n", false},
                   {"a\n...\nd\n", "a\nb\nc\nd\n", true},
                   {"a\n...\nb\n", "a\nb\nc\n", false},
                   {"a,...,d\n", "a,b,c,d\n", true},
                   {"a,...,d\n", "a,b\nc,d\n", false}};

START_TEST(transcripts_are_compared_to_the_digits_shown)
{
    for (int i = 0; i < COUNT_OF(transcripts); i++)
        ck_assert_msg(transcript_matches(transcripts[i].shown, transcripts[i].printed) ==
                          transcripts[i].matches,
                      "%s against %s", transcripts[i].shown, transcripts[i].printed);
    ck_assert_ptr_null(number_not_printed("0.37, 2", "2,0.3679"));
    ck_assert_str_eq(number_not_printed("0.37, 2.1", "2,0.3679"), "2.1");
}
END_TEST

Suite *manual_suite(void)
{
    Suite *suite = suite_create("manual");
    TCase *tests = new_case(suite, "manual");
    if (glob(source_path("*.md"), 0, NULL, &pages) != 0 ||
        glob(source_path("docs/*.md"), GLOB_APPEND, NULL, &pages) != 0)
        abort();
    tcase_add_loop_test(tests, a_page_shows_what_its_commands_print, 0, (int)pages.gl_pathc);
    tcase_add_loop_test(tests, links_lead_somewhere, 0, (int)pages.gl_pathc);
    tcase_add_test(tests, the_readme_lists_every_page);
    tcase_add_test(tests, transcripts_are_compared_to_the_digits_shown);
    return suite;
}
