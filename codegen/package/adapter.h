/* Headers of callbacks, through which another library's solver uses a standalone file's model. */
#ifndef PACKAGE_ADAPTER_H
#define PACKAGE_ADAPTER_H

#include "codegen/emit/block.h"

typedef enum Adapter {
    ADAPTER_SUNDIALS,
    ADAPTER_GSL,
    ADAPTER_COUNT
} Adapter;

extern const char *const adapter_names[ADAPTER_COUNT];

/* A function of (t, y, p) that the standalone file must hold for an adapter. */
typedef struct AdapterFunction {
    const char *name, *target;
    Stores stores;
} AdapterFunction;

typedef struct AdapterCode {
    const char *callbacks; /* the body of the header */
    VECTOR(AdapterFunction) functions;
} AdapterCode;

/* Why the library cannot solve this model, or NULL. */
const char *adapter_objection(const Program *program, Adapter adapter);

AdapterCode write_adapter(const Program *program, Adapter adapter, const char *prefix);

/* y' for an ODE, and otherwise the f of M y' = f, as the user wrote them. */
Expr *right_hand_sides(const Program *program);

#endif
