/* The text of a translation as it is written, with the XML element that each line came from. */
#ifndef SBML_LINES_H
#define SBML_LINES_H

#include "codegen/sbml/network.h"

typedef struct Writer {
    const Network *network;
    Printer printer;
    VECTOR(Span) origins;
    size_t counted;      /* the text up to here has its origins */
    const char *heading; /* to be written if the section turns out to have a line */
} Writer;

void begin_line(Writer *writer, const char *first, const char *second);
void put_text(Writer *writer, const char *text);
void put_formula(Writer *writer, const Formula *formula);
void put_comment(Writer *writer, const char *opening, const char *label);

/* The label, which may be NULL, becomes a comment. */
void end_line(Writer *writer, Span origin, const char *label);

/* NULL after an error. */
const Source *finish_lines(const Writer *writer, const char *name);

#endif
