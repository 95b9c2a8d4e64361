/* Temporary files, temporary folders and child processes, which must not outlive the program. Each
 * is recorded as it is made, so that a program's signal handler can remove them all. The library
 * itself installs no handler. */
#ifndef BASE_TEMPORARIES_H
#define BASE_TEMPORARIES_H

#include <spawn.h>
#include <stdbool.h>

typedef struct Temporary Temporary;

/* As mkstemp and mkdtemp: they fill in the X's that end `path`. On failure they return NULL with
 * errno set. A folder may hold only files. */
Temporary *temporary_file(char *path, int *descriptor);
Temporary *temporary_folder(char *path);

/* As posix_spawnp; NULL with errno set on failure. The child leads a process group, so that its own
 * children can be stopped with it. */
Temporary *temporary_process(const char *const *words, const posix_spawn_file_actions_t *actions,
                             char *const *environment);

typedef enum ProcessEnd {
    PROCESS_RUNNING,
    PROCESS_SUCCEEDED,
    PROCESS_FAILED,
    PROCESS_ENDED /* in a program that ignores SIGCHLD, the system does not say how */
} ProcessEnd;

/* Finds whether a process has ended, or with `wait` how it does. It is not called after that. */
ProcessEnd temporary_wait(Temporary *process, bool wait);

/* Removes the file or the folder, or kills the processes, and frees the record. NULL is harmless.
 * It allocates nothing, so it may be called after memory has run out. */
void temporary_remove(Temporary *temporary);

/* Frees the record of a file that has been renamed, and so is to stay. */
void temporary_keep(Temporary *file);

/* For a signal handler, or for a program that is about to exit. No other thread may be making or
 * removing one meanwhile. */
void remove_all_temporaries(void);

/* Removes a folder of files that is not recorded, such as one that a killed process left. */
void remove_folder(const char *path);

#endif
