/* Compiles a model's functions with libtcc, which takes a millisecond, and binds them and its
 * tables to an sc_model. The same text can go to the system's compiler, whose code then takes their
 * place. */
#include "codegen/jit/jit.h"

#include "codegen/emit/lookups.h"
#include "runtime/history/past.h"
#include "runtime/series/recurrence.h"

#include <dlfcn.h>
#include <libtcc.h>
#include <string.h>

#define PREFIX "sc_model_"

/* libtcc ends the program when it runs out of memory, so it is called only if there is room. It was
 * measured to take 1.6 MB and three bytes for each byte of source, and the source is copied too. */
enum {
    LIBTCC_FIXED_BYTES = 4 << 20,
    LIBTCC_BYTES_PER_SOURCE_BYTE = 8
};

/* In shorter code it is quicker to search for a function than to declare it for nothing. */
enum {
    MOST_SEARCHED_BYTES = 20000
};

static void record_error(void *messages, const char *message)
{
    text_printf(messages, "%s\n", message);
}

typedef void Function(void);

#define IMPORT(name, arguments)                                                                    \
    {                                                                                              \
#name, arguments, (Function *)(name)                                                       \
    }

static const struct {
    const char *name, *arguments;
    Function *function;
} runtime_imports[] = {
    IMPORT(sc_series_product, "double *, double *, int"),
    IMPORT(sc_series_square, "double *, int"),
    IMPORT(sc_series_quotient, "double *, double *, double *, int"),
    IMPORT(sc_series_chain, "double *, double *, int"),
    IMPORT(sc_series_power, "double *, double *, double, int"),
    IMPORT(sc_read_past, "const double *, double, double"),
    IMPORT(sc_spread_of_past, "const double *, double, double, double"),
};

/* What the model's functions call. Both compilers' code calls the very same ones. */
typedef struct Import {
    const char *name, *arguments;
    Function *function;
} Import;

typedef VECTOR(Import) Imports;

static Imports list_imports(Arena *arena)
{
    Imports imports = {0};
    for (Op op = 0; op < OP_COUNT; op++) {
        const OpInfo *info = &op_info[op];
        if (info->unary)
            PUSH(arena, imports, (Import){info->c_name, "double", (Function *)info->unary});
        else if (info->binary)
            PUSH(arena, imports,
                 (Import){info->c_name, "double, double", (Function *)info->binary});
    }
    for (int i = 0; i < COUNT_OF(runtime_imports); i++)
        PUSH(arena, imports,
             (Import){runtime_imports[i].name, runtime_imports[i].arguments,
                      runtime_imports[i].function});
    return imports;
}

/* The functions, with pointers in place of their tables, which need then not be compiled. */
static const char *code_of(const Members *members)
{
    Arena scratch = {0};
    Text text = text_new(members->arena), code = text_new(&scratch);
    text_printf(&text,
                "#define HUGE_VAL 1e999\n#define " PREFIX "scratch %d\n#define " PREFIX
                "kept_stage %d\n#define " PREFIX "past_link %d\n",
                model_size(members, MODEL_scratch), model_size(members, MODEL_kept_stage),
                model_size(members, MODEL_past_link));
    for (int i = 0; i < members->list.count; i++) {
        const ModelMember *member = &members->list.items[i];
        if (member->kind == MEMBER_FUNCTION && !member->is_empty)
            write_member(&code, member, "", PREFIX);
        else if (member->is_private)
            text_printf(&text, "const %s *" PREFIX "%s;\n",
                        member->kind == MEMBER_TABLE ? "int" : "double", member->name);
    }
    write_lookups(&text, members->graph, code.data, SAMPLES_BY_POINTER);
    text_put(&text, code.data);
    arena_free(&scratch);
    return text.data;
}

/* libm is handed in function by function, so libtcc reads no header and no library. It takes code
 * addresses as object pointers, which POSIX allows and ISO C has no cast for. */
static const char *libtcc_source(const Jit *jit)
{
    Text text = text_new(jit->members.arena);
    Imports imports = list_imports(text.arena);
    const bool is_short = strlen(jit->code) < MOST_SEARCHED_BYTES;
    for (int i = 0; i < imports.count; i++) {
        const void *address;
        if (is_short && !strstr(jit->code, imports.items[i].name))
            continue;
        memcpy(&address, &imports.items[i].function, sizeof address);
        tcc_add_symbol(jit->compiler, imports.items[i].name, address);
        text_printf(&text, "double %s(%s);\n", imports.items[i].name, imports.items[i].arguments);
    }

    /* Since January 2021, libtcc on x86-64 negates by an exclusive or with this constant of its own
     * library. The bits are those of -0.0, which an older libtcc would fold to 0. */
    text_put(&text, "const unsigned long long __mzerodf = 1ULL << 63;\n");
    text_put(&text, jit->code);
    return text.data;
}

