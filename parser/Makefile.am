libstiffc_a_SOURCES += \
	parser/ast.c \
	parser/ast.h \
	parser/comments.c \
	parser/events.c \
	parser/independent.c \
	parser/keywords.c \
	parser/lexemes.c \
	parser/lists.c \
	parser/parser.c \
	parser/parser.h \
	parser/suffixes.c \
	parser/suffixes.h \
	parser/syntax_error.c \
	parser/tokens.c \
	parser/tokens.h \
	parser/unsupported.c \
	parser/unsupported.h \
	parser/words.c \
	parser/xppaut_lines.c
