libstiffc_a_SOURCES += \
	engine/series/elimination.c \
	engine/series/exact_series.c \
	engine/series/exact_series.h \
	engine/series/expansion.h \
	engine/series/fraction.c \
	engine/series/fraction.h \
	engine/series/number.h \
	engine/series/pade.c \
	engine/series/pade.h \
	engine/series/recurrences.c \
	engine/series/series.c \
	engine/series/series.h

if HAVE_GMP
libstiffc_a_SOURCES += engine/series/number_gmp.c
else
libstiffc_a_SOURCES += engine/series/number_rounded.c
endif
