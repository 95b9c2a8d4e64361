/* The series recurrences, as C and as a table. */
#include "base/number.h"
#include "codegen/emit/block.h"
#include "codegen/emit/members.h"
#include "runtime/core/solver.h"
#include "runtime/series/tape.h"

static const char *constant_of(Arena *arena, const Graph *graph, const Tape *tape, int row)
{
    Expr expr = tape->rows.items[row].expr;
    return is_constant(graph, expr)
               ? format(arena, "(%s)", c_number(arena, node_of(graph, expr).value))
               : format(arena, "series[%d]", row * SC_SERIES_STRIDE);
}

static void write_recurrence(Text *text, const Graph *graph, const Tape *tape, int r,
                             const char *prefix, bool is_on_lanes)
{
    TapeRow row = tape->rows.items[r];
    int self = r * SC_SERIES_STRIDE, a = row.rows[0] * SC_SERIES_STRIDE,
        b = row.rows[1] * SC_SERIES_STRIDE;
    int c = row.rows[2] * SC_SERIES_STRIDE, d = row.rows[3] * SC_SERIES_STRIDE;
    text_printf(text, "    now[%d] = ", self);
    switch (row.kind) {
    case SC_TAPE_NEGATE:
        text_printf(text, "-now[%d]", a);
        break;
    case SC_TAPE_ADD:
    case SC_TAPE_SUBTRACT:
        text_printf(text, "now[%d] %c now[%d]", a, row.kind == SC_TAPE_ADD ? '+' : '-', b);
        break;
    case SC_TAPE_SCALE:
    case SC_TAPE_SHRINK:
        text_printf(text, "now[%d] %c %s", a, row.kind == SC_TAPE_SCALE ? '*' : '/',
                    constant_of(text->arena, graph, tape, row.rows[1]));
        break;
    case SC_TAPE_MULTIPLY:
        if (a == b)
            text_printf(text, "%s_series_square(series + %d, k)", prefix, a);
        else
            text_printf(text, "%s_series_product(series + %d, series + %d, k)", prefix, a, b);
        break;
    case SC_TAPE_DIVIDE:
        text_printf(text, "%s_series_quotient(series + %d, series + %d, series + %d, k)", prefix,
                    self, a, b);
        break;
    case SC_TAPE_POWER:
        text_printf(text, "%s_series_power(series + %d, series + %d, %s%s, k)", prefix, self, a,
                    is_on_lanes && is_constant(graph, tape->rows.items[row.rows[1]].expr)
                        ? format(text->arena, "%s_of", prefix)
                        : "",
                    constant_of(text->arena, graph, tape, row.rows[1]));
        break;
    case SC_TAPE_SELECT:
        if (is_on_lanes)
            text_printf(text, "%s_select(series[%d] != 0, now[%d], now[%d])", prefix, a, b, c);
        else
            text_printf(text, "series[%d] != 0 ? now[%d] : now[%d]", a, b, c);
        break;
    default:
        text_printf(text, "%s_series_chain(series + %d, series + %d, k)", prefix, a, b);
        if (c >= 0)
            text_printf(text, " +\n        %s_series_chain(series + %d, series + %d, k)", prefix, c,
                        d);
    }
    text_printf(text, "; /* %s, line %d */\n",
                comment_safe(text->arena, op_of(graph, row.expr) == OP_MULTIPLY
                                              ? "product"
                                              : op_info[op_of(graph, row.expr)].name),
                span_line(node_of(graph, row.expr).span));
}

void write_series_order(Text *text, const Graph *graph, const Tape *tape, const char *prefix,
                        bool is_on_lanes)
{
    prefix = is_on_lanes ? format(text->arena, "%s_lanes", prefix) : prefix;
    text_put(text, "    double *now = series + k;\n    (void)now;\n");
    for (int r = 0; r < tape->rows.count; r++)
        if (tape->rows.items[r].kind != SC_TAPE_GIVEN)
            write_recurrence(text, graph, tape, r, prefix, is_on_lanes);
}

int *tape_table(Arena *arena, const Tape *tape, int *count)
{
    *count = SC_TAPE_WIDTH * tape->rows.count;
    int *table = NEW(arena, int, *count), *step = table;
    for (int r = 0; r < tape->rows.count; r++, step += SC_TAPE_WIDTH) {
        step[0] = (int)tape->rows.items[r].kind;
        for (int k = 0; k < 4; k++)
            step[k + 1] =
                k < 2 && tape->rows.items[r].rows[k] < 0 ? 0 : tape->rows.items[r].rows[k];
    }
    return table;
}
