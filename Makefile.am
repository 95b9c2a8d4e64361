AM_CPPFLAGS = -I$(top_srcdir) -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE
if HAVE_SUITESPARSE
AM_CPPFLAGS += -DHAVE_SUITESPARSE=1
else
AM_CPPFLAGS += -DHAVE_SUITESPARSE=0 -DSC_WITH_KLU=0
endif
ARFLAGS = cr

# No contraction into fused multiply-adds: the compiler folds constants as libtcc's code computes.
AM_CFLAGS = -std=c11 -ffp-contract=off $(WARNINGS)
AM_YFLAGS = -d -Wno-yacc -Werror=conflicts-sr -Werror=conflicts-rr

bin_PROGRAMS = stiffc
stiffc_SOURCES = cli/main.c
stiffc_LDADD = $(libraries)

# A program apart, so that stiffc's start-up does not pay for loading MPI.
if HAVE_MPI
bin_PROGRAMS += stiffc-mpi
stiffc_mpi_SOURCES = cli/main_mpi.c
stiffc_mpi_CFLAGS = $(AM_CFLAGS) $(MPI_CFLAGS)
stiffc_mpi_LDADD = $(libraries) $(MPI_LIBS)
endif

# What flex, bison and the embedding write is compiled apart, without the strict warnings.
noinst_LIBRARIES = libstiffc.a libgenerated.a
libraries = libstiffc.a libgenerated.a libstiffc.a
libgenerated_a_SOURCES = parser/grammar.y parser/scanner.l
nodist_libgenerated_a_SOURCES = runtime_text.c
libgenerated_a_CFLAGS = -std=c11
BUILT_SOURCES = parser/grammar.h
CLEANFILES = runtime_text.c

runtime_text.c: $(embedded) $(templates) codegen/emit/embed-runtime.sh Makefile
	$(AM_V_GEN)$(SHELL) $(srcdir)/codegen/emit/embed-runtime.sh $(srcdir) $(embedded) \
		$(templates) >$@.tmp
	$(AM_V_at)mv $@.tmp $@

check_PROGRAMS = tests/run
TESTS = tests/run
TESTS_ENVIRONMENT = STIFFC='$(abs_top_builddir)/stiffc' SOURCE='$(abs_top_srcdir)' \
	XDG_CACHE_HOME='$(abs_top_builddir)/cache'
tests_run_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_run_LDADD = $(libraries) $(CHECK_LIBS)

man_MANS = docs/stiffc.1
dist_doc_DATA = README.md LICENSE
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

templates = \
	codegen/emit/templates/cvode.in \
	codegen/emit/templates/gsl.in \
	codegen/emit/templates/library.in \
	codegen/emit/templates/sundials.in

EXTRA_DIST = $(templates) cli/completion.bash bootstrap codegen/emit/embed-runtime.sh bench docs examples LICENSE \
	tests/examples tests/fuzz tests/programs tests/testset tests/traps tests/xppaut

# The runtime, in the order in which a standalone file has it.
embedded = \
	runtime/solver.h \
	runtime/fields.h \
	runtime/settings.h \
	runtime/switch_kind.h \
	runtime/internal.h \
	runtime/band.h \
	runtime/boundary.h \
	runtime/complex.h \
	runtime/control.h \
	runtime/implicit_error.h \
	runtime/lane_type.h \
	runtime/lanes.h \
	runtime/linear_kind.h \
	runtime/lookup.h \
	runtime/matrix.h \
	runtime/method_kind.h \
	runtime/prototypes.h \
	runtime/radau_tableau.h \
	runtime/recurrence.h \
	runtime/rk_tableau.h \
	runtime/rosenbrock_tableau.h \
	runtime/spline.h \
	runtime/tape.h \
	runtime/textbook.h \
	runtime/driver.c \
	runtime/step.c \
	runtime/control.c \
	runtime/method.c \
	runtime/rk.c \
	runtime/rosenbrock.c \
	runtime/radau.c \
	runtime/algebraic.c \
	runtime/auto.c \
	runtime/band_lu.c \
	runtime/bdf.c \
	runtime/boundary.c \
	runtime/boundary_newton.c \
	runtime/branch.c \
	runtime/crossing.c \
	runtime/dense_lu.c \
	runtime/detour.c \
	runtime/events.c \
	runtime/failure.c \
	runtime/gmres.c \
	runtime/grid.c \
	runtime/growth.c \
	runtime/guards.c \
	runtime/haar.c \
	runtime/haar_basis.c \
	runtime/haar_level.c \
	runtime/initial.c \
	runtime/jacobian.c \
	runtime/klu_lu.c \
	runtime/lanes.c \
	runtime/modes.c \
	runtime/pade.c \
	runtime/phase.c \
	runtime/polynomial.c \
	runtime/rational.c \
	runtime/restart.c \
	runtime/roots.c \
	runtime/sensitivity.c \
	runtime/series.c \
	runtime/sliding.c \
	runtime/sparse_lu.c \
	runtime/spline.c \
	runtime/spline_basis.c \
	runtime/taylor.c \
	runtime/textbook.c

