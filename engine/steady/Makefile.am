libstiffc_a_SOURCES += \
	engine/steady/branch.c \
	engine/steady/cycles.c \
	engine/steady/diagram.c \
	engine/steady/diagram.h \
	engine/steady/equilibria.c \
	engine/steady/floquet.c \
	engine/steady/meshes.c \
	engine/steady/settle.c \
	engine/steady/settle.h \
	engine/steady/switching.c \
	engine/steady/tracer.h
