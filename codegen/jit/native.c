/* Runs the system's C compiler in a folder of its own, and loads the shared object that it
 * makes. */
#include "codegen/jit/native.h"

#include "base/environment.h"
#include "base/recovery.h"
#include "codegen/jit/cache.h"
#include "codegen/jit/compiler.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

/* The code must give the same bits as libtcc's, so no flag may fuse or reorder arithmetic. */
#define FLAGS                                                                                      \
    "-std=c99", "-O2", "-ftree-vectorize", "-ffp-contract=off", "-fno-math-errno", "-fPIC",        \
        "-shared", "-pipe", "-w"

enum {
    MOST_QUOTED_BYTES = 200 /* of the compiler's complaint, which is enough to name its cause */
};

/* The source is the cache's key, so a comment is added that names the machine, the compiler and the
 * flags. */
Native native_new(Arena *arena, const char *source, const char *const *flags)
{
    static const char *const usual[] = {FLAGS};
    struct utsname system = {0};
    uname(&system);
    Text text = text_new(arena);
    text_put(&text, source);
    text_printf(&text, "/* %s", system.machine);
    write_compiler_identity(&text);
    for (const char *const *word = flags; word && *word; word++)
        text_printf(&text, " %s", *word);
    for (int i = 0; i < COUNT_OF(usual); i++)
        text_printf(&text, " %s", usual[i]);
    text_put(&text, " */\n");
    return (Native){.arena = arena, .source = text.data, .flags = flags};
}

#if defined(__x86_64__) && defined(__GNUC__)
static bool may_use_avx512(void)
{
    const char *limit = getenv("STIFFC_LANES");
    return __builtin_cpu_supports("avx512dq") && !(limit && !strcmp(limit, "4"));
}
#endif

const char *const *vector_flags(void)
{
    static const char *const plain[] = {"-ffp-contract=fast", NULL};
#if defined(__x86_64__) && defined(__GNUC__)
    static const char *const widest[] = {"-mavx512f", "-mavx512dq",         "-mavx2",
                                         "-mfma",     "-ffp-contract=fast", NULL};
    if (may_use_avx512())
        return widest;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return widest + 2;
#endif
    return plain;
}

const char *const *unfused_vector_flags(void)
{
#if defined(__x86_64__) && defined(__GNUC__)
    static const char *const widest[] = {"-mavx512f", "-mavx512dq", "-mavx2", NULL};
    if (__builtin_cpu_supports("avx2"))
        return may_use_avx512() ? widest : widest + 2;
#endif
    return NULL;
}

const char *const klu_flags[] = {"-lklu", NULL};

static const char *in_build(const Native *native, const char *name)
{
    return format(native->arena, "%s/%s", native->folder, name);
}

static bool begin_build_in(Native *native, const char *parent, const char *name, const char *bytes,
                           size_t size)
{
    char *folder = format(native->arena, "%s/stiffc-XXXXXX", parent);
    native->build = temporary_folder(folder);
    native->folder = folder;
    FILE *file = native->build ? fopen(in_build(native, name), "wb") : NULL;
    bool written = file && fwrite(bytes, 1, size, file) == size;
    written &= file && fclose(file) == 0;
    if (written)
        return true;
    const int error = errno;
    native_stop(native);
    native->failure = format(
        native->arena,
        "the compiler's files cannot be written in %s: %s; set TMPDIR to a folder that has room",
        parent, strerror(error));
    return false;
}

/* Makes the build's folder with one file in it. The folder is in the cache's if that can be written
 * to, so that the result can be renamed into the cache. */
static bool begin_build(Native *native, const char *name, const char *bytes, size_t size)
{
    const char *cache = cache_folder(native->arena, true), *temporary = getenv("TMPDIR");
    native->is_in_cache = cache && begin_build_in(native, cache, name, bytes, size);
    return native->is_in_cache ||
           begin_build_in(native, temporary && *temporary == '/' ? temporary : "/tmp", name, bytes,
                          size);
}

/* Empty if the file cannot be read. */
static Text read_whole_file(Arena *arena, const char *path)
{
    Text object = text_new(arena);
    FILE *file = fopen(path, "rb");
    if (!file)
        return object;
    Cleanup cleanup;
    cleanup_push(&cleanup, close_stream, file);
    object.length = text_read(&object, file, SIZE_MAX) ? object.length : 0;
    cleanup_pop(&cleanup);
    fclose(file);
    return object;
}

/* NULL if this process has the file loaded already, since dlopen would then return that very
 * instance. The lock keeps two threads from both finding that it has not. */
