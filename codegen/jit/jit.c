#include "codegen/jit/jit.h"

#include "codegen/emit/lookups.h"
#include "runtime/recurrence.h"

#include <libtcc.h>
#include <string.h>

#define PREFIX "sc_model_"

static void record_error(void *messages, const char *message)
{
    text_printf(messages, "%s\n", message);
}

typedef void Function(void);

#define RECURRENCE(name, arguments)                                                                \
    {                                                                                              \
#name, arguments, (Function *)(name)                                                       \
    }

static const struct {
    const char *name, *arguments;
    Function *function;
} recurrences[] = {
    RECURRENCE(sc_series_product, "double *, double *, int"),
    RECURRENCE(sc_series_square, "double *, int"),
    RECURRENCE(sc_series_quotient, "double *, double *, double *, int"),
    RECURRENCE(sc_series_chain, "double *, double *, int"),
    RECURRENCE(sc_series_power, "double *, double *, double, int"),
};

/* libtcc takes code addresses as object pointers, which POSIX allows and ISO C has no cast for. */
static void hand_in(TCCState *compiler, Text *text, const char *name, const char *arguments,
                    Function *function)
{
    const void *address;
    memcpy(&address, &function, sizeof address);
    tcc_add_symbol(compiler, name, address);
    text_printf(text, "double %s(%s);\n", name, arguments);
}

/* libm is handed in function by function, so libtcc reads no header and no library. */
static const char *source_of(TCCState *compiler, const Parts *parts)
{
    Text text = text_new(parts->arena);
    text_put(&text, "#define HUGE_VAL 1e999\n");
    for (Op op = 0; op < OP_COUNT; op++) {
        const OpInfo *info = &op_info[op];
        if (info->unary)
            hand_in(compiler, &text, info->c_name, "double", (Function *)info->unary);
        else if (info->binary)
            hand_in(compiler, &text, info->c_name, "double, double", (Function *)info->binary);
    }
    for (int i = 0; i < COUNT_OF(recurrences); i++)
        hand_in(compiler, &text, recurrences[i].name, recurrences[i].arguments,
                recurrences[i].function);
    text_printf(&text, "#define " PREFIX "scratch %d\n", part_size(parts, "scratch"));
    Text code = text_new(parts->arena);
    for (int i = 0; i < parts->list.count; i++) {
        const Part *part = &parts->list.items[i];
        if (part->kind == PART_FUNCTION)
            write_part(&code, part, "", PREFIX);
        else if (part->is_private)
            text_printf(&text, "const %s *" PREFIX "%s;\n", part->kind == PART_TABLE ? "int" : "double", part->name);
    }
    write_lookups(&text, parts->graph, code.data);
    text_put(&text, code.data);
    return text.data;
}

static void bind_function(const Jit *jit, const char *symbol, void *pointer)
{
    void *address = tcc_get_symbol(jit->compiler, symbol);
    memcpy(pointer, &address, sizeof address);
}

static void bind_parts(Jit *jit, const Parts *parts)
{
#define SC_SIZE(name) jit->model.name = part_size(parts, #name);
#define SC_TABLE(name) jit->model.name = find_part(parts, #name)->table;
#define SC_REALS(name) jit->model.name = find_part(parts, #name)->reals;
#define SC_FUNCTION(type, name) bind_function(jit, PREFIX #name, &jit->model.name);
#include "runtime/model_parts.h"
    for (int i = 0; i < parts->list.count; i++) {
        const Part *part = &parts->list.items[i];
        const void *table = part->kind == PART_TABLE ? (const void *)part->table : part->reals;
        if (part->is_private)
            memcpy(tcc_get_symbol(jit->compiler, format(parts->arena, PREFIX "%s", part->name)),
                   &table, sizeof table);
    }
}

static int relocate(TCCState *compiler)
{
#ifdef TCC_RELOCATE_AUTO
    return tcc_relocate(compiler, TCC_RELOCATE_AUTO); /* NOLINT(performance-no-int-to-ptr) */
#else
    return tcc_relocate(compiler);
#endif
}

bool jit_compile(Jit *jit, const Parts *parts)
{
    Text *messages = NEW(parts->arena, Text, 1);
    *messages = text_new(parts->arena);
    *jit = (Jit){.compiler = must_have(tcc_new())};
    tcc_set_error_func(jit->compiler, messages, record_error);
    tcc_set_options(jit->compiler, "-nostdlib -nostdinc");
    tcc_set_output_type(jit->compiler, TCC_OUTPUT_MEMORY);
    if (tcc_compile_string(jit->compiler, source_of(jit->compiler, parts)) < 0 ||
        relocate(jit->compiler) < 0) {
        jit->error = messages->data;
        return false;
    }
    bind_parts(jit, parts);
    return true;
}

void jit_free(Jit *jit)
{
    if (jit->compiler)
        tcc_delete(jit->compiler);
    jit->compiler = NULL;
}
