AC_PREREQ([2.69])
AC_INIT([stiffc], [0.1.0])
AC_CONFIG_SRCDIR([cli/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([foreign subdir-objects serial-tests -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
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
AC_CHECK_HEADER([suitesparse/amd.h], [],
                [AC_MSG_ERROR([SuiteSparse's AMD is needed (libsuitesparse-dev)])])

# Each shared library adds to the start-up time, so a static one is preferred.
AC_SEARCH_LIBS([SuiteSparse_malloc], [:libsuitesparseconfig.a suitesparseconfig])
AC_SEARCH_LIBS([amd_order], [:libamd.a amd], [],
               [AC_MSG_ERROR([SuiteSparse's AMD is needed (libsuitesparse-dev)])])

AC_SEARCH_LIBS([colamd], [:libcolamd.a colamd])
AC_SEARCH_LIBS([btf_order], [:libbtf.a btf])
AC_SEARCH_LIBS([klu_factor], [:libklu.a klu], [],
               [AC_MSG_ERROR([SuiteSparse's KLU is needed (libsuitesparse-dev)])])

AC_CHECK_HEADER([gmp.h], [], [AC_MSG_ERROR([GMP is needed (libgmp-dev)])])
AC_SEARCH_LIBS([__gmpq_init], [:libgmp.a gmp], [], [AC_MSG_ERROR([GMP is needed (libgmp-dev)])])

AC_SEARCH_LIBS([pthread_create], [pthread])
PKG_CHECK_MODULES([MPI], [ompi-c], [have_mpi=yes], [have_mpi=no; AC_MSG_NOTICE([without Open MPI, stiffc-mpi is left out])])
AM_CONDITIONAL([HAVE_MPI], [test "$have_mpi" = yes])

PKG_CHECK_MODULES([CHECK], [check], [], [AC_MSG_WARN([without Check, 'make check' will not build])])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
WARNINGS="-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes"
WARNINGS="$WARNINGS -Wundef -Wvla"
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

AC_ARG_ENABLE([sanitizers], [AS_HELP_STRING([--enable-sanitizers], [build with ASan and UBSan])])
AS_IF([test "$enable_sanitizers" = yes],
      [CFLAGS="-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all"])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
