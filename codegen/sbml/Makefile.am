libstiffc_a_SOURCES += \
	codegen/sbml/algebraic.c \
	codegen/sbml/attributes.c \
	codegen/sbml/components.c \
	codegen/sbml/composition.c \
	codegen/sbml/documents.c \
	codegen/sbml/dynamics.c \
	codegen/sbml/events.c \
	codegen/sbml/fast.c \
	codegen/sbml/formula.c \
	codegen/sbml/formula.h \
	codegen/sbml/functions.c \
	codegen/sbml/history.c \
	codegen/sbml/infix.c \
	codegen/sbml/lines.c \
	codegen/sbml/lines.h \
	codegen/sbml/mathml.c \
	codegen/sbml/network.c \
	codegen/sbml/network.h \
	codegen/sbml/printer.c \
	codegen/sbml/reader.h \
	codegen/sbml/sbml.c \
	codegen/sbml/sbml.h \
	codegen/sbml/species.c \
	codegen/sbml/start.c \
	codegen/sbml/writer.c \
	codegen/sbml/xml.h

if HAVE_EXPAT
libstiffc_a_SOURCES += codegen/sbml/xml_expat.c
else
libstiffc_a_SOURCES += codegen/sbml/xml_missing.c
endif