static void *load_unless_loaded(const char *path)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    void *loaded = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NOLOAD);
    void *handle = loaded ? NULL : dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (loaded)
        dlclose(loaded);
    pthread_mutex_unlock(&lock);
    return handle;
}

/* A model's code finds its tables through global pointers, and two models that differ only in their
 * tables have the same code. So the second to want an entry of the cache loads a copy of it. */
bool native_find(Native *native)
{
    const char *folder = cache_folder(native->arena, false);
    const char *path = folder ? cache_find(native->arena, folder, native->source) : NULL;
    native->handle = path ? load_unless_loaded(path) : NULL;
    if (path && !native->handle) {
        Text object = read_whole_file(native->arena, path);
        if (begin_build(native, "model.so", object.data, object.length))
            native->handle = dlopen(in_build(native, "model.so"), RTLD_NOW | RTLD_LOCAL);
        native_stop(native);
    }
    return native->handle != NULL;
}

/* The compiler's temporary files go to the build's folder, so that stopping it leaves none behind.
 */
static void spawn_compiler(Native *native)
{
    const char *const usual[] = {FLAGS, in_build(native, "model.c"), "-o",
                                 in_build(native, "model.so"), "-lm"};
    Paths words = compiler_command(native->arena);
    for (int i = 0; i < COUNT_OF(usual); i++)
        PUSH(native->arena, words, usual[i]);
    for (const char *const *word = native->flags; word && *word; word++)
        PUSH(native->arena, words, *word);
    PUSH(native->arena, words, NULL);
    char **environment = environment_with(native->arena, "TMPDIR", native->folder);
    const char *log = in_build(native, "errors");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log, O_WRONLY | O_CREAT,
                                     S_IRUSR | S_IWUSR);
    native->compiler = temporary_process(words.items, &actions, environment);
    const int error = errno;
    posix_spawn_file_actions_destroy(&actions);
    if (!native->compiler)
        native->failure = format(
            native->arena,
            "there is no working C compiler, for '%s' cannot be run: %s; name one in STIFFC_CC",
            words.items[0], strerror(error));
}

void native_start(Native *native)
{
    const char *code = native->code ? native->code : native->source;
    if (begin_build(native, "model.c", code, strlen(code)))
        spawn_compiler(native);
    if (!native->compiler)
        native_stop(native);
}

/* Whether the compiler, which has ended, made the shared object. */
static bool has_compiled(Native *native, ProcessEnd end)
{
    if (end != PROCESS_FAILED && access(in_build(native, "model.so"), F_OK) == 0)
        return true;
    const char *said = read_whole_file(native->arena, in_build(native, "errors")).data;
    const size_t length = strcspn(said, "\n");
    native->failure = format(native->arena, "the C compiler '%s' failed%s%.*s",
                             compiler_command(native->arena).items[0], length ? ": " : "",
                             length < MOST_QUOTED_BYTES ? (int)length : MOST_QUOTED_BYTES, said);
    return false;
}

bool native_finish(Native *native, bool wait)
{
    const ProcessEnd end =
        native->compiler ? temporary_wait(native->compiler, wait) : PROCESS_RUNNING;
    if (end == PROCESS_RUNNING)
        return false;
    if (has_compiled(native, end) &&
        !(native->handle = dlopen(in_build(native, "model.so"), RTLD_NOW | RTLD_LOCAL)))
        native->failure =
            format(native->arena, "the compiled code cannot be loaded: %s", dlerror());
    const char *cache =
        native->handle && native->is_in_cache ? cache_folder(native->arena, false) : NULL;
    if (cache)
        cache_store(native->arena, cache, native->source, in_build(native, "model.so"));
    native_stop(native);
    return native->handle != NULL;
}

bool native_load(Native *native)
{
    if (native_find(native))
        return true;
    native_start(native);
    return native_finish(native, true);
}

void native_bind(const Native *native, const char *name, void *function)
{
    void *address = native->handle ? dlsym(native->handle, name) : NULL;
    memcpy(function, &address, sizeof address);
}

Text native_object(Native *native)
{
    native_start(native);
    const Text object =
        native->compiler && has_compiled(native, temporary_wait(native->compiler, true))
            ? read_whole_file(native->arena, in_build(native, "model.so"))
            : text_new(native->arena);
    native_stop(native);
    return object;
}

void native_stop(Native *native)
{
    temporary_remove(native->compiler);
    temporary_remove(native->build);
    native->compiler = native->build = NULL;
}

void native_unload(Native *native)
{
    if (native->handle)
        dlclose(native->handle);
    native->handle = NULL;
}
