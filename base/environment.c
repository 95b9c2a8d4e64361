/* Copies the list of environment variables into an arena, with one of them changed. */
#include "base/environment.h"

#include "base/text.h"

#include <string.h>

extern char **environ;

char **environment_with(Arena *arena, const char *name, const char *value)
{
    VECTOR(char *) variables = {0};
    PUSH(arena, variables, format(arena, "%s=%s", name, value));
    for (char **variable = environ; *variable; variable++)
        if (strncmp(*variable, variables.items[0], strlen(name) + 1) != 0)
            PUSH(arena, variables, *variable);
    PUSH(arena, variables, NULL);
    return variables.items;
}
