/* Finds which package a test needs from the commands that it runs, so that no test has to declare
 * that. A package is looked for only when a command refers to it. */
#include "tests/packages.h"

#include "tests/support.h"

#include <fcntl.h>
#include <regex.h>
#include <stdlib.h>

#define PROGRAM(name) "(^|[^-[:alnum:]_./])" name "([ :]|$)", "command -v "
#define HEADER(name) "echo | cc -E -I/usr/include/suitesparse -include " name " -"
#define BUILT_WITH(library) "grep -q '^LIBS = .*" library "' \"${STIFFC%/*}/Makefile\""

static const struct {
    const char *name;
    const char *sign;  /* an extended regular expression */
    const char *probe; /* a command that succeeds if the package is there */
} packages[] = {
    {"clang", PROGRAM("clang") "clang"},
    {"tcc", PROGRAM("tcc") "tcc"},
    {"g++", PROGRAM("[cg]\\+\\+") "g++"},
    {"cmake", PROGRAM("cmake") "cmake"},
    {"python3", PROGRAM("python3") "python3"},
    {"gnuplot-nox", "need gnuplot|gnuplot p\\.gp", "command -v gnuplot"},
    {"gcc-arm-none-eabi", "arm-none-eabi", "command -v arm-none-eabi-gcc"},
    {"libopenmpi-dev and openmpi-bin", "mpirun|-mpi|ompi-c",
     "command -v mpirun && test -x \"$STIFFC-mpi\""},
    {"libsundials-dev", "examples/sundials|sundials/|nvector/|cvode/", HEADER("cvode/cvode.h")},
    {"libgsl-dev", "examples/gsl|gsl/gsl_", HEADER("gsl/gsl_odeiv2.h")},
    {"libsuitesparse-dev", "linear klu|-lklu|SuiteSparse", BUILT_WITH("klu")},
    {"libgmp-dev", "GMP|stiffc series examples", BUILT_WITH("gmp")},
    {"libyaml-dev", "libyaml", BUILT_WITH("yaml")},
    {"libexpat1-dev", "without expat|check_sbml", BUILT_WITH("expat")},
    {"liblapack3", "LAPACK|liblapack", "PATH=$PATH:/sbin ldconfig -p | grep liblapack"},
};

/* Each test is a process of its own, so they all append to this one file. */
static FILE *skipped;

bool begin_skipped_tests(void)
{
    skipped = tmpfile();
    return skipped && fcntl(fileno(skipped), F_SETFL, O_APPEND) == 0;
}

static bool either_matches(const char *pattern, const char *first, const char *second)
{
    regex_t compiled;
    if (regcomp(&compiled, pattern, REG_EXTENDED | REG_NOSUB | REG_NEWLINE) != 0)
        ck_abort_msg("/%s/ is not a regular expression", pattern);
    const bool matches =
        regexec(&compiled, first, 0, NULL, 0) == 0 || regexec(&compiled, second, 0, NULL, 0) == 0;
    regfree(&compiled);
    return matches;
}

const char *missing_package(const char *command, const char *messages)
{
    for (int i = 0; i < COUNT_OF(packages) && !getenv("STIFFC_SKIP_NO_TESTS"); i++)
        if (either_matches(packages[i].sign, command, messages) &&
            run_shell(format(&test_arena, "(%s) >/dev/null 2>&1", packages[i].probe)) != 0)
            return packages[i].name;
    return NULL;
}

/* Check takes a test's process that exits with 0 for one that has passed. */
void skip_test(const char *package)
{
    dprintf(fileno(skipped), "skipped %s, which needs %s\n", tcase_name(), package);
    _Exit(EXIT_SUCCESS);
}

int list_skipped_tests(void)
{
    int count = 0;
    rewind(skipped);
    for (int c; (c = getc(skipped)) != EOF; count += c == '\n')
        putchar(c);
    return count;
}
