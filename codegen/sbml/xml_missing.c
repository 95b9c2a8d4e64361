/* Stands in for xml_expat.c in a build that was configured without expat. */
#include "codegen/sbml/xml.h"

XmlElements xml_read(Arena *arena, const Source *source, Diagnostics *diagnostics)
{
    (void)arena;
    report_error(diagnostics, (Span){source, 0, 0},
                 "this stiffc was built without expat, which it needs to read SBML; install "
                 "libexpat1-dev and build it again");
    return (XmlElements){0};
}
