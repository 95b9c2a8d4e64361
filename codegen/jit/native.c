#include "codegen/jit/native.h"

#include "base/environment.h"
#include "codegen/jit/cache.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

/* Nothing here may change a result: no fused multiply-adds, and no reordering. */
#define FLAGS                                                                                      \
    "-std=c99", "-O2", "-ftree-vectorize", "-ffp-contract=off", "-fno-math-errno", "-fPIC",        \
        "-shared", "-pipe", "-w"

static const char *compiler_name(void)
{
    const char *name = getenv("STIFFC_CC");
    return name && *name ? name : "cc";
}

/* The text is the cache's key, so it says for what and how it is compiled. */
Native native_new(Arena *arena, const char *source, const char *const *words)
{
    static const char *const flags[] = {FLAGS};
    struct utsname system = {0};
    uname(&system);
    Text text = text_new(arena);
    text_put(&text, source);
    text_printf(&text, "/* %s", system.machine);
    for (const char *const *word = words; word && *word; word++)
        text_printf(&text, " %s", *word);
    for (int i = 0; i < COUNT_OF(flags); i++)
        text_printf(&text, " %s", flags[i]);
    text_put(&text, " */\n");
    return (Native){.arena = arena, .source = text.data, .words = words};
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

bool native_find(Native *native)
{
    const char *folder = cache_folder(native->arena, false);
    const char *path = folder ? cache_find(native->arena, folder, native->source) : NULL;
    native->handle = path ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : NULL;
    return native->handle != NULL;
}

static const char *in_build(const Native *native, const char *name)
{
    return format(native->arena, "%s/%s", native->folder, name);
}

/* Its own temporary files go to the build's folder, so that stopping it leaves none. */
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
    for (const char *const *word = native->words; word && *word; word++)
        PUSH(native->arena, words, *word);
    PUSH(native->arena, words, NULL);
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&actions);
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    if (posix_spawnp(&native->compiler, words.items[0], &actions, &attributes,
                     (char *const *)words.items,
                     environment_with(native->arena, "TMPDIR", native->folder)) != 0)
        native->compiler = 0;
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
}

void native_start(Native *native)
{
    const char *cache = cache_folder(native->arena, true), *temporary = getenv("TMPDIR");
    native->folder = mkdtemp(format(native->arena, "%s/stiffc-XXXXXX",
                                    cache                            ? cache
                                    : temporary && *temporary == '/' ? temporary
                                                                     : "/tmp"));
    FILE *file = native->folder ? fopen(in_build(native, "model.c"), "w") : NULL;
    if (file) {
        bool written = fputs(native->source, file) >= 0;
        if (fclose(file) == 0 && written)
            spawn_compiler(native);
    }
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
    Text object = text_new(native->arena);
    int status = 1;
    native_start(native);
    if (native->compiler && waitpid(native->compiler, &status, 0) > 0)
        native->compiler = 0;
    FILE *file = status == 0 ? fopen(in_build(native, "model.so"), "rb") : NULL;
    if (file) {
        object.length = text_read(&object, file, SIZE_MAX) ? object.length : 0;
        fclose(file);
    }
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
        remove_folder(native->arena, native->folder);
    native->compiler = 0;
    native->folder = NULL;
}
