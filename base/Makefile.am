libstiffc_a_SOURCES += \
	base/arena.c \
	base/arena.h \
	base/buffer.h \
	base/diagnostics.c \
	base/diagnostics.h \
	base/encoding.c \
	base/encoding.h \
	base/hash.h \
	base/number.c \
	base/number.h \
	base/recovery.c \
	base/recovery.h \
	base/samples.c \
	base/samples.h \
	base/source.c \
	base/source.h \
	base/suggestion.c \
	base/suggestion.h \
	base/table.c \
	base/table.h \
	base/text.c \
	base/text.h \
	base/typography.c \
	base/typography.h
