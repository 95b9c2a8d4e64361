libstiffc_a_SOURCES += \
	engine/fit/box_step.c \
	engine/fit/box_step.h \
	engine/fit/client.h \
	engine/fit/compile.c \
	engine/fit/dense.c \
	engine/fit/dense.h \
	engine/fit/descent.c \
	engine/fit/descent.h \
	engine/fit/fit.h \
	engine/fit/groups.c \
	engine/fit/handover.c \
	engine/fit/headings.c \
	engine/fit/likelihood.c \
	engine/fit/likelihood.h \
	engine/fit/names.c \
	engine/fit/names.h \
	engine/fit/petab/conditions.c \
	engine/fit/petab/formula.c \
	engine/fit/petab/measurements.c \
	engine/fit/petab/parameters.c \
	engine/fit/petab/petab.h \
	engine/fit/petab/problem.c \
	engine/fit/petab/table.c \
	engine/fit/plan.c \
	engine/fit/priors.c \
	engine/fit/profile.c \
	engine/fit/report.h \
	engine/fit/request.c \
	engine/fit/result.c \
	engine/fit/search.c \
	engine/fit/search.h \
	engine/fit/secant.c \
	engine/fit/secant.h \
	engine/fit/sheet.c \
	engine/fit/sheet.h \
	engine/fit/simulator.c \
	engine/fit/simulator.h \
	engine/fit/starts.c \
	engine/fit/summary.c \
	engine/fit/tables.c \
	engine/fit/uncertainty.c \
	engine/fit/views.c

if HAVE_YAML
libstiffc_a_SOURCES += engine/fit/petab/index_yaml.c
else
libstiffc_a_SOURCES += engine/fit/petab/index_missing.c
endif
