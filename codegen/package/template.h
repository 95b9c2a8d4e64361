/* The C texts of templates/, in which @name@ marks a blank to fill. */
#ifndef PACKAGE_TEMPLATE_H
#define PACKAGE_TEMPLATE_H

#include "base/text.h"

typedef struct Blank {
    const char *name, *text;
} Blank;

/* `blanks` ends with a null name. @prefix@ and @PREFIX@ are always known. */
void write_template(Text *text, const char *name, const char *prefix, const Blank *blanks);

#endif
