/* Writes the model's tables as one array, with the runtime's functions that read it. */
#include "codegen/emit/lookups.h"

#include "base/number.h"
#include "codegen/emit/embed/embed.h"
#include "codegen/emit/formula.h"

#include <string.h>

static bool calls(Arena *arena, const char *code, Op op)
{
    return strstr(code, format(arena, "%s(", op_info[op].c_name)) != NULL;
}

static void write_samples(Text *text, const Graph *graph)
{
    Arena *arena = text->arena;
    Text line = text_new(arena);
    text_put(text, "\n/* The samples of the model's tables. */\nstatic const double " SAMPLES_SYMBOL
                   "[] = {\n");
    text_put(&line, "   ");
    for (int i = 0; i < graph->list_size; i++) {
        char number[NUMBER_SIZE];
        /* A short form will do where C cannot take it for an integer that overflows. */
        bool is_plain = graph->lists[i] - graph->lists[i] == 0 && graph->lists[i] < 1e9 &&
                        graph->lists[i] > -1e9;
        if (is_plain)
            number[write_number(number, graph->lists[i])] = '\0';
        text_printf(&line, " %s,", is_plain ? number : c_number(arena, graph->lists[i]));
    }
    put_folded(text, line.data, "    ");
    text_put(text, "};\n");
}

void write_lookups(Text *text, const Graph *graph, const char *code, SamplesForm form)
{
    Arena *arena = text->arena;
    Text macros = text_new(arena);
    for (Op op = OP_ENTRY; op <= OP_PLACE && graph->list_size; op++)
        if (calls(arena, code, op))
            text_printf(&macros,
                        "#define %s(list, x) lookup_list_%s(" SAMPLES_SYMBOL " + (int)(list), x)\n",
                        op_info[op].c_name, op_info[op].name);
    if (!macros.length)
        return;
    if (form == SAMPLES_AS_TEXT)
        write_samples(text, graph);
    else
        text_put(text, "const double *" SAMPLES_SYMBOL ";\n");
    Embedding embedding = {.arena = arena, .prefix = "lookup", .upper_prefix = "LOOKUP"};
    embed_file(&embedding, "runtime/core/lookup.h");
    embed_code(&embedding, NULL, macros.data);
    write_embedded(&embedding, text);
}

/* POSIX has them, so libm does, but a strict C99 <math.h> does not declare them. */
void write_bessel_functions(Text *text, const char *code)
{
    for (Op op = OP_BESSELJ; op <= OP_BESSELY; op++)
        if (calls(text->arena, code, op))
            text_printf(text, "\ndouble %s(int, double);\n#define %s(n, x) %s((int)(n), x)\n",
                        op == OP_BESSELJ ? "jn" : "yn", op_info[op].c_name,
                        op == OP_BESSELJ ? "jn" : "yn");
}

void write_draws(Text *text, const char *code)
{
    if (!calls(text->arena, code, OP_DRAW))
        return;
    Embedding embedding = {.arena = text->arena, .prefix = "draw", .upper_prefix = "DRAW"};
    embed_file(&embedding, "runtime/noise/generator.h");
    embed_code(&embedding, NULL,
               format(text->arena, "#define %s draw_uniform_draw\n", op_info[OP_DRAW].c_name));
    write_embedded(&embedding, text);
}