/* Calls go through pointers, so that the compiler puts no formula of its own in their place. */
const char *jit_native_source(const Jit *jit)
{
    Text text = text_new(jit->members.arena);
    Imports imports = list_imports(text.arena);
    for (int i = 0; i < imports.count; i++) {
        const char *name = imports.items[i].name;
        text_printf(
            &text, "double (*import_%s)(%s);\n#define %s %s%s\n", name, imports.items[i].arguments,
            name, !strcmp(name, "sqrt") || !strcmp(name, "fabs") ? "__builtin_" : "import_", name);
    }
    text_put(&text, jit->code);
    return text.data;
}

static void *find_symbol(const Jit *jit, const char *name)
{
    return jit->native ? dlsym(jit->native, name) : tcc_get_symbol(jit->compiler, name);
}

/* Most models have no use for most functions, and compiling those would slow the start. */
static void store_nothing(double t, const double *y, const double *q, double *out)
{
    (void)t, (void)y, (void)q, (void)out;
}

static void bind_function(const Jit *jit, MemberId id, const char *symbol, void *pointer)
{
    const ModelMember *member = find_member(&jit->members, id);
    sc_function *const empty = store_nothing;
    void *address = member && !member->is_empty ? find_symbol(jit, symbol) : NULL;
    if (member && member->is_empty)
        memcpy(&address, &empty, sizeof address);
    memcpy(pointer, &address, sizeof address);
}

/* Code that reads no table has no pointer to set. */
static void point_to_samples(const Jit *jit, const double **pointer)
{
    if (pointer)
        *pointer = jit->members.graph->lists;
}

void jit_share_samples(const Jit *jit, void *handle)
{
    point_to_samples(jit, dlsym(handle, SAMPLES_SYMBOL));
}

static void bind_members(Jit *jit)
{
    const Members *members = &jit->members;
    point_to_samples(jit, find_symbol(jit, SAMPLES_SYMBOL));
#define SC_SIZE(name) jit->model.name = model_size(members, MODEL_##name);
#define SC_TABLE(name) jit->model.name = find_member(members, MODEL_##name)->table;
#define SC_REALS(name) jit->model.name = find_member(members, MODEL_##name)->reals;
#define SC_FUNCTION(type, name) bind_function(jit, MODEL_##name, PREFIX #name, &jit->model.name);
#include "runtime/core/model_members.h"
    for (int i = 0; i < members->list.count; i++) {
        const ModelMember *member = &members->list.items[i];
        const void *table =
            member->kind == MEMBER_TABLE ? (const void *)member->table : member->reals;
        if (member->is_private)
            memcpy(find_symbol(jit, format(members->arena, PREFIX "%s", member->name)), &table,
                   sizeof table);
    }
}

void jit_take_native(Jit *jit, void *handle)
{
    Imports imports = list_imports(jit->members.arena);
    jit->native = handle;
    for (int i = 0; i < imports.count; i++)
        memcpy(find_symbol(jit, format(jit->members.arena, "import_%s", imports.items[i].name)),
               &imports.items[i].function, sizeof(Function *));
    bind_members(jit);
}

bool jit_fall_back(Jit *jit)
{
    jit->fallback = native_new(jit->members.arena, jit_native_source(jit), NULL);
    if (!native_load(&jit->fallback))
        return false;
    jit_take_native(jit, jit->fallback.handle);
    jit->error = NULL;
    return true;
}

static int relocate(TCCState *compiler)
{
#ifdef TCC_RELOCATE_AUTO
    return tcc_relocate(compiler, TCC_RELOCATE_AUTO); /* NOLINT(performance-no-int-to-ptr) */
#else
    return tcc_relocate(compiler);
#endif
}

bool jit_compile(Jit *jit, const Members *members)
{
    Text *messages = NEW(members->arena, Text, 1);
    *messages = text_new(members->arena);
    *jit = (Jit){.members = *members, .code = code_of(members)};
    require_free_memory(LIBTCC_FIXED_BYTES + LIBTCC_BYTES_PER_SOURCE_BYTE * strlen(jit->code));
    jit->compiler = must_have(tcc_new());
    tcc_set_error_func(jit->compiler, messages, record_error);
    tcc_set_options(jit->compiler, "-nostdlib -nostdinc");
    tcc_set_output_type(jit->compiler, TCC_OUTPUT_MEMORY);
    if (tcc_compile_string(jit->compiler, libtcc_source(jit)) < 0 || relocate(jit->compiler) < 0) {
        jit->error = messages->data;
        return false;
    }
    bind_members(jit);
    return true;
}

void jit_free(Jit *jit)
{
    if (jit->compiler)
        tcc_delete(jit->compiler);
    jit->compiler = NULL;
    native_stop(&jit->fallback);
    native_unload(&jit->fallback);
}
