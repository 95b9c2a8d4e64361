/* The helpers of support.h. Tests go through the shell and read what stiffc prints, so that they
 * hold whatever its inside looks like. */
#include "tests/support.h"

#include "base/source.h"
#include "tests/packages.h"

#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    TIMEOUT_SECONDS = 300 /* only a hang takes this long, even under the sanitizers */
};

Arena test_arena;
static char *directory;

int run_shell(const char *command)
{
    return system(command); /* NOLINT(cert-env33-c): the tests are shell users */
}

static void enter_directory(void)
{
    directory =
        format(&test_arena, "%s/stiffc-test-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    ck_assert_ptr_nonnull(mkdtemp(directory));
    ck_assert_int_eq(chdir(directory), 0);
}

static void leave_directory(void)
{
    ck_assert_int_eq(run_shell(format(&test_arena, "cd / && rm -rf '%s'", directory)), 0);
    arena_free(&test_arena);
}

TCase *new_case(Suite *suite, const char *name)
{
    TCase *tests = tcase_create(name);
    tcase_add_checked_fixture(tests, enter_directory, leave_directory);
    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    suite_add_tcase(suite, tests);
    return tests;
}

void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    ck_assert_msg(file, "cannot write %s", path);
    fputs(text, file);
    ck_assert_int_eq(fclose(file), 0);
}

char *read_file(const char *path)
{
    const Source *source = source_read(&test_arena, path);
    ck_assert_msg(source, "cannot read %s", path);
    return format(&test_arena, "%s", source->text);
}

const char *source_path(const char *relative)
{
    return format(&test_arena, "%s/%s", getenv("SOURCE"), relative);
}

const char *corpus_path(const char *relative)
{
    const char *corpus = getenv("STIFFC_CORPUS");
    return corpus && *corpus ? format(&test_arena, "%s/%s", corpus, relative) : NULL;
}

Result shell(const char *pattern, ...)
{
    Text command = text_new(&test_arena);
    va_list arguments;
    va_start(arguments, pattern);
    text_put(&command, "(");
    text_vprintf(&command, pattern, arguments);
    text_put(&command, "\n) </dev/null >.out 2>.err");
    va_end(arguments);
    int status = run_shell(command.data);
    Result result = {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_file(".out"),
                     read_file(".err")};
    const char *package = missing_package(command.data, result.err);
    if (package) {
        leave_directory();
        skip_test(package);
    }
    ck_assert_msg(!strstr(result.err, "Sanitizer") && !strstr(result.err, "runtime error"),
                  "%.2000s", result.err);
    return result;
}

Result run_model(const char *model, const char *flags)
{
    write_file("m.ode", model);
    return shell("\"$STIFFC\" m.ode %s", flags);
}

Result run_example(const char *name, const char *flags)
{
    return shell("\"$STIFFC\" \"$SOURCE/examples/%s.ode\" %s", name, flags);
}

Rows compare_example(const char *name, const char *flags)
{
    return rows_of(shell("\"$STIFFC\" compare \"$SOURCE/examples/%s.ode\" %s >table.csv && sed "
                         "'s/,,/,nan,/g; s/,,/,nan,/g; s/^[^,]*,//; s/,[^,]*$//' table.csv",
                         name, flags));
}

Rows parse_rows(const char *text)
{
    VECTOR(char *) headings = {0};
    VECTOR(double) values = {0};
    do {
        size_t length = strcspn(text, ",\n");
        PUSH(&test_arena, headings, arena_string(&test_arena, text, length));
        text += length;
    } while (*text && *text++ == ',');
    for (char *end; *text; text = end + 1) {
        double value = strtod(text, &end);
        PUSH(&test_arena, values, value);
        if (*end != (values.count % headings.count ? ',' : '\n'))
            ck_abort_msg("a row is malformed at '%.40s'", text);
    }
    return (Rows){values.count / headings.count, headings.count, headings.items, values.items};
}

Rows rows_of(Result result)
{
    ck_assert_msg(result.status == 0, "status %d: %.2000s", result.status, result.err);
    return parse_rows(result.out);
}

double cell(Rows rows, int row, const char *heading)
{
    row = row < 0 ? rows.count + row : row;
    if (row < 0 || row >= rows.count)
        ck_abort_msg("there is no row %d among %d", row, rows.count);
    for (int any_case = 0; any_case < 2; any_case++)
        for (int i = 0; i < rows.columns; i++)
            if ((any_case ? strcasecmp : strcmp)(rows.headings[i], heading) == 0)
                return rows.values[row * rows.columns + i];
    ck_abort_msg("there is no column %s", heading);
    return NAN;
}

double error_against(Rows rows, const char *reference_path)
{
    double worst = -1;
    for (char *line = strchr(read_file(reference_path), '\n') + 1; *line; line++) {
        const char *name = arena_string(&test_arena, line, strcspn(line, ","));
        double value = strtod(line + strlen(name) + 1, &line), floor = strtod(line + 1, &line);
        double miss = fabs(cell(rows, -1, name) - value);
        double error = miss == 0 ? 0 : miss / (fabs(value) + floor);
        worst = isnan(error) ? INFINITY : fmax(worst, error);
    }
    ck_assert_msg(worst >= 0, "%s is empty", reference_path);
    return worst;
}

double number_after(const char *text, const char *label)
{
    const char *found = strstr(text, label);
    ck_assert_msg(found, "no '%s' in: %.2000s", label, text);
    return strtod(found + strlen(label), NULL);
}

void assert_matches(const char *text, const char *patterns)
{
    while (*patterns) {
        size_t length = strcspn(patterns, "\n");
        const char *pattern = arena_string(&test_arena, patterns, length);
        patterns += length + (patterns[length] != '\0');
        regex_t regex;
        ck_assert_int_eq(
            regcomp(&regex, pattern, REG_EXTENDED | REG_ICASE | REG_NOSUB | REG_NEWLINE), 0);
        bool found = regexec(&regex, text, 0, NULL, 0) == 0;
        regfree(&regex);
        ck_assert_msg(found, "no /%s/ in: %.2000s", pattern, text);
    }
}

bool rounds_to(double actual, const char *printed)
{
    const char *point = strchr(printed, '.'), *exponent = printed + strcspn(printed, "e");
    long place =
        (*exponent ? strtol(exponent + 1, NULL, 10) : 0) - (point ? exponent - point - 1 : 0);
    /* The margin is a little over half a unit in the last place, since the value has rounding
     * errors of its own. */
    return fabs(actual - strtod(printed, NULL)) <= 0.6 * pow(10, (double)place);
}

void assert_digits(double actual, const char *printed)
{
    ck_assert_msg(rounds_to(actual, printed), "%.17g does not round to %s", actual, printed);
}

Result run_standalone(const char *compiler, const char *model_path, const char *flags)
{
#ifdef __SANITIZE_ADDRESS__
    /* The sanitizers watch stiffc and not this program, so optimising it again would show nothing.
     */
    compiler = format(&test_arena, "%s -O0", compiler);
#endif
    Result built =
        shell("\"$STIFFC\" '%s' %s -o model.c 2>stiffc.log && %s -std=c99 -Wall -Wextra -pedantic "
              "$(grep -q memory_size model.h && echo -DTAKES_MEMORY) "
              "-Werror -I. model.c \"$SOURCE/tests/programs/last_row.c\" -lm -o model",
              model_path, flags, compiler);
    ck_assert_msg(built.status == 0 && !*built.err, "%s on %s: %.2000s", compiler, model_path,
                  built.err);
    return shell("./model");
}
