/* A model's parts to functions that can be called, through libtcc. */
#ifndef JIT_JIT_H
#define JIT_JIT_H

#include "codegen/emit/parts.h"
#include "runtime/core/model.h"

typedef struct Jit {
    struct TCCState *compiler;
    void *native; /* the shared object that has taken its place, or NULL */
    Parts parts;
    const char *code;
    sc_model model;
    const char *error; /* why it failed */
} Jit;

/* The model refers to the parts' tables, which must outlive it. */
bool jit_compile(Jit *jit, const Parts *parts);
void jit_free(Jit *jit);

/* The same functions for the system's compiler; and putting them in the model, once loaded. */
const char *jit_native_source(const Jit *jit);
void jit_take_native(Jit *jit, void *handle);

#endif
