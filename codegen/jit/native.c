/* Runs the system's C compiler in a folder of its own, and loads the shared object that it
 * makes. */
#include "codegen/jit/native.h"

#include "base/environment.h"
#include "base/recovery.h"
#include "codegen/jit/cache.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

/* The code must give the same bits as libtcc's, so no flag may fuse or reorder arithmetic. */
#define FLAGS                                                                                      \
    "-std=c99", "-O2", "-ftree-vectorize", "-ffp-contract=off", "-fno-math-errno", "-fPIC",        \
        "-shared", "-pipe", "-w"

static const char *compiler_name(void)
{
    const char *name = getenv("STIFFC_CC");
    return name && *name ? name : "cc";
}

/* The source is the cache's key, so a comment is added that names the machine and the flags. */
Native native_new(Arena *arena, const char *source, const char *const *flags)
{
    static const char *const usual[] = {FLAGS};
    struct utsname system = {0};
    uname(&system);
    Text text = text_new(arena);
    text_put(&text, source);
    text_printf(&text, "/* %s", system.machine);
    for (const char *const *word = flags; word && *word; word++)
        text_printf(&text, " %s", *word);
    for (int i = 0; i < COUNT_OF(usual); i++)
        text_printf(&text, " %s", usual[i]);
    text_put(&text, " */\n");
    return (Native){.arena = arena, .source = text.data, .flags = flags};
}

const char *const *vector_flags(void)
{
    static const char *const plain[] = {"-ffp-contract=fast", NULL};
#if defined(__x86_64__) && defined(__GNUC__)
    static const char *const widest[] = {"-mavx512f", "-mavx512dq",         "-mavx2",
                                         "-mfma",     "-ffp-contract=fast", NULL};
    const char *limit = getenv("STIFFC_LANES");
    if (__builtin_cpu_supports("avx512dq") && !(limit && !strcmp(limit, "4")))
        return widest;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return widest + 2;
#endif
    return plain;
}

const char *const klu_flags[] = {"-lklu", NULL};

static const char *in_build(const Native *native, const char *name)
{
    return format(native->arena, "%s/%s", native->folder, name);
}

/* Makes the build's folder with one file in it. The folder is in the cache's if there is one, so
 * that the result can be renamed into the cache. */
static bool begin_build(Native *native, const char *name, const char *bytes, size_t size)
{
    const char *cache = cache_folder(native->arena, true), *temporary = getenv("TMPDIR");
    native->folder = mkdtemp(format(native->arena, "%s/stiffc-XXXXXX",
                                    cache                            ? cache
                                    : temporary && *temporary == '/' ? temporary
                                                                     : "/tmp"));
    FILE *file = native->folder ? fopen(in_build(native, name), "wb") : NULL;
    if (!file)
        return false;
    bool written = fwrite(bytes, 1, size, file) == size;
    return fclose(file) == 0 && written;
}

/* Empty if the file cannot be read. */
static Text read_object(Arena *arena, const char *path)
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
        Text object = read_object(native->arena, path);
        if (begin_build(native, "model.so", object.data, object.length))
            native->handle = dlopen(in_build(native, "model.so"), RTLD_NOW | RTLD_LOCAL);
        native_stop(native);
    }
    return native->handle != NULL;
}

/* The compiler's temporary files go to the build's folder, and it has a process group of its own,
 * so that stopping it leaves neither files nor processes behind. */
static void spawn_compiler(Native *native)
{
    const char *const usual[] = {compiler_name(),
                                 FLAGS,
                                 in_build(native, "model.c"),
                                 "-o",
                                 in_build(native, "model.so"),
                                 "-lm"};
    VECTOR(const char *) words = {0};
    for (int i = 0; i < COUNT_OF(usual); i++)
        PUSH(native->arena, words, usual[i]);
    for (const char *const *word = native->flags; word && *word; word++)
        PUSH(native->arena, words, *word);
    PUSH(native->arena, words, NULL);
    char **environment = environment_with(native->arena, "TMPDIR", native->folder);
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&actions);
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    if (posix_spawnp(&native->compiler, words.items[0], &actions, &attributes,
                     (char *const *)words.items, environment) != 0)
        native->compiler = 0;
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
}

void native_start(Native *native)
{
    if (begin_build(native, "model.c", native->source, strlen(native->source)))
        spawn_compiler(native);
    if (!native->compiler)
        native_stop(native);
}

bool native_finish(Native *native, bool wait)
{
    int status = 0;
    pid_t ended = native->compiler ? waitpid(native->compiler, &status, wait ? 0 : WNOHANG) : 0;
    if (ended == 0 || (ended < 0 && errno == EINTR))
        return false;
    native->compiler = 0;
    if (ended > 0 && WIFEXITED(status) && WEXITSTATUS(status) == 0)
        native->handle = dlopen(in_build(native, "model.so"), RTLD_NOW | RTLD_LOCAL);
    const char *cache = native->handle ? cache_folder(native->arena, false) : NULL;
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
    int status = 1;
    native_start(native);
    if (native->compiler && waitpid(native->compiler, &status, 0) > 0)
        native->compiler = 0;
    Text object = status == 0 ? read_object(native->arena, in_build(native, "model.so"))
                              : text_new(native->arena);
    native_stop(native);
    return object;
}

void native_stop(Native *native)
{
    if (native->compiler) {
        kill(-native->compiler, SIGKILL);
        waitpid(native->compiler, NULL, 0);
    }
    if (native->folder)
        remove_folder(native->folder);
    native->compiler = 0;
    native->folder = NULL;
}

void native_unload(Native *native)
{
    if (native->handle)
        dlclose(native->handle);
    native->handle = NULL;
}
