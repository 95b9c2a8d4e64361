/* A model and its solver as one C file and its header, needing only libm. */
#ifndef EMIT_STANDALONE_H
#define EMIT_STANDALONE_H

#include "codegen/emit/adapter.h"
#include "codegen/emit/features.h"

enum {
    MAX_DENSE_JACOBIAN = 10000 /* unknowns; it takes 800 MB there */
};

typedef struct Packaging {
    const char *base_name; /* the files' name without its extension, which gives the prefix */
    const char *model_name;
    bool adapters[ADAPTER_COUNT];
    bool with_batch;
    bool as_library; /* the source holds its header, and functions for other languages to call */
} Packaging;

typedef struct Standalone {
    const char *source, *header;
    const char *adapters[ADAPTER_COUNT]; /* the headers asked for */
    bool needs_klu;
} Standalone;

Standalone write_standalone(const Program *program, const sc_settings *settings,
                            Packaging packaging);

#endif
