/* The environment for a child process. Changing this process's own would disturb other threads. */
#ifndef BASE_ENVIRONMENT_H
#define BASE_ENVIRONMENT_H

#include "base/arena.h"

/* This process's variables with one of them set or replaced, as posix_spawn takes them. */
char **environment_with(Arena *arena, const char *name, const char *value);

#endif