libstiffc_a_SOURCES = $(embedded) \
	runtime/hosted.c \
	runtime/hosted.h \
	runtime/model.h \
	runtime/model_parts.h \
	parser/arena.c \
	parser/arena.h \
	parser/ast.c \
	parser/ast.h \
	parser/comments.c \
	parser/diagnostics.c \
	parser/diagnostics.h \
	parser/encoding.c \
	parser/encoding.h \
	parser/hash.h \
	parser/keywords.c \
	parser/lexemes.c \
	parser/parser.c \
	parser/parser.h \
	parser/samples.c \
	parser/samples.h \
	parser/source.c \
	parser/source.h \
	parser/suggestion.c \
	parser/suggestion.h \
	parser/syntax_error.c \
	parser/table.c \
	parser/table.h \
	parser/text.c \
	parser/text.h \
	parser/tokens.c \
	parser/tokens.h \
	parser/typography.c \
	parser/typography.h \
	parser/unsupported.c \
	parser/unsupported.h \
	parser/words.c \
	codegen/emit/adapter.c \
	codegen/emit/adapter.h \
	codegen/emit/block.c \
	codegen/emit/block.h \
	codegen/emit/embed.c \
	codegen/emit/embed.h \
	codegen/emit/entry_points.c \
	codegen/emit/features.c \
	codegen/emit/features.h \
	codegen/emit/formula.c \
	codegen/emit/formula.h \
	codegen/emit/functions.c \
	codegen/emit/header.c \
	codegen/emit/lane_code.c \
	codegen/emit/lane_code.h \
	codegen/emit/lookups.c \
	codegen/emit/lookups.h \
	codegen/emit/loops.c \
	codegen/emit/loops.h \
	codegen/emit/lu_code.c \
	codegen/emit/lu_code.h \
	codegen/emit/names.c \
	codegen/emit/names.h \
	codegen/emit/number.c \
	codegen/emit/number.h \
	codegen/emit/optimise.c \
	codegen/emit/optimise.h \
	codegen/emit/package.h \
	codegen/emit/parts.c \
	codegen/emit/parts.h \
	codegen/emit/series_code.c \
	codegen/emit/shapes.c \
	codegen/emit/shapes.h \
	codegen/emit/specialised.c \
	codegen/emit/specialised.h \
	codegen/emit/standalone.c \
	codegen/emit/standalone.h \
	codegen/emit/template.c \
	codegen/emit/template.h \
	codegen/jit/cache.c \
	codegen/jit/cache.h \
	codegen/jit/jit.c \
	codegen/jit/jit.h \
	codegen/jit/native.c \
	codegen/jit/native.h \
	codegen/model/builder.h \
	codegen/model/builtins.c \
	codegen/model/calls.c \
	codegen/model/conditions.c \
	codegen/model/conflicts.c \
	codegen/model/declare.c \
	codegen/model/definitions.c \
	codegen/model/events.c \
	codegen/model/expression.c \
	codegen/model/initial.c \
	codegen/model/knobs.c \
	codegen/model/loops.c \
	codegen/model/model.c \
	codegen/model/model.h \
	codegen/model/options.c \
	codegen/model/overrides.c \
	codegen/model/reactions.c \
	codegen/model/states.c \
	codegen/model/symbols.c \
	codegen/model/tables.c \
	codegen/model/xppaut.c \
	codegen/symbolic/balance.c \
	codegen/symbolic/band_order.c \
	codegen/symbolic/boundary.c \
	codegen/symbolic/boundary.h \
	codegen/symbolic/chain_rule.c \
	codegen/symbolic/combination.c \
	codegen/symbolic/cone.c \
	codegen/symbolic/cone.h \
	codegen/symbolic/derivative.c \
	codegen/symbolic/derivative.h \
	codegen/symbolic/direct_form.c \
	codegen/symbolic/evaluate.c \
	codegen/symbolic/fill.c \
	codegen/symbolic/freezer.h \
	codegen/symbolic/gradient.c \
	codegen/symbolic/graph.c \
	codegen/symbolic/graph.h \
	codegen/symbolic/interval.c \
	codegen/symbolic/interval.h \
	codegen/symbolic/layout.c \
	codegen/symbolic/layout.h \
	codegen/symbolic/limits.c \
	codegen/symbolic/limits.h \
	codegen/symbolic/linear_plan.c \
	codegen/symbolic/linear_plan.h \
	codegen/symbolic/lu_plan.c \
	codegen/symbolic/lu_plan.h \
	codegen/symbolic/matching.c \
	codegen/symbolic/matching.h \
	codegen/symbolic/operations.c \
	codegen/symbolic/operations.h \
	codegen/symbolic/pairing.c \
	codegen/symbolic/populations.c \
	codegen/symbolic/problem.c \
	codegen/symbolic/problem.h \
	codegen/symbolic/program.c \
	codegen/symbolic/program.h \
	codegen/symbolic/proportion.c \
	codegen/symbolic/proportion.h \
	codegen/symbolic/rank.c \
	codegen/symbolic/rank.h \
	codegen/symbolic/removable.c \
	codegen/symbolic/rewrite.c \
	codegen/symbolic/sample.c \
	codegen/symbolic/sample.h \
	codegen/symbolic/sensitivity.c \
	codegen/symbolic/sensitivity.h \
	codegen/symbolic/signs.c \
	codegen/symbolic/signs.h \
	codegen/symbolic/simplify.c \
	codegen/symbolic/simplify.h \
	codegen/symbolic/sliding.c \
	codegen/symbolic/sparse.c \
	codegen/symbolic/sparse.h \
	codegen/symbolic/structure.c \
	codegen/symbolic/structure.h \
	codegen/symbolic/switches.c \
	codegen/symbolic/switches.h \
	codegen/symbolic/system.c \
	codegen/symbolic/system.h \
	codegen/symbolic/tape.c \
	codegen/symbolic/tape.h \
	codegen/symbolic/tolerances.c \
	codegen/symbolic/tolerances.h \
	codegen/symbolic/watches.c \
	cli/accuracy.c \
	cli/accuracy.h \
	cli/check.c \
	cli/command_line.c \
	cli/compare.c \
	cli/explain.c \
	cli/grid.c \
	cli/grid.h \
	cli/growth_trial.c \
	cli/jacobian.c \
	cli/job.c \
	cli/job.h \
	cli/methods.c \
	cli/methods.h \
	cli/options/arguments.c \
	cli/options/arguments.h \
	cli/options/file_options.c \
	cli/options/file_options.h \
	cli/options/help.c \
	cli/options/options.c \
	cli/options/options.h \
	cli/options/settings.c \
	cli/options/settings.h \
	cli/options/usage.c \
	cli/options/values.c \
	cli/options/values.h \
	cli/options/wavelet_settings.c \
	cli/options/wavelet_settings.h \
	cli/output/columns.c \
	cli/output/columns.h \
	cli/output/csv.c \
	cli/output/csv.h \
	cli/output/decimal.c \
	cli/output/decimal.h \
	cli/output/output_file.c \
	cli/output/output_file.h \
	cli/output/progress.c \
	cli/output/progress.h \
	cli/pictures/coefficients.c \
	cli/pictures/courses.c \
	cli/pictures/courses.h \
	cli/pictures/curves.c \
	cli/pictures/family.c \
	cli/pictures/fields.c \
	cli/pictures/figure.c \
	cli/pictures/figure.h \
	cli/pictures/gnuplot.c \
	cli/pictures/plots.h \
	cli/pictures/portrait.c \
	cli/pictures/precision.c \
	cli/pictures/region.c \
	cli/pictures/sketch.c \
	cli/pictures/sketch.h \
	cli/pictures/sparsity.c \
	cli/pictures/sweep.c \
	cli/pictures/sweep.h \
	cli/pictures/trace.c \
	cli/pictures/trace.h \
	cli/series.c \
	cli/series/elimination.c \
	cli/series/exact_series.c \
	cli/series/exact_series.h \
	cli/series/fraction.c \
	cli/series/fraction.h \
	cli/series/number.h \
	cli/solve.c \
	cli/solve/coefficients.c \
	cli/solve/export.c \
	cli/solve/report.c \
	cli/solve/rows.c \
	cli/solve/run.h \
	cli/solve/tier.c \
	cli/solve/tier.h \
	cli/solve/verify.c \
	cli/stability.c \
	cli/stability/characteristic.c \
	cli/stability/eigenvalues.c \
	cli/stability/eigenvalues.h \
	cli/stability/region.c \
	cli/stability/region.h \
	cli/stability/survey.c \
	cli/stability/survey.h \
	cli/stability/typed_formula.c \
	cli/stability/typed_formula.h \
	cli/stability/watch.c \
	cli/stability/watch.h \
	cli/sweep.c \
	cli/sweep.h \
	cli/sweep/design.c \
	cli/sweep/design.h \
	cli/sweep/output.c \
	cli/sweep/part.c \
	cli/sweep/summary.c \
	cli/sweep/threads.c

if HAVE_GMP
libstiffc_a_SOURCES += cli/series/number_gmp.c
else
libstiffc_a_SOURCES += cli/series/number_rounded.c
endif

tests_run_SOURCES = \
	tests/command_test.c \
	tests/dae_test.c \
	tests/derivative_test.c \
	tests/file_test.c \
	tests/fixed_step_test.c \
	tests/language_test.c \
	tests/large_test.c \
	tests/main.c \
	tests/manual_test.c \
	tests/method_test.c \
	tests/number_test.c \
	tests/picture_test.c \
	tests/project_test.c \
	tests/random_formula.c \
	tests/random_formula.h \
	tests/rational_test.c \
	tests/reference_test.c \
	tests/scale_test.c \
	tests/sensitivity_test.c \
	tests/series_test.c \
	tests/stability_test.c \
	tests/standalone_test.c \
	tests/support.c \
	tests/support.h \
	tests/sweep_test.c \
	tests/table_test.c \
	tests/verify_test.c \
	tests/wavelet_test.c \
	tests/xppaut_test.c
