/* The state shared by the files that write a standalone solver. */
#ifndef PACKAGE_PACKAGE_H
#define PACKAGE_PACKAGE_H

#include "codegen/emit/embed/embed.h"
#include "codegen/emit/lookups.h"
#include "codegen/package/standalone.h"

typedef struct Package {
    Arena *arena;
    const Program *program;
    const sc_settings *settings;
    Packaging packaging;
    AdapterCode adapters[ADAPTER_COUNT];
    Members members;
    Embedding embedding;
    const char *prefix, *upper;
    const char **parameter_names; /* as enumerators */
} Package;

/* header.c */
const char *write_header(Package *package, const char *heading);
const char *write_adapter_header(const Package *package, const char *heading, Adapter adapter);
void write_sizes(const Members *members, Text *text);

/* entry_points.c. The public functions that depend on the model, and not on the solver. */
void write_entry_points(const Package *package, Text *text);
void write_library_functions(const Package *package, Text *text);

/* standalone.c. The model's members alone, or with all of the runtime that they need. */
void embed_model(Embedding *embedding, const Members *members);
void write_model_and_solver(Embedding *embedding, const Members *members, Text *text);

/* The code, after the includes and the definitions that it needs. */
const char *with_libraries(const Members *members, const char *code, SamplesForm form);

#endif
