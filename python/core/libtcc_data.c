/* Lets a static libtcc go into the extension module. Debian compiles it for position-independent
 * programs, in which data of the C library lie at a fixed distance from the code. In a shared
 * object they do not, so the build renames the three that libtcc uses to these private copies. It
 * needs them only to say that it has run out of memory, and for features that stiffc does not use.
 */
#include <stdio.h>

FILE *libtcc_stdout, *libtcc_stderr;
char **libtcc_environ;

__attribute__((constructor)) static void copy_streams(void)
{
    libtcc_stdout = stdout;
    libtcc_stderr = stderr;
}
