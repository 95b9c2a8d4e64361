/* Parses a multistep formula as an equation of the model language, and evaluates its syntax tree as
 * a linear form in the y[k] and f[k]. Doing so for h = 1 and h = 2 shows whether h stands where it
 * should, however the formula is arranged. */
#include "engine/stability/typed_formula.h"

#include "parser/parser.h"

#include <strings.h>

enum {
    REACH = 2 * MAX_X_DEGREE, /* an index may lie this far from n, on either side */
    PLACES = 2 * REACH + 1,
    MAX_DEPTH = 200 /* bounds the recursion, each level of which holds Forms on the stack */
};

/* Weights that agree to this relative error differ only by the rounding of the formula's terms. */
static const double WEIGHT_ERROR = 1e-12;

/* The linear form constant + sum (y[k] y_k + f[k] f_k), for n = 0 and a given h. */
typedef struct Form {
    double constant, y[PLACES], f[PLACES];
    bool has_terms;
} Form;

typedef struct Reader {
    Diagnostics *diagnostics;
    double h;
    int depth;
} Reader;

static Form combined(double a, const Form *left, double b, const Form *right)
{
    Form sum = {.constant = a * left->constant + b * right->constant,
                .has_terms = left->has_terms || right->has_terms};
    for (int k = 0; k < PLACES; k++) {
        sum.y[k] = a * left->y[k] + b * right->y[k];
        sum.f[k] = a * left->f[k] + b * right->f[k];
    }
    return sum;
}

static Form refuse(const Reader *reader, const Ast *node, const char *reason)
{
    report_error(reader->diagnostics, node->span,
                 "%s, as in y[n+2] = y[n+1] + h*(3*f[n+1] - f[n])/2", reason);
    return (Form){.constant = 1};
}

static Form read_form(Reader *reader, const Ast *node);

static Form read_name(Reader *reader, const Ast *node)
{
    if (!node->list.count)
        return strcasecmp(node->name, "h") == 0 ? (Form){.constant = reader->h}
               : !node->name[1] && strchr("nijk", node->name[0])
                   ? (Form){0}
                   : refuse(reader, node, "the names in a formula are y[...], f[...], h and n");
    Form index = read_form(reader, node->list.first), term = {.has_terms = true};
    if (node->list.count > 1 || index.has_terms || index.constant != floor(index.constant) ||
        fabs(index.constant) > REACH)
        return refuse(reader, node, "an index is n plus or minus a small whole number");
    (strcasecmp(node->name, "f") == 0 ? term.f : term.y)[REACH + (int)index.constant] = 1;
    return term;
}

static Form read_operation(Reader *reader, const Ast *node)
{
    Form left = read_form(reader, node->left), right = read_form(reader, node->right);
    if (node->kind == AST_ADD || node->kind == AST_SUBTRACT || node->kind == AST_BINDING)
        return combined(1, &left, node->kind == AST_ADD ? 1 : -1, &right);
    if (node->kind == AST_MULTIPLY && !left.has_terms)
        return combined(0, &left, left.constant, &right);
    if ((node->kind == AST_MULTIPLY || node->kind == AST_DIVIDE) && !right.has_terms)
        return combined(node->kind == AST_DIVIDE ? 1 / right.constant : right.constant, &left, 0,
                        &right);
    return refuse(reader, node, "a formula is linear in y and f");
}

static Form read_form(Reader *reader, const Ast *node)
{
    Form form = {.constant = node->number};
    if (++reader->depth > MAX_DEPTH) {
        form = refuse(reader, node, "a formula is short");
    } else if (node->kind == AST_NAME) {
        form = read_name(reader, node);
    } else if (node->kind == AST_NEGATE) {
        Form operand = read_form(reader, node->left);
        form = combined(-1, &operand, 0, &operand);
    } else if (node->kind >= AST_ADD || node->kind == AST_BINDING) {
        form = read_operation(reader, node);
    } else if (node->kind != AST_NUMBER) {
        form = refuse(reader, node, "write the slopes as f[...]");
    }
    reader->depth--;
    return form;
}

/* Whether doubling h doubles the weights of f relative to those of y, and changes nothing else. */
static bool h_goes_with_f(const Form *unit, const Form *doubled, int last)
{
    double scale = doubled->y[last] / unit->y[last], gap = fabs(unit->constant);
    for (int k = 0; k < PLACES; k++)
        gap +=
            fabs(doubled->y[k] - scale * unit->y[k]) + fabs(doubled->f[k] - 2 * scale * unit->f[k]);
    return gap <= WEIGHT_ERROR * fabs(doubled->y[last]);
}

bool read_typed_formula(Diagnostics *diagnostics, const char *text, Characteristic *result)
{
    Arena *arena = diagnostics->arena;
    StatementList statements =
        parse(arena, source_from_text(arena, "formula", text, strlen(text)), diagnostics);
    if (diagnostics->errors)
        return false;
    if (!statements.first || statements.first->kind != STATEMENT_EQUATION ||
        statements.first->next) {
        report_error(diagnostics, (Span){0}, "a formula is one equation");
        return false;
    }
    const Ast *equation = statements.first->bindings.first;
    Reader reader = {diagnostics, 1, 0};
    Form unit = read_form(&reader, equation);
    reader.h = 2;
    Form doubled = read_form(&reader, equation);

    int first = 0, last = PLACES - 1;
    while (first < last && unit.y[first] == 0 && unit.f[first] == 0)
        first++;
    while (last > first && unit.y[last] == 0 && unit.f[last] == 0)
        last--;
    if (diagnostics->errors)
        return false;
    if (last == first || last - first > MAX_X_DEGREE || unit.y[last] == 0)
        refuse(&reader, equation, "a formula gives the newest y from 1 to 12 earlier points");
    else if (!h_goes_with_f(&unit, &doubled, last))
        refuse(&reader, equation, "each f, and nothing else, is multiplied by h");
    if (diagnostics->errors)
        return false;

    double alpha[MAX_X_DEGREE + 1], beta[MAX_X_DEGREE + 1];
    for (int j = 0; j <= last - first; j++) {
        alpha[j] = unit.y[last - j];
        beta[j] = -unit.f[last - j];
    }
    sc_formula_characteristic(alpha, beta, last - first, result);
    return true;
}
