# One program holds all the suites. It finds stiffc and the source tree through its environment.
check_PROGRAMS = tests/run
TESTS = tests/run
TESTS_ENVIRONMENT = STIFFC='$(abs_top_builddir)/stiffc' SOURCE='$(abs_top_srcdir)' \
	XDG_CACHE_HOME='$(abs_top_builddir)/cache' ASAN_OPTIONS=handle_sigill=1
tests_run_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_run_LDFLAGS = $(PROGRAM_LDFLAGS)
tests_run_LDADD = $(libraries) $(CHECK_LIBS)

tests_run_SOURCES = \
	tests/boundary_test.c \
	tests/command_test.c \
	tests/csv_test.c \
	tests/dae_test.c \
	tests/delay_test.c \
	tests/derivative_test.c \
	tests/diagram_test.c \
	tests/file_test.c \
	tests/fit_library_test.c \
	tests/fit_test.c \
	tests/fixed_step_test.c \
	tests/help_test.c \
	tests/lane_event_test.c \
	tests/lane_test.c \
	tests/language_test.c \
	tests/large_test.c \
	tests/library_test.c \
	tests/main.c \
	tests/manual_test.c \
	tests/method_test.c \
	tests/noise_test.c \
	tests/notation_test.c \
	tests/number_test.c \
	tests/packages.c \
	tests/packages.h \
	tests/petab_test.c \
	tests/picture_test.c \
	tests/problem_test.c \
	tests/project_test.c \
	tests/promise_test.c \
	tests/property_test.c \
	tests/random_formula.c \
	tests/random_formula.h \
	tests/random_model.c \
	tests/random_model.h \
	tests/rational_test.c \
	tests/reference_test.c \
	tests/safeguard_test.c \
	tests/sbml_file_test.c \
	tests/sbml_test.c \
	tests/sbml_text.h \
	tests/scale_test.c \
	tests/schedule_test.c \
	tests/sensitivity_test.c \
	tests/series_test.c \
	tests/shared_sum_test.c \
	tests/stability_test.c \
	tests/standalone_test.c \
	tests/steady_test.c \
	tests/support.c \
	tests/support.h \
	tests/sweep_library_test.c \
	tests/sweep_test.c \
	tests/system_test.c \
	tests/table_test.c \
	tests/timed_event_test.c \
	tests/transcript.c \
	tests/transcript.h \
	tests/turn_test.c \
	tests/verify_test.c \
	tests/wavelet_test.c \
	tests/work_test.c \
	tests/xppaut_test.c

EXTRA_DIST += tests/applications tests/boundary tests/delay tests/examples tests/fuzz tests/noise tests/programs tests/promises tests/steady tests/testset tests/traps tests/xppaut
