/* Unrolling Doolittle's LU and its solves over a fixed pattern, in real or complex arithmetic, so
 * that a run does no indexing. Entry e of the factors is the local variable a<e>, with b<e> as its
 * imaginary part. The diagonal holds the pivots' reciprocals. */
#include "codegen/emit/lu_code.h"

#include "codegen/emit/formula.h"
#include "codegen/emit/names.h"

typedef struct Writer {
    Arena *arena;
    Text *text;
    const Program *program;
    const LuPlan *plan;
    bool is_complex;
    Text re, im; /* the sum being built */
} Writer;

static Writer writer_new(Arena *arena, Text *text, const Program *program, bool is_complex)
{
    return (Writer){arena,           text,           program, &program->lu, is_complex,
                    text_new(arena), text_new(arena)};
}

static const char *pivot_name(const Writer *writer, int pivot)
{
    const Program *program = writer->program;
    return comment_safe(
        writer->arena,
        slot_name(program->problem, program->system.slots[writer->plan->order[pivot]]));
}

static void start_sum(Writer *writer, const char *re, const char *im)
{
    writer->re.length = writer->im.length = 0;
    text_put(&writer->re, re);
    text_put(&writer->im, im);
}

static void subtract_product(Writer *writer, const char *x, const char *x_im, const char *y,
                             const char *y_im)
{
    text_printf(&writer->re, "%s%s * %s", writer->re.length ? " - " : "-", x, y);
    if (!writer->is_complex)
        return;
    text_printf(&writer->re, " + %s * %s", x_im, y_im);
    text_printf(&writer->im, "%s%s * %s - %s * %s", writer->im.length ? " - " : "-", x, y_im, x_im,
                y);
}

static const char *local(const Writer *writer, const char *stem, int index)
{
    return format(writer->arena, "%s%d", stem, index);
}

static void declare(const Writer *writer, const char *name, const char *value)
{
    put_folded(writer->text,
               format(writer->arena, "    const double %s = %s;", name, *value ? value : "0"),
               "        ");
}

static void declare_sum(const Writer *writer, const char *re, const char *im)
{
    declare(writer, re, writer->re.data);
    if (writer->is_complex)
        declare(writer, im, writer->im.data);
}

/* Declares the sum times (x + i x_im), under the names `re` and `im`. */
static void declare_scaled_sum(const Writer *writer, const char *re, const char *im, const char *x,
                               const char *x_im)
{
    if (!writer->is_complex) {
        declare(writer, re,
                format(writer->arena, "(%s) * %s", writer->re.length ? writer->re.data : "0", x));
        return;
    }
    declare_sum(writer, format(writer->arena, "%ss", re), format(writer->arena, "%ss", im));
    text_printf(writer->text,
                "    const double %s = %ss * %s - %ss * %s, %s = %ss * %s + %ss * %s;\n", re, re, x,
                im, x_im, im, re, x_im, im, x);
}

/* For each entry of the factors, the entry of the matrix that goes there, or -1. */
static int *sources_by_place(const Writer *writer, const int *places, int count)
{
    int *sources = ints_filled(writer->arena, writer->plan->columns.count, -1);
    for (int e = 0; e < count; e++)
        sources[places[e]] = e;
    return sources;
}

static void start_entry(Writer *writer, int jacobian_entry, int mass_entry)
{
    start_sum(writer, "", "");
    if (mass_entry >= 0) {
        const char *factor = writer->program->system.mass.values.items[mass_entry] == ONE
                                 ? ""
                                 : format(writer->arena, " * mass[%d]", mass_entry);
        text_printf(&writer->re, "sigma%s", factor);
        text_printf(&writer->im, "sigma_im%s", factor);
    }
    if (jacobian_entry >= 0)
        text_printf(&writer->re, "%sjacobian[%d]", mass_entry >= 0 ? " - " : "-", jacobian_entry);
}

/* Subtracts from entry `place` of `row` the products that the rows above contribute. */
static void subtract_updates(Writer *writer, int row, int place)
{
    const LuPlan *plan = writer->plan;
    for (int l = plan->start[row]; l < plan->diagonal[row] && l < place; l++) {
        int k = plan->columns.items[l];
        for (int u = plan->diagonal[k] + 1; u < plan->start[k + 1]; u++)
            if (plan->columns.items[u] == plan->columns.items[place])
                subtract_product(writer, local(writer, "a", l), local(writer, "b", l),
                                 local(writer, "a", u), local(writer, "b", u));
    }
}

static void declare_reciprocal(const Writer *writer, int e)
{
    if (!writer->is_complex) {
        declare(
            writer, local(writer, "a", e),
            format(writer->arena, "1 / (%s)", writer->re.length ? writer->re.data : "sigma * 0"));
        return;
    }
    declare_sum(writer, local(writer, "re", e), local(writer, "im", e));
    text_printf(writer->text, "    const double r%d = 1 / (re%d * re%d + im%d * im%d);\n", e, e, e,
                e, e);
    text_printf(writer->text, "    const double a%d = re%d * r%d, b%d = -im%d * r%d;\n", e, e, e, e,
                e, e);
}

