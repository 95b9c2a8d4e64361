/* The options of a model file, under stiffc's own names. XPPAUT's alternative spellings are all
 * translated here, so no other file of the engine sees them. */
#ifndef OPTIONS_FILE_OPTIONS_H
#define OPTIONS_FILE_OPTIONS_H

#include "codegen/model/model.h"

/* Those that have an effect, in the file's order. The others are reported where that helps. */
Options translate_options(const Model *model);

/* Whether the option is for pictures, so that only the command reads it. */
bool is_picture_option(const char *key);

#endif
