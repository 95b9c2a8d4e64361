libstiffc_a_SOURCES += \
	engine/series/elimination.c \
	engine/series/exact_series.c \
	engine/series/exact_series.h \
	engine/series/fraction.c \
	engine/series/fraction.h \
	engine/series/number.h

if HAVE_GMP
libstiffc_a_SOURCES += engine/series/number_gmp.c
else
libstiffc_a_SOURCES += engine/series/number_rounded.c
endif