static void finish_entry(const Writer *writer, int row, int e)
{
    const LuPlan *plan = writer->plan;
    const char *re = local(writer, "a", e), *im = local(writer, "b", e);
    int pivot = plan->diagonal[plan->columns.items[e]];
    if (e < plan->diagonal[row])
        declare_scaled_sum(writer, re, im, local(writer, "a", pivot), local(writer, "b", pivot));
    else if (e == plan->diagonal[row])
        declare_reciprocal(writer, e);
    else
        declare_sum(writer, re, im);
    if (writer->is_complex)
        text_printf(writer->text, "    lu[%d] = %s, lu[%d] = %s;\n", 2 * e, re, 2 * e + 1, im);
    else
        text_printf(writer->text, "    lu[%d] = %s;\n", e, re);
}

/* Adds the squares of a row's multipliers to the total by which the runtime tests the pivots. Each
 * row is summed separately, so that the additions do not wait on one another. */
static void add_squares(Writer *writer, int row)
{
    const LuPlan *plan = writer->plan;
    start_sum(writer, "", "");
    for (int e = plan->start[row]; e < plan->diagonal[row]; e++) {
        text_printf(&writer->re, "%sa%d * a%d", writer->re.length ? " + " : "    squares += ", e,
                    e);
        if (writer->is_complex)
            text_printf(&writer->re, " + b%d * b%d", e, e);
    }
    if (writer->re.length)
        put_folded(writer->text, format(writer->arena, "%s;", writer->re.data), "        ");
}

void write_factor(Text *text, const Program *program, bool is_complex)
{
    Arena scratch = {0};
    Writer writer = writer_new(&scratch, text, program, is_complex);
    const LuPlan *plan = writer.plan;
    const int *jacobian =
        sources_by_place(&writer, plan->jacobian_place, program->jacobian.start[plan->n]);
    const int *mass =
        sources_by_place(&writer, plan->mass_place, program->system.mass.start[plan->n]);
    /* With braces, the same initialiser is valid for a SIMD vector. */
    text_printf(text, "    double squares = {0};\n    (void)sigma, %s(void)jacobian, (void)mass;\n",
                is_complex ? "(void)sigma_im, " : "");
    for (int row = 0; row < plan->n; row++) {
        text_printf(text, "    /* the row of %s */\n", pivot_name(&writer, row));
        for (int e = plan->start[row]; e < plan->start[row + 1]; e++) {
            start_entry(&writer, jacobian[e], mass[e]);
            subtract_updates(&writer, row, e);
            finish_entry(&writer, row, e);
        }
        add_squares(&writer, row);
    }
    text_put(text, "    return squares;\n");
    arena_free(&scratch);
}

static const char *stored(const Writer *writer, int e, int imaginary)
{
    return format(writer->arena, "lu[%d]", writer->is_complex ? 2 * e + imaginary : e);
}

static void subtract_term(Writer *writer, int e, const char *unknowns)
{
    const int column = writer->plan->columns.items[e];
    subtract_product(writer, stored(writer, e, 0), stored(writer, e, 1),
                     local(writer, unknowns, column),
                     local(writer, format(writer->arena, "%si", unknowns), column));
}

/* Subtracts the products with `count` entries, from e on in steps of `way`, as table_lu.c does. */
static void subtract_row(Writer *writer, const char *unknowns, int e, int way, int count)
{
    const int in_parts = writer->is_complex ? 0 : SC_TERMS_IN_PARTS(count);
    const char *parts[SC_ROW_PARTS];
    for (int j = 0; j < SC_ROW_PARTS && in_parts; j++) {
        for (int k = j; k < in_parts; k += SC_ROW_PARTS)
            subtract_term(writer, e + way * k, unknowns);
        parts[j] = format(writer->arena, "(%s)", writer->re.data);
        start_sum(writer, "", "");
    }
    if (in_parts)
        text_printf(&writer->re, "(%s + %s) + (%s + %s)", parts[0], parts[1], parts[2], parts[3]);
    for (int k = in_parts; k < count; k++)
        subtract_term(writer, e + way * k, unknowns);
}

void write_solve(Text *text, const Program *program, bool is_complex)
{
    Arena scratch = {0};
    Writer writer = writer_new(&scratch, text, program, is_complex);
    const LuPlan *plan = writer.plan;
    for (int row = 0; row < plan->n; row++) {
        start_sum(&writer, format(&scratch, "b[%d]", plan->order[row]),
                  format(&scratch, "b_im[%d]", plan->order[row]));
        subtract_row(&writer, "z", plan->start[row], 1, plan->diagonal[row] - plan->start[row]);
        declare_sum(&writer, local(&writer, "z", row), local(&writer, "zi", row));
    }
    for (int row = plan->n - 1; row >= 0; row--) {
        start_sum(&writer, local(&writer, "z", row), local(&writer, "zi", row));
        const int last = plan->start[row + 1] - 1;
        subtract_row(&writer, "x", last, -1, last - plan->diagonal[row]);
        declare_scaled_sum(&writer, local(&writer, "x", row), local(&writer, "xi", row),
                           stored(&writer, plan->diagonal[row], 0),
                           stored(&writer, plan->diagonal[row], 1));
    }
    for (int row = 0; row < plan->n; row++) {
        text_printf(text, "    b[%d] = x%d", plan->order[row], row);
        if (is_complex)
            text_printf(text, ", b_im[%d] = xi%d", plan->order[row], row);
        text_printf(text, "; /* %s */\n", pivot_name(&writer, row));
    }
    arena_free(&scratch);
}
