/* A model's parts to functions that can be called, through libtcc. */
#ifndef JIT_JIT_H
#define JIT_JIT_H

#include "codegen/emit/parts.h"
#include "runtime/model.h"

typedef struct Jit {
    struct TCCState *compiler;
    sc_model model;
    const char *error; /* why it failed */
} Jit;

/* The model refers to the parts' tables, which must outlive it. */
bool jit_compile(Jit *jit, const Parts *parts);
void jit_free(Jit *jit);

#endif
