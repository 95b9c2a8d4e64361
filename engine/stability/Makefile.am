libstiffc_a_SOURCES += \
	engine/stability/eigenvalues.c \
	engine/stability/eigenvalues.h \
	engine/stability/modes.c \
	engine/stability/monitor.c \
	engine/stability/monitor.h \
	engine/stability/probe.c \
	engine/stability/probe.h \
	engine/stability/properties.c \
	engine/stability/region.c \
	engine/stability/region.h \
	engine/stability/stability.h \
	engine/stability/subject.c \
	engine/stability/subject.h \
	engine/stability/survey.c \
	engine/stability/survey.h \
	engine/stability/typed_formula.c \
	engine/stability/typed_formula.h
