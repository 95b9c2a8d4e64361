/* Keeps the list of temporaries. Signals are blocked while one is made or removed, so a handler
 * finds every one that exists in the list, and the list whole. */
#include "base/temporaries.h"

#include "base/arena.h"

#include <dirent.h>
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

struct Temporary {
    Temporary *older;
    pid_t process; /* 0 unless it is a process that has not been waited for */
    DIR *listing;  /* of a folder; opening one allocates, which a signal handler must not do */
    char path[];   /* empty for a process */
};

static Temporary *newest;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* Returns the thread's signal mask, for end_change. */
static sigset_t begin_change(void)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    pthread_mutex_lock(&lock);
    return before;
}

static void end_change(const sigset_t *before)
{
    const int error = errno;
    pthread_mutex_unlock(&lock);
    pthread_sigmask(SIG_SETMASK, before, NULL);
    errno = error;
}

static Temporary *new_record(const char *path)
{
    return must_have(calloc(1, sizeof(Temporary) + strlen(path) + 1));
}

/* Ends the change in which the temporary was made, or was not. */
static Temporary *enlist(Temporary *temporary, const char *path, bool is_made,
                         const sigset_t *before)
{
    if (is_made) {
        memcpy(temporary->path, path, strlen(path));
        temporary->older = newest;
        newest = temporary;
    } else {
        const int error = errno;
        free(temporary);
        errno = error;
    }
    end_change(before);
    return is_made ? temporary : NULL;
}

Temporary *temporary_file(char *path, int *descriptor)
{
    Temporary *file = new_record(path);
    const sigset_t before = begin_change();
    *descriptor = mkstemp(path);
    return enlist(file, path, *descriptor >= 0, &before);
}

Temporary *temporary_folder(char *path)
{
    Temporary *folder = new_record(path);
    const sigset_t before = begin_change();
    if (mkdtemp(path) && !(folder->listing = opendir(path))) {
        const int error = errno;
        rmdir(path);
        errno = error;
    }
    return enlist(folder, path, folder->listing != NULL, &before);
}

/* The child gets the default action for SIGCHLD, since a compiler waits for children of its own. */
Temporary *temporary_process(const char *const *words, const posix_spawn_file_actions_t *actions,
                             char *const *environment)
{
    Temporary *child = new_record("");
    const sigset_t before = begin_change();
    sigset_t restored;
    sigemptyset(&restored);
    sigaddset(&restored, SIGCHLD);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &before);
    posix_spawnattr_setsigdefault(&attributes, &restored);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
                                              POSIX_SPAWN_SETSIGDEF);
    const int error = posix_spawnp(&child->process, words[0], actions, &attributes,
                                   (char *const *)words, environment);
    posix_spawnattr_destroy(&attributes);
    errno = error;
    return enlist(child, "", error == 0, &before);
}

static pid_t wait_for(pid_t process, int *status, int options)
{
    pid_t ended;
    do
        ended = waitpid(process, status, options);
    while (ended < 0 && errno == EINTR);
    return ended;
}

ProcessEnd temporary_wait(Temporary *process, bool wait)
{
    int status = 0;
    const pid_t ended = wait_for(process->process, &status, wait ? 0 : WNOHANG);
    if (ended == 0)
        return PROCESS_RUNNING;
    process->process = 0;
    return ended < 0 ? PROCESS_ENDED : status == 0 ? PROCESS_SUCCEEDED : PROCESS_FAILED;
}

/* A child that has just been killed may still finish making a file, so this tries more than once.
 */
static void remove_listed(DIR *listing, const char *path)
{
    enum {
        TRIES = 3
    };
    for (int k = 0; k < TRIES; k++) {
        rewinddir(listing);
        for (const struct dirent *item; (item = readdir(listing));)
            unlinkat(dirfd(listing), item->d_name, 0);
        if (rmdir(path) == 0)
            return;
    }
}

void remove_folder(const char *path)
{
    DIR *listing = opendir(path);
    if (listing) {
        remove_listed(listing, path);
        closedir(listing);
    }
}

static void undo(const Temporary *temporary)
{
    if (temporary->process) {
        kill(-temporary->process, SIGKILL);
        wait_for(temporary->process, NULL, 0);
    } else if (temporary->listing) {
        remove_listed(temporary->listing, temporary->path);
    } else if (*temporary->path) {
        unlink(temporary->path);
    }
}

static void delist(Temporary *temporary, bool is_kept)
{
    if (!temporary)
        return;
    const sigset_t before = begin_change();
    if (!is_kept)
        undo(temporary);
    Temporary **link = &newest;
    while (*link != temporary)
        link = &(*link)->older;
    *link = temporary->older;
    if (temporary->listing)
        closedir(temporary->listing);
    free(temporary);
    end_change(&before);
}

void temporary_remove(Temporary *temporary)
{
    delist(temporary, false);
}

void temporary_keep(Temporary *file)
{
    delist(file, true);
}

/* The newest go first, so a compiler is stopped before its folder is removed. */
void remove_all_temporaries(void)
{
    for (const Temporary *temporary = newest; temporary; temporary = temporary->older)
        undo(temporary);
}
