/* The state shared by the files that write a standalone solver. */
#ifndef PACKAGE_PACKAGE_H
#define PACKAGE_PACKAGE_H

#include "codegen/emit/embed/embed.h"
#include "codegen/emit/lookups.h"
#include "codegen/package/standalone.h"
#include "codegen/package/trim/trim.h"

typedef struct Package {
    Arena *arena;
    const Program *program;
    const sc_settings *settings;
    Packaging packaging;
    AdapterCode adapters[ADAPTER_COUNT];
    Members members;
    Embedding embedding;
    const char *prefix, *upper;
    const char **column_names, **parameter_names; /* as enumerators */
} Package;

/* header.c */
void name_entries(Package *package);
const char *write_header(const Package *package, const char *heading, const Trimmed *solver);
const char *write_adapter_header(const Package *package, const char *heading, Adapter adapter);
void write_sizes(const Members *members, Text *text);

/* plain_functions.c. The model's functions that need no solver, and take p as it is. */
typedef struct PlainFunction {
    const char *name, *purpose;
    const char *target; /* the name of the array that it fills; if that is y, it takes no other y */
    int zeros;          /* the entries of that which are cleared first */
    Stores (*stores)(const Program *program);
} PlainFunction;

typedef VECTOR(PlainFunction) PlainFunctions;

PlainFunctions list_plain_functions(const Package *package);
const char *plain_head(const Package *package, const PlainFunction *function);
void write_plain_functions(const Package *package, Text *text);

/* entry_points.c. The public functions that depend on the model, and not on the solver. */
void write_entry_points(const Package *package, Text *text);
void write_library_functions(const Package *package, Text *text);

/* standalone.c. The model's members alone, or with all of the runtime that they need. */
void embed_model(Embedding *embedding, const Members *members);
void write_model_and_solver(Embedding *embedding, const Members *members, Text *text);

/* The code, after the includes and the definitions that it needs. */
const char *with_libraries(const Members *members, const char *code, SamplesForm form);

#endif
