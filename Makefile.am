AM_CPPFLAGS = -I$(top_srcdir) -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE
if HAVE_SUITESPARSE
AM_CPPFLAGS += -DHAVE_SUITESPARSE=1
else
AM_CPPFLAGS += -DHAVE_SUITESPARSE=0
endif
ARFLAGS = cr

# No contraction into fused multiply-adds: the compiler folds constants as libtcc's code computes.
# The code is position-independent, so that the same objects go into the Python package.
PIC = -fPIC -fno-semantic-interposition
AM_CFLAGS = -std=c11 -ffp-contract=off $(PIC) $(WARNINGS)
AM_YFLAGS = -d -Wno-yacc -Werror=conflicts-sr -Werror=conflicts-rr

bin_PROGRAMS = stiffc
stiffc_SOURCES = cli/main.c
stiffc_LDFLAGS = $(PROGRAM_LDFLAGS)
stiffc_LDADD = $(libraries)

# A program apart, so that stiffc's start-up does not pay for loading MPI.
if HAVE_MPI
bin_PROGRAMS += stiffc-mpi
stiffc_mpi_SOURCES = cli/main_mpi.c
stiffc_mpi_CFLAGS = $(AM_CFLAGS) $(MPI_CFLAGS)
stiffc_mpi_LDADD = $(libraries) $(MPI_LIBS)
endif

# The programs and the tests link these archives, in which every symbol is visible. libcommand.a is
# cli/, and the other two are the library. What flex, bison and the embedding write is compiled
# apart, without the strict warnings.
noinst_LIBRARIES = libcommand.a libstiffc.a libgenerated.a
libraries = libcommand.a libstiffc.a libgenerated.a libstiffc.a
libgenerated_a_SOURCES = parser/grammar.y parser/scanner.l
nodist_libgenerated_a_SOURCES = runtime_text.c
libgenerated_a_CFLAGS = -std=c11 $(PIC)
BUILT_SOURCES = parser/grammar.h
CLEANFILES = runtime_text.c

# A standalone file is one translation unit, so the runtime must also compile as one.
runtime_text.c: $(embedded) $(templates) codegen/emit/embed/embed-runtime.sh Makefile
	$(AM_V_at)for file in $(embedded); do case $$file in *.c) echo "#include \"$$file\"" ;; esac; done | \
		$(CC) $(AM_CPPFLAGS) $(CPPFLAGS) -std=c11 -pedantic-errors -fsyntax-only -x c -
	$(AM_V_GEN)$(SHELL) $(srcdir)/codegen/emit/embed/embed-runtime.sh $(srcdir) $(embedded) \
		$(templates) >$@.tmp
	$(AM_V_at)mv $@.tmp $@

# The library as it is installed. It is linked into one object, with libtcc if that is static, and
# all of that object's symbols but stiffc_* are made local. Otherwise names such as `format` and
# `parse`, and libtcc's `next` and `file`, would clash with those of the user's program.
lib_LIBRARIES = public/libstiffc.a
public_libstiffc_a_SOURCES =
public_libstiffc_a_LIBADD = public_api.o
include_HEADERS = engine/stiffc.h engine/stiffc_fit.h
pkgconfigdir = $(libdir)/pkgconfig
nodist_pkgconfig_DATA = stiffc.pc
CLEANFILES += public_api.o

public_api.o: libstiffc.a libgenerated.a
	$(AM_V_GEN)$(CC) -r -nostdlib $(LDFLAGS) -o $@.tmp \
		-Wl,--whole-archive libstiffc.a libgenerated.a -Wl,--no-whole-archive $(LIBS_WITHIN)
	$(AM_V_at)$(OBJCOPY) --wildcard --keep-global-symbol='stiffc_*' $@.tmp
	$(AM_V_at)mv $@.tmp $@

man_MANS = docs/stiffc.1
dist_doc_DATA = README.md CONTRIBUTING.md LICENSE
completiondir = $(datadir)/bash-completion/completions

install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(completiondir)' '$(DESTDIR)$(docdir)'
	$(INSTALL_DATA) $(srcdir)/cli/completion.bash '$(DESTDIR)$(completiondir)/stiffc'
	(cd $(srcdir) && find docs examples -type f) | while read -r file; do \
	    $(MKDIR_P) "$(DESTDIR)$(docdir)/$$(dirname $$file)" && \
	    $(INSTALL_DATA) $(srcdir)/$$file "$(DESTDIR)$(docdir)/$$file" || exit; \
	done

uninstall-local:
	rm -f '$(DESTDIR)$(completiondir)/stiffc'
	rm -rf '$(DESTDIR)$(docdir)/docs' '$(DESTDIR)$(docdir)/examples'

# The tests' cache of compiled models.
clean-local:
	rm -rf cache

EXTRA_DIST = $(templates) cli/completion.bash bootstrap codegen/emit/embed/embed-runtime.sh bench docs \
	examples LICENSE

# Each folder lists its own files.
libstiffc_a_SOURCES =
include base/Makefile.am
include parser/Makefile.am
include codegen/Makefile.am
include codegen/sbml/Makefile.am
include runtime/Makefile.am
include engine/Makefile.am
include engine/fit/Makefile.am
include engine/sampling/Makefile.am
include engine/series/Makefile.am
include engine/stability/Makefile.am
include engine/steady/Makefile.am
include engine/sweep/Makefile.am
include cli/Makefile.am
include python/Makefile.am
include tests/Makefile.am
