libstiffc_a_SOURCES += \
	engine/sampling/curve.c \
	engine/sampling/curve.h \
	engine/sampling/point_sink.h \
	engine/sampling/sparsity.c \
	engine/sampling/sparsity.h
