libstiffc_a_SOURCES += \
	engine/sweep/block.c \
	engine/sweep/code.c \
	engine/sweep/design.c \
	engine/sweep/design.h \
	engine/sweep/fingerprint.c \
	engine/sweep/pool.h \
	engine/sweep/recheck.c \
	engine/sweep/summary.c \
	engine/sweep/summary.h \
	engine/sweep/sweep.c \
	engine/sweep/sweep.h \
	engine/sweep/threads.c \
	engine/sweep/window.c \
	engine/sweep/window.h \
	engine/sweep/worker.c \
	engine/sweep/worker.h
