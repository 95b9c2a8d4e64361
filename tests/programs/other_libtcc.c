/* Stands between stiffc and libtcc, by the linker's --wrap, to act as other versions of libtcc do.
 * With LIBTCC=broken nothing compiles. Otherwise the code refers to __mzerodf, as negation does in
 * the x86_64-gen.c of versions since January 2021, and its source is saved as jit.c. */
#include <libtcc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
int __real_tcc_compile_string(TCCState *compiler, const char *source);
int __wrap_tcc_compile_string(TCCState *compiler, const char *source);

int __wrap_tcc_compile_string(TCCState *compiler, const char *source)
{
    const char *kind = getenv("LIBTCC");
    if (kind && strcmp(kind, "broken") == 0)
        return __real_tcc_compile_string(compiler, "#error this libtcc is broken");
    FILE *file = fopen("jit.c", "w");
    if (!file || fputs(source, file) < 0 || fclose(file) != 0 ||
        __real_tcc_compile_string(compiler, source) < 0)
        return -1;
    return __real_tcc_compile_string(compiler, "extern double __mzerodf;\n"
                                               "double sign_bit(void) { return __mzerodf; }");
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
