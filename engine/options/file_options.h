/* The options of a model file, under stiffc's own names. All of XPPAUT's spellings end here. */
#ifndef OPTIONS_FILE_OPTIONS_H
#define OPTIONS_FILE_OPTIONS_H

#include "codegen/model/model.h"

/* Those that have an effect, in the file's order. The others are reported where that helps. */
Options translate_options(const Model *model);

#endif
