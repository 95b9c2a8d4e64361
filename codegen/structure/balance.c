/* Explaining a model that has too many or too few equations. A failed search for an augmenting path
 * reaches exactly an overdetermined or underdetermined set of the Dulmage-Mendelsohn decomposition,
 * and the message lists that set in the user's names. */
#include "codegen/structure/matching.h"
#include "codegen/structure/structure.h"

enum {
    MAX_LISTED = 8 /* names or lines in one message, which keeps it readable */
};

static const char *join(Arena *arena, const char *const *words, int count)
{
    Text text = text_new(arena);
    for (int i = 0; i < count && i < MAX_LISTED; i++)
        text_printf(&text, "%s%s", !i ? "" : i == count - 1 ? " and " : ", ", words[i]);
    if (count > MAX_LISTED)
        text_printf(&text, " and %d more", count - MAX_LISTED);
    return text.data;
}

const char *equation_lines(const Problem *problem, Ints equations)
{
    int *lines = NEW(problem->arena, int, equations.count), count = 0;
    for (int i = 0; i < equations.count; i++)
        lines[i] = span_line(problem->equations.items[equations.items[i]].span);
    ints_sort(lines, equations.count);
    const char **words = NEW(problem->arena, const char *, equations.count);
    for (int i = 0; i < equations.count; i++)
        if (!i || lines[i] != lines[i - 1])
            words[count++] = format(problem->arena, "%d", lines[i]);
    return format(problem->arena, "line%s %s", plural(count), join(problem->arena, words, count));
}

static const char *unknown_names(const Problem *problem, Ints unknowns)
{
    ints_sort(unknowns.items, unknowns.count);
    const char **words = NEW(problem->arena, const char *, unknowns.count);
    for (int i = 0; i < unknowns.count; i++)
        words[i] = format(problem->arena, "'%s'", problem->unknowns.items[unknowns.items[i]].name);
    return join(problem->arena, words, unknowns.count);
}

/* In `search`, the rows are equations and the columns are unknowns. */
static void report_surplus(const Problem *problem, int equation, const Matching *search,
                           bool after_combining)
{
    Span span = problem->equations.items[equation].span;
    int equations = search->rows.count, unknowns = search->columns.count;
    if (after_combining)
        report_error(problem->diagnostics, span,
                     "the equations are not independent: this one repeats or contradicts the "
                     "others, or loses its unknowns at these parameter values; replace it");
    else if (!unknowns)
        report_error(problem->diagnostics, span,
                     "too many equations: this one holds no unknown; remove it, or declare with "
                     "'var' the name that it should decide");
    else
        report_error(problem->diagnostics, span,
                     "too many equations: %d (%s) hold only %d unknown%s, %s; remove one, or "
                     "declare with 'var' another unknown for them to decide",
                     equations, equation_lines(problem, search->rows), unknowns, plural(unknowns),
                     unknown_names(problem, search->columns));
}

/* This search ran on the transposed pattern, so its rows are unknowns. */
static void report_shortage(const Problem *problem, int unknown, const Matching *search)
{
    Span span = problem->unknowns.items[unknown].span;
    int equations = search->columns.count;
    if (!equations)
        report_error(problem->diagnostics, span,
                     "too few equations: none decides %s; add one, or make it a parameter",
                     unknown_names(problem, search->rows));
    else
        report_error(problem->diagnostics, span,
                     "too few equations: the %d unknowns %s have only %d between them (%s); add "
                     "an equation, or make one of them a parameter",
                     search->rows.count, unknown_names(problem, search->rows), equations,
                     equation_lines(problem, search->columns));
}

bool check_balance(const Problem *problem, const Sparse *pattern, bool after_combining)
{
    Diagnostics *diagnostics = problem->diagnostics;
    int unknowns = problem->unknowns.count;
    Matching matching = matching_new(problem->arena, pattern, unknowns);
    bool balanced = pattern->rows == unknowns;
    for (int i = 0; i < pattern->rows && !too_many_errors(diagnostics); i++) {
        if (matching_augment(&matching, i, NULL, NULL) < 0) {
            report_surplus(problem, i, &matching, after_combining);
            balanced = false;
        }
    }
    if (balanced)
        return true;

    Sparse transposed = sparse_transpose(problem->arena, pattern, unknowns);
    Matching reverse = matching_new(problem->arena, &transposed, pattern->rows);
    for (int j = 0; j < unknowns; j++)
        if (matching.row_of[j] >= 0)
            matching_pair(&reverse, j, matching.row_of[j]);
    for (int j = 0; j < unknowns && !too_many_errors(diagnostics); j++)
        if (matching.row_of[j] < 0 && matching_augment(&reverse, j, NULL, NULL) < 0)
            report_shortage(problem, j, &reverse);
    return false;
}
