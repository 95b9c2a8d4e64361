AC_PREREQ([2.69])
AC_INIT([stiffc], [0.2.0])
AC_CONFIG_SRCDIR([cli/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([foreign subdir-objects serial-tests -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_CHECK_TOOL([OBJCOPY], [objcopy])
AS_IF([test -z "$OBJCOPY"], [AC_MSG_ERROR([objcopy is needed (binutils)])])
AC_PROG_LEX([noyywrap])
AC_PROG_YACC

AS_IF([test ! -f "$srcdir/parser/grammar.c" && test "$YACC" != "bison -y"],
      [AC_MSG_ERROR([bison 3.6 or later is needed])])
AS_IF([test ! -f "$srcdir/parser/scanner.c" && test "$LEX" != flex],
      [AC_MSG_ERROR([flex is needed])])

AC_SEARCH_LIBS([cos], [m])
AC_SEARCH_LIBS([dlopen], [dl])
AC_SEARCH_LIBS([sem_init], [pthread])
AC_CHECK_HEADER([libtcc.h], [], [AC_MSG_ERROR([libtcc is needed (libtcc-dev)])])
AC_SEARCH_LIBS([tcc_new], [tcc], [], [AC_MSG_ERROR([libtcc is needed (libtcc-dev)])])
AC_SEARCH_LIBS([pthread_create], [pthread])

dnl STIFFC_OPTIONAL(name, MACRO, what it gives, a test that sets found=no if it is missing)
AC_DEFUN([STIFFC_OPTIONAL], [
    AC_ARG_WITH([$1], [AS_HELP_STRING([--without-$1], [leave out $3])])
    found=no
    libraries_before=$LIBS
    AS_IF([test "$with_$1" != no], [found=yes; $4])
    AS_IF([test "$found" = no], [
        LIBS=$libraries_before
        AS_IF([test "$with_$1" = yes], [AC_MSG_ERROR([--with-$1 was given, but it was not found])])
        AC_MSG_NOTICE([without $1, this build leaves out $3])])
    AM_CONDITIONAL([HAVE_$2], [test "$found" = yes])])

# Each shared library adds to the start-up time, so a static one is preferred.
STIFFC_OPTIONAL([suitesparse], [SUITESPARSE], [KLU and the AMD order for large models], [
    AC_CHECK_HEADER([suitesparse/klu.h], [], [found=no])
    AC_SEARCH_LIBS([SuiteSparse_malloc], [:libsuitesparseconfig.a suitesparseconfig])
    AC_SEARCH_LIBS([amd_order], [:libamd.a amd])
    AC_SEARCH_LIBS([colamd], [:libcolamd.a colamd])
    AC_SEARCH_LIBS([btf_order], [:libbtf.a btf])
    AC_SEARCH_LIBS([klu_factor], [:libklu.a klu], [], [found=no])])

STIFFC_OPTIONAL([gmp], [GMP], [exact fractions in power series], [
    AC_CHECK_HEADER([gmp.h], [], [found=no])
    AC_SEARCH_LIBS([__gmpq_init], [:libgmp.a gmp], [], [found=no])])

STIFFC_OPTIONAL([expat], [EXPAT], [reading SBML], [
    AC_CHECK_HEADER([expat.h], [], [found=no])
    AC_SEARCH_LIBS([XML_ParserCreateNS], [:libexpat.a expat], [], [found=no])])

STIFFC_OPTIONAL([yaml], [YAML], [fitting PEtab problems], [
    AC_CHECK_HEADER([yaml.h], [], [found=no])
    AC_SEARCH_LIBS([yaml_parser_load], [:libyaml.a yaml], [], [found=no])])

PKG_PROG_PKG_CONFIG
STIFFC_OPTIONAL([mpi], [MPI], [stiffc-mpi], [PKG_CHECK_MODULES([MPI], [ompi-c], [], [found=no])])

PKG_CHECK_MODULES([CHECK], [check], [], [AC_MSG_WARN([without Check, 'make check' will not build])])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
WARNINGS="-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes"
WARNINGS="$WARNINGS -Wundef -Wvla"
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

# The tests start the program thousands of times, so it must start quickly. Most of a start would go
# on UBSan's tables of messages and on relocation. So UBSan traps, and ASan then prints the place.
AC_ARG_ENABLE([sanitizers], [AS_HELP_STRING([--enable-sanitizers], [build with ASan and UBSan])])
AS_IF([test "$enable_sanitizers" = yes],
      [SANITIZERS="-fsanitize=address,undefined -fsanitize-undefined-trap-on-error"
       CFLAGS="-O1 -g1 $SANITIZERS"
       PROGRAM_LDFLAGS="-no-pie -static-libasan"])

# A static libtcc goes within the installed library, and a user's program links the rest beside it.
AC_MSG_CHECKING([whether libtcc is static])
AS_IF([$CC -r -nostdlib $LDFLAGS -o conftest.o -u tcc_new -ltcc 2>&AS_MESSAGE_LOG_FD],
      [AC_MSG_RESULT([yes]); LIBS_WITHIN=-ltcc; LIBS_BESIDE=`echo " $LIBS " | sed 's/ -ltcc / /'`],
      [AC_MSG_RESULT([no]); LIBS_WITHIN=; LIBS_BESIDE=$LIBS])
rm -f conftest.o
AC_SUBST([LIBS_WITHIN])
AC_SUBST([LIBS_BESIDE])
AC_SUBST([SANITIZERS])
AC_SUBST([PROGRAM_LDFLAGS])

AC_CONFIG_FILES([Makefile stiffc.pc:engine/stiffc.pc.in])
AC_OUTPUT
